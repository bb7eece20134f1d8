// Tells a bleed resistor in the fixture from the part, so that its current is not taken for Idq.
import type { BiasReading, IdqPoint } from '../bench/device.js';
import type { Terminals } from './terminals.js';

/** In tolerances of the Idq: a smaller current at pinch-off is not looked into. */
const TELLING = 0.25;
/** A resistor's current follows the voltage to within this share. A part's leakage grows much faster. */
const PROPORTIONAL = 0.05;
/** The capacitors count as charged once the current changes by less than this share. */
const AT_REST = 0.002;

/** What the drain takes that does not leave by the gate. */
const toGround = ({ id, ig }: BiasReading): number => id + Math.min(ig, 0);

/**
 * With the part pinched off at its working voltage, gives the siemens of a resistor across the drain, or 0.
 * `readings` are averaged each time. The drain ends where it began.
 */
export async function measureBleed(terminals: Terminals, point: IdqPoint, readings: number): Promise<number> {
  const { rails, drain: working } = terminals;
  const { drain, gate } = rails.meters;
  const least = Math.max(TELLING * point.tolerance * point.idq, drain.floor(readings) + gate.floor());
  if (toGround(terminals.reading) <= least) return 0;
  const atRest = async (): Promise<BiasReading> => {
    const within = 2 * drain.floor() + AT_REST * Math.abs(terminals.reading.id);
    terminals.update(await rails.average(await rails.untilSteady(terminals.reading, 'id', within), readings));
    return terminals.reading;
  };
  const full = await atRest();
  const amperes = toGround(full);
  // A part that takes its whole Idq while pinched off must fail, however evenly it leaks.
  if (amperes <= least || amperes >= point.idq) return 0;
  await terminals.rampDrain(working / 2);
  const half = await atRest();
  await terminals.rampDrain(working);
  await atRest();
  const expected = (amperes * half.vds) / full.vds;
  const doubt = PROPORTIONAL * expected + drain.floor(readings) + gate.floor();
  return Math.abs(toGround(half) - expected) <= doubt ? amperes / full.vds : 0;
}
