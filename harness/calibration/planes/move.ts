import { InputError } from '../../base/errors.js';
import { plural } from '../../base/format.js';
import type { Kit } from '../../kit/kit.js';
import { abs, complex, exp, isFiniteComplex, mul, scale, ZERO, type Complex } from '../../rf/complex.js';
import { newNetwork, type Network } from '../../rf/network.js';
import { traceFrom, valueAt, type Trace } from '../../rf/trace.js';
import { m11, m12, m21, m22, matricesFrom, type Matrix2 } from '../../rf/two-port.js';
import type { Calibration, ErrorModel, Halves, PlaneChange, PortTerms } from '../calibration.js';
import { needsReverseSweep, portsOf } from '../catalogue.js';
import { describeMove } from '../reference.js';
import { reasonAt, Trust } from '../solving/trust.js';
import { whyNetworkTooSparse } from '../sparse.js';
import { lineImpedance, NEPERS_PER_DB, propagationOf, reflectionOf, uniformLine } from '../standards.js';
import { correctedReflection } from '../terms.js';
import { composePort, composeTwoPort } from './compose.js';
import { facingInwards, halfAt, joinHalves, wavesInside, whyNoHalf } from './halves.js';

/** Behind more than 30 dB each way, a reflection is lost in the residual directivity of any calibration. */
const LEAST_ROUND_TRIP = 1e-3;

/** The calibration at another reference plane. A shift needs the kit, whose line it runs along. */
export function movePlane(calibration: Calibration, change: PlaneChange, kit?: Kit): Calibration {
  requireFit(calibration, change);
  const { frequencies, z0, model, moved, byProducts } = calibration;
  const halves = [
    forEachPort(change.shift, (length) => shiftedLine(calibration, length, kit)),
    forEachPort(change.extension, (extension) => extendedLine(frequencies, extension)),
    facingInwards(change.deembed ?? {}, frequencies, () => z0),
  ].reduce(joinHalves);
  const port1 = termsOf(halves, 0, frequencies.length);
  const reflects = Object.entries(byProducts.reflects ?? {}).map(([name, solved]): [string, Trace] => [
    name,
    traceFrom(frequencies.length, (point) => correctedReflection(port1, point, valueAt(solved, point))),
  ]);
  return {
    ...calibration,
    ...trustBehind(calibration, halves, change),
    model: modelBehind(calibration, halves),
    byProducts: { ...byProducts, ...(byProducts.reflects && { reflects: Object.fromEntries(reflects) }) },
    moved: {
      from: moved?.from ?? model,
      halves: joinHalves(moved?.halves ?? {}, halves),
      by: [...(moved?.by ?? []), ...describeMove(change)],
    },
  };
}

/** The error terms as they were solved, for standards that the kit defines at its own plane. */
export function atKitPlane(calibration: Calibration): Calibration {
  const { moved, ...rest } = calibration;
  return moved ? { ...rest, model: moved.from, byProducts: {} } : calibration;
}

function requireFit({ method, connections, model }: Calibration, { shift, extension, deembed }: PlaneChange): void {
  const ports = portsOf(method, connections);
  const list = [shift, extension].find((each) => each && each.length !== ports);
  if (list) {
    const cause = `The plane is moved at ${plural(list.length, 'port')}, but the calibration has ${ports}.`;
    throw new InputError({ cause, remedy: 'Give one value for each port.' });
  }
  const calibrated = model.kind === 'one-port' ? [model.port] : Array.from({ length: ports }, (_, port) => port);
  const isPartial = model.kind === 'twelve-term' && model.partial !== undefined;
  const problems = [deembed?.left, deembed?.right].flatMap(
    (half, port) => (half && whyNoHalf(port, calibrated, isPartial)) ?? [],
  );
  if (problems.length > 0) throw new InputError(problems);
}

function forEachPort<Value>(values: readonly Value[] = [], halfOf: (value: Value) => Float64Array): Halves {
  return Object.fromEntries(values.map((value, port) => [port, halfOf(value)]));
}

function shiftedLine({ frequencies, byProducts, z0 }: Calibration, length: number, kit: Kit | undefined): Float64Array {
  if (!kit) throw new InputError({ cause: "A shift runs along the kit's line.", remedy: 'Give the kit too.' });
  return matricesFrom(frequencies.length, (point) => {
    const solved = byProducts.propagation && valueAt(byProducts.propagation, point);
    const gamma = solved && isFiniteComplex(solved) ? solved : propagationOf(kit.medium, frequencies[point]);
    const impedance = lineImpedance(kit.medium, frequencies[point], gamma);
    return uniformLine(exp(scale(gamma, -length)), impedance ? reflectionOf(impedance, z0) : ZERO);
  });
}

/** The loss is the skin effect's, so it grows with the square root of frequency. */
function extendedLine(frequencies: Float64Array, { delay, loss }: { delay: number; loss: number }): Float64Array {
  return matricesFrom(frequencies.length, (point) => {
    const nepers = loss * NEPERS_PER_DB * Math.sqrt(frequencies[point] / 1e9);
    return uniformLine(exp(complex(-nepers, -2 * Math.PI * frequencies[point] * delay)), ZERO);
  });
}

function termsOf(halves: Halves, port: number, points: number): PortTerms {
  const trace = (valueOf: (half: Matrix2) => Complex): Trace =>
    traceFrom(points, (point) => valueOf(halfAt(halves, port, point)));
  return { directivity: trace(m11), sourceMatch: trace(m22), reflectionTracking: trace(roundTrip) };
}

const roundTrip = (half: Matrix2): Complex => mul(m12(half), m21(half));

function modelBehind({ model, frequencies, method }: Calibration, halves: Halves): ErrorModel {
  const points = frequencies.length;
  if (model.kind === 'one-port') return { ...model, ...composePort(model, termsOf(halves, model.port, points)) };
  if (model.kind === 'leaky') {
    const matrices = (s: Float64Array): Network => ({ ...newNetwork(frequencies, model.ports), s });
    const [m, h] = wavesInside(halves, matrices(model.m), matrices(model.h));
    const [k, l] = wavesInside(halves, matrices(model.k), matrices(model.l));
    return { ...model, k: k.s, l: l.s, h: h.s, m: m.s };
  }
  const whole = composeTwoPort(model, {
    kind: 'eight-term',
    port1: termsOf(halves, 0, points),
    port2: termsOf(halves, 1, points),
    transmissionTracking: traceFrom(points, (point) =>
      mul(m21(halfAt(halves, 0, point)), m12(halfAt(halves, 1, point))),
    ),
  });
  // With one path the device is turned round between the halves, so both sweeps go forwards through them.
  return whole.kind === 'twelve-term' && needsReverseSweep(method) ? { ...whole, reverse: whole.forward } : whole;
}

function trustBehind(
  calibration: Calibration,
  halves: Halves,
  { deembed }: PlaneChange,
): Pick<Calibration, 'trusted' | 'untrusted'> {
  const trust = new Trust(calibration.frequencies);
  const ports = Object.keys(halves).map(Number);
  calibration.trusted.forEach((flag, point) => {
    const opaque = ports.find((port) => !(abs(roundTrip(halfAt(halves, port, point))) >= LEAST_ROUND_TRIP));
    if (flag === 0) trust.doubt(point, reasonAt(calibration, point));
    else if (opaque !== undefined) trust.doubt(point, `what is taken off port ${opaque + 1} loses more than 30 dB`);
  });
  for (const side of ['left', 'right'] as const) {
    const half = deembed?.[side];
    const reasons = half ? whyNetworkTooSparse(`the ${side} half`, half, calibration.frequencies) : [];
    reasons.forEach((reason, point) => reason && trust.doubt(point, reason));
  }
  return { trusted: trust.trusted, untrusted: trust.bands() };
}
