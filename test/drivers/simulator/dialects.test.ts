import { describe, expect, it, onTestFinished } from 'vitest';
import { DRIVERS } from '../../../drivers/catalogue.js';
import { openSwitch } from '../../../drivers/index.js';
import { PLATE } from '../../../drivers/simulator/ratings.js';
import { Engine } from '../../../drivers/simulator/dialects/analysers/engine.js';
import { ANALYSERS, POWER_METERS, SUPPLIES, SWITCHES } from '../../../drivers/simulator/dialects/catalogue.js';
import { isSimulated } from '../../../drivers/simulator/index.js';
import { ForwardModel } from '../../../drivers/simulator/physics/forward-model.js';
import { combWave } from '../../../drivers/simulator/physics/passives.js';
import { mountInstruments } from '../../../drivers/simulator/rack.js';
import { World } from '../../../drivers/simulator/world/world.js';
import { abs, abs2, div } from '../../../harness/rf/complex.js';
import { networkFrom } from '../../../harness/rf/network.js';
import { valueAt } from '../../../harness/rf/trace.js';
import {
  device,
  grid,
  IDEAL,
  kitOf,
  largestDifference,
  openedBench,
  simulator,
  standards,
  sweepOf,
} from './support.js';

/** Talks to one instrument with no transport in between. */
function talkTo(slot: string, driver: string) {
  const world = new World({});
  onTestFinished(() => world.close());
  const rack = mountInstruments(world, new Engine(world), { dialects: { [slot]: driver } });
  const { instrument } = rack.find(({ entries }) => entries[0].slot === slot)!;
  return async (message: string) =>
    (await instrument.handle(Buffer.from(message, 'latin1'), new AbortController().signal))?.toString('latin1');
}

it('has an instrument for every shipped driver', () => {
  const simulated = Object.keys({ ...ANALYSERS, ...SUPPLIES, ...SWITCHES, ...POWER_METERS, [PLATE.driver]: PLATE });
  expect(simulated).toEqual(expect.arrayContaining(Object.keys(DRIVERS)));
});

describe('SCPI', () => {
  it('takes long and short forms, optional nodes, units and relative paths', async () => {
    const say = talkTo('vna', 'keysight-pna');
    expect(await say('sense1:frequency:start 2 GHz;STOP 3000MHZ;*OPC?;STAR?;:FREQ:STOP?')).toBe(
      '1;+2.00000000000E+9;+3.00000000000E+9',
    );
    expect(await say('SENS:SWE:POIN? MAX')).toBe('+100001');
  });

  it('keeps the old value after a bad one, and drops the rest of a message after a bad header', async () => {
    const say = talkTo('drain', 'keysight-n6700');
    expect(await say('VOLT 5,(@1);:VOLT 500,(@1);:VOLT? (@1,2)')).toBe('+5.00000000000E+0,+0.00000000000E+0');
    expect(await say('VOLTA 6,(@1);:VOLT 7,(@1);:VOLT? (@1)')).toBeUndefined();
    expect(await say('VOLT? (@1);*ESR?;:SYST:ERR?;ERR?;ERR?')).toBe(
      '+5.00000000000E+0;48;-222,"Data out of range";-113,"Undefined header";+0,"No error"',
    );
  });

  it('bounds its error queue', async () => {
    const say = talkTo('gate', 'keithley-2400');
    for (let count = 0; count < 50; count++) await say('"\xff#9');
    expect(await say('SYST:ERR:COUN?')).toBe('+20');
  });

  it.each([
    ['gate', 'keithley-2400', 'READ?', 803],
    ['gate', 'keithley-2400', 'SOUR:VOLT:RANG 2;:SOUR:VOLT -5', -222],
    ['gate', 'keithley-2450', 'SENS:CURR:PROT 0.01', -113],
    ['drain', 'keysight-n6700', 'VOLT -1,(@1)', -222],
    ['drain', 'keysight-n6700', 'OUTP ON', -109],
    ['drain', 'keysight-n6700', 'OUTP ON,(@5)', -222],
    ['drain', 'keysight-e36300', 'VOLT 10,(@1)', -222],
    ['drain', 'rohde-schwarz-hmp', 'VOLT 1;:CURR 1', -113],
    ['vna', 'keysight-pna', "CALC1:PAR:EXT 'x','s21'", -224],
    ['vna', 'keysight-pna', 'CALC1:DATA? SDATA', -230],
    ['vna', 'keysight-pna', 'SYST:FPR;:CALC1:DATA? SDATA', 103],
    ['vna', 'keysight-ena', 'TRIG:SING', -221],
    ['vna', 'keysight-ena', 'FORM:DATA REAL,64', -108],
    ['vna', 'copper-mountain', 'FORM:DATA REAL', -224],
    ['vna', 'rohde-schwarz-zva', 'SENS1:SWE:POIN 60002', -222],
    ['vna', 'rohde-schwarz-znb', "SENS1:CORR:CDAT? 'ISOLATION',1,2", -224],
    ['powerMeter', 'keysight-u2000', 'INIT', -213],
    ['switch', 'simulator', `ROUT:TARG '{"kind":"standards","connection":["T"]}'`, -224],
  ])('%s %s rejects %s', async (slot, driver, message, code) => {
    const say = talkTo(slot, driver);
    expect(await say(message)).toBeUndefined();
    expect(parseInt((await say('SYST:ERR?'))!)).toBe(code);
  });

  it('has the traps of the real instruments', async () => {
    expect(await talkTo('vna', 'keysight-pna')('*RST;:OUTP?')).toBe('1');
    expect(await talkTo('vna', 'keysight-pna')('SENS:SEGM1:ADD;:SENS:SWE:TYPE SEGM;TYPE?')).toBe('LIN');
    expect(await talkTo('gate', 'keysight-b2900')('MEAS:CURR? (@1);:OUTP1?')).toMatch(/;1$/);
    const tripped =
      'VOLT:PROT 3,(@2);:VOLT 5,(@2);:OUTP ON,(@1);:VOLT:PROT 3,(@1);:VOLT 5,(@1);:OUTP? (@1);:STAT:QUES:COND? (@1)';
    expect(await talkTo('drain', 'keysight-n6700')(tripped)).toBe('1;+1');
  });
});

describe('the other languages', () => {
  it('rejects bad TSP', async () => {
    const say = talkTo('gate', 'keithley-2600');
    await say('SOUR:VOLT 1');
    expect(await say('smua.source.levelv=500 print(smua.source.levelv, errorqueue.count)')).toBe(
      '0.00000e+00\t2.00000e+00',
    );
  });

  it('rejects a number of points that the 8510C does not have', async () => {
    const say = talkTo('vna', 'hp-8510c');
    expect(await say('POIN200;OUTPERRO;')).toMatch(/^30,/);
    expect(Number(await say('POIN;OUTPACTI;'))).toBe(201);
  });
});

describe('connections', () => {
  it("carry any user's kit and serial number", async () => {
    const { sim, connect, vna, connector, meter, gate, drain } = await openedBench(IDEAL);
    expect([vna, connector, meter, gate, drain].every(({ identity }) => isSimulated(identity))).toBe(true);
    const awkward = `é'"#3123;\n,(@1)`;
    await connect(device(awkward));
    expect(sim.truth.model.target).toEqual(device(awkward));

    const data = networkFrom(grid(0, 7e9, 2000), 2, (point, row) => ({ re: point / 4000, im: row / 3 }));
    const target = standards([awkward, awkward], kitOf({ [awkward]: { type: 'network', data } }));
    await connect(target);
    await vna.configure(sweepOf(), 2);
    await vna.setRf(true);
    expect(
      largestDifference(await vna.sweep(), new ForwardModel(IDEAL).measure(target, sweepOf().frequencies)),
    ).toBeLessThan(1e-12);
  });

  it.each(['scpi-switch', 'mini-circuits-rc'])('are made by a %s', async (driver) => {
    const switched = [standards(['T', 'T']), standards(['S', 'S']), device('A1')];
    const { description, truth } = await simulator({ dialects: { switch: driver }, switched });
    const opened = await openSwitch(description.instruments.switch!);
    onTestFinished(() => opened.close());
    expect(isSimulated(opened.identity)).toBe(true);
    for (const index of [2, 0, 1]) {
      await opened.select((description.connections[index] as any).path);
      expect(truth.model.target).toBe(switched[index]);
    }
  });
});

describe('absolute waves', () => {
  const request = { frequency: 2e9, power: -20, sourcePort: 0, harmonics: 3, ifBandwidth: 100 };

  it.each([0, 1])('reach a mismatched power sensor on port %i', async (port) => {
    const { sim, connect, vna, meter } = await openedBench(IDEAL);
    await connect({ kind: 'power_meter', port, outer: true });
    await vna.setRf(true);
    await vna.waves!({ ...request, sourcePort: port, harmonics: 1 });
    const [{ a, b }] = sim.truth.tone()!.waves;
    expect(abs(div(b[port], a[port]))).toBeGreaterThan(0.1);
    expect((await meter.measure(2e9)) / (abs2(a[port]) - abs2(b[port]))).toBeCloseTo(1, 9);
    await expect(meter.zero()).rejects.toThrow(/-231/);
  });

  it('come from the comb generator with the source off', async () => {
    const { sim, connect, vna } = await openedBench(IDEAL);
    await connect({ kind: 'phase_reference', port: 1 });
    await vna.setRf(true);
    const { b1, b2 } = await vna.waves!({ ...request, sourcePort: null });
    const { waves, received } = sim.truth.tone()!;
    expect(abs(valueAt(b1, 0))).toBe(0);
    expect(abs(div(waves[2].b[1], combWave(6e9)))).toBeCloseTo(1, 1);
    expect(div(valueAt(b2, 2), received[2].b[1])).toEqual({ re: expect.closeTo(1, 12), im: expect.closeTo(0, 12) });
  });
});
