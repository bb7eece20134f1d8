// What the harness adds to a unit's test on the simulator in real time, and how quickly the commands start.
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { formatBenchFile } from '../../dist/drivers/simulator/bench-file.js';
import { startSimulator } from '../../dist/drivers/simulator/index.js';
import { builtPath } from '../../dist/harness/files/package.js';

const CLI = builtPath('harness/cli/main.js');
const UNITS = 4;
const PASSING = { gain: '0 dB', label: 'passing' };
const FAILING = { gain: '50 dB', label: 'failing' };

const sequence = (ifBandwidth, gain) => `kit: microstrip-fixture
sweep: { start: 500 MHz, stop: 6 GHz, points: 1601, power: -20 dBm, if_bandwidth: ${ifBandwidth} }
pause_after_failures: 100
device:
  part: CGH40010F
  pinch_off: -5 V
  threshold: { min: -3.8 V, max: -2.3 V }
  ratings: { vgs_min: -10 V, vgs_max: -1.5 V, vds: 32 V, id: 500 mA, ig: 4 mA, dissipation: 14 W }
setup:
  - calibrate: { name: lrrm, method: lrrm, standards: [T, S, O, L] }
  - verify: { calibration: lrrm, standards: [LT2], checks: [{ of: return_loss, min: 25 dB }] }
unit:
  - measure:
      calibration: lrrm
      bias: [{ idq: 100 mA, vds: 20 V }, { idq: 200 mA, vds: 20 V }, { idq: 100 mA, vds: 28 V }, { idq: 200 mA, vds: 28 V }]
      checks:
        - { of: S21.db, min: ${gain} }
${[
  'S21.db, max: 40 dB',
  'S12.db, max: -15 dB',
  'S11.mag, max: 1',
  'S22.mag, max: 1',
  'S11.re, max: 1',
  'S11.im, max: 1',
  'S21.phase, from: 2 GHz, to: 3 GHz, min: -170 deg, max: 170 deg',
  'isolation, min: 15 dB',
  'vswr, max: 500',
  'group_delay, max: 20 ns',
  'flatness, max: 40 dB',
  'k, min: -5',
  'mu, min: -5',
  'max_gain, min: 0 dB',
  'transducer_gain, min: -5 dB',
  'vgs, max: -1.5 V',
  'vds, min: 19 V',
  'id, max: 250 mA',
  'ig, max: 1 mA',
]
  .map((check) => `        - { of: ${check} }`)
  .join('\n')}
`;

const median = (values) => values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)];

/** Scans one unit after another, with the report and the history being made meanwhile. */
async function timeUnits(folder, ifBandwidth, { gain, label }) {
  const simulator = await startSimulator({ realtime: true });
  const byRole = {};
  let lastExchange = 0;
  simulator.exchanges.push = ({ role }) => {
    lastExchange = performance.now();
    byRole[role] = (byRole[role] ?? 0) + 1;
  };
  writeFileSync(join(folder, 'bench.yaml'), formatBenchFile(simulator.description));
  writeFileSync(join(folder, 'part.yaml'), sequence(ifBandwidth, gain));
  const args = [CLI, 'run', 'part.yaml', '--bench', 'bench.yaml', '--scan'];
  const child = spawn(process.execPath, args, { cwd: folder, stdio: ['pipe', 'pipe', 'inherit'] });

  const units = [];
  let before;
  const snapshot = () => ({ time: performance.now(), busy: simulator.usage().busyTime * 1000, roles: { ...byRole } });
  for await (const line of createInterface({ input: child.stdout })) {
    if (!/^(PASS|FAIL) (unit|Verify)/.test(line)) continue;
    const now = snapshot();
    if (before) units.push({ now, before, latency: now.time - lastExchange, verdict: line.slice(0, 4) });
    before = now;
    if (units.length < UNITS) child.stdin.write(`U${units.length}\n`);
    else child.stdin.end();
  }
  if (child.exitCode === null) await once(child, 'exit');
  await simulator.close();

  const wall = units.map(({ now, before }) => now.time - before.time);
  const own = units.map(({ now, before }) => now.busy - before.busy);
  const last = units.at(-1);
  const exchanges = Object.keys(last.now.roles).map(
    (role) => `${role} ${last.now.roles[role] - (last.before.roles[role] ?? 0)}`,
  );
  const added = wall.map((time, index) => (100 * (time - own[index])) / own[index]);
  console.log(
    `${ifBandwidth} IF, ${label} (${units.map(({ verdict }) => verdict).join(' ')}): ${median(wall).toFixed(0)} ms a unit, ` +
      `instruments ${median(own).toFixed(0)} ms, harness adds ${added.map((share) => share.toFixed(1)).join(', ')} %; ` +
      `verdict after ${units.map(({ latency }) => latency.toFixed(0)).join(', ')} ms; exchanges: ${exchanges.join(', ')}`,
  );
}

function startUp(args) {
  const times = Array.from({ length: 11 }, () => {
    const start = performance.now();
    if (spawnSync(process.execPath, args).status !== 0) throw new Error(`${args.join(' ')} failed`);
    return performance.now() - start;
  });
  return median(times);
}

const folder = mkdtempSync(join(tmpdir(), 'refplane-'));
try {
  const bare = startUp(['-e', '0']);
  for (const args of [['--help'], ['check', 'gan-production']]) {
    console.log(`refplane ${args.join(' ')}: ${(startUp([CLI, ...args]) - bare).toFixed(0)} ms over bare Node`);
  }
  const chosen = process.argv.slice(2);
  for (const ifBandwidth of chosen.length > 0 ? chosen : ['1 kHz', '10 kHz']) {
    for (const outcome of [PASSING, FAILING]) await timeUnits(folder, ifBandwidth, outcome);
  }
} finally {
  rmSync(folder, { recursive: true, force: true });
}
