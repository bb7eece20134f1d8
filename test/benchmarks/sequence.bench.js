// What `refplane check` costs: its start-up, and how reading grows with the size of a sequence. Times are CPU times.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { builtPath } from '../../dist/harness/files/package.js';
import { loadPlan } from '../../dist/harness/loading/sequence.js';

const REPORT_CPU = 'data:text/javascript,process.on("exit",()=>console.log(JSON.stringify(process.cpuUsage())))';
const seconds = ({ user, system }) => (user + system) / 1e6;

function cpuOf(args) {
  const run = () => execFileSync(process.execPath, ['--import', REPORT_CPU, ...args], { encoding: 'utf8' });
  return Math.min(...[1, 2, 3].map(() => seconds(JSON.parse(run().trim().split('\n').at(-1)))));
}

const extra = cpuOf([builtPath('harness/cli/main.js'), 'check', 'gan-production']) - cpuOf(['-e', '0']);
console.log(`check gan-production: ${extra.toFixed(2)} s more than bare Node`);

const folder = mkdtempSync(join(tmpdir(), 'refplane-'));
for (const steps of [100, 1000, 10_000]) {
  const file = join(folder, `${steps}.yaml`);
  writeFileSync(
    file,
    `kit: microstrip-fixture
sweep: { start: 1 GHz, stop: 6 GHz, points: 201 }
setup: [{ calibrate: { method: lrrm, standards: [T, S, O, L] } }]
unit:
${'  - measure: { calibration: lrrm, checks: [{ of: S21.db, from: 2 GHz, min: -1 dB }] }\n'.repeat(steps)}`,
  );
  const start = process.cpuUsage();
  loadPlan(file);
  const peak = Math.round(process.resourceUsage().maxRSS / 1024);
  console.log(`${steps} steps: ${seconds(process.cpuUsage(start)).toFixed(2)} s, peak ${peak} MiB`);
}
rmSync(folder, { recursive: true });
