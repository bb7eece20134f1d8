import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { startSimulator, type SimulatorOptions } from '../../../drivers/simulator/index.js';
import { InputError } from '../../../harness/base/errors.js';
import { UnsafeBench, type BenchEvent } from '../../../harness/bench/bench.js';
import { openLiveBench } from '../../../harness/session/live-bench.js';
import { scratch } from '../../support/cli.js';
import { isAllOff, unheldMoments } from '../../support/journal.js';
import { byIdq, byVgs, DEVICE, NEVER } from '../bias/model.js';

const ALL = { analyser: true, bias: true, powerMeter: false };
const forEver = () => new Promise(() => undefined);

async function simulate(options: SimulatorOptions = {}) {
  const sim = await startSimulator(options);
  onTestFinished(() => sim.close());
  const transcriptFile = join(scratch(), 'transcript.log');
  const open = async (uses = ALL, description = sim.description) => {
    const bench = await openLiveBench(description, { uses, clock: sim.clock, transcriptFile });
    onTestFinished(() => bench.close().catch(() => undefined));
    const events: BenchEvent[] = [];
    bench.events.subscribe((event) => events.push(event));
    return { bench, events };
  };
  const biased = async () => {
    const opened = await open();
    await opened.bench.connector.connect({ kind: 'device', serial: 'A1' }, NEVER);
    await opened.bench.bias!.apply(DEVICE, byIdq(0.2), NEVER);
    await opened.bench.analyser!.setRf(true);
    return opened;
  };
  const expectSafe = () => {
    expect(sim.truth.terminals()).toSatisfy(isAllOff);
    expect([...unheldMoments(sim.journal), ...sim.truth.harm]).toEqual([]);
  };
  return { sim, open, biased, expectSafe, transcript: () => readFileSync(transcriptFile, 'utf8') };
}

it('biases through the guardian, makes safe before a connection, and writes down all traffic', async () => {
  const { sim, biased, expectSafe, transcript } = await simulate({ biasResistance: { gate: 1000, drain: 3 } });
  const { bench, events } = await biased();
  expect(bench.identity).toMatchObject({
    source: 'simulator',
    instruments: { gate: { identity: expect.stringContaining('2400') } },
  });
  expect(sim.truth.terminals()).toMatchObject({ vds: expect.closeTo(28, 1), id: expect.closeTo(0.2, 2), rf: true });
  await bench.bias!.apply(DEVICE, byVgs(-8, 28), NEVER);
  expect(sim.truth.terminals()).toMatchObject({ vgs: expect.closeTo(-8, 2), vds: expect.closeTo(28, 1), rf: false });

  await bench.connector.connect({ kind: 'device', serial: 'A2' }, NEVER);
  expectSafe();
  expect(events.filter(({ type }) => type === 'live')).toMatchObject([{ live: true }, { live: false }]);
  await bench.close();
  for (const role of ['vna', 'gate', 'drain']) expect(transcript()).toMatch(new RegExp(`Z ${role} > .*\\n`));
  await expect(bench.analyser!.setRf(true)).rejects.toThrow('closed');
});

it('counts RF alone as live', async () => {
  const { sim, open, expectSafe } = await simulate();
  const { bench, events } = await open({ ...ALL, bias: false }, { ...sim.description, powerPath: {} });
  await bench.analyser!.setRf(true);
  expect(events).toEqual([{ type: 'live', live: true }]);
  await bench.close();
  expectSafe();
});

it.each([
  ['keysight-b2900', 'keithley-2450'],
  ['keithley-2600', 'rohde-schwarz-hmp'],
  ['keysight-e36300', 'keysight-b2900'],
])('powers up and down with a %s on the gate and a %s on the drain', async (gate, drain) => {
  const { open, expectSafe } = await simulate({ dialects: { gate, drain }, singleClient: true });
  const { bench } = await open();
  await bench.connector.connect({ kind: 'device', serial: 'A1' }, NEVER);
  const { id } = await bench.bias!.apply(DEVICE, byIdq(0.05, 12), NEVER);
  expect(id).toBeCloseTo(0.05, 2);
  await bench.close();
  expectSafe();
});

describe('a bench found live', () => {
  it.each([true, false])('goes down with its gate where it was, when the plan biases: %s', async (bias) => {
    const { sim, open, expectSafe } = await simulate({ startLive: { vgs: -7, vds: 40, rf: true } });
    const { events } = await open({ ...ALL, bias });
    expectSafe();
    expect(new Set(sim.journal.filter(({ vds }) => vds > 0.25).map(({ vgs }) => vgs))).toEqual(new Set([-7]));
    expect(events).toMatchObject([{ level: 'warning', text: expect.stringContaining('found live') }]);
    expect(sim.exchanges.filter(({ role, message }) => role !== 'vna' && /\*RST|PRES/i.test(message))).toEqual([]);
  });

  it.each(['vna', 'gate'])('loses its drain voltage even when %s cannot be reached', async (role) => {
    const { sim, open } = await simulate({ startLive: { vgs: -3, vds: 28 } });
    await sim.loseLink(role);
    await expect(open()).rejects.toThrow(role);
    expect(sim.truth.terminals().vds).toBeLessThan(0.25);
    expect(unheldMoments(sim.journal)).toEqual([]);
  });

  it('keeps its gate, and is called unsafe, when the drain cannot be reached', async () => {
    const { sim, open } = await simulate({ startLive: { vgs: -3, vds: 28 } });
    await sim.loseLink('drain');
    await expect(open()).rejects.toThrow(UnsafeBench);
    expect(sim.truth.terminals().vgs).toBe(-3);
  });
});

it('runs a DC plan without its analyser, and says so', async () => {
  const { sim, open } = await simulate();
  await sim.loseLink('vna');
  const { events } = await open({ ...ALL, analyser: false }, { ...sim.description, powerPath: {} });
  expect(events).toMatchObject([{ level: 'warning', text: expect.stringContaining('RF could not be confirmed off') }]);
});

it.each([
  ['hp-8510c', 'switches RF off'],
  ['librevna', 'switch terms'],
])('warns of what a %s cannot do', async (vna, words) => {
  const { open } = await simulate({ dialects: { vna } });
  expect((await open()).events).toMatchObject([{ level: 'warning', text: expect.stringContaining(words) }]);
});

it('refuses a second run on any one of its instruments, untouched, until the first has ended', async () => {
  const { sim, open } = await simulate();
  const { bench } = await open();
  await bench.connector.connect({ kind: 'device', serial: 'A1' }, NEVER);
  const vna = sim.description.instruments.vna!;
  const respelt = { ...vna, resource: vna.resource.replace(/^TCPIP0?::127.0.0.1/, 'tcpip1::LocalHost') };
  const other = { ...sim.description, name: 'other', connections: 'operator' as const, instruments: { vna: respelt } };
  const before = sim.usage().exchanges;
  const refusal = await open({ ...ALL, bias: false }, other).catch((error) => error);
  expect(refusal).toBeInstanceOf(InputError);
  expect(refusal.message).toContain(`held by another run (process ${process.pid})`);
  expect(sim.usage().exchanges).toBe(before);
  await bench.close();
  await open();
});

describe('during a watch', () => {
  it('fails the device on gate compliance, and goes on to the next', async () => {
    const { sim, biased, expectSafe } = await simulate();
    const { bench } = await biased();
    const watching = bench.bias!.watch(forEver, NEVER);
    sim.shortGate(-sim.truth.terminals().vgs / 4.1e-3);
    await expect(watching).rejects.toMatchObject({ evidence: { of: 'ig' }, reading: { limited: 'gate' } });
    expectSafe();
    sim.shortGate(Infinity);
    expect((await bench.bias!.apply(DEVICE, byIdq(0.2), NEVER)).id).toBeCloseTo(0.2, 2);
  });

  it('discharges a tripped drain before the gate lets go', async () => {
    const { sim, biased, expectSafe } = await simulate();
    const watching = (await biased()).bench.bias!.watch(forEver, NEVER);
    sim.trip('drain');
    await expect(watching).rejects.toMatchObject({ name: 'BenchError', message: expect.stringContaining('tripped') });
    expectSafe();
  });

  it('takes the drain down when the gate supply shuts down', async () => {
    const { sim, biased } = await simulate();
    const { bench } = await biased();
    const watching = bench.bias!.watch(forEver, NEVER);
    sim.trip('gate');
    await expect(watching).rejects.toThrow(/gate supply/);
    expect(sim.truth.terminals()).toSatisfy(isAllOff);
  });

  it.each(['SIGKILL', 'SIGSTOP'].slice(0, process.platform === 'win32' ? 1 : 2))(
    'takes over single-client supplies from a guardian that gets %s',
    async (signal) => {
      const { biased, expectSafe, transcript } = await simulate({ singleClient: true });
      const { bench } = await biased();
      const pid = await vi.waitFor(() => Number(/guardian ! started as process (\d+)/.exec(transcript())![1]));
      const watching = bench.bias!.watch(forEver, NEVER);
      process.kill(pid, signal);
      await expect(watching).rejects.toThrow('The guardian process ended');
      expectSafe();
      await expect(bench.bias!.apply(DEVICE, byIdq(0.2), NEVER)).rejects.toThrow('guardian');
    },
  );
});

it.each([
  ['open-gate', 'pinch_off'],
  ['leaky-gate', 'ig'],
])('fails a part with the fault %s on %s, unharmed', async (fault, of) => {
  const { sim, open } = await simulate({ faults: [fault as any] });
  const { bench } = await open();
  await bench.connector.connect({ kind: 'device', serial: 'A1' }, NEVER);
  const device = { ...DEVICE, ratings: { ...DEVICE.ratings, ig: 1e-3 } };
  await expect(bench.bias!.apply(device, byVgs(-8, 28), NEVER)).rejects.toMatchObject({ evidence: { of } });
  expect(sim.truth.terminals()).toSatisfy(isAllOff);
  expect(sim.truth.harm).toEqual([]);
});
