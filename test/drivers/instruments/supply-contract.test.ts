// What every supply's driver must do, against the simulator's side of its dialect.
import { describe, expect, it, vi } from 'vitest';
import { loadDriver } from '../../../drivers/catalogue.js';
import { openSupply } from '../../../drivers/index.js';
import { BenchError } from '../../../harness/base/errors.js';
import { driversOf, everyWay, simulated } from '../support/bench.js';
import { leave, someLeftovers } from '../support/leftovers.js';
import { linkTo } from '../support/serving.js';

const LIVE = { vgs: -5, vds: 20 };
const GATE_LIMITS = { current: 0.01, voltage: 8 };

describe.each(everyWay('supply'))('$driver over $protocol', ({ driver, protocol }) => {
  const bench = (options = {}) =>
    simulated({ protocol, dialects: { gate: driver, drain: driver }, singleClient: true, ...options });

  it('biases a transistor, reads it truly, and switches on only when told to', async () => {
    const { simulator, open, configOf } = await bench();
    for (const role of ['gate', 'drain']) await leave(configOf(role), someLeftovers(driver, role));
    const [gate, drain] = [await open(openSupply, 'gate'), await open(openSupply, 'drain')];
    await gate.setLimits(GATE_LIMITS);
    await drain.setLimits({ current: 0.5, voltage: 20 });
    await gate.setVoltage(-5);
    await drain.setVoltage(20);
    expect([(await gate.read()).state, (await drain.read()).state]).toEqual(['off', 'off']);
    expect(simulator.journal.every(({ vgs, vds }) => vgs === 0 && vds === 0)).toBe(true);

    await gate.setOutput(true);
    await drain.setOutput(true);
    await gate.setVoltage(-2.75);
    await simulator.clock.sleep(1);
    const { id } = simulator.truth.terminals();
    expect(id).toBeGreaterThan(0.01);
    expect(await gate.read()).toMatchObject({ state: 'regulating', voltage: expect.closeTo(-2.75, 3) });
    expect(await drain.read()).toEqual({
      state: 'regulating',
      voltage: expect.closeTo(20, 3),
      current: expect.closeTo(id, 3),
    });

    await drain.setLimits({ current: id / 2, voltage: 20 });
    await simulator.clock.sleep(5);
    expect((await drain.read()).state).toBe('limited');
    await drain.setOutput(false);
    expect((await drain.read()).state).toBe('off');
    expect(simulator.truth.harm).toEqual([]);
  });

  it('leaves a live bench as it is on opening, reading, setting smaller limits and closing', async () => {
    const { simulator, open } = await bench({ startLive: LIVE });
    const start = simulator.journal.length;
    for (const [role, volts] of [
      ['gate', LIVE.vgs],
      ['drain', LIVE.vds],
    ] as const) {
      const supply = await open(openSupply, role);
      expect(await supply.read()).toMatchObject({ state: 'regulating', voltage: expect.closeTo(volts, 3) });
      await supply.setLimits({ current: 0.01, voltage: 1 });
      await supply.close();
    }
    const states = [...simulator.journal.slice(start), simulator.truth.terminals()];
    for (const state of states) expect(state).toMatchObject({ vgs: expect.closeTo(-5, 3), vds: expect.closeTo(20, 3) });
  });

  it('fails on a spoilt exchange, and then works by itself', async () => {
    const { simulator, open, sentBy } = await bench({ startLive: { vgs: -5, vds: 0 } });
    const gate = await open(openSupply, 'gate');
    await gate.read();
    const last = (await sentBy(() => gate.read())).length - 1;
    for (const kind of ['drop', 'garbage', 'stall', 'late'] as const) {
      // The deadline is made to pass once the fault has struck, however busy the machine is.
      vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
      const [struck, reading] = [
        simulator.inject({ kind, at: last, role: 'gate' }),
        gate.read().catch((error) => error),
      ];
      await struck;
      if (kind === 'stall' || kind === 'late') vi.advanceTimersByTime(30_000);
      const outcome = await reading;
      vi.useRealTimers();
      expect(outcome).toBeInstanceOf(BenchError);
      await gate.setVoltage(-6);
      expect(await gate.read()).toMatchObject({ state: 'regulating', voltage: expect.closeTo(-6, 3) });
    }
  });
});

describe.each(driversOf('supply'))('%s', (driver) => {
  const bench = (options = {}) => simulated({ dialects: { gate: driver, drain: driver }, ...options });

  it('sees a trip and a shorted gate, and recovers when switched on again', async () => {
    const { simulator, open } = await bench();
    const gate = await open(openSupply, 'gate');
    await gate.setLimits(GATE_LIMITS);
    await gate.setVoltage(-5);
    await gate.setOutput(true);
    simulator.trip('gate');
    expect((await gate.read()).state).toMatch(/tripped|off/);
    await gate.setOutput(true);
    expect((await gate.read()).state).toBe('regulating');
    simulator.shortGate(10);
    expect(await gate.read()).toMatchObject({ state: 'limited', current: expect.closeTo(-0.01, 4) });
  });

  it('takes a gate that was found live to pinch-off, past the range or protection that was left', async () => {
    const { simulator, open } = await bench({ startLive: { vgs: -1.5, vds: 0 } });
    const earlier = await open(openSupply, 'gate');
    await earlier.setLimits({ current: 0.01, voltage: 1.5 });
    await earlier.close();
    await (await open(openSupply, 'gate')).setVoltage(-8);
    expect(simulator.truth.terminals().vgs).toBeCloseTo(-8, 3);
  });

  it('holds the gate when a step of the drain multiplies its leakage between two readings', async () => {
    const { simulator, open } = await bench();
    const [gate, drain] = [await open(openSupply, 'gate'), await open(openSupply, 'drain')];
    await gate.setLimits(GATE_LIMITS);
    await gate.setVoltage(-5);
    await gate.setOutput(true);
    await gate.read();
    await drain.setLimits({ current: 0.5, voltage: 24 });
    await drain.setVoltage(24);
    await drain.setOutput(true);
    await simulator.clock.sleep(1);
    expect(simulator.truth.terminals()).toMatchObject({ vgs: expect.closeTo(-5, 3), vds: expect.closeTo(24, 2) });
  });

  it('refuses what is out of range, and does not send unchanged limits again', async () => {
    const { simulator, open, sentBy } = await bench();
    const drain = await open(openSupply, 'drain');
    for (const volts of [NaN, Infinity, 1000]) await expect(drain.setVoltage(volts)).rejects.toThrow(BenchError);
    const setLimits = async () => (await sentBy(() => drain.setLimits({ current: 0.375, voltage: 20 }))).join();
    expect(await setLimits()).toContain('0.375');
    expect(await setLimits()).not.toContain('0.375');
    void simulator.inject({ kind: 'drop', at: 0, role: 'drain' });
    await expect(drain.read()).rejects.toThrow(BenchError);
    expect(await setLimits()).toContain('0.375');
  });

  it('drives gate and drain as two channels over one connection, where it has them', async () => {
    const config = { role: 'drain', driver, resource: 'GPIB0::1' };
    const { channels = 1 } = await loadDriver(config, 'supply');
    await expect(loadDriver({ ...config, channel: channels + 1 }, 'supply')).rejects.toThrow(/has no channel/);
    if (channels === 1) return;
    const { open } = await bench({ sharedSupply: true, singleClient: true, startLive: LIVE });
    const [gate, drain] = await Promise.all([open(openSupply, 'gate'), open(openSupply, 'drain')]);
    await Promise.all([gate.setVoltage(-6), drain.setVoltage(21)]);
    await drain.setVoltage(21);
    await gate.close();
    expect((await (await open(openSupply, 'gate')).read()).voltage).toBeCloseTo(-6, 2);
    expect((await drain.read()).voltage).toBeGreaterThan(19.9);
    await expect(open(openSupply, 'gate', { channel: drain.config.channel })).rejects.toThrow(
      /same output as the drain/,
    );
  });
});

describe("an N6700's watchdog", () => {
  async function switchedOn(options = {}, config = {}) {
    const { open, sentBy } = await simulated(options);
    await open(openSupply, 'gate');
    const drain = await open(openSupply, 'drain', config);
    await drain.setLimits({ current: 0.01, voltage: 2 });
    const turn = async (on: boolean) => (await sentBy(() => drain.setOutput(on))).join();
    return [await turn(true), await turn(false)];
  }

  it('is armed for as long as the drain is on', async () => {
    expect(await switchedOn()).toEqual([
      expect.stringMatching(/WDOG ON.*OUTP ON/s),
      expect.stringMatching(/OUTP OFF.*WDOG OFF/s),
    ]);
  });

  it('is not armed when it would drop the gate too, or when the bench file says so', async () => {
    expect((await switchedOn({ sharedSupply: true }))[0]).toMatch(/WDOG OFF/);
    expect((await switchedOn({}, { options: { watchdog: false } })).join()).not.toMatch(/WDOG/);
  });
});

it('gives the range of the model and channel, as it is wired', async () => {
  const { open } = await simulated({ dialects: { gate: 'keysight-e36300' } });
  const described = async (config: object) => {
    const supply = await open(openSupply, 'gate', config);
    return supply.describe!().finally(() => supply.close());
  };
  expect(await described({ channel: 1 })).toMatchObject({ minVoltage: expect.closeTo(-6.12), maxVoltage: 0 });
  expect(await described({ channel: 3, reversed: false })).toMatchObject({ minVoltage: 0, maxCurrent: 2.04 });
});

describe('a supply that someone left set up otherwise', () => {
  async function left(driver: string, commands: string, options = {}) {
    const bench = await simulated({ dialects: { gate: driver }, ...options });
    const { link, query } = linkTo(bench.configOf('gate').resource);
    await query(`${commands};*OPC?`);
    await link.close();
    return { ...bench, gate: await bench.open(openSupply, 'gate') };
  }

  it.each([
    ['keithley-2400', 'SOUR:CLE:AUTO ON;:TRIG:COUN 5;:FORM:ELEM TIME'],
    ['keysight-b2900', 'OUTP1:OFF:AUTO ON'],
  ])('does not drop a live gate by measuring on a %s with auto-off', async (driver, commands) => {
    const { gate, simulator } = await left(driver, commands, { startLive: LIVE });
    expect((await gate.read()).voltage).toBeCloseTo(-5, 3);
    expect(simulator.truth.terminals().vgs).toBeCloseTo(-5, 3);
  });

  it.each([
    ['keithley-2400', 'SYST:RSEN ON;:CALC2:NULL:STAT ON;:SENS:CURR:RANG 1e-6'],
    ['keithley-2450', 'SENS:CURR:RSEN ON;:SENS:CURR:REL:STAT ON;:SENS:CURR:UNIT WATT'],
    ['keysight-b2900', 'SENS1:REM ON;:CALC1:OFFS:STAT ON;:SENS1:CURR:RANG 1e-6'],
  ])('sets and reads the gate truly on a %s left with 4-wire sensing and an offset', async (driver, commands) => {
    const { gate, simulator } = await left(driver, commands);
    simulator.shortGate(10e3);
    await gate.setLimits(GATE_LIMITS);
    await gate.setVoltage(-5);
    await gate.setOutput(true);
    expect(simulator.truth.terminals().vgs).toBeCloseTo(-5, 3);
    expect((await gate.read()).current).toBeCloseTo(-0.5e-3, 5);
  });

  it('asks which terminals are wired when it finds the rear ones chosen', async () => {
    const { gate, open } = await left('keithley-2400', 'ROUT:TERM REAR');
    await expect(gate.setOutput(true)).rejects.toThrow(/rear terminals are chosen/);
    await gate.close();
    await expect(open(openSupply, 'gate', { options: { terminals: 'back' } })).rejects.toThrow(/"terminals" is "back"/);
    await (await open(openSupply, 'gate', { options: { terminals: 'rear' } })).setOutput(true);
  });

  it('does not bring an armed drain on with the gate of the same HMP', async () => {
    const { simulator, open, configOf } = await simulated({
      dialects: { drain: 'rohde-schwarz-hmp' },
      sharedSupply: true,
    });
    const { link, query } = linkTo(configOf('drain').resource);
    await query('INST:NSEL 1\nVOLT 28\nOUTP:SEL ON\n*OPC?');
    await link.close();
    await (await open(openSupply, 'gate')).setOutput(true);
    expect([simulator.truth.terminals().vds, simulator.truth.harm]).toEqual([0, []]);
  });

  it('makes an idle current source a voltage source, and leaves a live one on', async () => {
    const idle = await left('keithley-2400', 'SOUR:FUNC CURR');
    await idle.gate.setVoltage(-5);
    await idle.gate.setOutput(true);
    expect((await idle.gate.read()).state).toBe('regulating');

    const live = await left('keithley-2400', 'SOUR:FUNC CURR;:OUTP ON');
    await expect(live.gate.setVoltage(-5)).rejects.toThrow(/not a voltage source/);
    expect((await live.gate.read()).state).toBe('limited');
    await live.gate.setOutput(false);
  });

  it('is not put off by errors that an earlier client left', async () => {
    const { gate } = await left('keithley-2400', 'SOUR:VOLT 9999\nNONSENSE\n*WAI');
    expect((await gate.read()).state).toBe('off');
  });

  it('refuses a positive gate voltage from a reversed supply, and the wrong model', async () => {
    const { open } = await simulated({ dialects: { gate: 'keysight-n6700' } });
    await expect((await open(openSupply, 'gate')).setVoltage(1)).rejects.toThrow(/outside what it can give as wired/);
    await expect(open(openSupply, 'drain', { driver: 'keithley-2400' })).rejects.toThrow(/N6700.*does not drive/);
  });
});
