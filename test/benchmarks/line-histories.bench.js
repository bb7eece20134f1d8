// Random histories of a production line, against a model of which units are really good.
// node test/benchmarks/line-histories.bench.js [histories] [first seed]
import { playHistory } from '../support/line-history.js';

const STEPS = 12;
const [histories = 20, first = 1] = process.argv.slice(2).map(Number);
const total = { good: 0, bad: 0, wrong: 0 };
for (let seed = first; seed < first + histories; seed++) {
  const { good, bad, faults } = await playHistory(seed, STEPS);
  if (faults.length > 0) console.log(`seed ${seed}:\n  ${faults.join('\n  ')}`);
  Object.assign(total, {
    good: total.good + good,
    bad: total.bad + bad,
    wrong: total.wrong + Number(faults.length > 0),
  });
}
console.log(
  `${histories} histories of ${STEPS} events: ${total.good} good and ${total.bad} bad standings; ${total.wrong} histories went wrong`,
);
process.exitCode = Number(total.wrong > 0);
