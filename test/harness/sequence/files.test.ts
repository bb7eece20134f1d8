import { dirname, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { DRIVERS } from '../../../drivers/catalogue.js';
import { resourceKey } from '../../../drivers/transports/resource.js';
import { loadBench } from '../../../harness/loading/bench.js';
import { expiredKits } from '../../../harness/loading/expiry.js';
import { loadKit } from '../../../harness/sequence/kit-file.js';
import { loadRecipe } from '../../../harness/sequence/recipe-file.js';
import { scratch } from '../../support/cli.js';
import { edited, fileWith, KIT, messagesOf, touchstone } from './support.js';

const COVARIANCE = 'Freq, S[1,1]re, S[1,1]im, CV[1,1], CV[2,1], CV[1,2], CV[2,2]\n1e9, 0.1, 0, 1e-4, 0, 0, 1e-6\n';
const DATA = {
  'a.s1p': touchstone(1),
  'a.s2p': touchstone(2),
  'other.s2p': touchstone(2, [1, 3]),
  'c.csv': COVARIANCE,
  'my.js': '',
};
const kitOf = (text: string) => loadKit(fileWith(text, DATA));
const standardOf = (text: string) => kitOf(`standards: { X: ${text} }`).standards.get('X')!;

describe('a kit', () => {
  it('has defaults', () => {
    expect(kitOf('standards: { T: { type: thru } }')).toMatchObject({
      name: 'main',
      z0: 50,
      medium: { epsEff: 1 },
      referencePlane: 'thru-center',
    });
  });

  it('states its medium, identity and residuals', () => {
    const kit =
      kitOf(`${KIT}serial: 00123\ndispersion: [0.002 /GHz]\nconductor_loss: 0.01 dB/cm\nline_capacitance: 110 pF/m
residuals: { directivity: 40 dB, source_match: -20 dB, load_match: 0.03, reflection_tracking: 0.1 dB, transmission_tracking: 0.002 }`);
    expect(kit).toMatchObject({
      serial: '00123',
      medium: { epsEff: 2.8, dispersion: [2e-12], conductorLoss: 1, capacitancePerLength: 110e-12 },
    });
    const close = (value: number) => expect.closeTo(value, 6);
    expect(kit.residuals).toEqual({
      directivity: close(0.01),
      sourceMatch: close(0.1),
      loadMatch: 0.03,
      reflectionTracking: close(0.011579),
      transmissionTracking: 0.002,
      crosstalk: 0,
    });
  });

  it('takes polynomials and offsets', () => {
    const open = standardOf(
      '{ type: open, delay: 16.7 ps, offset_loss: 2 Gohm/s, capacitance: [13.6 fF, -0.2 fF/GHz, 1 fF/GHz^2] }',
    );
    expect(open).toMatchObject({ delay: 16.7e-12, offsetLoss: 2e9, capacitance: [13.6e-15, -0.2e-24, 1e-33] });
  });

  it('takes a certified uncertainty from a number or from covariances', () => {
    expect(standardOf('{ type: load, uncertainty: 0.01 }').uncertainty!.radius[0]).toBe(0.01);
    for (const keys of ['data: c.csv', 'data: a.s1p, uncertainty: c.csv']) {
      expect(standardOf(`{ type: network, ${keys} }`).uncertainty!.radius[0]).toBeCloseTo(0.02448, 4);
    }
  });

  it('serves through its last day', () => {
    const kits = [kitOf(`${KIT}expires: 2031-06-30`)];
    expect(expiredKits(kits, new Date(2031, 5, 30, 23, 59))).toEqual([]);
    expect(expiredKits(kits, new Date(2031, 6, 1, 0, 1))).toMatchObject([
      { cause: 'The kit "main" expired on 2031-06-30.' },
    ]);
  });

  it.each([
    ['thru, length: 10 mm', 'thru, delay: 50 ps', 'counts from its centre'],
    ['length: 21 mm', 'length: 21 mm, delay: 1 ps', 'both a length and a delay'],
    ['type: short', 'type: short, capacitance: 1 fF', 'has no "capacitance"'],
    ['type: short', 'type: short, inductance: fit', "Only a load's"],
    ['type: short', 'type: short, inductance: [1 pH, 1 pH]', 'H/Hz'],
    ['type: short', 'type: short, data: a.s2p', 'its data is a 2-port'],
    ['type: short', 'type: short, data: a.s1p, delay: 1 ps', 'no effect'],
    ['type: short', 'type: short, uncertainty: a.s1p', 'no covariances'],
    ['eps_eff: 2.8', 'expires: 2031-02-30', 'not a date'],
  ])('is refused where %j becomes %j', (from, to, message) => {
    expect(messagesOf(() => kitOf(edited(KIT, from, to)))).toEqual([expect.stringContaining(message)]);
  });
});

describe('a recipe', () => {
  const RECIPE = `method: TRL
kit: kit.yaml
measured:
  - { connect: T, file: a.s2p }
  - { connect: LT1, file: a.s2p }
  - { connect: S, port: 1, file: a.s2p }
  - { connect: S, port: 2, file: a.s1p }
switch_terms: a.s2p`;
  const recipeOf = (text: string) => loadRecipe(fileWith(text, DATA));

  it('gives each sweep its connection, and takes forward switch terms from S21', () => {
    const { method, measured, switchTerms } = recipeOf(RECIPE).request;
    expect(method).toBe('trl');
    expect(measured.map(({ connection }) => connection)).toEqual([
      ['T', 'T'],
      ['LT1', 'LT1'],
      ['S', null],
      [null, 'S'],
    ]);
    expect([switchTerms!.forward[0], switchTerms!.reverse[0]]).toEqual([0.2, 0.3]);
  });

  it.each([
    ['LT1, file: a.s2p', 'LT1, file: other.s2p', 'frequencies differ'],
    ['T, file: a.s2p', 'T, file: a.s1p', 'has two ports'],
    ['S, port: 1', 'S, port: 3', 'reaches port 3'],
    ['S, port: 2', '[O, S]', 'The file has 1 port'],
    ['switch_terms: a.s2p', 'switch_terms: a.s1p', 'Name a 2-port file'],
    ['switch_terms: a.s2p', 'first_tier: a.s2p', 'calibration'],
  ])('is refused where %j becomes %j', (from, to, message) => {
    expect(messagesOf(() => recipeOf(edited(RECIPE, from, to)))).toEqual([expect.stringContaining(message)]);
  });
});

describe('a bench', () => {
  const BENCH = `instruments:
  vna: { driver: my.js, resource: "TCPIP::127.0.0.1::INSTR", timeout: 500 ms, visa: true, options: { lock: true, slot: 3, id: 007 } }
  gate: { driver: keysight-n6700, resource: "TCPIP::127.0.0.2::INSTR", channel: 2, reversed: true }
  drain: { driver: keysight-n6700, resource: "TCPIP0::127.0.0.2::inst0::INSTR" }
  switch: { driver: scpi-switch, resource: "GPIB0::9::INSTR" }
connections: [{ connect: T, path: 101 }, { connect: O, port: 2, path: 102 }, { connect: device, path: 103 }]
limits: { bias_tee: { current: 500 mA }, ports: [{ power: 27 dBm }] }
bias_resistance: { drain: 0.4 ohm }
power_path: { amplifier: { gain: 30 dB, max_output: 36 dBm }, pads: [0 dB, 20 dB] }`;
  const benchOf = (text: string) => loadBench(fileWith(text, DATA), DRIVERS, { resourceKey });

  it('describes its instruments, paths and limits', () => {
    const bench: any = benchOf(BENCH);
    expect(bench).toMatchObject({
      kind: 'live',
      instruments: {
        vna: {
          role: 'vna',
          driver: join(dirname(bench.file), 'my.js'),
          timeout: 0.5,
          visa: true,
          options: { lock: true, slot: 3, id: '007' },
        },
        gate: { channel: 2, reversed: true },
      },
      connections: [{ to: ['T', 'T'], path: '101' }, { to: [null, 'O'] }, { to: 'device' }],
      limits: { biasTee: { current: 0.5 }, ports: [{ power: 27 }] },
      biasResistance: { gate: 0, drain: 0.4 },
      powerPath: { amplifier: { gain: 30, maxOutput: 36 }, pads: [0, 20] },
    });
  });

  it('may be the simulator, a run folder or a replay', () => {
    const folder = scratch({ 'run.json': '{}' });
    expect(loadBench('simulator', DRIVERS)).toEqual({ kind: 'simulator' });
    expect(loadBench(folder, DRIVERS)).toEqual({ kind: 'run-folder', folder });
    expect(() => loadBench(scratch(), DRIVERS)).toThrow('holds no run');
    expect(benchOf('replay: { measured: [{ connect: S, file: a.s2p }] }')).toMatchObject({
      kind: 'replay-file',
      measured: [{ connection: ['S', 'S'] }],
    });
  });

  it.each([
    ['channel: 2', 'channel: 1', 'the same output'],
    ['driver: my.js', 'driver: keysight-pnx', 'Did you mean "keysight-pna"'],
    ['driver: my.js', 'driver: keithley-2400', 'not a driver for "vna"'],
    ['GPIB0::9::INSTR', '9', 'not a VISA resource'],
    ['  gate:', '  # gate:', 'needs a gate supply'],
    ['  switch:', '  # switch:', 'No switch'],
    ['connect: device', 'connect: T', 'already has a path'],
    ['visa: true', 'reversed: true', 'no key "reversed" in "vna"'],
  ])('is refused where %j becomes %j', (from, to, message) => {
    expect(messagesOf(() => benchOf(edited(BENCH, from, to)))).toEqual([expect.stringContaining(message)]);
  });
});
