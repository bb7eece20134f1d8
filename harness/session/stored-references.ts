import { InputError } from '../base/errors.js';
import type { BenchIdentity } from '../bench/bench.js';
import type { StoredReferences } from '../pipeline/stored-references.js';
import type { RecordedEvent } from '../records/recorder.js';
import { StoreKeeper, type KeptRun } from '../store/keeper.js';
import { recordedReferences } from '../store/recorded-references.js';
import { findReferences, type StoreRequest } from '../store/stored-references.js';
import { expectedIdentity } from './open-bench.js';
import type { PreparedRun } from './prepare.js';

export interface RunReferences {
  readonly stored: StoredReferences;
  /** Gives the subscriber that keeps the store up to date. */
  readonly keeper: (run: KeptRun) => (event: RecordedEvent) => void;
}

/** Refuses a run that the store cannot serve, before any instrument is touched. */
export function requireReferences(run: PreparedRun): StoredReferences {
  const { plan, request } = run;
  const flags = [
    ['--set-baseline', request.setBaseline, 'drift'],
    ['--set-golden', request.setGolden, 'golden'],
  ] as const;
  for (const [flag, given, type] of flags) {
    const isFit = plan.setup.some((step) => step.type === type) && !run.partial && !request.resume;
    if (!given || isFit) continue;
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
export function nightOf({ baselines }: StoredReferences): number | undefined {
  const [baseline] = baselines.values();
  return baseline && (baseline === 'new' ? 0 : baseline.nights.length + 1);
}

/** A replayed run is judged against what it had then, and changes nothing, unless it is to set something. */
export function referencesOf(
  { plan, request, store, units, bench: chosen }: PreparedRun,
  bench: BenchIdentity,
): RunReferences {
  const { setBaseline, setGolden, resume = false } = request;
  if (chosen.kind === 'replay' && chosen.run && !setBaseline && !setGolden) {
    return { stored: recordedReferences(plan, chosen.run.path, chosen.run.tests), keeper: () => () => undefined };
  }
  const insertions =
    (units === 'open' || resume ? 0 : units.length) + plan.setup.filter(({ type }) => type === 'golden').length;
  const wanted: StoreRequest = { store, plan, bench, setBaseline, setGolden, insertions };
  const stored = findReferences(wanted);
  return {
    stored,
    keeper(run) {
      const keeper = new StoreKeeper(wanted, stored, run);
      return (event) => keeper.follow(event);
    },
  };
}
