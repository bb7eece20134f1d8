import { describe, expect, it } from 'vitest';
import { correct } from '../../../harness/calibration/correct.js';
import { aliasingWarnings, interpolateCalibration } from '../../../harness/calibration/interpolate.js';
import { atKitPlane, movePlane } from '../../../harness/calibration/planes/move.js';
import { referenceOf, referenceWarnings } from '../../../harness/calibration/reference.js';
import { solveCalibration } from '../../../harness/calibration/solve.js';
import { formatCalibration, parseCalibration } from '../../../harness/calibration/stored.js';
import { solveSecondTier } from '../../../harness/calibration/two-tier.js';
import { complex, ONE, polar, ZERO } from '../../../harness/rf/complex.js';
import { networkFrom, type Network } from '../../../harness/rf/network.js';
import { renormalise } from '../../../harness/rf/renormalise.js';
import { STANDARDS } from './cases.js';
import { distances, hiddenBench, kitOf, sweep, twoPortData } from './hidden-bench.js';

const frequencies = sweep(2e9, 3e9, 11);
const bench = hiddenBench(frequencies);
const kit = kitOf(STANDARDS);
const request = bench.request('solt', 'O S M T', kit);
const lineOf = (grid: Float64Array, delay: number) => twoPortData(grid, [ZERO, ONE, ONE, ZERO], delay);
const worstOf = (found: Network) => Math.max(...distances(found, bench.device));

describe('the reference', () => {
  it('is stated, follows each move, and is stored', () => {
    const trl = solveCalibration(bench.request('trl', 'T S L2', kit));
    const moved = movePlane(movePlane(trl, { shift: [2e-3, 3e-3] }, kit), {
      deembed: { left: lineOf(frequencies, 1e-11) },
    });
    expect(referenceOf(parseCalibration(formatCalibration(moved), 'file'))).toEqual({
      plane: 'thru-center of the kit "test", moved by a shift of 2 mm and 3 mm, then de-embedding the left half',
      impedance: "that of the kit's lines, taken as 50 ohm",
    });
    expect(referenceOf(atKitPlane(moved)).plane).toBe('thru-center of the kit "test"');
  });

  it("is the kit's z0 once the lines' impedance is known", () => {
    const known = kitOf(STANDARDS, { referencePlane: 'thru-edges', medium: { epsEff: 4, impedance: 43 } });
    expect(referenceOf(solveCalibration(bench.request('trl', 'T S L2', known)))).toEqual({
      plane: 'thru-edges of the kit "test"',
      impedance: '50 ohm',
    });
  });
});

describe('a raw sweep in another impedance', () => {
  const labelled = (raw: Network): Network => ({ ...raw, z0: [complex(75), complex(75)] });
  const at75 = { ...request, measured: request.measured.map((each) => ({ ...each, raw: labelled(each.raw) })) };

  it('is converted, with a warning, under one tier or two', () => {
    const first = solveCalibration(request);
    for (const calibration of [first, solveSecondTier(first, bench.request('lrm', 'T S M', kit))]) {
      for (const impedance of [75, [50, 30]]) {
        const raw = renormalise(bench.raw, impedance);
        expect(worstOf(correct(calibration, raw))).toBeLessThan(1e-9);
        expect(referenceWarnings(calibration, raw).join()).toMatch(/renormalised to the 50 ohm/);
      }
      expect(referenceWarnings(calibration, bench.raw)).toEqual([]);
    }
  });

  it('is converted if it is of a standard', () => {
    const measured = request.measured.map((each, index) =>
      index === 0 ? { ...each, raw: renormalise(each.raw, 75) } : each,
    );
    const calibration = solveCalibration({ ...request, measured });
    expect(worstOf(correct(calibration, bench.raw))).toBeLessThan(1e-9);
    expect(calibration.warnings.join()).toMatch(/sweep of O was saved in 75 ohm/);
  });

  it('asks for z0 when all sweeps are so and the kit is not', () => {
    expect(solveCalibration(at75).warnings.join()).toMatch(/saved in 75 ohm, but the kit's z0 is 50 ohm/);
    expect(solveCalibration({ ...at75, kit: { ...kit, z0: 75 } }).warnings.join()).not.toMatch(/z0/);
    expect(worstOf(correct(solveCalibration(at75), labelled(bench.raw)))).toBeLessThan(1e-9);
  });

  it('is taken as it is by a calibration that did not record its own', () => {
    const released = { ...solveCalibration(at75), rawZ0: undefined };
    expect(worstOf(correct(released, labelled(bench.raw)))).toBeLessThan(1e-9);
    expect(referenceWarnings(released, labelled(bench.raw)).join()).toMatch(/z0/);
  });
});

describe('points that are too far apart', () => {
  const between = sweep(2.05e9, 2.95e9, 10);
  const amplifier = (grid: Float64Array) =>
    networkFrom(grid, 2, (_, row, column) => complex(row === column ? 0.3 : 0.5));

  it('leave no interpolated point both trusted and wrong, for any cable that the spacing can show', () => {
    let trustedBenches = 0;
    for (let delay = 0.1e-9; delay < 3.2e-9; delay += 0.1e-9) {
      const [coarse, fine] = [frequencies, between].map((grid) => hiddenBench(grid, { delay }));
      const calibration = interpolateCalibration(solveCalibration(coarse.request('solt', 'O S M T', kit)), between);
      const errors = distances(correct(calibration, fine.measure(amplifier(between))), amplifier(between));
      expect(errors.filter((error, point) => calibration.trusted[point] && error > 0.03)).toEqual([]);
      if (!calibration.trusted.includes(0)) trustedBenches++;
    }
    expect(trustedBenches).toBeGreaterThan(8);
  });

  it('are named when a finer raw sweep shows a path that turns by a whole turn between them', () => {
    const calibration = solveCalibration(request);
    const fine = sweep(2e9, 3e9, 101);
    expect(aliasingWarnings(calibration, lineOf(fine, 10e-9)).join()).toMatch(/path of 10 ns.*too far apart/);
    expect(aliasingWarnings(calibration, lineOf(fine, 1e-9))).toEqual([]);
  });

  it.each([
    [0.1e-9, 11],
    [0.3e-9, 11],
    [0.45e-9, 2],
    [0.7e-9, 2],
    [0.9e-9, 2],
  ])('of a fixture half of %d s, every 1 GHz, leave %d points trusted', (delay, count) => {
    const { trusted } = movePlane(solveCalibration(request), { deembed: { right: lineOf(sweep(1e9, 6e9, 6), delay) } });
    expect(trusted.filter(Boolean)).toHaveLength(count);
  });

  it("of a standard's data leave the points between them untrusted", () => {
    const grid = sweep(1e9, 6e9, 6);
    const data = networkFrom(grid, 1, (point) => polar(-1, -2 * Math.PI * grid[point] * 0.6e-9));
    const { untrusted } = solveCalibration({ ...request, kit: kitOf({ ...STANDARDS, S: { type: 'short', data } }) });
    expect(untrusted).toMatchObject([
      { from: 2.1e9, to: 2.9e9, reason: expect.stringMatching(/data of S are too far apart/) },
    ]);
  });
});
