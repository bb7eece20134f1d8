// Every exchange of two standards and every wrong switch term, under each shipped sequence.
// Usage: node test/benchmarks/mix-ups.bench.js [SEED] [SEQUENCE...]
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { faultsOf, outcomeOf, SEQUENCES } from './campaigns/mix-ups.js';

const [seed = 1, ...chosen] = process.argv.slice(2);
const scratch = mkdtempSync(join(tmpdir(), 'refplane-mix-ups-'));
const rows = {};
try {
  for (const sequence of chosen.length > 0 ? chosen : SEQUENCES) {
    const { sound, faults } = await faultsOf(sequence, scratch, Number(seed));
    const control = await outcomeOf(sound);
    console.log(`${sequence}, with no fault: ${control.outcome} (${control.share?.toFixed(2)} of it)`);
    if (control.outcome !== 'within the uncertainty') process.exitCode = 1;
    for (const fault of faults) {
      const { outcome, share } = await outcomeOf(sound, fault);
      const row = (rows[`${sequence}: ${fault.kind}`] ??= {
        faults: 0,
        'fails the setup': 0,
        'within the uncertainty': 0,
      });
      row.faults++;
      row[outcome] = (row[outcome] ?? 0) + 1;
      if (outcome === 'fails the setup') continue;
      console.log(`  ${fault.kind}, ${fault.name}: ${outcome} (${share?.toFixed(2)})`);
      if (outcome !== 'within the uncertainty') process.exitCode = 1;
    }
  }
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
console.table(rows);
