import { readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { describe, expect, it } from 'vitest';
import { packagePath } from '../../../harness/files/package.js';
import { loadPlan } from '../../../harness/loading/sequence.js';
import { seeded } from '../../support/random.js';
import { edited, fileWith, KIT, messagesOf, planOf, problemsOf, SEQUENCE, touchstone } from './support.js';

const GAIN = '{ of: S21.db, min: 5 dB }';
const MATCH = '{ of: return_loss, min: 28 dB }';
const mask = (...corners: [number, number][]) =>
  `[${corners.map(([f, db]) => `{ at: ${f} GHz, value: ${db} dB }`).join(', ')}]`;
const slipsOf = (from: string, to: string) =>
  messagesOf(() => planOf(edited(SEQUENCE, from, to), { 'narrow.s2p': touchstone(2) }));

describe('a slip gives one message that names it', () => {
  it.each([
    ['{ of: S21.db }', 'no limit'],
    ['{ of: S21.db, min: }', '"min" has no value'],
    ['{ of: S21.db, mni: 5 dB }', 'Did you mean "min"'],
    ['{ of: S21.db, min:5 dB }', 'A colon and a space'],
    ['{ of: S21.db, min: 5 dB, min: 1 dB }', 'given twice'],
    ['{ of: S21, min: 5 dB }', 'Did you mean "S21.db"'],
    ['{ of: gain, min: 5 dB }', 'Did you mean "S21.db"'],
    ['{ of: S21.db, min: 5 }', 'has no unit'],
    ['{ of: S21.db, min: 9 dB, max: 5 dB }', 'above the max'],
    [`{ of: S21.db, min: ${mask([1, 1], [2, 9])}, max: 5 dB }`, 'above the max'],
    [`{ of: S21.db, min: ${mask([2, 1], [1, 9])} }`, 'rising frequency'],
    [`{ of: S21.db, min: ${mask([1, 1], [7, 9])} }`, '7 GHz is outside the sweep'],
    ['{ of: return_loss, min: -10 dB }', 'can never fail'],
    ['{ of: S11.db, max: 10 dB }', 'Add the minus sign'],
    ['{ of: vswr, min: 1 }', 'can never fail'],
    ['{ of: S21.phase, min: -180 deg, max: 180 deg }', 'could never fail'],
    ['{ of: ig, max: -1 mA }', 'ig.signed'],
    ['{ of: flatness, at: 2 GHz, max: 1 dB }', 'could never fail'],
    ['{ of: S21.db, min: 5 dB, to: 8 GHz }', 'outside the sweep'],
    ['{ of: S21.db, min: 5 dB, from: 2.01 GHz, to: 2.02 GHz }', 'no point'],
    ['{ of: S21.db, min: 5 dB, from: 4 GHz, to: 2 GHz }', 'band is empty'],
    ['{ of: S21.db, min: 5 dB, at: 2.05 GHz }', 'not a point of the sweep'],
    ['{ of: id, max: 1 A, at: 2 GHz }', 'DC reading'],
    ['{ of: S21.db, min: 5 dB, bias: qq }', 'Did you mean "q"'],
    ['{ of: S31.db, min: 5 dB }', 'needs 3 ports'],
    ['{ of: phase_error, max: 2 deg }', 'verify step'],
    ['{ of: S21.db, min: 5 dB, guard_band: true }', 'no source of uncertainty'],
    ['{ of: S21.db, min: 5 dB, bin: Pass }', 'bin of those that pass'],
    ['{ of: S21.db, min: 5 dB, name: pass }', 'bin of those that pass'],
    ['{ of: S21.db, min: 5 dB, source: 25 ohm }', 'no effect'],
    ['{ of: k, min: 1, name: a }\n        - { of: mu, min: 1, name: a }', 'two checks called "a"'],
  ])('in the check %s', (check, message) => {
    expect(slipsOf(GAIN, check)).toEqual([expect.stringContaining(message)]);
  });

  it.each([
    ['vds: 28 V', 'vds: 40 V', 'rating "vds"'],
    ['idq: 200 mA', 'vgs: 3 V', 'rating "vgs_max"'],
    ['idq: 200 mA', 'idq: 2 A', 'rating "id"'],
    ['idq: 200 mA, vds: 28 V', 'idq: 450 mA, vds: 32 V', 'rating "dissipation"'],
    ['idq: 200 mA', 'idq: 200 mA, vgs: -3 V', 'either "vgs" or "idq"'],
    ['idq: 200 mA', 'vgs: { start: -3 V, stop: -2 V, step: 0.3 V }', 'do not land'],
    ['idq: 200 mA', 'vgs: { start: -3 V, stop: -2 V, step: 0 V }', 'limit of 10000'],
    [
      'idq: 200 mA, vds: 28 V',
      'vgs: { start: -5 V, stop: -4 V, points: 9999 }, vds: { start: 1 V, stop: 2 V, points: 9999 }',
      'limit of 10000',
    ],
    ['pinch_off: -5 V', 'pinch_off: -3.5 V', 'not below the lowest threshold'],
    ['pinch_off: -5 V', 'pinch_off: 5 V', 'minus sign'],
    ['pinch_off: -5 V', 'pinch_off: -12 V', "outside the gate's ratings"],
    ['      calibration: solt\n', '', 'DC only'],
    ['calibration: solt', 'calibration: sol', 'Did you mean "solt"'],
    ['name: Gain', 'sweep: { points: 50 }', 'not all among those of solt'],
    ['name: Gain', 'name: trl', 'already the name'],
    ['name: Gain', 'overlay: solt', "already the step's calibration"],
    [`\n        - ${GAIN}`, ' []', 'is empty'],
    [`      checks:\n        - ${GAIN}\n`, '', 'every unit would pass'],
    ['[trl, solt]', '[trl, trl]', 'compared with itself'],
    ['[T, S, LT1]', '[T, S]', 'line'],
    ['[T, S, LT1]', '[T, S, LT11]', 'Did you mean "LT1"'],
    ['[T, S, LT1]', '[[T, S], S, LT1]', 'has two ports'],
    ['[T, S, LT1] }', '[T, S, LT1], isolation: true }', 'no effect on trl'],
    ['[T, S, LT1] }', '[T, S, LT1], plane: { deembed: { left: narrow.s2p } } }', 'does not cover'],
    ['standards: [LT2]', 'standards: []', 'is empty'],
    [MATCH, '{ of: id, max: 1 A }', 'does not measure id'],
    [MATCH, '{ of: phase_error, max: 180 deg }', 'can never fail'],
    ['stop: 6 GHz', 'stop: 6 MHz', 'above its stop'],
    ['points: 51', 'points: 1e9', 'too high'],
    ['points: 51', 'points: 51, powr: 0 dBm', 'Did you mean "power"'],
    ['kit: kit.yaml', 'kit: kti.yaml', 'no such file'],
    ['unit:', 'units:', 'Did you mean "unit"'],
    ['unit:', '  - calibrate: { method: osm, standards: [O, S, L], upload: true }\nunit:', 'cannot be stored'],
    ['unit:', 'unit:\n  - compare: { calibrations: [trl, solt], max: 0.1 }', 'Move it under "setup"'],
  ])('where %j becomes %j', (from, to, message) => {
    expect(slipsOf(from, to)).toEqual([expect.stringContaining(message)]);
  });

  it('in a check of an entry that a partial correction leaves alone', () => {
    const partial = edited(
      SEQUENCE,
      'method: solt, standards: [O, S, L, T]',
      'method: enhanced-response, standards: [[O], [S], [L], T]',
    );
    const text = edited(partial, '  - compare: { calibrations: [trl, solt], max: 0.08 }\n', '');
    expect(messagesOf(() => planOf(text))).toEqual([]);
    for (const check of ['{ of: S22.db, max: -5 dB }', '{ of: k, min: 1 }']) {
      expect(messagesOf(() => planOf(edited(text, GAIN, check)))).toEqual([
        expect.stringContaining('does not correct'),
      ]);
    }
  });

  it('but a line may be asked to show no gain', () => {
    expect(slipsOf(MATCH, '{ of: insertion_loss, min: -0.05 dB }')).toEqual([]);
  });

  it('in a sequence with no check', () => {
    expect(messagesOf(() => planOf('setup:\n  - prompt: Hello\n'))).toEqual([expect.stringContaining('has no check')]);
  });
});

describe('warnings', () => {
  it.each([
    [
      'start: 1 GHz, stop: 6 GHz, points: 51',
      'start: 0.5 GHz, stop: 6 GHz, points: 56',
      '20° to 160° at 500 MHz to 900 MHz',
    ],
    ['standards: [LT2]', 'standards: [LT1]', 'repeatability only'],
    [/ {2}- verify.*\n.*\n/.exec(SEQUENCE)![0], '', 'No step verifies'],
    [GAIN, '{ of: return_loss, max: 20 dB }', 'Did you mean "min"'],
    [GAIN, '{ of: S12.db, max: 20 dB }', 'minus sign'],
    [GAIN, '{ of: ig, max: 1 A }', "max of ig is beyond the device's rating"],
    [GAIN, '{ of: vgs, min: -3.8 V, max: 2.3 V }', 'max of vgs is beyond'],
    [GAIN, '{ of: vgs, min: -38 V, max: -2.3 V }', 'min of vgs is beyond'],
    [GAIN, `${GAIN}\n        - ${GAIN}`, 'repeats'],
    [GAIN, '{ of: ig.signed, max: 1 mA }', 'passes any leakage'],
    [GAIN, '{ of: ig.signed, min: -1 A }', 'min of ig.signed is beyond'],
    [GAIN, '{ of: k, max: 1 }', 'Did you mean "min"'],
    [GAIN, '{ of: S11.db, min: -10 dB }', 'Did you mean "max"'],
    [GAIN, '{ of: S11.mag, max: 2 }', 'Is it a VSWR'],
    [GAIN, `{ of: S21.db, min: ${mask([1, 9], [2, 7], [2, 5])} }`, 'end of the mask'],
    [GAIN, `{ of: S21.db, min: ${mask([1, 9], [2, 7])}, to: 6 GHz }`, 'covers only 1 GHz to 2 GHz'],
    ['standards: [LT2]', 'standards: [LT2, LT2]', 'LT2 is listed twice'],
    ['points: 51', 'points: 51, power: 20 dBm', 'minus sign'],
    ['ig: 4 mA', 'ig: 4 A', 'would not protect the gate'],
  ])('tell where %j becomes %j', (from, to, message) => {
    const { warnings } = planOf(edited(SEQUENCE, from, to));
    expect(warnings.map(({ cause, remedy }) => `${cause} ${remedy}`)).toEqual([expect.stringContaining(message)]);
  });

  it.each([
    ['gan-power', 'min: 40 %', 'min: 0.4 %', 'Did you mean 40 %'],
    ['gan-power', 'p1db, min', 'p1db, max', 'Did you mean "min"'],
    ['gan-power', 'max: -12 dBc', 'min: -12 dBc', 'Did you mean "max"'],
    ['gan-power', 'max: 1 mA', 'max: 1 A', 'max of gate_current.p3db is beyond'],
    ['gan-production', 'ig, bias: pinched', 'ig, bias: threshold', 'No check applies at the bias point "pinched"'],
  ])('tell where in %s %j becomes %j', (name, from, to, message) => {
    const { warnings } = planOf(edited(readFileSync(packagePath('sequences', `${name}.yaml`), 'utf8'), from, to));
    expect(warnings.map(({ cause, remedy }) => `${cause} ${remedy}`)).toEqual([expect.stringContaining(message)]);
  });

  it("tell of a standard's range", () => {
    const kit = edited(KIT, 'L: { type: load }', 'L: { type: load, range: { to: 4 GHz } }');
    expect(planOf(SEQUENCE, { 'kit.yaml': kit }).warnings).toMatchObject([
      { cause: 'The kit does not define L at 4.1 GHz to 6 GHz.' },
    ]);
  });
});

describe('all mistakes come at once', () => {
  it('across the sequence, its includes and its kit, each with its place and line', () => {
    const text = [
      ['points: 51', 'points: 51, power: -20 dB'],
      ['standards: [LT2]', 'standards: [LT9]'],
      [GAIN, 'include: more.yaml'],
    ].reduce((sofar, [from, to]) => edited(sofar, from, to), SEQUENCE);
    const others = { 'more.yaml': '- { of: S21.db, min: 5 V, to: 9 GHz }\n', 'kit.yaml': edited(KIT, '2 mm', '2') };
    expect(
      problemsOf(() => planOf(text, others)).map(({ at, excerpt }) => [
        basename(at!.file),
        at!.line,
        excerpt!.slice(at!.column! - 1, at!.column! + 2),
      ]),
    ).toEqual([
      ['main.yaml', 2, '-20'],
      ['main.yaml', 11, 'LT9'],
      ['more.yaml', 1, '{ o'],
      ['more.yaml', 1, '5 V'],
      ['kit.yaml', 6, '2 }'],
    ]);
  });

  it('and any damage gives a plan or located messages, never a crash', () => {
    const random = seeded(7);
    const pick = <T>(items: T[]) => items[Math.floor(random() * items.length)];
    const junk = [
      '',
      '[]',
      '{}',
      '~',
      '[[]]',
      '{ a: b }',
      '[x]',
      '0',
      '-1',
      'T',
      'trl',
      '$x',
      '*x',
      '__proto__',
      'include',
      '"',
      '\t',
      '\n',
    ];
    for (let round = 0; round < 150; round++) {
      const damaged = (text: string) => {
        const { 0: found, index } = pick([
          ...text.matchAll(pick([/[\w.]+/g, /(?<=: )[^,{[\n}]+|\[[^[\]]*\]/g, /\{[^{}]*\}/g, /.+\n/g])),
        ]);
        return text.slice(0, index) + pick(junk) + text.slice(index + found.length);
      };
      const file = round % 4 ? fileWith(damaged(SEQUENCE)) : fileWith(SEQUENCE, { 'kit.yaml': damaged(KIT) });
      expect(problemsOf(() => loadPlan(file)).filter(({ at, remedy }) => !at || !remedy)).toEqual([]);
    }
  });
});
