import { BenchError } from '../base/errors.js';
import { formatValue } from '../base/format.js';
import type { ForcedPoint } from '../bench/device.js';
import type { Terminals } from './terminals.js';

const MOST_CORRECTIONS = 8;
const STEADY_VOLTS = 0.02;

/**
 * Lets the drain rise on the supply's current limit, which must be the point's current already. The ammeter is more
 * exact than the limit, so the limit is corrected until the ammeter agrees.
 */
export async function forceCurrent(terminals: Terminals, point: ForcedPoint, readings: number): Promise<void> {
  const { rails } = terminals;
  const allowed = point.tolerance * point.id;
  rails.drain.forcing = true;
  for (let corrections = 0; corrections < MOST_CORRECTIONS; corrections++) {
    await terminals.setDrain(point.vds);
    const isAtCeiling = rails.drain.latest.state === 'regulating';
    const [free, within] = isAtCeiling
      ? (['id', allowed + rails.meters.drain.floor()] as const)
      : (['vds', STEADY_VOLTS] as const);
    terminals.update(await rails.untilSteady(terminals.reading, free, within));
    terminals.update(await rails.average(terminals.reading, readings));
    const excess = terminals.reading.id - point.id;
    if (excess <= allowed && (isAtCeiling || excess >= -allowed)) return;
    await rails.drain.correctLimit(terminals.reading.id);
  }
  throw new BenchError(
    `The drain supply does not hold ${formatValue(point.id, 'A')}: it gives ${formatValue(terminals.reading.id, 'A')}. ` +
      'Force a current this small with a source-measure unit, or allow a wider tolerance.',
  );
}

/** The supply is set far above the drain, so it comes down below it before its limit may rise. */
export async function stopForcing(terminals: Terminals, nextVds: number): Promise<void> {
  const { drain } = terminals.rails;
  if (!drain.forcing) return;
  drain.forcing = false;
  await terminals.setDrain(Math.max(0, Math.min(nextVds, 0.8 * terminals.reading.vds)));
}
