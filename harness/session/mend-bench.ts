import { InputError } from '../base/errors.js';
import { printable } from '../base/safe-text.js';
import type { BenchIdentity } from '../bench/bench.js';
import { runFoldersOf } from '../history/indexing/register.js';
import { orderOf, provedBy } from '../records/attempts.js';
import { salvageRun } from '../records/salvage.js';
import { STEP_TYPES } from '../steps/index.js';
import { hasLostState, replaceState, type BenchState } from '../store/bench-state.js';
import { calibrationsOf } from '../store/calibrations.js';
import { benchFolder } from '../store/reference-folder.js';
import type { PastRun } from '../store/stored-references.js';

/** Makes again from the run folders whatever the store has lost of a bench's derived state. */
export function mendBench(store: string, identity: BenchIdentity): void {
  const bench = benchFolder(store, identity);
  let past: PastRun[] | undefined;
  const runs = (): PastRun[] => (past ??= pastRunsOf(store, identity));
  const mended = Object.values(STEP_TYPES).flatMap(({ stored }) => stored?.mend?.(bench, runs) ?? []);
  if (hasLostState(bench)) {
    replaceState(bench, stateFrom(bench, runs()));
    mended.push(`The state of the bench "${identity.name}"`);
  }
  for (const what of mended)
    console.error(printable(`warning: ${what} was damaged or missing, and was made again from the run folders.`));
}

/** In the order of running, as far as they can be read. */
function pastRunsOf(store: string, { name, source }: BenchIdentity): PastRun[] {
  const runs = new Map<string, PastRun & { count: number }>();
  for (const folder of runFoldersOf(store)) {
    try {
      const run = salvageRun(folder);
      const { header } = run;
      if (
        header.bench.name !== name ||
        header.source !== source ||
        run.tests.length <= (runs.get(header.id)?.count ?? -1)
      )
        continue;
      runs.set(header.id, {
        header,
        count: run.tests.length,
        tests: () => run.tests.flatMap((test) => run.read(test)?.record ?? []),
      });
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
    }
  }
  return [...runs.values()].sort((a, b) => a.header.startedAt.localeCompare(b.header.startedAt));
}

function stateFrom(bench: string, runs: readonly PastRun[]): BenchState {
  const insertions: string[] = [];
  const nights: { order: number; time: string; passed: boolean }[] = [];
  const nightly = new Set<string>();
  let latest = 0;
  for (const { header, tests } of runs) {
    const all = tests();
    // A run of release 1 that stopped early does not say what was still to come.
    if ((header.steps ?? all.flatMap(({ steps }) => steps)).some(watchesDrift)) nightly.add(header.sequence.name);
    const isNight = header.steps ? header.steps.some(watchesDrift) : nightly.has(header.sequence.name);
    for (const test of all) {
      const { kind, verdict, steps, finishedAt: time } = test;
      const order = orderOf(test);
      latest = Math.max(latest, order);
      if (kind === 'unit' || steps.some((step) => provedBy(header, step) === 'bench')) insertions.push(time);
      if (kind !== 'setup' || !isNight) continue;
      if (verdict === 'fail' && !header.setsReferences) nights.push({ order, time, passed: false });
      else if (verdict === 'pass' && !header.partial && steps.some(watchesDrift))
        nights.push({ order, time, passed: true });
    }
  }
  // Runs may have been deleted, and no calibration may get its insertions back by that.
  const counts = calibrationsOf(bench).map(
    ({ label }) => label.insertions + insertions.filter((time) => time > label.madeAt).length,
  );
  const last = nights.sort((a, b) => a.order - b.order).at(-1);
  return {
    insertions: Math.max(insertions.length, ...counts),
    lastDrift: last && { time: last.time, passed: last.passed },
    latest,
  };
}

const watchesDrift = ({ type }: { type: string }): boolean => STEP_TYPES[type]?.stored?.nightOf !== undefined;
