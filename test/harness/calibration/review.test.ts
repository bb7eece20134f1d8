import { describe, expect, it } from 'vitest';
import { correct } from '../../../harness/calibration/correct.js';
import { deembed } from '../../../harness/calibration/planes/deembed.js';
import { diagnose } from '../../../harness/calibration/quality/diagnose.js';
import {
  largerResiduals,
  residualsFromKit,
  residualsFromLines,
  uncertaintyOf,
} from '../../../harness/calibration/quality/uncertainty.js';
import { swapped } from '../../../harness/calibration/review/reciprocity.js';
import { reviewSwitchTerms } from '../../../harness/calibration/review/review.js';
import { switchResiduals, widenedBySwitchTerms } from '../../../harness/calibration/review/switch-residuals.js';
import { solveCalibration } from '../../../harness/calibration/solve.js';
import { connectionNetwork } from '../../../harness/calibration/standards.js';
import { solveSecondTier } from '../../../harness/calibration/two-tier.js';
import { add, complex, div, neg } from '../../../harness/rf/complex.js';
import { networkFrom, type Network } from '../../../harness/rf/network.js';
import { loadKit } from '../../../harness/sequence/kit-file.js';
import { loadRecipe } from '../../../harness/sequence/recipe-file.js';
import { KIT, measureSetup, SETUPS, sweepOf, withStandard } from '../../benchmarks/campaigns/simulated-bench.js';
import { diagnosesOf, reviewsOf, signsInWindows, soundSets } from '../../benchmarks/campaigns/sound-sets.js';
import { lacksShared, sharedPath } from '../../support/needs.js';
import { seeded } from '../../support/random.js';
import { CASES, kitsOf, LOSSY, STANDARDS } from './cases.js';
import { hiddenBench, kitOf, sweep, type Standards } from './hidden-bench.js';

const [TRL, MULTILINE, LRRM, SOLT] = SETUPS;
const UOSM = { ...SOLT, method: 'uosm' };
const LRM = { ...SOLT, method: 'lrm', standards: ['T', 'S', 'L'] };
const FREQUENCIES = sweepOf(23);
const SEEDS = [1, 2, 3];

const requestOf = (setup, options = {}) => measureSetup({ ...setup, verified: [] }, FREQUENCIES, options).request;
const changed = (standards: Standards, medium = LOSSY) => kitOf({ ...STANDARDS, ...standards }, { medium });

/** A capacitance across each port. */
function withStrays(standard: Network, strays: number[]): Network {
  const { frequencies } = standard;
  const [left, right] = strays.map((stray) =>
    networkFrom(frequencies, 2, (point, row, column) => {
      // Taking off the negative of a capacitance puts it on.
      const shunt = complex(0, -2 * Math.PI * frequencies[point] * stray * 50);
      return div(row === column ? neg(shunt) : complex(2), add(complex(2), shunt));
    }),
  );
  return deembed(standard, { left, right });
}

function expectDistrust(request, reason: RegExp) {
  const { trusted, untrusted } = solveCalibration(request);
  expect(untrusted[0]?.reason).toMatch(reason);
  expect(trusted).not.toContain(1);
}

describe('an open and a short that were exchanged', () => {
  it.each([TRL, MULTILINE, LRRM, LRM, UOSM, SOLT])('leave $method untrusted, and are named', (setup) => {
    for (const seed of SEEDS) {
      expect(solveCalibration(requestOf(setup, { seed })).warnings).toEqual([]);
      expectDistrust(requestOf(setup, { seed, substitutes: { O: 'S', S: 'O' } }), /\b[OS]\b.*\b[OS]\b.* exchanged/);
    }
  });

  it('are found when both stand a little off their marks', () => {
    const off = withStandard(withStandard(KIT, 'O', { offset: 2.06e-3 }), 'S', { offset: 2.06e-3 });
    const request = requestOf({ ...LRRM, kit: off }, { substitutes: { O: 'S', S: 'O' } });
    expectDistrust({ ...request, kit: KIT }, /^O and S seem to have been exchanged$/);
    expect(solveCalibration({ ...requestOf({ ...LRRM, kit: off }), kit: KIT }).warnings).toEqual([]);
  });

  it('are found on one port', () => {
    const request = requestOf(SOLT);
    const other = { O: 'S', S: 'O' };
    const measured = request.measured.map(({ connection: [one, two], raw }) => ({
      connection: [one, other[two] ?? two],
      raw,
    }));
    expectDistrust({ ...request, measured }, /exchanged on port 2/);
  });

  it('are the two to measure again, although no equation is to spare', () => {
    const { finding, remeasure } = diagnose({
      request: requestOf(SOLT, { substitutes: { O: 'S', S: 'O' } }),
      verified: [],
    });
    expect([finding, remeasure.map(({ connection }) => connection[0])]).toEqual(['explained', ['S', 'O']]);
  });

  it('are not suspected of a kit that is merely rough', () => {
    const random = seeded(7);
    const bench = hiddenBench(sweep(0.5e9, 6e9, 12));
    for (let trial = 0; trial < 40; trial++) {
      const rough = () => 0.5 + 1.5 * random();
      const offset = 2e-3 + 0.3e-3 * (random() - 0.5);
      const open = withStandard(SOLT.kit, 'O', { offset, capacitance: [40e-15 * rough()] });
      const actual = withStandard(open, 'S', { offset, inductance: [20e-12 * rough()] });
      expect(solveCalibration(bench.request('lrrm', 'T O S L', actual, SOLT.kit)).trusted).toContain(1);
    }
  });
});

describe('switch terms', () => {
  const FOUR = { ...MULTILINE, standards: ['T', 'S', 'LT1', 'LT2', 'LT3'] };

  it.each([TRL, MULTILINE, LRRM, LRM, UOSM])('that are swapped leave $method untrusted', (setup) => {
    const request = requestOf(setup);
    expectDistrust({ ...request, switchTerms: swapped(request.switchTerms) }, /switch terms are swapped/);
  });

  it.each([TRL, MULTILINE, FOUR])('that are missing get a warning from $standards, and no more', (setup) => {
    const { warnings, trusted } = solveCalibration({ ...requestOf(setup), switchTerms: undefined });
    expect(warnings).toEqual([expect.stringMatching(/^The switch terms are missing/)]);
    expect(trusted).toContain(1);
  });

  it('of another bench are untrusted once four standards show it, and named before', () => {
    const { switchTerms } = requestOf(TRL, { seed: 9 });
    expectDistrust({ ...requestOf(FOUR), switchTerms }, /do not belong/);
    expect(solveCalibration({ ...requestOf(TRL), switchTerms }).warnings.join()).toMatch(/do not belong/);
  });

  it('are named when the analyser had taken them off already', () => {
    const request = hiddenBench(FREQUENCIES, { switching: 0 }).request('trl', 'T S LT1', KIT);
    const { warnings } = solveCalibration({ ...request, switchTerms: hiddenBench(FREQUENCIES).switchTerms });
    expect(warnings.join()).toMatch(/Leave them out if the analyser has corrected/);
  });

  it('are not blamed because a line that was swept twice agrees with itself', () => {
    const request = requestOf(MULTILINE, { noise: 10 });
    const measured = [...request.measured, request.measured[2]];
    expect(reviewSwitchTerms({ ...request, measured }, new Uint8Array(FREQUENCIES.length).fill(1))).toEqual([]);
  });

  it('are not blamed for noise or poor contacts', () => {
    for (const seed of SEEDS) {
      expect(solveCalibration(requestOf(FOUR, { seed, noise: 30, repeatability: 8 })).warnings).toEqual([]);
    }
  });

  it("of a first tier are tested by the second tier's lines", () => {
    const bench = hiddenBench(FREQUENCIES);
    const first = solveCalibration(bench.request('uosm', 'O S L T', SOLT.kit));
    const second = bench.request('multiline-trl', 'T S LT1 LT3', KIT);
    expect(solveSecondTier(first, second).warnings).toEqual([]);
    const spoilt = { ...first, switchTerms: swapped(first.switchTerms!) };
    expect(solveSecondTier(spoilt, second).untrusted[0].reason).toMatch(/swapped/);
  });

  it.each([TRL, MULTILINE])('that are missing widen the uncertainty of $standards to cover a transistor', (setup) => {
    const { model, request: whole, verified } = measureSetup(setup, FREQUENCIES, {});
    const request = { ...whole, switchTerms: undefined };
    const calibration = solveCalibration(request);
    const lines = verified.map(({ connection, raw }) => ({
      connection,
      network: correct(calibration, raw),
      definition: connectionNetwork(KIT, connection, FREQUENCIES),
    }));
    model.bias = { vgs: -2.7, vds: 28 };
    const found = correct(calibration, model.measure({ kind: 'device', serial: 'A1' }, FREQUENCIES));
    const { s } = model.actual(FREQUENCIES);
    const covers = (residuals) =>
      uncertaintyOf(found, residuals).every(
        (radius, at) =>
          !calibration.trusted[at >> 2] ||
          Math.hypot(found.s[2 * at] - s[2 * at], found.s[2 * at + 1] - s[2 * at + 1]) <= radius,
      );
    const fromLines = residualsFromLines(calibration, lines);
    const bySwitch = switchResiduals({ ...request, measured: [...request.measured, ...verified] }, calibration);
    expect([covers(fromLines), covers(largerResiduals(fromLines, bySwitch))]).toEqual([false, true]);
    // It is of the size of the terms that are missing, and not of the noise in a fit.
    const { forward, reverse } = whole.switchTerms;
    expect(bySwitch!.sourceMatch[0]).toBeLessThan(Math.max(...[...forward, ...reverse].map(Math.abs)));
  });

  it("that are missing widen the kit's residuals with no verification", () => {
    const stated = residualsFromKit(loadKit('coaxial-3.5mm'), FREQUENCIES)!;
    const widened = (request) => widenedBySwitchTerms(stated, request, solveCalibration(request))!;
    const request = requestOf({ ...MULTILINE, standards: ['T', 'S', 'LT1', 'LT2', 'LT3'] });
    expect(widened(request)).toBe(stated);
    expect(widened({ ...request, switchTerms: undefined }).loadMatch[0]).toBeGreaterThan(3 * stated.loadMatch[0]);
  });
});

describe('what was solved', () => {
  const bench = hiddenBench(sweep(1e9, 8e9, 15));
  const kit = changed({});
  const line = (length: number) => ({ L2: { type: 'line', length } }) as const;
  const short = (rest: object) => ({ S: { ...STANDARDS.S, ...rest } });
  const fitted = { M: { type: 'load', resistance: 52, inductance: 'fit' }, O: { type: 'open', offset: 2e-3 } } as const;
  const data = connectionNetwork(kit, ['S'], bench.frequencies);

  it.each([
    ['trl', 'T S L2', changed(line(31e-3)), kit, /L2 has the phase of the kit's L3/],
    ['trl', 'T S L2', changed({}, { ...LOSSY, epsEff: 0.8 }), changed({}, { ...LOSSY, epsEff: 1 }), /only a waveguide/],
    ['trl', 'T S L2', changed({}, { ...LOSSY, conductorLoss: -20 }), kit, /lines show gain/],
    ['trl', 'T S L2', changed({}, { ...LOSSY, conductorLoss: 150 }), kit, /lose far more than the kit/],
    ['lrm', 'T S M', changed(short({ resistance: -3 })), kit, /S reflects more than it receives/],
    ['trl', 'T S L2', changed(short({ resistance: 4 })), kit, /S reflects less than the kit says/],
    ['lrm', 'T S M', changed(short({ offset: 4e-3 })), kit, /S is far from its definition/],
    [
      'lrm',
      'T S M',
      changed(short({ offset: 0 })),
      changed({ S: { type: 'short', data } }),
      /S does not come out as its data/,
    ],
    [
      'lrrm',
      'T O S M',
      changed({ ...fitted, M: { ...STANDARDS.M, inductance: [600e-12] } }),
      changed(fitted),
      /too large for a match/,
    ],
  ])('by %s from %s is named if it is implausible: %#', (method, list, actual, declared, said) => {
    expect(solveCalibration(bench.request(method, list, actual, declared)).warnings.join('\n')).toMatch(said);
  });

  it.each(Object.entries(CASES))('by %s from sound standards and a rough kit gets no warning', (_, item) => {
    const each = hiddenBench(sweep(0.5e9, 30e9, 41), { leakage: item.leakage });
    const request = each.request(item.method, item.list, ...kitsOf(item, each.frequencies, {}, 1.1), item.options);
    expect(solveCalibration(request).warnings.filter((warning) => !warning.includes('does not use'))).toEqual([]);
  });
});

describe('a reflect that the kit does not place, in a narrow band', () => {
  const BAND = sweep(9.1e9, 9.5e9, 41);
  const setup = (offset?: number) => ({
    method: 'trl',
    kit: kitOf(
      { T: { type: 'thru', length: 10e-3 }, L: { type: 'line', length: 14.8e-3 }, O: { type: 'open', offset } },
      { medium: { epsEff: 2.8 } },
    ),
    standards: ['T', 'O', 'L'],
    verified: [],
  });
  const solved = (offset: number, declared?: number, frequencies = BAND) =>
    solveCalibration({ ...measureSetup(setup(offset), frequencies, {}).request, kit: setup(declared).kit });

  it.each([-5e-3, -4e-3, 3.5e-3, 5e-3, 14e-3])('is untrusted at an offset of %d m, with the remedy', (offset) => {
    expect(solved(offset).trusted).not.toContain(1);
    expect(solved(offset).untrusted[0].reason).toMatch(/state its offset/);
    expect(solved(offset, offset)).toMatchObject({ untrusted: [], warnings: [] });
  });

  it.each([0, 0.5e-3])('is trusted at an offset of %d m', (offset) => {
    expect(solved(offset)).toMatchObject({ untrusted: [], warnings: [] });
  });

  it('gets a warning at a single frequency, unless the kit says 0', () => {
    const one = Float64Array.of(9.3e9);
    expect(solved(0, undefined, one).warnings.join()).toMatch(/sign of the result is a guess/);
    expect(solved(0, 0, one).warnings).toEqual([]);
  });

  it('is like an unknown thru of unstated delay', () => {
    const bench = hiddenBench(BAND);
    const under = (T: Standards[string]) => changed({ T });
    const adapter = under({ type: 'thru', delay: 54e-12 });
    expect(bench.run(bench.request('uosm', 'O S M T', adapter, under({ type: 'thru' }))).share).toBe(0);
    expect(bench.run(bench.request('uosm', 'O S M T', under({ type: 'thru' }))).share).toBe(1);
  });
});

describe('sound standards', () => {
  it('with a stray 12 fF at each contact are not accused', () => {
    const bench = hiddenBench(sweep(0.2e9, 6e9, 30));
    for (const seed of SEEDS) {
      const random = seeded(seed);
      const request = bench.request('multiline-trl', 'T S LT1 LT3', KIT);
      const measured = request.measured.map(({ connection }) => {
        const strays = [0, 1].map(() => 12e-15 * Math.sqrt(12) * (random() - 0.5));
        return {
          connection,
          raw: bench.measure(withStrays(connectionNetwork(KIT, connection, bench.frequencies), strays)),
        };
      });
      expect(diagnose({ request: { ...request, measured }, verified: [] }).hypotheses).toEqual([]);
    }
  });
});

describe.skipIf(lacksShared())('measured data', () => {
  const folder = sharedPath('measured');
  const recipe = (name: string) => loadRecipe(sharedPath('measured', `${name}.yaml`)).request;

  it('is not accused, in a slice of the subsets of its lines', () => {
    const sets = soundSets(folder);
    const isPair = ({ request }) => request.measured.length === 4;
    expect(
      sets
        .filter((_, index) => index % 23 === 0)
        .flatMap(reviewsOf)
        .flat(),
    ).toEqual([]);
    expect(
      sets
        .filter(isPair)
        .filter((_, index) => index % 17 === 0)
        .flatMap(diagnosesOf)
        .flat(),
    ).toEqual([]);
  });

  it.each(['R', 'O'])('never takes the wrong sign of %s in a narrow window', (reflect) => {
    const { wrong, right } = signsInWindows(folder, reflect, 11, 6);
    expect(wrong).toBe(0);
    expect(right).toBeGreaterThan(5);
  });

  it.each(['wafer/trl', 'wafer/multiline-trl', 'pcb-trl/trl', 'coax/lrm', 'coax/uosm'])(
    'shows swapped switch terms in %s',
    (name) => {
      const request = recipe(name);
      expectDistrust({ ...request, switchTerms: swapped(request.switchTerms!) }, /swapped/);
    },
  );

  it.each(['pcb-trl/trl', 'coax/lrm', 'coax/lrrm', 'coax/uosm'])('shows missing switch terms in %s', (name) => {
    expect(solveCalibration({ ...recipe(name), switchTerms: undefined }).warnings.join()).toMatch(/switch terms/);
  });

  it('shows the coaxial open and short exchanged under uosm', () => {
    const request = recipe('coax/uosm');
    const other = { open: 'short', short: 'open' };
    const measured = request.measured.map(({ connection, raw }) => ({
      connection: connection.map((name) => other[name!] ?? name),
      raw,
    }));
    expectDistrust({ ...request, measured }, /open and short seem to have been exchanged/);
  });
});
