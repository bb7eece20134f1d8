import { basename } from 'node:path';
import { describe, expect, it } from 'vitest';
import { loadPlan } from '../../../harness/loading/sequence.js';
import { edited, planOf, SEQUENCE, touchstone } from './support.js';

const planWith = (from: string, to: string, others = {}): any => planOf(edited(SEQUENCE, from, to), others);
const BIAS = '[{ name: q, idq: 200 mA, vds: 28 V }]';
const GAIN = '{ of: S21.db, min: 5 dB }';
const withStep = (step: string, others = {}) => planWith('unit:', `  - ${step}\nunit:`, others).setup.at(-1);

describe('a plan', () => {
  it('is in SI units, named, located and frozen', () => {
    const plan: any = planOf(`pause_after_failures: 3\n${SEQUENCE}`);
    expect(plan).toMatchObject({ name: 'main', shipped: false, pauseAfterFailures: 3, warnings: [] });
    expect(plan.setup.map(({ name }: any) => name)).toEqual(['trl', 'solt', 'Verify trl', 'Compare trl and solt']);
    expect(plan.setup[0].sweep).toMatchObject({ type: 'linear', power: -20, ifBandwidth: 1000, averages: 1 });
    expect(plan.unit[0]).toMatchObject({
      at: { line: 15, column: 5 },
      bias: [{ kind: 'idq', name: 'q', idq: 0.2, tolerance: 0.02, vds: 28 }],
      checks: [{ of: 'S21.db', min: 5, at: { line: 20 } }],
    });
    expect(plan.device.ratings).toEqual({ vgsMin: -10, vgsMax: -1.5, vds: 32, id: 0.5, ig: 0.004, dissipation: 14 });
    expect(plan.sources.map(({ role, path }: any) => `${role} ${basename(path)}`)).toEqual([
      'sequence main.yaml',
      'kit kit.yaml',
    ]);
    expect(() => (plan.unit[0].checks[0].min = 0)).toThrow(TypeError);
  });

  it('is shipped only when it is called by name', () => {
    const plan = loadPlan('gan-production');
    expect([plan.shipped, loadPlan(plan.file).shipped]).toEqual([true, false]);
    expect(() => loadPlan('gan-prodution')).toThrow('Did you mean "gan-production"');
  });

  it('numbers steps that would have the same name', () => {
    const { unit } = planWith('unit:', 'unit:\n  - prompt: Look\n  - prompt: { text: Look, tags: [a, b] }');
    expect(unit.slice(0, 2)).toMatchObject([
      { name: 'Look', tags: [] },
      { name: 'Look 2', text: 'Look', tags: ['a', 'b'] },
    ]);
  });
});

describe('sweeps', () => {
  const frequenciesOf = (sweep: string) => [
    ...planWith('start: 1 GHz, stop: 6 GHz, points: 51', sweep).setup[0].sweep.frequencies,
  ];

  it('may be logarithmic or segmented', () => {
    expect(frequenciesOf('type: log, start: 1 GHz, stop: 4 GHz, points: 3')).toEqual([1e9, 2e9, 4e9]);
    const segments = '{ start: 1 GHz, stop: 2 GHz, points: 3 }, { start: 5 GHz, stop: 5 GHz, points: 1 }';
    expect(frequenciesOf(`segments: [${segments}]`)).toEqual([1e9, 1.5e9, 2e9, 5e9]);
  });

  it("take what a step leaves out from its calibration's", () => {
    const { sweep } = planWith('name: Gain', 'sweep: { points: 6, power: -30 dBm, averages: 4 }').unit[0].rf;
    expect(sweep).toMatchObject({ power: -30, averages: 4, ifBandwidth: 1000 });
    expect([...sweep.frequencies]).toEqual([1e9, 2e9, 3e9, 4e9, 5e9, 6e9]);
  });
});

describe('bias and checks', () => {
  it('expands a grid with the gate fastest, and without rounding dust', () => {
    const { bias } = planWith(BIAS, '{ vgs: { start: -3 V, stop: -2.8 V, step: 0.1 V }, vds: [10 V, 28 V] }').unit[0];
    expect(bias.map(({ vgs, vds }: any) => [vgs, vds])).toEqual(
      [10, 28].flatMap((vds) => [-3, -2.9, -2.8].map((vgs) => [vgs, vds])),
    );
    expect(bias[1].name).toBe('-2.9 V, 10 V');
  });

  it('applies a check of a named grid at each of its points', () => {
    const text = edited(edited(SEQUENCE, 'idq: 200 mA', 'idq: [0.1 A, 0.2 A]'), 'min: 5 dB', 'min: 5 dB, bias: q');
    expect((planOf(text).unit[0] as any).checks.map(({ bias }: any) => bias)).toEqual([
      'q (100 mA, 28 V)',
      'q (200 mA, 28 V)',
    ]);
  });

  it.each([
    [
      '{ of: s21.DB, at: 2 GHz, min: 1 dB, name: G, bin: 07 }',
      { of: 'S21.db', from: 2e9, to: 2e9, name: 'G', bin: '07' },
    ],
    [
      '{ of: S21.db, min: [{ at: 1 GHz, value: 9 dB }, { at: 2 GHz, value: 3 dB }] }',
      {
        min: [
          { frequency: 1e9, value: 9 },
          { frequency: 2e9, value: 3 },
        ],
      },
    ],
    ['{ of: group_delay, max: 2 ns }', { max: 2e-9 }],
    [
      '{ of: transducer_gain, min: 0 dB, source: 25 ohm, load: { resistance: 9 ohm, reactance: -5 ohm } }',
      { min: 0, source: { re: 25, im: 0 }, load: { re: 9, im: -5 } },
    ],
  ])('reads %s', (check, expected) => {
    expect(planWith(GAIN, check).unit[0].checks).toMatchObject([expected]);
  });

  it('takes a verified line as the source of a guard band', () => {
    const text = edited(
      edited(SEQUENCE, 'calibration: solt', 'calibration: trl'),
      'min: 5 dB',
      'min: 5 dB, guard_band: true',
    );
    expect((planOf(text).unit[0] as any).checks[0].guardBand).toBe(true);
  });
});

describe('a calibrate step', () => {
  it('takes standards port by port', () => {
    const { standards } = withStep(
      'calibrate: { method: lrrm, standards: [T, [O, S], [S, O], { connect: L, port: 2 }] }',
    );
    expect(standards).toEqual([
      ['T', 'T'],
      ['O', 'S'],
      ['S', 'O'],
      [null, 'L'],
    ]);
  });

  it('puts osm on port 1, and a sliding load at each of its positions', () => {
    const step = withStep('calibrate: { method: osm, standards: [O, S, { connect: SL, positions: 4 }] }');
    expect(step).toMatchObject({ name: 'osm', ports: 1, standards: [['O'], ['S'], ['SL'], ['SL'], ['SL'], ['SL']] });
  });

  it('carries its tier, options and plane', () => {
    const plane =
      'plane: { shift: 2 mm, extension: [{ delay: 5 ps }, { delay: 6 ps, loss: 0.1 dB }], deembed: { left: a.s2p } }';
    const options = 'first_tier: trl, isolation: true, upload: yes, switch_terms: false';
    expect(
      withStep(`calibrate: { name: x, method: solt, standards: [O, S, L, T], ${options}, ${plane} }`, {
        'a.s2p': touchstone(2, [1, 6]),
      }),
    ).toMatchObject({
      firstTier: 'trl',
      options: { isolation: true },
      upload: true,
      switchTerms: false,
      plane: {
        shift: [0.002, 0.002],
        extension: [
          { delay: 5e-12, loss: 0 },
          { delay: 6e-12, loss: 0.1 },
        ],
        deembed: { left: { ports: 2 } },
      },
    });
  });
});
