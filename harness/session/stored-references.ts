import { join } from 'node:path';
import { InputError } from '../base/errors.js';
import type { BenchIdentity } from '../bench/bench.js';
import type { Conditions } from '../conditions/condition.js';
import { conditionsOfSteps } from '../pipeline/conditions.js';
import { setupInsertions } from '../pipeline/planned-steps.js';
import { readTest } from '../records/read.js';
import type { StepRecord, TestSummary } from '../records/record.js';
import type { RecordedEvent } from '../records/recorder.js';
import type { Plan, Step } from '../sequence/plan.js';
import { STEP_TYPES, stepTypeOf } from '../steps/index.js';
import {
  referenceFor,
  SET_FLAGS,
  type Reference,
  type SetFlag,
  type StoredReferences,
  type StoreRequest,
} from '../store/stored-references.js';
import { mendBench } from './mend-bench.js';
import { expectedIdentity } from './open-bench.js';
import type { PreparedRun } from './request.js';
import { StoreKeeper, type KeptRun } from './store-keeper.js';

export interface RunReferences {
  readonly stored: StoredReferences;
  /** Gives the subscriber that keeps the store up to date. */
  readonly keeper: (run: KeptRun) => (event: RecordedEvent) => void;
}

/** Refuses a run that the store cannot serve, before any instrument is touched. */
export function requireReferences(run: PreparedRun): StoredReferences {
  const { plan, request } = run;
  for (const [key, flag] of Object.entries(SET_FLAGS) as [SetFlag, string][]) {
    const { key: type } = Object.values(STEP_TYPES).find(({ stored }) => stored?.setBy === key)!;
    const isFit = plan.setup.some((step) => step.type === type) && !run.partial && !request.resume;
    if (!request[key] || isFit) continue;
    const remedy = 'Run the whole sequence, without --step, --tag or --resume.';
    throw new InputError({
      at: { file: plan.file },
      cause: `${flag} needs a new, whole run with a ${type} step.`,
      remedy,
    });
  }
  const expected = expectedIdentity(run.bench);
  try {
    return referencesOf(run, expected).stored;
  } catch (error) {
    // Only the instruments themselves can say that a bench file leads to simulated ones.
    const simulated = expected.source === 'bench' && tryReferences(run, { ...expected, source: 'simulator' });
    if (simulated) return simulated;
    throw error;
  }
}

function tryReferences(run: PreparedRun, bench: BenchIdentity): StoredReferences | undefined {
  try {
    return referencesOf(run, bench).stored;
  } catch {
    return undefined;
  }
}

/** Which drift check since the baseline this run is, if it is one. */
export function nightOf({ setup }: Plan, stored: StoredReferences): number | undefined {
  const step = setup.find((each) => stepTypeOf(each).stored?.nightOf && stored.has(each.name));
  return step && stepTypeOf(step).stored!.nightOf!(referenceFor(stored, step));
}

/**
 * A replayed run is judged against what it had then, and changes nothing, unless it is to set something.
 * `made` names the steps of a resumed run that made their own, and keep to it.
 */
export function referencesOf(
  { plan, request, store, units, bench: chosen }: PreparedRun,
  bench: BenchIdentity,
  made: readonly string[] = [],
): RunReferences {
  const { setBaseline, setGolden, fixture, resume = false } = request;
  if (chosen.kind === 'replay' && chosen.run && !setBaseline && !setGolden) {
    return { stored: recordedReferences(plan, chosen.run.path, chosen.run.tests), keeper: () => () => undefined };
  }
  const conditionsOf = ({ name }: Step): Conditions => conditionsOfSteps(plan).get(name)!;
  const insertions = (units === 'open' || resume ? 0 : units.length) + setupInsertions(plan);
  const wanted: StoreRequest = { store, plan, bench, fixture, setBaseline, setGolden, insertions, conditionsOf };
  const stored = new Map([...findReferences(wanted), ...made.map((name) => [name, 'new'] as const)]);
  return {
    stored,
    keeper(run) {
      const keeper = new StoreKeeper(wanted, stored, run);
      return (event) => keeper.follow(event);
    },
  };
}

/** Finds what the plan's steps need from earlier runs, or refuses the run and says how to make it. */
function findReferences(wanted: StoreRequest): StoredReferences {
  mendBench(wanted.store, wanted.bench);
  const found = new Map<string, Reference | 'new'>();
  for (const step of wanted.plan.setup) {
    const { stored } = stepTypeOf(step);
    if (!stored) continue;
    const isSet = stored.setBy !== undefined && wanted[stored.setBy];
    try {
      const reference = stored.find(step, wanted);
      found.set(step.name, isSet ? { ...reference, isReplaced: true } : reference);
    } catch (error) {
      if (!(error instanceof InputError && (isSet || stored.isOptional?.(step)))) throw error;
      found.set(step.name, 'new');
    }
  }
  return found;
}

/** What a recorded run had from the store. */
export function recordedReferences(plan: Plan, folder: string, tests: readonly TestSummary[]): StoredReferences {
  const steps = tests.filter(({ kind }) => kind === 'setup').flatMap((test) => readTest(folder, test.folder).steps);
  const reached = steps.filter(({ remembered }) => remembered);
  const found = new Map<string, Reference | 'new'>();
  for (const step of plan.setup) {
    const { stored } = stepTypeOf(step);
    const record = stored && recordOf(step, reached);
    if (record)
      found.set(step.name, record.setsReference ? 'new' : stored.fromRecord(record, (file) => join(folder, file)));
    else if (stored?.isOptional?.(step)) found.set(step.name, 'new');
  }
  return found;
}

/** The step of that name, or else the only one of its type. */
function recordOf(step: Step, recorded: readonly StepRecord[]): StepRecord | undefined {
  const ofType = recorded.filter(({ type }) => type === step.type);
  const isAlone = new Set(ofType.map(({ name }) => name)).size === 1;
  return ofType.findLast(({ name }) => isAlone || name === step.name);
}
