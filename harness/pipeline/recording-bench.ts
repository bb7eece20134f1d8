import type { Bench } from '../bench/bench.js';
import type { StepEvent } from '../records/events.js';
import { CallRecorder, type BenchSetting } from '../roles/call-recorder.js';
import { byRole } from '../roles/index.js';

/**
 * The bench as a step sees it. Every call ends at once when the run is aborted and has a deadline, and every result is
 * announced before it is returned. So no step can judge what was not recorded, and any step can be replayed.
 */
export function recordingBench(
  bench: Bench,
  setting: BenchSetting,
  emit: (event: StepEvent) => void,
  signal: AbortSignal,
): Bench {
  const recorder = new CallRecorder(setting, emit, signal);
  return {
    identity: bench.identity,
    clock: bench.clock,
    events: bench.events,
    limits: bench.limits,
    powerPath: bench.powerPath,
    ...byRole((role) => {
      const instrument = bench[role.name];
      return instrument && role.recorded(instrument, recorder);
    }),
    makeSafe: () => {
      setting.bias = setting.drive = undefined;
      return bench.makeSafe();
    },
    close: () => bench.close(),
  };
}
