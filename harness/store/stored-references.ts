import { InputError } from '../base/errors.js';
import { formatDuration } from '../base/duration.js';
import { plural } from '../base/format.js';
import type { BenchIdentity } from '../bench/bench.js';
import type { Baseline, GoldenReference, StoredReferences, Recalled } from '../pipeline/stored-references.js';
import type { DriftStep, GoldenStep, Plan, RecallStep, Step } from '../sequence/plan.js';
import { baselinesOf, loadBaseline } from './baselines.js';
import { calibrationsOf, residualsOf, stateOf, type BenchState } from './calibrations.js';
import { referenceOf } from './golden.js';
import {
  calibrationOf,
  differences,
  calibrationSettingsOf,
  type Kept,
  type Label,
  type CalibrationSettings,
} from './kept-calibration.js';
import { benchFolder, rfInstruments } from './reference-folder.js';

/** A clock that is kept set may step back by less than this. */
const CLOCK_SLACK_MS = 60_000;

export interface StoreRequest {
  readonly store: string;
  readonly plan: Plan;
  /** With no instruments before the bench is opened. Any will then do. */
  readonly bench: BenchIdentity;
  readonly setBaseline?: boolean;
  readonly setGolden?: boolean;
  /** How many units the run will put into the fixture, as far as that is known. */
  readonly insertions: number;
}

/** A memory, with the entry of the store behind each step's part of it. */
export interface FoundReferences extends StoredReferences {
  readonly entries: ReadonlyMap<string, Kept>;
}

/** Finds what the plan's steps need from earlier runs, or refuses the run and says how to make it. */
export function findReferences(wanted: StoreRequest): FoundReferences {
  const baselines = new Map<string, Baseline | 'new'>();
  const calibrations = new Map<string, Recalled>();
  const references = new Map<string, GoldenReference | 'new'>();
  const entries = new Map<string, Kept>();
  // Every run writes to the bench's state, so one that cannot be read is refused now.
  const state = stateOf(benchFolder(wanted.store, wanted.bench));
  for (const step of wanted.plan.setup) {
    if (step.type === 'drift') {
      const kept = wanted.setBaseline ? undefined : findBaseline(step, wanted);
      if (kept) entries.set(step.name, kept);
      baselines.set(step.name, kept ? loadBaseline(kept) : 'new');
    } else if (step.type === 'recall') {
      const { kept, recalled } = findCalibration(step, wanted, state);
      entries.set(step.name, kept);
      calibrations.set(step.name, recalled);
    } else if (step.type === 'golden') {
      references.set(step.name, wanted.setGolden ? 'new' : findReference(step, wanted));
    }
  }
  return { baselines, calibrations, references, entries };
}

/** How the calibration that a step names is made. */
export function settingsNamed(plan: Plan, name: string): CalibrationSettings {
  const step = plan.setup.find((each) => each.name === name);
  if (step?.type !== 'calibrate' && step?.type !== 'recall') throw new Error(`No step makes the calibration "${name}"`);
  return calibrationSettingsOf(step);
}

function findBaseline(step: DriftStep, wanted: StoreRequest): Kept {
  const all = baselinesOf(benchFolder(wanted.store, wanted.bench));
  const remedy = 'Check that the bench is in good order, then run the same command once with --set-baseline.';
  return newestMatch(all, settingsNamed(wanted.plan, step.calibration), wanted, (lack) =>
    refuse(step, `no baseline ${lack}`, wanted, remedy),
  );
}

function findCalibration(
  step: RecallStep,
  wanted: StoreRequest,
  { insertions, lastDrift }: BenchState,
): { kept: Kept; recalled: Recalled } {
  const bench = benchFolder(wanted.store, wanted.bench);
  const remedy = 'Run a sequence that makes this calibration with a calibrate step, and verifies it.';
  const unusable = (why: string, advice = remedy): never => refuse(step, why, wanted, advice);
  const kept = newestMatch(calibrationsOf(bench), calibrationSettingsOf(step), wanted, (lack) =>
    unusable(`no verified calibration ${lack === 'yet' ? 'yet, or only one that has since failed a check' : lack}`),
  );
  const { madeAt } = kept.label;
  const expiry = {
    time: Date.parse(madeAt) + 1000 * step.maxAge,
    insertionsLeft: step.maxInsertions - (insertions - kept.label.insertions),
  };

  if (lastDrift && !lastDrift.passed) {
    unusable(
      `failed its last drift check, at ${lastDrift.time}`,
      'Mend the bench, and run the drift check until it passes or a new baseline is set.',
    );
  }
  if (Date.parse(madeAt) > Date.now() + CLOCK_SLACK_MS) {
    const advice = "Set this computer's clock. If it is right, calibrate and verify again.";
    unusable(`a calibration from ${madeAt}, which is in the future, so its age is unknown`, advice);
  }
  if (!(Date.now() <= expiry.time))
    unusable(`a calibration from ${madeAt}, which is older than ${formatDuration(step.maxAge)}`);
  if (expiry.insertionsLeft < Math.max(1, wanted.insertions)) {
    const left = plural(Math.max(0, expiry.insertionsLeft), 'insertion');
    unusable(
      `a calibration with ${left} left of ${step.maxInsertions}, and this run needs ${Math.max(1, wanted.insertions)}`,
    );
  }
  return { kept, recalled: { madeAt, expiry, calibration: calibrationOf(kept), residuals: residualsOf(kept) } };
}

function findReference(step: GoldenStep, wanted: StoreRequest): GoldenReference {
  const remedy = 'On a bench that is known to be good, run the same command once with --set-golden.';
  const lack = `no reference of ${step.serial} for this sweep and bias`;
  return referenceOf(wanted.store, wanted.bench.source, step) ?? refuse(step, lack, wanted, remedy);
}

function newestMatch<L extends Label>(
  all: readonly Kept<L>[],
  wanted: CalibrationSettings,
  { bench }: StoreRequest,
  lacking: (what: string) => never,
): Kept<L> {
  const instruments = Object.keys(bench.instruments).length > 0 ? rfInstruments(bench) : undefined;
  const ranked = all.map((kept) => ({ kept, unlike: differences(kept.label, wanted, instruments) })).reverse();
  const nearest = ranked.sort((a, b) => a.unlike.length - b.unlike.length).at(0);
  if (!nearest) return lacking('yet');
  if (nearest.unlike.length === 0) return nearest.kept;
  return lacking(`that matches. There is one from ${nearest.kept.label.madeAt}, but ${nearest.unlike.join(', and ')}`);
}

function refuse({ at }: Step, state: string, { bench, store }: StoreRequest, remedy: string): never {
  throw new InputError({ at, cause: `In the store ${store}, the bench "${bench.name}" has ${state}.`, remedy });
}
