import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { checkStandards } from '../../../harness/calibration/catalogue.js';
import { interpolateCalibration } from '../../../harness/calibration/interpolate.js';
import * as refplane from '../../../harness/index.js';
import type { Kit, Network } from '../../../harness/index.js';
import { abs, add, complex, ONE, polar, sub, ZERO } from '../../../harness/rf/complex.js';
import { addMatrices, invertMatrix, matrixAt, matrixFrom, setMatrix } from '../../../harness/rf/matrix.js';
import { entryAt, networkFrom, newNetwork } from '../../../harness/rf/network.js';
import { pickPorts } from '../../../harness/rf/select.js';
import { valueAt } from '../../../harness/rf/trace.js';
import { chain, line, MEDIUM, series, shunt } from '../../support/circuits.js';
import { refplane as runCommand, scratch } from '../../support/cli.js';
import { lacksShared, sharedPath } from '../../support/needs.js';
import { seeded } from '../../support/random.js';
import { connectionsOf, hiddenBench, kitOf, score, sweep } from './hidden-bench.js';

const { correct, formatTouchstone, loadRecipe, readNetwork, solveCalibration, solveRecipe } = refplane;
const COAX = kitOf({ T: { type: 'thru' }, O: { type: 'open' }, S: { type: 'short' }, L: { type: 'load' } });

const IDEAL = { directivity: 0, match: 0, switching: 0 };

const requestOf = (method: string, list: string, sweeps: Network[], kit = COAX) => ({
  method,
  kit,
  measured: connectionsOf(list).map((connection, index) => ({ connection, raw: sweeps[index] })),
});

/** The largest |ΔS| of any entry at each point. */
const misses = (found: Network, wanted: Network) =>
  Array.from(found.frequencies, (_, point) =>
    Math.max(...[0, 1, 2, 3].map((k) => abs(sub(valueAt(found.s, 4 * point + k), valueAt(wanted.s, 4 * point + k))))),
  );

describe('2x-thru', () => {
  /** Launches that reflect up to 0.1, alike in delay but not in shape. */
  function fixture(frequencies: Float64Array, { length = 0.04, ohms = 54, middle = [] as ReturnType<typeof line>[] }) {
    const size = 10e9 / frequencies[frequencies.length - 1];
    const left = [series(0, 0.25e-9 * size), shunt(0.14e-12 * size), line(length, ohms)];
    const right = [line(length, ohms), shunt(0.12e-12 * size), series(0, 0.3e-9 * size)];
    const device = chain(frequencies, series(20), line(0.01, 30), shunt(0.5e-12));
    const [thru, raw] = [middle, [device]].map((parts) => chain(frequencies, ...left, ...parts, ...right));
    return { thru, raw, device };
  }
  function run({ thru, raw, device }: ReturnType<typeof fixture>, kit?: Kit) {
    const calibration = solveCalibration(requestOf('2x-thru', 'T', [thru], kit));
    const worst = Math.max(...misses(correct(calibration, raw), device));
    return { calibration, worst, reasons: calibration.untrusted.map(({ reason }) => reason).join() };
  }
  const WIDE = sweep(25e6, 10e9, 400);

  it.each([
    ['harmonics of the step', WIDE, {}],
    ['a line of lower impedance', WIDE, { ohms: 44 }],
    ['short halves', WIDE, { length: 0.015 }],
    ['a start at 300 kHz', sweep(3e5, 20e9, 401), { length: 0.03 }],
    ['a start at 500 MHz', sweep(500e6, 6e9, 201), { length: 0.03 }],
    ['two segments', Float64Array.of(...sweep(1e7, 2e9, 200), ...sweep(2e9, 10e9, 161)), {}],
    ['20,001 points', sweep(1e7, 10e9, 20_001), {}],
  ])('gives the device back to the ends of the band, with %s', (_, frequencies, shape) => {
    const { calibration, worst, reasons } = run(fixture(frequencies, shape));
    expect([reasons, calibration.warnings]).toEqual(['', []]);
    expect(worst).toBeLessThan(0.012);
  });

  it('takes noise, and bridges a point with no value', () => {
    const [made, random] = [fixture(WIDE, {}), seeded(3)];
    made.thru.s.forEach((part, at) => (made.thru.s[at] = part + 0.002 * (random() - 0.5)));
    made.thru.s[8 * 200] = NaN;
    const { calibration } = run(made);
    const { worst, share } = score(calibration.trusted, correct(calibration, made.raw), made.device);
    expect([share, worst < 0.02]).toEqual([399 / 400, true]);
  });

  it("says that a band far from 0 Hz refers to the line's impedance, unless the kit states it", () => {
    const made = fixture(sweep(8e9, 12e9, 201), { length: 0.08, ohms: 55 });
    expect(run(made).calibration).toMatchObject({
      refersToLines: true,
      warnings: [expect.stringMatching('line_impedance')],
    });
    const stated = run(made, { ...COAX, medium: { epsEff: 4, impedance: 55 } });
    expect([stated.calibration.warnings, stated.worst < 0.012]).toEqual([[], true]);
  });

  it('lands on the edges of a thru that has a length', () => {
    const kit = kitOf({ T: { type: 'thru', length: 0.008 } }, { medium: MEDIUM, referencePlane: 'thru-edges' });
    expect(run(fixture(WIDE, { middle: [line(0.008, 54)] }), kit).worst).toBeLessThan(0.012);
  });

  it.each([
    ['an echo at the middle', WIDE, { middle: [shunt(0.2e-12), series(8)] }, 'near the middle'],
    ['a short thru', WIDE, { length: 0.004 }, 'too short'],
    ['large steps', sweep(4e8, 10e9, 25), {}, 'steps are too large'],
  ])('trusts nothing with %s', (_, frequencies, shape, reason) => {
    const { calibration, reasons } = run(fixture(frequencies, shape));
    expect([calibration.trusted.includes(1), reasons]).toEqual([false, expect.stringContaining(reason)]);
  });

  it('distrusts the band round a half that has gain', () => {
    const made = fixture(WIDE, {});
    const tooMuch = 1.08 / Math.hypot(...[0, 1].map((row) => abs(entryAt(made.thru, 399, row, 0)))) - 1;
    made.thru.s.forEach((part, at) => (made.thru.s[at] = part * (1 + tooMuch * (WIDE[at >> 3] / 10e9) ** 8)));
    const [band, ...others] = run(made).calibration.untrusted;
    expect([band, others]).toEqual([
      { from: expect.closeTo(8.8e9, -9), to: 10e9, reason: expect.stringContaining('gain') },
      [],
    ]);
  });

  it('trusts no raw sweep, and works behind a first tier', () => {
    const [bench, made] = [hiddenBench(WIDE), fixture(WIDE, {})];
    const request = requestOf('2x-thru', 'T', [bench.measure(made.thru)]);
    expect(solveCalibration(request).untrusted).toEqual([
      { from: 25e6, to: 10e9, reason: expect.stringContaining('first_tier') },
    ]);
    const both = solveRecipe({ request, firstTier: solveCalibration(bench.request('solt', 'O S L T', COAX)) });
    expect(Math.max(...misses(correct(both, bench.measure(made.raw)), made.device))).toBeLessThan(0.012);
  });

  it('is queried in a sequence that gives it no first tier', async () => {
    const text = `kit: microstrip-fixture
sweep: { start: 50 MHz, stop: 10 GHz, points: 200, power: -10 dBm }
setup: [{ calibrate: { method: 2x-thru, standards: [T] } }]
unit: [{ measure: { calibration: 2x-thru, checks: [{ of: S21.db, min: -1 dB }] } }]`;
    const { stderr } = await runCommand(['check', 'a.yaml'], scratch({ 'a.yaml': text }));
    expect(stderr).toMatch(/a.yaml:3.*corrected sweeps[^]*first_tier/);
  });

  it('refuses a sweep that is no thru', () => {
    const flush = chain(WIDE, series(0));
    expect(() => solveCalibration(requestOf('2x-thru', 'T', [flush]))).toThrow('shows no delay');
    expect(checkStandards('2x-thru', COAX, connectionsOf('O'))[0].cause).toMatch('lacks a thru');
  });

  it.skipIf(lacksShared())('agrees with scikit-rf on a measured board, and leaves a passive part passive', () => {
    const path = (...parts: string[]) => sharedPath('de-embedding', 'two-x-thru', ...parts);
    const calibration = solveRecipe(loadRecipe(path('2x-thru.yaml')));
    const device = correct(calibration, readNetwork(path('raw', 'stepped.s2p')));
    const apart = misses(device, readNetwork(path('expected', 'stepped.skrf-nzc.s2p')));
    expect(Math.max(...apart.filter((_, point) => device.frequencies[point] <= 6e9))).toBeLessThan(0.02);
    expect(calibration.untrusted).toEqual([]);
    expect(calibration.warnings).toEqual([expect.stringMatching(/more than -10 dB within 8\.\d+ GHz to 10 GHz/)]);
    const powers = device.frequencies.map((_, at) =>
      Math.hypot(...[0, 1].map((row) => abs(entryAt(device, at, row, 0)))),
    );
    expect(Math.max(...powers.filter((_, point) => device.frequencies[point] <= 7e9))).toBeLessThan(1.01);
  });
});

describe('open-short', () => {
  const BAND = sweep(1e8, 30e9, 60);
  /** Pads that couple, and leads with a common ground lead, round a device. */
  function embedded(device: Network, size = 1): Network {
    const { frequencies } = device;
    const admittances = { ...newNetwork(frequencies, 2), s: refplane.toParameters(device, 'Z') };
    frequencies.forEach((frequency, point) => {
      const omega = 2 * Math.PI * frequency * size;
      const pads = matrixFrom(2, (row, column) =>
        row === column ? complex(2e-4, omega * (30 + 5 * row) * 1e-15) : complex(0, -omega * 4e-15),
      );
      const leads = matrixFrom(2, (row, column) =>
        add(complex(0.3, omega * 8e-12), row === column ? complex(1 + row, omega * 40e-12) : ZERO),
      );
      setMatrix(admittances, point, addMatrices(pads, invertMatrix(addMatrices(leads, matrixAt(admittances, point)))));
    });
    return refplane.fromParameters(admittances.s, 'Y', newNetwork(frequencies, 2));
  }
  const ends = (reflection: typeof ONE) =>
    networkFrom(BAND, 2, (_, row, column) => (row === column ? reflection : ZERO));
  const dummies = (size = 1) => [polar(1, -1e-9), polar(1, Math.PI - 1e-9)].map((end) => embedded(ends(end), size));
  const device = networkFrom(BAND, 2, (point, row, column) =>
    polar([0.9, 0.03, 7, 0.5][2 * row + column], -(1 + row + column) * point * 0.04 - 0.3),
  );
  const worstOf = (calibration: refplane.Calibration, raw: Network) =>
    Math.max(...misses(correct(calibration, raw), device));

  it('takes off pads that couple and a common ground lead', () => {
    const calibration = solveCalibration(requestOf('open-short', 'O S', dummies()));
    expect([calibration.untrusted, calibration.warnings]).toEqual([[], []]);
    expect(worstOf(calibration, embedded(device))).toBeLessThan(1e-6);
  });

  it("leaves the dummies' own ends out, where the kit defines them", () => {
    const kit = kitOf({ O: { type: 'open', capacitance: [12e-15] }, S: { type: 'short', inductance: [9e-12] } });
    const sweeps = ['O', 'S'].map((name) => {
      const end = refplane.standardNetwork(kit, name, BAND);
      return embedded(
        networkFrom(BAND, 2, (point, row, column) => (row === column ? entryAt(end, point, 0, 0) : ZERO)),
      );
    });
    expect(worstOf(solveCalibration(requestOf('open-short', 'O S', sweeps, kit)), embedded(device))).toBeLessThan(1e-9);
  });

  it('serves a one-port', () => {
    const behindPads = (ohms: number) =>
      pickPorts(chain(BAND, shunt(30e-15), series(1, 40e-12), series(ohms - 50)), [0]);
    const calibration = solveCalibration(requestOf('open-short', 'O/ S/', [behindPads(1e13), behindPads(0)]));
    const { s } = correct(calibration, behindPads(150));
    s.forEach((part, at) => expect(part).toBeCloseTo(at % 2 ? 0 : 0.5, 8));
  });

  it.each(['solt', 'uosm'])('is one calibration with a first tier by %s, also once stored or compared', (method) => {
    const bench = hiddenBench(BAND);
    const firstTier = solveCalibration(bench.request(method, 'O S L T', COAX));
    const both = solveRecipe({ firstTier, request: requestOf('open-short', 'O S', dummies().map(bench.measure)) });
    const stored = refplane.parseCalibration(refplane.formatCalibration(both), 'c.json');
    expect(worstOf(interpolateCalibration(stored, BAND), bench.measure(embedded(device)))).toBeLessThan(1e-6);
    const ideal = solveCalibration(hiddenBench(BAND, IDEAL).request('solt', 'O S L T', COAX));
    const alone = refplane.compareCalibrations(ideal, solveCalibration(requestOf('open-short', 'O S', dummies())));
    const behind = refplane.compareCalibrations(firstTier, stored);
    expect(behind.ports[0].directivity[30]).toBeCloseTo(alone.ports[0].directivity[30], 6);
  });

  it('distrusts exchanged dummies, raw sweeps and pads that are not lumped', () => {
    const untrusted = (sweeps: Network[]) => solveCalibration(requestOf('open-short', 'O S', sweeps)).untrusted;
    const whole = { from: BAND[0], to: 30e9 };
    expect(untrusted(dummies().reverse())).toEqual([{ ...whole, reason: expect.stringContaining('exchanged') }]);
    expect(untrusted(dummies().map(hiddenBench(BAND).measure))).toMatchObject([whole]);
    const long = solveCalibration(requestOf('open-short', 'O S', dummies(5)));
    expect(long.untrusted).toMatchObject([{ to: 30e9, reason: expect.stringContaining('lumped') }]);
    expect([long.trusted[0], long.warnings.length]).toEqual([1, 1]);
  });

  it('needs each dummy in one sweep', () => {
    expect(checkStandards('open-short', COAX, connectionsOf('O/S S/O'))[0].cause).toMatch('on both ports in one sweep');
  });
});

describe("the right half's port order", () => {
  const BAND = sweep(1e9, 6e9, 11);
  const [left, device] = [chain(BAND, shunt(0.3e-12), line(0.02)), chain(BAND, series(30), shunt(1e-12))];
  const right = pickPorts(left, [1, 0]);
  function recipe(half: Network, order: string) {
    const { measured } = hiddenBench(BAND, IDEAL).request('solt', 'O S L T', COAX);
    const text = `method: solt
kit: { standards: { O: { type: open }, S: { type: short }, L: { type: load }, T: { type: thru } } }
measured: [${[...'OSLT'].map((name) => `{ connect: ${name}, file: ${name}.s2p }`).join()}]
plane: { deembed: { left: left.s2p, right: right.s2p${order && `, port_order: ${order}`} } }`;
    const sweeps = [...measured.map(({ connection, raw }) => [connection[0], raw]), ['left', left], ['right', half]];
    const files = Object.fromEntries(sweeps.map(([name, each]) => [`${name}.s2p`, formatTouchstone(each as Network)]));
    const loaded = loadRecipe(join(scratch({ ...files, 'r.yaml': text }), 'r.yaml'));
    const worst = Math.max(...misses(correct(solveRecipe(loaded), chain(BAND, left, device, right)), device));
    return { isRight: worst < 1e-9, warnings: loaded.warnings.map(({ remedy }) => remedy) };
  }

  it('is stated by a key, and queried where the halves are not mirror images', () => {
    expect(recipe(left, 'ieee-370')).toEqual({ isRight: true, warnings: [] });
    expect(recipe(right, '')).toEqual({ isRight: true, warnings: [] });
    expect(recipe(left, '')).toEqual({ isRight: false, warnings: [expect.stringContaining('port_order: ieee-370')] });
    expect(recipe(left, 'cascade')).toEqual({ isRight: false, warnings: [] });
  });

  it('holds in the library too', () => {
    const found = refplane.deembed(chain(BAND, left, device, right), { left, right: left, portOrder: 'ieee-370' });
    expect(Math.max(...misses(found, device))).toBeLessThan(1e-9);
  });
});
