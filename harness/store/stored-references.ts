import { InputError } from '../base/errors.js';
import type { BenchIdentity } from '../bench/bench.js';
import type { Calibration } from '../calibration/calibration.js';
import { calibrationSettingsOf, type CalibrationSettings } from '../conditions/calibration.js';
import { compareConditions, describeDifferences, describeUncompared } from '../conditions/compare.js';
import type { Conditions } from '../conditions/condition.js';
import type { Reuse } from '../conditions/table.js';
import type { RunHeader, StepRecord, TestRecord } from '../records/record.js';
import type { RecordedEvent } from '../records/recorder.js';
import { calibrationSteps, type Plan, type Step } from '../sequence/plan.js';
import { conditionsOfLabel, type Kept, type Label } from './kept-calibration.js';

/** What an earlier run left for one step. It is looked up before the run, so that the pipeline reads no file. */
export interface Reference {
  readonly madeAt: string;
  /** Where it stands in the store. Absent in a replay. */
  readonly kept?: Kept;
  /** This run is to set a new one in its place, so it judges nothing. */
  readonly isReplaced?: boolean;
  /** What could not be compared, for the record. */
  readonly caveat?: string;
  /** Absent where nothing ages. */
  readonly expiry?: { readonly time: number; readonly insertionsLeft: number };
}

/** By the step's name. `new` stands for one that this run is to make, where there was none. */
export type StoredReferences = ReadonlyMap<string, Reference | 'new'>;

/** The flags of a run that set a reference, by their keys in the request. */
export const SET_FLAGS = { setBaseline: '--set-baseline', setGolden: '--set-golden' } as const;
export type SetFlag = keyof typeof SET_FLAGS;

export interface StoreRequest extends Readonly<Partial<Record<SetFlag, boolean>>> {
  readonly store: string;
  readonly plan: Plan;
  readonly conditionsOf: (step: Step) => Conditions;
  /** With no instruments before the bench is opened. Any will then do. */
  readonly bench: BenchIdentity;
  readonly fixture?: string;
  /** How many units the run will put into the fixture, as far as that is known. */
  readonly insertions: number;
}

/** How one type of step uses the store. */
export interface StoredUse<S extends Step> {
  /** With this flag the run sets the reference, in place of finding one. */
  readonly setBy?: SetFlag;
  /** The step can do without one, and then makes its own. */
  isOptional?(step: S): boolean;
  /** Refuses the run, and says how to make the reference, if the store has none that serves. */
  find(step: S, wanted: StoreRequest): Reference;
  /** What a recorded run had, from its own folder, so that it can be judged again anywhere. */
  fromRecord(record: StepRecord, pathOf: (file: string) => string): Reference;
  /** Which night since the reference was set this run is, where the step follows the bench from night to night. */
  nightOf?(reference: Reference | undefined): number;
  /** Makes again from the bench's runs what it keeps beside the reference, if that was damaged. */
  mend?(bench: string, runs: () => readonly PastRun[]): string[];
  keep?(step: S, run: KeepingRun): ReferenceKeeper;
}

/** A run as far as the store's derived state needs it. */
export interface PastRun {
  readonly header: RunHeader;
  readonly tests: () => readonly TestRecord[];
}

export interface KeepingRun extends StoreRequest {
  readonly reference?: Reference;
  /** A calibration of this run, with the label under which it would be stored. */
  made(name: string): { readonly label: Label; readonly calibration: Calibration };
}

/** Follows a run for one step, and writes to the store. */
export interface ReferenceKeeper {
  /** The step's own events, from its `step-started` on. */
  follow(event: RecordedEvent): void;
  /** Any step of the setup has failed. */
  setupFailed?(): void;
  /** The whole setup has passed. */
  setupPassed?(): void;
  runFinished?(): void;
}

/** Undefined only for what is new. */
export function referenceFor<R extends Reference>(stored: StoredReferences, { name }: Step): R | undefined {
  const found = stored.get(name);
  if (found === undefined) throw new Error(`Nothing was stored or recorded for the step "${name}".`);
  return found === 'new' ? undefined : (found as R);
}

/** How the calibration of this name is made. */
export function settingsNamed(plan: Plan, name: string): CalibrationSettings {
  const step = calibrationSteps(plan).find((each) => each.name === name);
  if (!step) throw new Error(`No step makes the calibration "${name}"`);
  return calibrationSettingsOf(step);
}

/** The newest that was made under the wanted conditions. `lacking` hears how the nearest differs. */
export function newestMatch<L extends Label>(
  all: readonly Kept<L>[],
  reuse: Reuse,
  wanted: Conditions,
  lacking: (what: string) => never,
): { kept: Kept<L>; caveat?: string } {
  const ranked = all
    .map((kept) => ({ kept, ...compareConditions(reuse, conditionsOfLabel(kept.label), wanted) }))
    .reverse();
  const nearest = ranked.sort((a, b) => a.differences.length - b.differences.length).at(0);
  if (!nearest) return lacking('yet');
  if (nearest.differences.length === 0) return { kept: nearest.kept, caveat: describeUncompared(nearest) };
  return lacking(`that matches. There is one from ${nearest.kept.label.madeAt}, but ${describeDifferences(nearest)}`);
}

export function refuseRun({ at }: Step, state: string, { bench, store }: StoreRequest, remedy: string): never {
  throw new InputError({ at, cause: `In the store ${store}, the bench "${bench.name}" has ${state}.`, remedy });
}
