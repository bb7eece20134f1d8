// The statistical uncertainty's cost and coverage. Usage: node test/benchmarks/statistical-uncertainty.bench.js [SEEDS]
// With 0 seeds it gives the times alone.
import { join } from 'node:path';
import { prepareBudget, spreadOf } from '../../dist/harness/calibration/budget/spread.js';
import { formatBudget } from '../../dist/harness/calibration/budget/stored.js';
import { correct } from '../../dist/harness/calibration/correct.js';
import { judge } from '../../dist/harness/checks/judge.js';
import { measureSetup, SETUPS, sweepOf } from './campaigns/simulated-bench.js';
import {
  coverageBy,
  leftOutShares,
  measuredSets,
  simulatedShares,
  verifiedBudget,
} from './campaigns/statistical-coverage.js';

const SEEDS = Number(process.argv[2] ?? 100);
const GUARDED = [
  { of: 'S21.db', min: -60 },
  { of: 'S12.db', max: 20 },
  { of: 'S11.mag', max: 2 },
  { of: 'S22.mag', max: 2 },
];

function milliseconds(work, rounds = 1) {
  const start = process.cpuUsage();
  for (let round = 0; round < rounds; round++) work();
  const { user, system } = process.cpuUsage(start);
  return Number(((user + system) / 1000 / rounds).toFixed(1));
}

function timesOf(setup) {
  const frequencies = sweepOf(1601);
  const { model, request, verified } = measureSetup(setup, frequencies, {});
  let budget;
  const once = milliseconds(() => (budget = prepareBudget(verifiedBudget(request, verified))));
  model.bias = { vgs: -2.5, vds: 28 };
  const network = correct(budget.calibration, model.measure({ kind: 'device', serial: 'A1' }, frequencies));
  const from = frequencies[budget.calibration.trusted.indexOf(1)];
  const unit = (checks, guardBand) => () => {
    const observation = { network, trusted: budget.calibration.trusted, spread: spreadOf(network, budget) };
    const unknown = checks.find((check) => !judge({ ...check, from, guardBand }, [observation]).budget);
    if (unknown) throw new Error(`${unknown.of} has no uncertainty`);
  };
  const warm = (work) => (milliseconds(work, 15), milliseconds(work, 30));
  return {
    method: setup.method,
    'once, ms': once,
    'file, MB': Number((formatBudget(budget).length / 1e6).toFixed(1)),
    'first unit, ms': milliseconds(unit(GUARDED, true)),
    '4 guard bands, ms': warm(unit(GUARDED, true)),
    '4 plain checks, ms': warm(unit(GUARDED, false)),
    'guarded k, ms': warm(unit([{ of: 'k', min: -9 }], true)),
    'guarded delay, ms': warm(unit([{ of: 'group_delay', max: 1 }], true)),
  };
}

console.table(SETUPS.map(timesOf));

if (SEEDS > 0) {
  const simulated = SETUPS.map((setup) => {
    const shares = Array.from({ length: SEEDS }, (_, at) =>
      simulatedShares(setup, sweepOf(23), { seed: 1001 + at }, 1),
    ).flat();
    return { method: setup.method, ...coverageBy(shares, () => 'all'), ...coverageBy(shares, ({ of }) => of) };
  });
  console.table(simulated);

  const sets = Object.entries(measuredSets(join(import.meta.dirname, '..', '..', '..', 'shared', 'measured')));
  const measured = sets.flatMap(([set, request]) =>
    [
      ['trl', 1],
      ['multiline-trl', 2],
      ['multiline-trl', 'all'],
    ].map(([method, lines]) => ({
      set,
      method,
      lines,
      ...coverageBy(leftOutShares(request, method, lines), ({ of }) => of),
    })),
  );
  if (measured.length > 0) console.table(measured);
  else console.log('The measured data is absent, so it is skipped.');
}
