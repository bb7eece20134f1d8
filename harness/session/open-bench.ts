import { join } from 'node:path';
import type { Bench, BenchIdentity } from '../bench/bench.js';
import { builtPath } from '../files/package.js';
import { allPlannedSteps } from '../pipeline/planned-steps.js';
import { RUN_FILES } from '../records/layout.js';
import { ROLES } from '../roles/index.js';
import type { LiveBenchOptions } from './live-bench.js';
import { playerFor, replayBench } from './replay-bench.js';
import type { ChosenBench, PreparedRun } from './request.js';

/** `night` counts the drift checks since the baseline, so that the simulator differs a little from each to the next. */
export async function openBench(
  { bench, plan, request, store }: PreparedRun,
  folder: string,
  { signal, onUnheard }: Pick<LiveBenchOptions, 'signal' | 'onUnheard'>,
  night?: number,
): Promise<Bench> {
  if (bench.kind === 'replay') return replayBench(playerFor(plan, bench.archive));
  const { openLiveBench } = await import('./live-bench.js');
  const wanted = request.report === false ? ['--record-only'] : ['--store', store];
  const actions = allPlannedSteps(plan).flatMap((step) => step.actions);
  const options = {
    signal,
    onUnheard,
    uses: Object.fromEntries(ROLES.map((role) => [role.name, actions.some(({ kind }) => kind in role.actions)])),
    actions,
    transcriptFile: join(folder, RUN_FILES.transcript),
    onAbandoned: [builtPath('harness/cli/main.js'), 'report', folder, ...wanted],
  };
  const attended = (live: Bench): Bench => (request.byHand ? rehearsed(live) : live);
  if (bench.kind === 'live') return attended(await openLiveBench(bench, options));

  const { startSimulator } = await import('../../drivers/simulator/index.js');
  const simulator = await startSimulator({
    faults: request.faults,
    realtime: request.realtime,
    seed: request.seed,
    night,
    wear: plan.unitType === 'fixture' ? await wearIn(store) : undefined,
  });
  try {
    const live = await openLiveBench(simulator.description, { ...options, clock: simulator.clock });
    const close = live.close.bind(live);
    return Object.assign(attended(live), { close: () => close().finally(() => simulator.close()) });
  } catch (error) {
    await simulator.close();
    throw error;
  }
}

/** A simulated fixture is as worn as the store's simulated runs have left it. */
async function wearIn(store: string): Promise<Map<string, number> | undefined> {
  const [{ askHistory }, { simulatedInsertions }] = await Promise.all([
    import('../history/history.js'),
    import('../history/answers/wear.js'),
  ]);
  // A history that cannot be read stops no run, and the fixtures are then as new.
  return askHistory({ store }, { warn: () => undefined }, simulatedInsertions).catch(() => undefined);
}

/** The operator is asked for each connection, which the simulator then makes. */
function rehearsed(bench: Bench): Bench {
  const { connector } = bench;
  return Object.assign(bench, { connector: { needsOperator: () => true, connect: connector.connect.bind(connector) } });
}

/** What is known of a bench before its instruments have answered. */
export function expectedIdentity(bench: ChosenBench): BenchIdentity {
  if (bench.kind === 'replay') return bench.archive.identity;
  if (bench.kind === 'simulator') return { name: 'simulator', source: 'simulator', instruments: {} };
  return { name: bench.name, source: bench.connections === 'simulator' ? 'simulator' : 'bench', instruments: {} };
}
