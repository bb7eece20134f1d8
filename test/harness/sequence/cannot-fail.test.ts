import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { DRIVERS } from '../../../drivers/catalogue.js';
import { loadBench } from '../../../harness/loading/bench.js';
import { loadPlan } from '../../../harness/loading/sequence.js';
import { selectSteps } from '../../../harness/pipeline/select.js';
import { shippedPath } from '../../../harness/sequence/yaml/locate.js';
import { prepareRun } from '../../../harness/session/prepare.js';
import { refplane, scratch } from '../../support/cli.js';
import { runSequence } from '../../support/run.js';
import { HEAD, SETUP, sequenceFile, SMALL } from '../../support/sequences.js';
import { HEAD as POWER_HEAD, powerSweep, SETUP as POWER_SETUP } from '../pipeline/power/support.js';
import { edited, KIT, messagesOf, planOf, SEQUENCE } from './support.js';

const GAIN = '{ of: S21.db, min: 5 dB }';
const EVEN = '{ start: 1 GHz, stop: 6 GHz, points: 51 }';
const TWO_BANDS =
  '{ segments: [{ start: 1 GHz, stop: 2 GHz, points: 11 }, { start: 5 GHz, stop: 6 GHz, points: 11 }] }';
const FINE_THEN_COARSE =
  '{ segments: [{ start: 1 GHz, stop: 2 GHz, points: 101 }, { start: 2.5 GHz, stop: 6 GHz, points: 8 }] }';
const mask = (unit: string, ...corners: [number, number][]) =>
  `[${corners.map(([f, value]) => `{ at: ${f} GHz, value: ${value} ${unit} }`).join(', ')}]`;
const gainMask = (...corners: [number, number][]) => `{ of: S21.db, min: ${mask('dB', ...corners)} }`;
const band = (from: number, to: number) => `{ of: S21.db, min: 5 dB, from: ${from} GHz, to: ${to} GHz }`;
const checking = (sweep: string, check: string) => edited(edited(SEQUENCE, EVEN, sweep), GAIN, check);
const refusals = (text: string) => messagesOf(() => planOf(text));
const warnings = (text: string) =>
  planOf(text)
    .warnings.map(({ cause }) => cause)
    .filter((cause) => !/line|kit/i.test(cause));
const naming = (words: string) => [expect.stringContaining(words)];

describe('a band that the sweep passes over', () => {
  it.each([
    [TWO_BANDS, band(2, 4), 'nothing is swept from 2 GHz to 5 GHz'],
    [TWO_BANDS, band(1, 2.5), 'nothing is swept from 2 GHz to 5 GHz'],
    [TWO_BANDS, band(2, 5), 'nothing is swept from 2 GHz to 5 GHz'],
    [TWO_BANDS, '{ of: flatness, max: 1 dB, from: 4 GHz }', 'nothing is swept'],
    [TWO_BANDS, gainMask([1, 0], [2.4, 0], [2.4, 40], [2.5, 40], [2.5, 0], [6, 0]), 'from 2.4 GHz to 2.5 GHz'],
    [TWO_BANDS, gainMask([1, 0], [2, 0], [2, 9], [4, 9], [4, 0], [6, 0]), 'from 2 GHz to 4 GHz'],
    [TWO_BANDS, gainMask([1, 0], [2, 0], [3, 40], [5, 0], [6, 0]), 'The mask cannot be judged'],
    [EVEN, gainMask([1, 0], [2.42, 0], [2.45, 40], [2.48, 0], [6, 0]), 'The mask cannot be judged'],
    [EVEN, gainMask([1, 0], [2.42, 0], [2.42, 9], [2.48, 9], [2.48, 20], [6, 20]), 'The mask cannot be judged'],
    [EVEN, `{ of: S11.db, max: ${mask('dB', [1, -5], [2.42, -5], [2.45, -30], [2.48, -5], [6, -5])} }`, 'The mask'],
    ['{ start: 1 GHz, stop: 6 GHz, points: 3 }', band(2, 4), 'holds one point of the sweep, at 3.5 GHz'],
    ['{ start: 2 GHz, stop: 2 GHz, points: 1 }', '{ of: flatness, max: 1 dB }', 'could never fail'],
    ['{ start: 2 GHz, stop: 2 GHz, points: 1 }', '{ of: group_delay, max: 1 ns }', 'two points or more'],
  ])('is refused on %s by %s', (sweep, check, message) => {
    expect(refusals(checking(sweep, check))).toEqual(naming(message));
  });

  it.each([
    [TWO_BANDS, band(1, 6), 'Nothing is swept from 2 GHz to 5 GHz'],
    [TWO_BANDS, gainMask([1, 20], [4, 8], [6, 2]), 'Nothing is swept from 2 GHz to 5 GHz'],
    [EVEN, band(2.35, 2.45), 'holds one point'],
  ])('is warned of on %s by %s', (sweep, check, message) => {
    expect(warnings(checking(sweep, check))).toEqual(naming(message));
  });

  it.each([
    [TWO_BANDS, GAIN],
    [TWO_BANDS, band(1.5, 2.05)],
    [FINE_THEN_COARSE, band(1.5, 4.2)],
    ['{ start: 1 GHz, stop: 6 GHz, points: 9, type: log }', band(1.1, 5.5)],
    [EVEN, gainMask([1, 0], [2.42, 0], [2.48, 20], [6, 20])],
    [EVEN, gainMask([1, 9], [2.42, 9], [2.42, 0], [2.48, 0], [2.48, 9], [6, 9])],
  ])('is not seen on %s by %s', (sweep, check) => {
    expect(warnings(checking(sweep, check))).toEqual([]);
  });
});

describe('a limit that no part could miss', () => {
  it('is refused when both its sides are idle', () => {
    const turn = `{ of: S21.phase, min: ${mask('deg', [1, 0], [6, -900])}, max: ${mask('deg', [1, 360], [6, -540])} }`;
    expect(refusals(checking(EVEN, turn))).toEqual(naming('a whole turn apart'));
    const idle = edited(SEQUENCE, 'return_loss, min: 28 dB', 'phase_error, min: 0 deg, max: 180 deg');
    expect(refusals(idle)).toEqual(naming('could never fail'));
  });

  it.each(['compression.p1db, max: 2 dB', 'compression, max: 4 dB', 'am_pm.linear, max: 2 deg'])(
    'is refused on %s, which the place fixes',
    (check) => {
      const unit = powerSweep('drive: [0 dBm, 1 dBm], stop_at: { compression: 3 dB }', `{ of: ${check} }`);
      expect(refusals(POWER_HEAD + POWER_SETUP + unit)).toEqual(naming('for every part'));
    },
  );

  it('is warned of beyond any receiver, and when every check reads back a setting', () => {
    expect(warnings(checking(EVEN, '{ of: S21.db, min: -500 dB }'))).toEqual(naming('tests nothing'));
    expect(warnings(checking(EVEN, `${GAIN}\n        - { of: id, min: 0 A }`))).toEqual(naming('passes any device'));
    const readBack = '{ of: vds, min: 27 V }\n        - { of: id, min: 150 mA, max: 250 mA }';
    expect(warnings(checking(EVEN, readBack))).toEqual(naming('reads back'));
    expect(warnings(checking(EVEN, `${readBack}\n        - { of: vgs, min: -4 V }`))).toEqual([]);
  });
});

describe('a calibration that is held against itself', () => {
  const LRRM = 'method: lrrm, standards: [T, S, O, L]';
  const KEPT = 'max_age: 12 h, max_insertions: 9';
  const comparing = (a: string, b: string) =>
    `${HEAD}setup:\n  - ${a.replace('{', '{ name: a,')}\n  - ${b.replace('{', '{ name: b,')}\n  - compare: { calibrations: [a, b], max: 0.05 }\n`;

  it('is refused in a drift step, when it is recalled', () => {
    const setup = `setup:\n  - recall: { name: cal, ${LRRM}, ${KEPT} }\n  - drift: { calibration: cal, max: 0.05 }\n`;
    expect(refusals(HEAD + setup)).toEqual(naming('is recalled'));
  });

  it.each([
    [`calibrate: { ${LRRM} }`, `calibrate: { ${LRRM} }`],
    [`recall: { ${LRRM}, ${KEPT} }`, `recall: { ${LRRM}, max_age: 1 h, max_insertions: 5 }`],
    ['calibrate: { method: trl, standards: [T, S, LT1] }', 'calibrate: { method: trl, standards: [LT1, S, T] }'],
    [
      'calibrate: { method: solt, standards: [T, S, O, L] }',
      'calibrate: { method: tosm, kit: microstrip-fixture, switch_terms: false, standards: [T, S, O, L] }',
    ],
  ])('is refused in a comparison of %s with %s', (a, b) => {
    expect(refusals(comparing(a, b))).toEqual(naming('from the same sweeps'));
  });

  it.each([`recall: { ${LRRM}, ${KEPT} }`, `calibrate: { ${LRRM}, sweep: { power: -10 dBm } }`])(
    'is not seen beside %s, which rests on other sweeps',
    (other) => expect(refusals(comparing(`calibrate: { ${LRRM} }`, other))).toEqual([]),
  );
});

describe('a verification', () => {
  it('is refused when it checks auxiliary values alone', () => {
    const text = edited(SEQUENCE, 'return_loss, min: 28 dB', 'plate.temperature, max: 30 degC');
    expect(refusals(text)).toEqual(naming('any calibration would be verified'));
  });
});

describe('a guard band', () => {
  const guarded = SMALL.replace('min: 5 dB', 'min: 5 dB, guard_band: true');

  it('keeps its verification under --step, so a good unit passes', async () => {
    const { result } = await runSequence({ sequence: sequenceFile(guarded), units: ['A1'], steps: ['Gain'] });
    expect(result.tests.map(({ title, verdict }) => `${title} ${verdict}`)).toEqual([
      'calibrate lrrm pass',
      'lines pass',
      'unit A1 pass',
    ]);
  });

  it.each([
    ['over a narrower band', 'name: lines', 'name: lines\n      sweep: { stop: 3 GHz, points: 11 }'],
    ["with the calibration's own thru", '[LT2, LT4]', '[T]'],
    ['under the baseline alone', '- verify:', '- drift:\n      max: 0.05'],
  ])('is refused beforehand when the lines are verified %s', (_, from, to) => {
    expect(refusals(edited(guarded, from, to))).toEqual(naming('no source of uncertainty'));
  });
});

describe('--step', () => {
  it("does not let a unit pass on the setup's checks", () => {
    const plan = planOf(`${SMALL}  - measure: { name: Look, calibration: lrrm }\n`);
    const chosen = { steps: ['lines', 'Look'], tags: [] };
    expect(messagesOf(() => selectSteps(plan, chosen))).toEqual(naming('check nothing on a unit'));
  });
});

describe("a shipped name beside a user's file of that name", () => {
  it.each(['gan-production.yaml', 'gan-production.yml', 'sequences/gan-production.yaml'])(
    'is refused for %s',
    async (own) => {
      const { code, stderr } = await refplane(['run', 'gan-production', '--serial', 'A1'], scratch({ [own]: SMALL }));
      expect([code, stderr]).toEqual([2, expect.stringContaining(`Write "${own}" for yours`)]);
    },
  );

  it('is refused for a kit and a bench', async () => {
    const folder = scratch({
      'sequences/a.yaml': SMALL,
      'calkits/microstrip-fixture.yaml': KIT,
      'operator-bench.yaml': 'a: b',
    });
    expect(messagesOf(() => loadPlan(join(folder, 'sequences', 'a.yaml')))).toEqual(
      naming('"../calkits/microstrip-fixture.yaml"'),
    );
    expect(await refplane(['check', 'operator-bench'], folder)).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('ambiguous'),
    });
    expect(loadBench('operator-bench', DRIVERS).kind).toBe('live');
  });

  it('is taken when the two are the same', () => {
    const copy = readFileSync(shippedPath('kit', 'microstrip-fixture'));
    expect(planOf(SMALL, { 'microstrip-fixture.yaml': copy }).kit).toBeDefined();
  });
});

describe('a sweep that the simulator cannot make', () => {
  it.each([
    ['points: 21', 'points: 200001', 'at most 100001 points'],
    ['stop: 5 GHz', 'stop: 5000 GHz', 'takes frequencies from'],
    ['power: -20 dBm', 'power: -140 dBm', 'takes a power from'],
    ['if_bandwidth: 1 kHz', 'if_bandwidth: 1 GHz', 'takes an IF bandwidth from'],
  ])('is refused beforehand, with %s as %s', async (from, to, message) => {
    const request = { sequence: sequenceFile(edited(HEAD, from, to) + SETUP), bench: 'simulator', units: [] };
    await expect(prepareRun(request, { dryRun: true })).rejects.toThrow(message);
  });
});
