import { describe, expect, it } from 'vitest';
import { missingSpread } from '../../../harness/calibration/budget/spread.js';
import type { Observation } from '../../../harness/checks/check.js';
import { curveOf, judge } from '../../../harness/checks/judge.js';
import { findQuantity, quantityNames } from '../../../harness/checks/quantities.js';
import { statisticalUncertainty } from '../../../harness/checks/statistical.js';
import { polar, ZERO } from '../../../harness/rf/complex.js';
import { networkFrom, type Network } from '../../../harness/rf/network.js';
import type { Gradient, Spread } from '../../../harness/rf/spread.js';
import { seeded } from '../../support/random.js';

const FREQUENCIES = Float64Array.of(1e9, 2e9, 3e9);
const random = seeded(3);
const normal = (): number => Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random());
const twoPort = (...sizes: number[]): Network =>
  networkFrom(FREQUENCIES, 2, (point, row, column) =>
    polar(sizes[2 * row + column] * (1 - point / 20), 2 * row - column - 0.7 * point + 0.5),
  );
const AMPLIFIER = twoPort(0.6, 0.03, 4, 0.4);
const LINE = networkFrom(FREQUENCIES, 2, (point, row, column) => (row === column ? ZERO : polar(0.95, -point - 1)));

/** Independent errors, each of which moves every entry at every frequency in a way of its own. */
const MODES = Array.from({ length: 12 }, () => AMPLIFIER.s.map(() => 2e-4 * normal()));
const effectOf = (mode: Float64Array, gradients: readonly Gradient[]): number =>
  1.96 *
  gradients.reduce(
    (sum, { point, byEntries }) => byEntries.reduce((all, by, at) => all + by * mode[8 * point + at], sum),
    0,
  );
const SPREAD: Spread = {
  along: (...gradients) => Math.hypot(...MODES.map((mode) => effectOf(mode, gradients))),
  contributions: (...gradients) =>
    MODES.map((mode, index) => ({ source: `mode ${index}`, uncertainty: Math.abs(effectOf(mode, gradients)) })),
};
const DRAWS = Array.from({ length: 600 }, () => MODES.map(normal));

function coverage(of: string, truth: Network, definition = twoPort(0.55, 0.04, 3.9, 0.45)): number {
  const check = { of, min: -1e9, ...(findQuantity(of)!.wraps && { min: -180 }) };
  const wanted = curveOf(check, { network: truth, definition })!.values;
  const covered = DRAWS.flatMap((draws) => {
    const s = truth.s.map((part, at) => MODES.reduce((sum, mode, index) => sum + draws[index] * mode[at], part));
    const { low, high } = curveOf(check, { network: { ...truth, s }, definition, spread: SPREAD })!.band!;
    return [...wanted].filter((value, point) => low[point] <= value && value <= high[point]);
  });
  return covered.length / (DRAWS.length * FREQUENCIES.length);
}

const UNCERTAIN = quantityNames(2).filter((name) => {
  const { needs, lacksUncertainty } = findQuantity(name)!;
  return (needs === 'network' || needs === 'definition') && !lacksUncertainty && !/^S(12|22)\./.test(name);
});

describe('the range of a quantity holds the truth 95 % of the time', () => {
  it.each(UNCERTAIN)('for %s', (of) => expect(Math.abs(coverage(of, AMPLIFIER) - 0.95)).toBeLessThan(0.025));

  it.each(['S11.mag', 'reciprocity', 'passivity', 'flatness'])('or a little more, for %s of a perfect line', (of) => {
    const share = coverage(of, LINE, LINE);
    expect(share).toBeGreaterThan(0.92);
    expect(share).toBeLessThan(1);
  });

  it('for the maximum gain at the edge of stability', () => {
    const edge = networkFrom(FREQUENCIES, 2, (_, row, column) => polar([0, 0.25, 4.002, 0][2 * row + column], 1));
    const inside = networkFrom(FREQUENCIES, 2, (_, row, column) =>
      polar([0.5, 0.0625, 3.99, 0.5][2 * row + column], 0),
    );
    expect(Math.min(coverage('max_gain', edge), coverage('max_gain', inside))).toBeGreaterThan(0.93);
  });
});

describe('a check', () => {
  const observation: Observation = { network: AMPLIFIER, spread: SPREAD };

  it.each(['S21.db', 'return_loss', 'k', 'flatness', 'group_delay'])('of %s has a budget that adds up', (of) => {
    const { uncertainty, budget } = judge({ of, min: -100, guardBand: true }, [observation]);
    expect(Math.hypot(...budget!.map((line) => line.uncertainty)) / uncertainty!).toBeCloseTo(1, 3);
  });

  it.each(UNCERTAIN)('of %s never passes its guard band on an uncertainty that is missing', (of) => {
    const check = { of, min: findQuantity(of)!.wraps ? -180 : -1e9, guardBand: true };
    const unknown = { network: AMPLIFIER, definition: LINE, spread: missingSpread('no line was verified') };
    expect(judge({ ...check, guardBand: false }, [unknown]).verdict).toBe('pass');
    const { verdict, reason, budget } = judge(check, [unknown]);
    expect([verdict, budget]).toEqual(['fail', undefined]);
    expect(reason).toMatch(/needs an uncertainty.*no line was verified/);
  });
});

it('gives a program the same range and budget, and refuses what has none', () => {
  const [first] = statisticalUncertainty('S21.db', AMPLIFIER, SPREAD);
  const outcome = judge({ of: 'S21.db', min: 0, from: 1e9, to: 1e9 }, [{ network: AMPLIFIER, spread: SPREAD }]);
  expect(first.value - first.low).toBeCloseTo(outcome.uncertainty!, 12);
  expect(first.budget).toEqual(outcome.budget);
  expect(() => statisticalUncertainty('ig', AMPLIFIER, SPREAD)).toThrow('has no uncertainty');
  expect(() => statisticalUncertainty('S21.dbb', AMPLIFIER, SPREAD)).toThrow('is not a quantity');
});
