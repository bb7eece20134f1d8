import { readdirSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { describeDiagnosis, diagnose } from '../../../../harness/calibration/quality/diagnose.js';
import { readNetwork } from '../../../../harness/files/read.js';
import { pickPoints } from '../../../../harness/rf/select.js';
import { loadRecipe } from '../../../../harness/sequence/recipe-file.js';
import { failsVerification, FAULTS, isRight, simulatedCase, waferCases } from '../../../benchmarks/campaigns/faults.js';
import { KIT, measureSetup, SETUPS, sweepOf, withStandard } from '../../../benchmarks/campaigns/simulated-bench.js';
import { lacksShared, sharedPath } from '../../../support/needs.js';
import { CASES, kitsOf } from '../cases.js';
import { hiddenBench, kitOf, sweep } from '../hidden-bench.js';

const [TRL, MULTILINE, LRRM, SOLT] = SETUPS;
const FREQUENCIES = sweepOf(8);
const sweepNamed = (name, role) => ({ connection: [name, name], role });
const words = (diagnosis) => describeDiagnosis(diagnosis).join('\n');

describe('a simulated fault', () => {
  it.each(Object.keys(FAULTS))('is named first: %s', (fault) => {
    const found = simulatedCase(fault.startsWith('switch') ? 4 : 2, fault);
    const diagnosis = diagnose(found);
    expect(isRight(diagnosis, found.truth), words(diagnosis)).toBe(true);
  });

  it('names the port, the resistance and the one sweep to repeat, for a bad contact', () => {
    const diagnosis = diagnose(
      measureSetup(MULTILINE, FREQUENCIES, { badContact: { standard: 'T', port: 1, resistance: 15 } }),
    );
    expect(diagnosis).toMatchObject({ finding: 'explained', remeasure: [sweepNamed('T', 'calibration')] });
    expect(words(diagnosis)).toMatch(/^T made bad contact on port 2\. .* with 1[2-8] ohm/);
    expect(JSON.parse(JSON.stringify(diagnosis))).toEqual(diagnosis);
  });

  it("tells a line's sweep in the calibration from its sweep in the verification", () => {
    const diagnosis = diagnose(measureSetup(TRL, FREQUENCIES, { substitutes: { LT1: 'LT2' } }, {}));
    expect(diagnosis.remeasure).toEqual([sweepNamed('LT1', 'calibration')]);
    expect(words(diagnosis)).toMatch(/LT2 was connected where LT1 was asked for in the calibration/);
  });

  it('gives the right length or permittivity, and asks for no new measurement', () => {
    const { request, verified } = measureSetup(TRL, FREQUENCIES, {});
    const under = (kit) => diagnose({ request: { ...request, kit }, verified });
    const short = under(withStandard(KIT, 'LT3', { length: 0.04 }));
    expect(words(short)).toMatch(/^LT3 is about 45 mm long, where the kit says 40 mm/);
    expect(short.remeasure).toEqual([]);
    expect(words(under({ ...KIT, medium: { ...KIT.medium, epsEff: 3.1 } }))).toMatch(/^The lines .* about 2\.8/);
  });

  it('finds leakage', () => {
    expect(diagnose(measureSetup(LRRM, FREQUENCIES, { faults: ['leakage'] })).hypotheses[0].kind).toBe('leakage');
  });

  it('is found where the solve throws', () => {
    const { request } = measureSetup(TRL, FREQUENCIES, { noise: 0, repeatability: 0, substitutes: { LT1: 'T' } });
    expect(failsVerification({ request, verified: [] })).toBe(true);
    expect(diagnose({ request, verified: [] }).remeasure).toContainEqual(sweepNamed('LT1', 'calibration'));
  });

  it.each([NaN, 9.91e37])('is a sweep that holds %d', (value) => {
    const given = measureSetup(TRL, FREQUENCIES, {});
    given.verified[1].raw.s[8 * 7 + 4] = value;
    expect(diagnose(given).remeasure).toEqual([sweepNamed('LT2', 'verification')]);
    expect(words(diagnose(given))).toMatch(/no finite value at 1 point: 6 GHz/);
  });
});

describe('the data cannot tell', () => {
  it('the port of a bad contact on a thru of no length', () => {
    const setup = { ...TRL, kit: withStandard(KIT, 'T', { length: 0 }) };
    const diagnosis = diagnose(measureSetup(setup, FREQUENCIES, { faults: ['bad-contact'] }));
    expect(diagnosis.hypotheses.map(({ port }) => port).sort()).toEqual([0, 1]);
    expect(words(diagnosis)).toMatch(/^The data cannot tell which of 2/);
  });

  it('two faults at once', () => {
    const options = { substitutes: { LT2: 'LT4', LT3: 'T' }, faults: ['bad-contact'] };
    const diagnosis = diagnose(measureSetup(LRRM, FREQUENCIES, options));
    expect(diagnosis).toMatchObject({ finding: 'unexplained', hypotheses: [], remeasure: { length: 8 } });
  });

  it('anything from standards with none to spare, or from none', () => {
    const { request } = measureSetup(SOLT, FREQUENCIES, { faults: ['bad-contact'] });
    const unknown = [{ ...request.measured[0], connection: ['X', 'X'] }];
    for (const measured of [request.measured, unknown, []]) {
      expect(diagnose({ request: { ...request, measured }, verified: [] }).finding).toBe('untestable');
    }
  });
});

describe('a healthy bench gets no accusation', () => {
  it.each([TRL, LRRM])('under $method, even with poor contacts and much noise', (setup) => {
    const diagnosis = diagnose(measureSetup(setup, FREQUENCIES, { noise: 30, repeatability: 8, imperfection: 4 }));
    expect(diagnosis, words(diagnosis)).toMatchObject({ finding: 'consistent', hypotheses: [], remeasure: [] });
  });

  it.each(Object.entries(CASES))('under %s, behind bad error boxes and with a rough kit', (_, item) => {
    const frequencies = sweep(2e9, 30e9, 3);
    for (const [boxes, estimate] of [
      [{ rough: true, directivity: 0.6, match: 0.6, seed: 2 }, 0.7],
      [{ transmission: [0.03, 0.01], directivity: 0.5, seed: 3 }, 1.3],
    ]) {
      const bench = hiddenBench(frequencies, { ...boxes, leakage: item.leakage });
      const request = bench.request(item.method, item.list, ...kitsOf(item, frequencies, {}, estimate), item.options);
      const diagnosis = diagnose({ request, verified: [] });
      expect(diagnosis.finding, words(diagnosis)).toMatch(/consistent|untestable/);
    }
  });

  it('when a rough eps_eff is a large angle on a long thru', () => {
    const standards = {
      T: { type: 'thru', length: 10e-3 },
      L: { type: 'line', length: 15e-3 },
      S: { type: 'short' },
    } as const;
    const [actual, declared] = [5.5, 5.2].map((epsEff) =>
      kitOf(standards, { medium: { epsEff }, referencePlane: 'thru-edges' }),
    );
    for (const seed of [1, 2, 3]) {
      const request = hiddenBench(sweep(60e9, 90e9, 21), { seed }).request('trl', 'T S L', actual, declared);
      const diagnosis = diagnose({ request, verified: [] });
      expect(diagnosis.hypotheses, words(diagnosis)).toEqual([]);
    }
  });
});

describe.skipIf(lacksShared())('measured data', () => {
  const path = (...parts) => sharedPath('measured', ...parts);

  it.each(['wafer', 'pcb-trl', 'pcb-lrrm', 'coax', 'waveguide'])('is not accused in any recipe of %s', (set) => {
    const recipes = readdirSync(path(set)).filter((name) => /^(?!kit|bench|sequence).*\.yaml$/.test(name));
    expect(recipes).not.toEqual([]);
    for (const name of recipes) {
      const diagnosis = diagnose({ request: loadRecipe(path(set, name)).request, verified: [] });
      expect(diagnosis.finding, `${name}: ${words(diagnosis)}`).toMatch(/consistent|untestable/);
    }
  });

  it('shows each kind of mix-up of the wafer files, from 15 to 60 GHz', () => {
    const { healthy, ...faulty } = waferCases(path());
    const inBand = ({ raw, ...rest }) => ({
      ...rest,
      raw: pickPoints(
        raw,
        Array.from({ length: 10 }, (_, at) => 74 + 25 * at),
      ),
    });
    const diagnoseBand = ({ request, verified }) =>
      diagnose({ request: { ...request, measured: request.measured.map(inBand) }, verified: verified.map(inBand) });
    expect(diagnoseBand(healthy[0])).toMatchObject({ finding: 'consistent' });
    for (const each of Object.values(faulty).flatMap((cases) =>
      cases.length > 2 ? [cases[cases.length >> 1]] : cases,
    )) {
      const diagnosis = diagnoseBand(each);
      expect(isRight(diagnosis, each.truth), `${JSON.stringify(each.truth)}: ${words(diagnosis)}`).toBe(true);
    }
  });

  it('shows the open and short of the coax kit exchanged on one port', () => {
    const { request } = loadRecipe(path('coax', 'uosm.yaml'));
    const other = { open: 'short', short: 'open' };
    const measured = request.measured.map(({ connection, raw }) => ({
      connection,
      raw:
        connection[0] === null && other[connection[1]]
          ? readNetwork(path('coax', 'raw', `${other[connection[1]]}_p2_S_param_001.s2p`))
          : raw,
    }));
    const diagnosis = diagnose({ request: { ...request, method: 'tom', measured }, verified: [] });
    expect(diagnosis.hypotheses, words(diagnosis)).toMatchObject([{ kind: 'exchanged', port: 1 }]);
  });
});
