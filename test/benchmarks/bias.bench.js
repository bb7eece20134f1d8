// The Idq search on simulated parts, and how soon the guardian acts: node test/benchmarks/bias.bench.js
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { startSimulator } from '../../dist/drivers/simulator/index.js';
import { loadPlan } from '../../dist/harness/loading/sequence.js';
import { openLiveBench } from '../../dist/harness/session/live-bench.js';
import { isAllOff } from '../support/journal.js';

const PARTS = 100;
const TRIALS = 5;
const USES = { analyser: true, bias: true, powerMeter: false };
const POINTS = [
  { kind: 'idq', name: '3.6 mA', idq: 3.6e-3, vds: 10, tolerance: 0.02 },
  { kind: 'idq', name: '200 mA', idq: 0.2, vds: 28, tolerance: 0.02 },
];
const { device } = loadPlan('gan-production');
const { signal } = new AbortController();

async function measureSearches() {
  const sim = await startSimulator();
  const bench = await openLiveBench(sim.description, { uses: USES, clock: sim.clock });
  let readings = [];
  bench.events.subscribe(({ reading }) => reading && readings.push(reading));
  const rows = {};
  for (const point of POINTS) {
    for (const threshold of [device.threshold, undefined]) {
      const counts = [];
      let peak = 0;
      for (let part = 0; part < PARTS; part++) {
        await bench.connector.connect({ kind: 'device', serial: `P${part}` }, signal);
        readings = [];
        const began = sim.clock.now();
        await bench.bias.apply({ ...device, threshold }, point, signal);
        // The first reading at the full drain voltage ends the ramp.
        counts.push(readings.filter(({ vds }) => vds > 0.99 * point.vds).length - 1);
        peak = Math.max(peak, ...sim.journal.filter(({ t }) => t > began).map(({ id }) => id));
      }
      rows[`${point.name} ${threshold ? 'with' : 'without'} threshold`] = {
        'mean readings': counts.reduce((sum, count) => sum + count) / PARTS,
        most: Math.max(...counts),
        'highest current / Idq': Number((peak / point.idq).toFixed(3)),
      };
    }
  }
  await bench.close();
  await sim.close();
  console.table(rows);
}

async function holdBias(description) {
  const bench = await openLiveBench(description, { uses: USES });
  await bench.connector.connect({ kind: 'device', serial: 'A1' }, signal);
  await bench.bias.apply(device, POINTS[1], signal);
  await bench.analyser.setRf(true);
  await bench.bias.watch(() => new Promise(() => console.log('biased')), signal);
}

async function measureGuardian(ending) {
  const sim = await startSimulator({ realtime: true, singleClient: true });
  const slowest = { 'drain falls after (s)': 0, 'all off after (s)': 0 };
  for (let trial = 0; trial < TRIALS; trial++) {
    const holder = spawn(process.execPath, [process.argv[1], JSON.stringify(sim.description)]);
    await once(holder.stdout, 'data');
    const struck = sim.clock.now();
    holder.kill(ending);
    while (!isAllOff(sim.truth.terminals())) await sleep(10);
    const after = (test) => Number((sim.journal.find((line) => line.t > struck && test(line)).t - struck).toFixed(2));
    const times = [after(({ vds }) => vds < 27), after(isAllOff)];
    Object.keys(slowest).forEach((key, index) => (slowest[key] = Math.max(slowest[key], times[index])));
    holder.kill('SIGKILL');
  }
  await sim.close();
  return slowest;
}

if (process.argv[2]) await holdBias(JSON.parse(process.argv[2]));
await measureSearches();
console.table({ SIGKILL: await measureGuardian('SIGKILL'), SIGSTOP: await measureGuardian('SIGSTOP') });
