import { describe, expect, it } from 'vitest';
import { correct, unmeasuredIn } from '../../../harness/calibration/correct.js';
import { solveCalibration } from '../../../harness/calibration/solve.js';
import { connectionNetwork } from '../../../harness/calibration/standards.js';
import { solveSecondTier } from '../../../harness/calibration/two-tier.js';
import * as library from '../../../harness/index.js';
import { complex, ZERO, type Complex } from '../../../harness/rf/complex.js';
import { entryAt, networkFrom, type Network } from '../../../harness/rf/network.js';
import { measureSetup, SETUPS, sweepOf } from '../../benchmarks/campaigns/simulated-bench.js';
import { CASES, kitsOf, STANDARDS } from './cases.js';
import { hiddenBench, kitOf, sweep } from './hidden-bench.js';

const frequencies = sweep(1e9, 6e9, 11);
const bench = hiddenBench(frequencies);
const kit = kitOf(STANDARDS);

type Filling = (raw: Network, point: number, row: number, column: number) => Complex | undefined;
const filled = (raw: Network, filling: Filling): Network =>
  networkFrom(raw.frequencies, 2, (...at) => filling(raw, ...at) ?? entryAt(raw, ...at));
const reverseAs =
  (value: Complex): Filling =>
  (_, __, ___, column) =>
    column === 1 ? value : undefined;
const only =
  (name: string, value: Complex): Filling =>
  (_, __, row, column) =>
    `S${row + 1}${column + 1}` === name ? value : undefined;
const mirrored: Filling = (raw, point, row, column) => (column === 1 ? entryAt(raw, point, 1 - row, 0) : undefined);
const cutShort: Filling = (_, point) => (point >= 8 ? ZERO : undefined);

const withAll = (request, filling: Filling, name?: string) => ({
  ...request,
  measured: request.measured.map(({ connection, raw }) => ({
    connection,
    raw: (name ?? connection[0]) === connection[0] ? filled(raw, filling) : raw,
  })),
});

describe("a device's sweep", () => {
  const calibrations = ['solt', 'uosm', 'leaky'].map((method) =>
    solveCalibration(bench.request(method, method === 'leaky' ? 'T O S M O/S S/M' : 'O S M T', kit)),
  );

  it("is refused by the library's correct if it was filled in", () => {
    const raw = bench.measure(connectionNetwork(kit, ['L2', 'L2'], frequencies));
    expect(library.correct(calibrations[0], raw)).toEqual(correct(calibrations[0], raw));
    expect(() => library.correct(calibrations[0], filled(raw, reverseAs(complex(1e-10))))).toThrow('not measured');
  });

  it.each<[string, Filling]>([
    ['S12 and S22 are zero', reverseAs(ZERO)],
    ['S12 and S22 are a constant -200 dB', reverseAs(complex(1e-10))],
    ['S12 and S22 are a constant -60 dB', reverseAs(complex(0, 1e-3))],
    ['S12 and S22 are a constant 0 dB', reverseAs(complex(1))],
    ['S11 and S21 are zero', (_, __, ___, column) => (column === 0 ? ZERO : undefined)],
    ['S22 is zero', only('S22', ZERO)],
    ['S12 is a constant -200 dB', only('S12', complex(1e-10))],
    ['S12 repeats S21 and S22 repeats S11', mirrored],
    ['S12 repeats S11 and S22 repeats S21', (raw, point, row) => entryAt(raw, point, row, 0)],
  ])('was not measured if %s', (sign, filling) => {
    for (const calibration of calibrations) {
      const found = unmeasuredIn(calibration, filled(bench.raw, filling));
      // Leaky terms do not show whether the two directions are alike.
      const wanted = calibration.model.kind === 'leaky' ? sign.replace('S12 repeats S21 and ', '') : sign;
      expect(found).toMatchObject({ sign: wanted, spoilsAll: true });
      expect(unmeasuredIn(calibration, bench.raw)).toBeUndefined();
    }
  });

  it('lacks only a transmission that is exactly zero', () => {
    expect(unmeasuredIn(calibrations[0], filled(bench.raw, only('S12', ZERO)))).toMatchObject({
      entries: [[0, 1]],
      spoilsAll: false,
    });
  });

  it('has no value where it was cut short', () => {
    const { s } = correct(calibrations[0], filled(bench.raw, cutShort));
    expect([...frequencies.keys()].filter((point) => Number.isNaN(s[8 * point]))).toEqual([8, 9, 10]);
  });

  it.each(['one-path', 'enhanced-response', 'response', 'osm'])('needs no reverse direction under %s', (method) => {
    for (const filler of [ZERO, complex(1e-10)]) {
      const request = bench.request(method, method === 'osm' ? 'O/ S/ M/' : 'O/ S/ M/ T', kit);
      const calibration = solveCalibration(withAll(request, reverseAs(filler)));
      const raw = filled(bench.raw, reverseAs(filler));
      const reverse = method === 'one-path' ? raw : undefined;
      expect(unmeasuredIn(calibration, raw, { reverse })).toBeUndefined();
      expect(unmeasuredIn(calibration, filled(raw, only('S11', ZERO)), { reverse })?.spoilsAll).toBe(true);
    }
  });

  it('may be constant and symmetric when it was computed for an ideal bench', () => {
    const ideal = hiddenBench(frequencies, { directivity: 0, match: 0, switching: 0 });
    const calibration = solveCalibration(ideal.request('solt', 'O S M T', kit));
    for (const name of ['A', 'L2']) {
      expect(unmeasuredIn(calibration, connectionNetwork(kit, [name, name], frequencies))).toBeUndefined();
    }
    expect(unmeasuredIn(calibration, filled(ideal.raw, reverseAs(ZERO)))?.spoilsAll).toBe(true);
  });
});

describe('standards', () => {
  const full = Object.entries(CASES).filter(([, { method }]) => method !== 'one-path');

  it.each(full)('with no reverse direction are refused by %s for that cause', (_, item) => {
    const request = bench.request(item.method, item.list, ...kitsOf(item, frequencies), item.options);
    for (const filler of [ZERO, complex(1e-10)]) {
      expect(() => solveCalibration(withAll(request, reverseAs(filler)))).toThrow(
        /S22 (is|are) (zero|a constant -200 dB)[^]*needs both directions/,
      );
    }
  });

  it.each(['T', 'O', 'M'])('are refused if %s alone lacks it', (name) => {
    const request = withAll(bench.request('solt', 'O S M T', kit), reverseAs(ZERO), name);
    expect(() => solveCalibration(request)).toThrow(`In the sweep of ${name}, `);
  });

  it('are refused behind a first tier too, which would hide it', () => {
    const first = solveCalibration(bench.request('solt', 'O S M T', kit));
    const request = withAll(bench.request('trl', 'T S L2', kit), reverseAs(ZERO));
    expect(() => solveSecondTier(first, request)).toThrow(/S12 and S22 are zero/);
  });

  it.each([undefined, 'LT1'])('are refused if the reverse direction is a copy, in %s or else in all', (name) => {
    const { request } = measureSetup({ ...SETUPS[0], verified: [] }, sweepOf(11), {});
    expect(() => solveCalibration(withAll(request, mirrored, name))).toThrow(/S22 repeats S11 and S12 repeats S21/);
  });

  it('are untrusted where one was cut short', () => {
    const { untrusted } = solveCalibration(withAll(bench.request('solt', 'O S M T', kit), cutShort, 'M'));
    expect(untrusted).toEqual([{ from: 5e9, to: 6e9, reason: 'the sweep of M has no value' }]);
  });
});
