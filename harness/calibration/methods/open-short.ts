import { formatValue } from '../../base/format.js';
import { abs, div, mul, sub, ZERO } from '../../rf/complex.js';
import { addMatrices, divideMatrices, identity, matrixAt, multiplyMatrices, newMatrix } from '../../rf/matrix.js';
import { elementAt, matrixFrom, setMatrix, subtractMatrices, transpose, type Matrix } from '../../rf/matrix.js';
import { traceFrom, valueAt, type Trace } from '../../rf/trace.js';
import type { ErrorModel } from '../calibration.js';
import type { Lineup, Placed } from '../solving/lineup.js';
import type { Method, Solution } from '../solving/method.js';
import type { Sweeps } from '../solving/sweeps.js';

/** |Y·Z| is (f/resonance)² for lumped pads, and sin² of a line's phase. Were they a line, S would err by half of it. */
const [LUMPED, HARDLY_LUMPED] = [0.1, 0.5];
/** How far a corrected dummy may be from reciprocal and passive. */
const MOST_MISS = 0.1;
const [MOST_ROUNDS, SETTLED] = [60, 1e-13];

/** One dummy: the standard on each port, all in one sweep. */
type Dummy = readonly Placed[];

/** Relative to z0: the admittance across the outer ports, and the impedance in series behind it. */
interface Parasitics {
  readonly pads: Matrix;
  readonly leads: Matrix;
  readonly isSettled: boolean;
}

/**
 * Open-short de-embedding (Koolen, Geelen and Versleijen, 1991): Y = ((Ym − Yo)⁻¹ − (Ys − Yo)⁻¹)⁻¹. The matrices are
 * whole, so the capacitance between the pads and a common ground lead come off too, which makes it a leaky model.
 * It holds while the pads and leads are lumped.
 */
export const openShort: Method = {
  name: 'open-short',
  needs: 'an open and a short dummy, each on all its ports at once, in sweeps that are corrected at the probes',
  ports: 'one or two',
  usesSwitchTerms: false,
  deembeds: true,

  prepare(lineup) {
    const ports = [0, 1].filter((port) => lineup.onPort(port).length > 0);
    const [open, short] = (['open', 'short'] as const).map((type) => dummyOf(lineup, type, ports));
    return (sweeps) => solvePads(sweeps, open, short);
  },
};

function dummyOf(lineup: Lineup, type: 'open' | 'short', ports: readonly number[]): Dummy {
  const ofType = lineup.placed.filter(({ standard }) => standard.type === type);
  const dummy = lineup.connections
    .map((_, measurement) => ofType.filter((placed) => placed.measurement === measurement))
    .findLast(({ length }) => length > 0 && length === ports.length);
  const where = ports.length > 1 ? ' on both ports in one sweep' : '';
  return dummy?.toSorted((a, b) => a.ports[0] - b.ports[0]) ?? lineup.lack(`the ${type} dummy${where}`, [type]);
}

function solvePads(sweeps: Sweeps, open: Dummy, short: Dummy): Solution {
  const { points, trust } = sweeps;
  const ports = open.length;
  const [openAt, shortAt] = [open, short].map((dummy) => readingsOf(sweeps, dummy));
  const [openEnds, shortEnds] = [open, short].map((dummy) => definitionsOf(sweeps, dummy));
  const [k, l, h, m] = [0, 1, 2, 3].map(() => new Float64Array(2 * points * ports ** 2));
  const lengths = new Float64Array(points);
  for (let point = 0; point < points; point++) {
    const { pads, leads, isSettled } = parasiticsOf(openAt(point), shortAt(point), openEnds(point), shortEnds(point));
    if (!isSettled) trust.doubt(point, 'the dummies are defined too far from an open and a short');
    lengths[point] = largest(multiplyMatrices(pads, leads));
    // The current and voltage at the device, for a wave that enters (+) and one that leaves (−) the outer ports.
    const [fromEntering, fromLeaving] = [identity(ports), times(identity(ports), -1)].map((outer) => {
      const current = subtractMatrices(outer, pads);
      const voltage = subtractMatrices(identity(ports), multiplyMatrices(leads, current));
      return [subtractMatrices(voltage, current), addMatrices(voltage, current)];
    });
    [m, h].forEach((s, wave) => setMatrix({ s }, point, times(fromEntering[wave], 0.5)));
    [k, l].forEach((s, wave) => setMatrix({ s }, point, times(fromLeaving[wave], -0.5)));
  }
  checkDummies(sweeps, [open, short], [openAt, shortAt]);
  checkLumped(sweeps, lengths);
  return { model: ports === 2 ? { kind: 'leaky', ports, k, l, h, m } : onePortModel(open[0].ports[0], [k, l, h, m]) };
}

function readingsOf(sweeps: Sweeps, dummy: Dummy): (point: number) => Matrix {
  const ports = dummy.flatMap((placed) => placed.ports);
  const s = sweeps.entries(dummy[0].measurement, ports, ports);
  for (const { standard } of dummy) sweeps.require(standard, sweeps.usable(standard, s));
  return (point) => matrixAt({ ports: ports.length, s }, point);
}

function definitionsOf(sweeps: Sweeps, dummy: Dummy): (point: number) => Matrix {
  const reflections = dummy.map(({ standard }) => sweeps.definition(standard));
  return (point) =>
    matrixFrom(dummy.length, (row, column) => (row === column ? valueAt(reflections[row], point) : ZERO));
}

/** With an ideal open and short the first round is exact. More rounds take out what the kit says of their ends. */
function parasiticsOf(open: Matrix, short: Matrix, openEnd: Matrix, shortEnd: Matrix): Parasitics {
  const one = identity(open.size);
  const admittanceOf = (s: Matrix): Matrix => divideMatrices(subtractMatrices(one, s), addMatrices(one, s));
  const [whole, fringe, stub] = [open, openEnd, times(shortEnd, -1)].map(admittanceOf);
  const voltage = addMatrices(one, short);
  let [pads, leads] = [subtractMatrices(whole, fringe), newMatrix(open.size)];
  for (let round = 0; round < MOST_ROUNDS; round++) {
    const current = subtractMatrices(subtractMatrices(one, short), multiplyMatrices(pads, voltage));
    leads = subtractMatrices(divideMatrices(voltage, current), stub);
    const next = subtractMatrices(whole, divideMatrices(fringe, addMatrices(one, multiplyMatrices(leads, fringe))));
    if (!(largest(subtractMatrices(next, pads)) > SETTLED)) return { pads, leads, isSettled: true };
    pads = next;
  }
  return { pads, leads, isSettled: false };
}

const times = ({ size, values }: Matrix, factor: number): Matrix => ({ size, values: values.map((x) => x * factor) });

const largest = ({ size, values }: Matrix): number =>
  Math.max(...Array.from({ length: size ** 2 }, (_, entry) => abs(valueAt(values, entry))));

function checkDummies({ trust }: Sweeps, dummies: Dummy[], readings: ((point: number) => Matrix)[]): void {
  const [open, short] = dummies.map(([{ standard }]) => standard.name);
  const first = trust.trusted.indexOf(1);
  if (first < 0) return;
  // The lowest frequency shows best what a dummy is. A raw sweep has the cables' phase and loss in it.
  const [opens, shorts] = readings.map((at) => dummies[0].map((_, port) => elementAt(at(first), port, port).re));
  const isExchanged = opens.every((re) => re < 0) && shorts.every((re) => re > 0);
  trust.doubtWhere(() => isExchanged, `${open} reads as a short and ${short} as an open; they may be exchanged`);
  trust.doubtWhere(
    () => opens.some((re) => re < 0) || shorts.some((re) => re > 0),
    `${open} and ${short} do not read as an open and a short; check the contacts, and that the sweeps are corrected`,
  );
  trust.doubtWhere(
    (point) =>
      readings
        .map((at) => at(point))
        .some((s) => largest(s) > 1 + MOST_MISS || largest(subtractMatrices(s, transpose(s))) > MOST_MISS),
    'a dummy is not reciprocal and passive, as a corrected sweep would be; give a first_tier',
  );
}

/** Past a quarter wave a line looks short again, so no frequency above a stretch of long ones counts. */
function checkLumped({ frequencies, trust, warnings }: Sweeps, lengths: Float64Array): void {
  const isLong = (point: number): boolean => lengths[point] > HARDLY_LUMPED;
  const end = lengths.findIndex((_, point) => isLong(point) && isLong(point + 1));
  trust.doubtWhere(
    (point) => isLong(point) || (end >= 0 && point >= end),
    'the pads and leads are too long to be lumped; use 2x-thru or trl',
  );
  const first = lengths.findIndex((length, point) => length > LUMPED && trust.trusted[point] === 1);
  if (first < 0) return;
  warnings.push(
    `From ${formatValue(frequencies[first], 'Hz')} up, S may be off by ${LUMPED / 2} or more unless the pads' capacitance lies wholly outside the leads. Verify with a thru dummy.`,
  );
}

function onePortModel(port: number, [k, l, h, m]: Trace[]): ErrorModel {
  const overK = (values: Trace): Trace =>
    traceFrom(k.length / 2, (point) => div(valueAt(values, point), valueAt(k, point)));
  const [directivity, sourceMatch, rest] = [m, l, h].map(overK);
  const reflectionTracking = traceFrom(k.length / 2, (point) =>
    sub(mul(valueAt(sourceMatch, point), valueAt(directivity, point)), valueAt(rest, point)),
  );
  return { kind: 'one-port', port, directivity, sourceMatch, reflectionTracking };
}
