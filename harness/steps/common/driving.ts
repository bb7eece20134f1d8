import { BenchError } from '../../base/errors.js';
import { requestFor, type Drive } from '../../bench/drive.js';
import type { Sweep, Waves } from '../../bench/instruments.js';
import type { StepContext } from './context.js';
import { analyserOf, setUpAnalyser, watched, withRf } from './measuring.js';

/**
 * RF is on only while `work` runs. Before and after it, the analyser stands on the calibration's `sweep` at no more
 * than the level of `lowest`, so RF never comes on at the power where a sweep ended.
 */
export async function withDrive<T>(
  context: StepContext,
  sweep: Sweep,
  lowest: Drive,
  work: () => Promise<T>,
): Promise<T> {
  const power = Math.min(sweep.power, requestFor(lowest, context.bench.powerPath).power);
  const lower = (): Promise<void> => setUpAnalyser(context, { ...sweep, power }, 2);
  await lower();
  const result = await withRf(context, work);
  await lower();
  return result;
}

/** The currents of a biased device are watched meanwhile. */
export function readWaves(context: StepContext, drive: Drive): Promise<Waves> {
  const { identity, powerPath } = context.bench;
  const analyser = analyserOf(context);
  if (!analyser.waves) throw new BenchError(`The analyser of the bench "${identity.name}" cannot read its receivers.`);
  return watched(context, (signal) => analyser.waves!(requestFor(drive, powerPath), signal));
}
