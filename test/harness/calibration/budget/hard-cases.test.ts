import { describe, expect, it } from 'vitest';
import { spreadOf } from '../../../../harness/calibration/budget/spread.js';
import { formatBudget, parseBudget } from '../../../../harness/calibration/budget/stored.js';
import { correct } from '../../../../harness/calibration/correct.js';
import { curveOf } from '../../../../harness/checks/judge.js';
import { statisticalUncertainty } from '../../../../harness/checks/statistical.js';
import { measureSetup, SETUPS, sweepOf } from '../../../benchmarks/campaigns/simulated-bench.js';
import { verifiedBudget } from '../../../benchmarks/campaigns/statistical-coverage.js';

const [TRL, MULTILINE, LRRM] = SETUPS;
const FREQUENCIES = sweepOf(15);

function transistorOn(setup, options: object, change = {}) {
  const { model, request, verified } = measureSetup(setup, FREQUENCIES, options);
  const budget = parseBudget(formatBudget(verifiedBudget({ ...request, ...change }, verified)), 'budget.json');
  model.bias = { vgs: -2.7, vds: 28 };
  const network = correct(budget.calibration, model.measure({ kind: 'device', serial: 'A1' }, FREQUENCIES));
  const truth = model.actual(FREQUENCIES);
  const rangesOf = (of: string) => statisticalUncertainty(of, network, spreadOf(network, budget));
  const covers = (of: string): boolean[] => {
    const { values } = curveOf({ of, min: -1e9 }, { network: truth })!;
    return rangesOf(of).flatMap(({ low, high }, point) =>
      budget.calibration.trusted[point] ? [low <= values[point] && values[point] <= high] : [],
    );
  };
  return { budget, rangesOf, covers };
}

const shareOf = (covered: boolean[]): number => covered.filter(Boolean).length / covered.length;

describe('missing switch terms', () => {
  it.each([
    ['trl with four lines verified', TRL],
    ['multiline-trl with none', { ...MULTILINE, verified: [] }],
    ['lrrm with one', { ...LRRM, verified: ['LT4'] }],
  ])('are a line of the budget that covers a transistor, under %s', (_, setup) => {
    const benches = [1, 2, 3].map((seed) => transistorOn(setup, { seed }, { switchTerms: undefined }));
    for (const of of ['S21.db', 'S11.mag'])
      expect(shareOf(benches.flatMap(({ covers }) => covers(of)))).toBeGreaterThan(0.95);
    const sources = benches[0].rangesOf('S11.mag').flatMap(({ budget }) => budget.map(({ source }) => source));
    expect(sources).toContain('switch terms');
  });

  it('add nothing on a sound bench', () => {
    expect([1, 2, 3].filter((seed) => transistorOn(TRL, { seed }).budget.switchErrors)).toEqual([]);
  });
});

it.each([{ noise: 100 }, { repeatability: 300 }])('covers K, mu and the maximum gain with %j', (options) => {
  const benches = [1, 2, 3, 4].map((seed) => transistorOn(TRL, { seed, ...options }));
  for (const of of ['k', 'mu', 'max_gain'])
    expect(shareOf(benches.flatMap(({ covers }) => covers(of))), of).toBeGreaterThan(0.95);
});
