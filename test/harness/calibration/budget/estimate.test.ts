import { describe, expect, it } from 'vitest';
import { ForwardModel, type ModelOptions } from '../../../../drivers/simulator/physics/forward-model.js';
import type { UncertaintyBudget } from '../../../../harness/calibration/budget/budget.js';
import { solveBudget, withKit, withVerification } from '../../../../harness/calibration/budget/estimate.js';
import { spreadOf } from '../../../../harness/calibration/budget/spread.js';
import { formatBudget, parseBudget } from '../../../../harness/calibration/budget/stored.js';
import { coverageFactor } from '../../../../harness/calibration/budget/student.js';
import { correct } from '../../../../harness/calibration/correct.js';
import { connectionNetwork } from '../../../../harness/calibration/standards.js';
import type { Kit } from '../../../../harness/kit/kit.js';
import { kitFingerprint } from '../../../../harness/records/fingerprint.js';
import { loadKit } from '../../../../harness/sequence/kit-file.js';
import { SETUPS } from '../../../benchmarks/campaigns/simulated-bench.js';
import {
  coverageBy,
  leftOutShares,
  measuredSets,
  simulatedShares,
} from '../../../benchmarks/campaigns/statistical-coverage.js';
import { lacksShared, sharedPath } from '../../../support/needs.js';
import { connectionsOf, sweep } from '../hidden-bench.js';

const FREQUENCIES = sweep(1.5e9, 6e9, 13);
const KIT = loadKit('microstrip-fixture');
const STATED = { repeatability: 0.002, lineImpedance: 0.1 };

function bench(method: string, list: string, kit = KIT, options: ModelOptions = {}) {
  const model = new ForwardModel(options);
  const measure = (names: string, frequencies = FREQUENCIES) =>
    connectionsOf(names).map((connection) => ({
      connection,
      raw: model.measure({ kind: 'standards', kit, connection }, frequencies),
    }));
  const request = { method, kit, measured: measure(list), switchTerms: model.switchTerms(FREQUENCIES) };
  const budget = solveBudget({ request });
  const corrected = (measured: typeof request.measured) =>
    measured.map(({ connection, raw }) => ({ connection, network: correct(budget.calibration, raw) }));
  const device = correct(budget.calibration, model.measure({ kind: 'device', serial: 'A' }, FREQUENCIES));
  const gradient = (point: number) => ({
    point,
    byEntries: new Float64Array(2 * device.ports ** 2).fill(1, 0, 1),
  });
  return {
    budget,
    request,
    corrected,
    verify: (names: string, from = budget, frequencies = FREQUENCIES) =>
      withVerification(from, kit, corrected(measure(names, frequencies))),
    /** Of the real part of S11. */
    uncertainties: (given: UncertaintyBudget) =>
      Array.from(FREQUENCIES, (_, point) => spreadOf(device, given).along(gradient(point))),
    sources: (given: UncertaintyBudget) =>
      spreadOf(device, given)
        .contributions(gradient(6))
        .map(({ source }) => source),
  };
}

const isKnown = (values: number[]): boolean => values.every((value) => value > 0 && value < 0.1);
const mean = (values: number[]): number => values.reduce((sum, value) => sum + value) / values.length;

describe('without a spare line', () => {
  it.each([
    ['trl', 'T S LT1', 'repeatability, line_impedance'],
    ['lrrm', 'T S O L', 'repeatability, load'],
    ['solt', 'T S O L', 'repeatability, load, reflect_offset'],
    ['osm', 'S/ O/ L/', 'repeatability, load, reflect_offset'],
  ])('%s has no uncertainty, and names the keys that would give one', (method, list, keys) => {
    const { budget, uncertainties } = bench(method, list);
    expect(budget.missing).toContain(`state ${keys} under "uncertainty"`);
    expect(uncertainties(budget).every(Number.isNaN)).toBe(true);
    const uncertainty = { ...STATED, load: 0.002, reflectOffset: 1e-5 };
    expect(isKnown(uncertainties(withKit(budget, { ...KIT, uncertainty })))).toBe(true);
  });

  it("does not take the calibration's own sweeps, played again, for new connections", () => {
    const { budget, request, corrected } = bench('trl', 'T S LT1');
    expect(withVerification(budget, KIT, corrected(request.measured)).missing).toBeDefined();
  });

  it.each([
    ['lrrm', 'T S O L', 'T S O L'],
    ['trl', 'T S LT1', 'S O'],
    ['osm', 'S/ O/ L/', 'S/ O/ L/'],
  ])('%s from %s learns too little from %s', (method, list, again) => {
    expect(bench(method, list).verify(again).missing).toContain('that took no part in it');
  });

  it("falls back on the kit's residuals, as a partial correction must", () => {
    const kit = loadKit('coaxial-3.5mm');
    for (const [method, list] of [
      ['solt', 'O S L T'],
      ['osm-response', 'O S L T'],
    ]) {
      const { budget, sources } = bench(method, list, kit);
      expect(sources(budget)).toEqual(['stated residuals']);
    }
    const { budget, verify } = bench('osm-response', 'O S L T', { ...kit, residuals: undefined });
    expect(verify('LT1 LT2', budget).missing).toContain('leaves errors in');
  });
});

describe('with spare lines', () => {
  it('learns from the redundant lines of a multiline calibration alone', () => {
    const { budget, uncertainties, sources } = bench('multiline-trl', 'T S LT1 LT2 LT3');
    expect(isKnown(uncertainties(budget))).toBe(true);
    expect(sources(budget)).toEqual(expect.arrayContaining(['noise', 'connection of the device', 'connection of LT3']));
  });

  it('grows with the scatter of the contacts', () => {
    const [sound, worn] = [1, 30].map((repeatability) => bench('trl', 'T S LT1', KIT, { repeatability }));
    const three = mean(worn.uncertainties(worn.verify('LT2 LT3 LT4')));
    expect(three).toBeGreaterThan(5 * mean(sound.uncertainties(sound.verify('LT2 LT3 LT4'))));
    expect(worn.sources(worn.verify('LT2 LT3 LT4'))[0]).toMatch(/^connection of/);
  });

  it('is not moved by a permittivity that the kit has wrong, since TRL solves its own', () => {
    const { budget, request, corrected, uncertainties } = bench('multiline-trl', 'T S LT1 LT2 LT3 LT4');
    const kit = { ...KIT, medium: { epsEff: 3.3 } };
    const rough = withVerification(solveBudget({ request: { ...request, kit } }), kit, corrected([]));
    expect(mean(uncertainties(rough)) / mean(uncertainties(budget))).toBeCloseTo(1, 1);
  });

  it('has none outside the band that was verified', () => {
    const { budget, verify, uncertainties } = bench('lrrm', 'T S O L');
    const narrow = verify('LT2 LT4', budget, FREQUENCIES.slice(0, 6));
    expect(isKnown(uncertainties(narrow).slice(0, 6))).toBe(true);
    expect(uncertainties(narrow).slice(6).every(Number.isNaN)).toBe(true);
    expect(narrow.notes.join()).toContain('Too few standards cover');
  });

  it('takes a stated repeatability, unless the lines refute it', () => {
    const kit: Kit = { ...KIT, uncertainty: STATED };
    const [sound, worn] = [1, 100].map((repeatability) => bench('trl', 'T S LT1', kit, { repeatability }));
    const [kept, refuted] = [sound, worn].map(({ verify }) => verify('LT2 LT3 LT4'));
    expect(kept.scatter.seriesResistance).toEqual(sound.budget.scatter.seriesResistance);
    expect(kept.notes.join()).not.toContain('more than the kit states');
    expect(refuted.notes.join()).toContain('more than the kit states');
    expect(mean(worn.uncertainties(refuted))).toBeGreaterThan(3 * mean(worn.uncertainties(worn.budget)));
  });

  it("adds the residuals that lines cannot see to a SOLT's budget", () => {
    const { verify, sources } = bench('solt', 'O S L T', loadKit('coaxial-3.5mm'));
    expect(sources(verify('LT1 LT2'))).toEqual(
      expect.arrayContaining(['stated residuals', 'connection of the device']),
    );
  });

  it('is never finer than the certificates of the only standards that vouch for it', () => {
    const uncertainty = { frequencies: FREQUENCIES, radius: FREQUENCIES.map(() => 0.01) };
    const certified = (name: string, resistance: number) =>
      [name, { name, type: 'load', resistance, uncertainty }] as const;
    const kit = { ...KIT, standards: new Map([...KIT.standards, certified('M1', 25), certified('M2', 100)]) };
    const { verify, uncertainties } = bench('osm', 'S/ O/ L/', kit);
    expect(Math.min(...uncertainties(verify('M1/ M2/')))).toBeGreaterThan(0.005);
  });

  it('has none for a de-embedding, whose errors lines do not show', () => {
    const ideal = (names: string) =>
      connectionsOf(names).map((connection) => ({ connection, raw: connectionNetwork(KIT, connection, FREQUENCIES) }));
    const budget = solveBudget({ request: { method: 'open-short', kit: KIT, measured: ideal('O S') } });
    const lines = ideal('LT2 LT4').map(({ connection, raw }) => ({ connection, network: raw }));
    expect(withVerification(budget, KIT, lines).missing).toContain('leaves errors in');
  });

  it('gives nothing but zero on a perfect bench', () => {
    const { verify, uncertainties } = bench('trl', 'T S LT1', KIT, { noise: 0, repeatability: 0, imperfection: 0 });
    expect(Math.max(...uncertainties(verify('LT2 LT4')))).toBeLessThan(1e-7);
  });
});

describe('a stored budget', () => {
  const { verify, uncertainties } = bench('lrrm', 'T S O L');
  const budget = verify('LT2');
  const text = formatBudget(budget);

  it('gives the same uncertainty, and can learn from further lines', () => {
    const read = parseBudget(text, 'budget.json');
    expect(uncertainties(read)).toEqual(uncertainties(budget));
    expect(withKit(read, KIT)).toBe(read);
    expect(verify('LT4', read).verified.map(({ label }) => label)).toEqual(['LT2', 'LT4']);
  });

  it.each([
    [text.slice(0, 2000), 'not a whole file'],
    [text.replace('"version": 1', '"version": 2'), 'format version 2'],
    [text.replace('"slopes": "', '"slopes": "AAAA'), '"solvedFrom.slopes" is missing or wrong'],
    [text.replace('"scatter"', '"other"'), '"scatter" is missing or wrong'],
  ])('is refused when it is damaged or too new (%#)', (damaged, cause) => {
    expect(() => parseBudget(damaged, 'budget.json')).toThrow(cause);
  });

  it("outlives a change in the kit's stated uncertainty, which is no part of the fingerprint", () => {
    expect(kitFingerprint({ ...KIT, uncertainty: STATED })).toBe(kitFingerprint(KIT));
  });
});

it("takes Student's factor for few degrees of freedom", () => {
  const table = { 1.75: 4.949, 2: 4.303, 3.5: 2.94, 4: 2.776, 10: 2.228, 1000: 1.962 };
  for (const [freedom, factor] of Object.entries(table)) expect(coverageFactor(+freedom) / factor).toBeCloseTo(1, 1.7);
  expect(coverageFactor(0.5)).toBeNaN();
});

it.each(SETUPS)('covers the truth 93 to 99 % of the time on simulated benches under $method', (setup) => {
  const shares = Array.from({ length: 10 }, (_, seed) => simulatedShares(setup, FREQUENCIES, { seed: 501 + seed }, 1));
  const { all } = coverageBy(shares.flat(), () => 'all');
  expect(all).toBeGreaterThanOrEqual(93);
  expect(all).toBeLessThanOrEqual(99);
});

describe.skipIf(lacksShared())('on measured data', () => {
  it('covers each line of a board that was left out in turn', () => {
    const shares = leftOutShares(measuredSets(sharedPath('measured'))['pcb-lrrm'], 'multiline-trl', 2);
    const coverage = coverageBy(shares, ({ of }: { of: string }) => of);
    expect(Math.min(coverage['S21.mag'], coverage.reflection)).toBeGreaterThan(93);
  });
});
