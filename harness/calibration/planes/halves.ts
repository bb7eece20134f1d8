import { InputError, type Problem } from '../../base/errors.js';
import { plural } from '../../base/format.js';
import { abs2, add, div, mul, ONE, sub, ZERO, type Complex } from '../../rf/complex.js';
import { interpolate } from '../../rf/interpolate.js';
import { entryAt, networkFrom, setEntry, type Network } from '../../rf/network.js';
import { renormalise, type Impedance } from '../../rf/renormalise.js';
import { pickPorts } from '../../rf/select.js';
import { m11, m12, m21, m22, matricesFrom, matrix2, matrix2At, type Matrix2 } from '../../rf/two-port.js';
import type { FixtureHalves, GivenHalves, Halves } from '../calibration.js';

export const PORT_ORDERS = ['cascade', 'ieee-370'] as const;
/** A difference between two halves' reflections that is more than their noise. */
const NOTICEABLE = 0.01;
const NOTHING = matrix2(ZERO, ONE, ONE, ZERO);

export const halfAt = (halves: Halves, port: number, point: number): Matrix2 =>
  port in halves ? matrix2At(halves[port], point) : NOTHING;

/** Why a fixture half cannot be taken off this port, given the ports that are calibrated. */
export function whyNoHalf(port: number, calibrated: readonly number[], isPartial: boolean): Problem | undefined {
  if (isPartial) {
    return {
      cause: 'De-embedding needs all four S-parameters, and a partial correction does not give them.',
      remedy: 'Use a full method such as solt, or a port extension.',
    };
  }
  if (calibrated.length > 2) {
    return {
      cause: `Left and right halves describe two ports, not ${calibrated.length}.`,
      remedy: 'Use a shift or a port extension.',
    };
  }
  if (calibrated.includes(port)) return undefined;
  return { cause: `This half stands on port ${port + 1}, which is not measured.`, remedy: 'Leave it out.' };
}

export function inCascadeOrder({ left, right, portOrder }: GivenHalves): FixtureHalves {
  return { left, right: portOrder === 'ieee-370' && right?.ports === 2 ? pickPorts(right, [1, 0]) : right };
}

/** A fixture's halves are mostly mirror images. Whether the right one would be that only if it were turned round. */
export function seemsTurnedRound({ left, right }: FixtureHalves, frequencies: Float64Array): boolean {
  if (!left || !right) return false;
  const halves = facingInwards({ left, right }, frequencies, () => 50);
  const distance = (ends: (half: Matrix2) => Complex[]): number => {
    const squares = frequencies.map((_, point) => {
      const [one, [outer, inner]] = [halfAt(halves, 0, point), ends(halfAt(halves, 1, point))];
      return abs2(sub(m11(one), outer)) + abs2(sub(m22(one), inner));
    });
    return Math.sqrt(squares.reduce((sum, square) => sum + square) / squares.length);
  };
  const asGiven = distance((half) => [m11(half), m22(half)]);
  return asGiven > NOTICEABLE && distance((half) => [m22(half), m11(half)]) < asGiven / 2;
}

/** Given halves on these frequencies, each referred to its port's impedance and turned to face the device. */
export function facingInwards(
  given: GivenHalves,
  frequencies: Float64Array,
  impedanceOf: (port: number) => Impedance,
): Halves {
  const { left, right } = inCascadeOrder(given);
  const entries = [left, right].flatMap((half, port) => {
    if (!half) return [];
    if (half.ports !== 2) {
      const cause = `A fixture half is a two-port, but this one has ${plural(half.ports, 'port')}.`;
      throw new InputError({ cause, remedy: 'Give a two-port.' });
    }
    const turned = pickPorts(half, [port, 1 - port]);
    return [[port, renormalise(interpolate(turned, frequencies), impedanceOf(port)).s] as const];
  });
  return Object.fromEntries(entries);
}

/** On each port, the outer half followed by the inner one. */
export function joinHalves(outer: Halves, inner: Halves): Halves {
  const joined = Object.entries(inner).map(([port, s]) => [
    port,
    matricesFrom(s.length / 8, (point) => cascade(halfAt(outer, Number(port), point), matrix2At(s, point))),
  ]);
  return { ...outer, ...(Object.fromEntries(joined) as Halves) };
}

function cascade(a: Matrix2, b: Matrix2): Matrix2 {
  const echoes = sub(ONE, mul(m22(a), m11(b)));
  const [forward, backward] = [div(m21(a), echoes), div(m12(b), echoes)];
  return matrix2(
    add(m11(a), mul(mul(m12(a), m11(b)), forward)),
    mul(m12(a), backward),
    mul(m21(b), forward),
    add(m22(b), mul(mul(m21(b), m22(a)), backward)),
  );
}

/** The waves that leave and enter the device, a row for each port, from those outside the halves. */
export function wavesInside(halves: Halves, leaving: Network, entering: Network): [Network, Network] {
  const { frequencies, ports } = leaving;
  const inward = { ...entering, s: entering.s.slice() };
  const outward = networkFrom(frequencies, ports, (point, row, column) => {
    const half = halfAt(halves, row, point);
    const incident = entryAt(entering, point, row, column);
    const returned = div(sub(entryAt(leaving, point, row, column), mul(m11(half), incident)), m12(half));
    setEntry(inward, point, row, column, add(mul(m21(half), incident), mul(m22(half), returned)));
    return returned;
  });
  return [outward, inward];
}
