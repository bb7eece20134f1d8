import { lastValueFrom, tap, toArray } from 'rxjs';
import { onTestFinished } from 'vitest';
import { startSimulator, type Simulator, type SimulatorOptions } from '../../../../drivers/simulator/index.js';
import type { RunEvent } from '../../../../harness/records/events.js';
import { runPlan } from '../../../../harness/pipeline/run.js';
import { loadPlan } from '../../../../harness/loading/sequence.js';
import { openLiveBench } from '../../../../harness/session/live-bench.js';

export const PERFECT = { noise: 0, repeatability: 0, imperfection: 0 };

export const HEAD = `name: Power
kit: microstrip-fixture
sweep: { start: 1 GHz, stop: 6 GHz, points: 21, power: -20 dBm, if_bandwidth: 1 kHz }
device:
  part: CGH40010F
  pinch_off: -5 V
  ratings: { vgs_min: -10 V, vgs_max: -1 V, vds: 32 V, id: 1.2 A, ig: 4 mA, dissipation: 14 W }
`;

export const SETUP = `setup:
  - calibrate: { name: trl, method: trl, standards: [T, S, LT1] }
  - calibrate_power: { calibration: trl, frequencies: 2 GHz }
`;

export const powerSweep = (keys: string, checks: string) => `unit:
  - power_sweep:
      { calibration: power, bias: { name: AB, idq: 200 mA, vds: 28 V }, ${keys}, checks: [${checks}] }
`;

interface Options extends SimulatorOptions {
  readonly units?: string[];
  readonly signal?: AbortSignal;
  readonly watch?: (event: RunEvent, simulator: Simulator) => void;
}

/** Runs a sequence with the simulator's hidden truth at hand. */
export async function runOnSimulator(
  sequence: string,
  { units = ['typical'], signal, watch, ...options }: Options = {},
) {
  const simulator = await startSimulator(options);
  const uses = { analyser: true, bias: true, powerMeter: true };
  const bench = await openLiveBench(simulator.description, { clock: simulator.clock, uses });
  onTestFinished(() => bench.close().finally(() => simulator.close()));
  const run = runPlan(loadPlan(sequence), bench, { units, signal: signal ?? new AbortController().signal });
  const watching = tap((event: RunEvent) => watch?.(event, simulator));
  const events = await lastValueFrom(run.pipe(watching, toArray()));
  const all = <T extends RunEvent['type']>(type: T) =>
    events.filter((event) => event.type === type) as (RunEvent & { type: T })[];
  const checks = all('checked').map(({ result }) => result);
  return {
    simulator,
    all,
    checks,
    check: (of: string) => checks.find((each) => each.of === of)!,
    failed: checks.filter(({ verdict }) => verdict === 'fail'),
    verdict: all('run-finished')[0].ending.verdict,
    notes: all('note').map(({ note }) => note.text),
    figures: all('figure').map(({ figure }) => figure),
  };
}
