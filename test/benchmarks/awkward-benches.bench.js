// Good and bad parts on seeded benches with inexact supplies: node test/benchmarks/awkward-benches.bench.js [CASES] [FIRST_SEED]
import { PARTS, runCase } from '../support/awkward-benches.js';

const [cases = 180, first = 0] = process.argv.slice(2).map(Number);
const rows = Object.fromEntries(
  Object.keys(PARTS).map((kind) => [kind, { pass: 0, fail: 0, error: 0, violations: 0 }]),
);
for (let seed = first; seed < first + cases; seed++) {
  const result = await runCase(seed);
  rows[result.kind][result.verdict]++;
  if (result.violations.length === 0) continue;
  rows[result.kind].violations++;
  console.log(JSON.stringify(result));
  process.exitCode = 1;
}
console.table(rows);
