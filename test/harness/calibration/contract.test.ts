import { describe, expect, it } from 'vitest';
import { METHOD_NAMES, findMethod } from '../../../harness/calibration/catalogue.js';
import type { Kit } from '../../../harness/kit/kit.js';
import { seeded } from '../../support/random.js';
import { CASES, kitsOf, type Case } from './cases.js';
import { hiddenBench, sweep, type Boxes } from './hidden-bench.js';

interface Scene {
  frequencies?: Float64Array;
  boxes?: Boxes;
  kit?: Partial<Kit>;
  /** The declared eps_eff over the actual one. */
  estimate?: number;
  share?: number;
}

const SCENES: Record<string, Scene> = {
  'a dense sweep': { frequencies: sweep(0.1e9, 30e9, 601), estimate: 1.1 },
  'boxes that are random at every frequency': {
    boxes: { rough: true, directivity: 0.6, match: 0.6, seed: 2 },
    estimate: 0.7,
  },
  'ideal boxes': { boxes: { directivity: 0, match: 0, switching: 0 }, estimate: 1.3 },
  'very lossy boxes': { boxes: { transmission: [0.1, 0.03], directivity: 0.5, seed: 3 }, estimate: 0.8 },
  'badly mismatched boxes': {
    boxes: { match: 0.85, directivity: 0.85, transmission: [0.4], switching: 0.5, rough: true, seed: 4 },
  },
  'long cables': { boxes: { delay: 40e-9, seed: 5 }, estimate: 1.2 },
  'lossless lines': { kit: { medium: { epsEff: 4 } }, boxes: { seed: 6 }, estimate: 1.3 },
  "planes at the thru's edges": {
    kit: { referencePlane: 'thru-edges' },
    boxes: { seed: 7 },
    estimate: 0.75,
    share: 0.6,
  },
  'a line that is not 50 ohm': {
    kit: { medium: { epsEff: 4, dielectricLoss: 3, impedance: 43 }, referencePlane: 'thru-edges' },
    share: 0.6,
  },
  'a band far from 0 Hz': { frequencies: sweep(22e9, 30e9, 61), boxes: { seed: 8 }, estimate: 1.25, share: 0.5 },
  'a coarse sweep': { frequencies: sweep(1e9, 30e9, 7), boxes: { seed: 9 }, estimate: 0.7, share: 0.5 },
  'a single frequency': { frequencies: sweep(11e9, 11e9, 1), boxes: { seed: 10 }, estimate: 1.3 },
  'a sweep from 0 Hz': { frequencies: sweep(0, 30e9, 61), boxes: { seed: 11 } },
};

function setUp(item: Case, { frequencies = sweep(0.5e9, 30e9, 101), boxes, kit, estimate }: Scene) {
  const bench = hiddenBench(frequencies, { ...boxes, leakage: boxes?.directivity === 0 ? 0 : item.leakage });
  return {
    bench,
    request: bench.request(item.method, item.list, ...kitsOf(item, frequencies, kit, estimate), item.options),
  };
}

describe.each(Object.entries(CASES))('%s', (_, item) => {
  it.each(Object.entries(SCENES))('recovers the device with %s', (_, scene) => {
    const { bench, request } = setUp(item, scene);
    const { worst, share, finite } = bench.run(request);
    expect(worst).toBeLessThan(1e-9);
    expect(share).toBeGreaterThanOrEqual(Math.min(item.share ?? 0.95, scene.share ?? 1));
    expect(finite).toBe(true);
  });

  it.each([
    ['NaN', () => NaN],
    ['9.91e37', () => 9.91e37],
    ['garbage', seeded(12)],
  ])('keeps a point of %s from its neighbours', (kind, valueOf) => {
    const { bench, request } = setUp(item, { frequencies: sweep(2e9, 30e9, 81), estimate: 1.2 });
    const clean = bench.run(request).calibration.trusted;
    const spoilt = request.measured.map((_, index) => 11 * index);
    request.measured.forEach(({ raw }, index) => raw.s.set(Array.from({ length: 8 }, valueOf), 8 * spoilt[index]));
    const { calibration, errors, finite } = bench.run(request);

    const others = [...clean.keys()].filter((point) => clean[point] && !spoilt.includes(point));
    expect(others.filter((point) => !calibration.trusted[point])).toEqual([]);
    expect(Math.max(...others.map((point) => errors[point]))).toBeLessThan(1e-9);
    expect(finite).toBe(true);
    // Only spare standards can show up garbage, but no value is always noticed.
    if (kind !== 'garbage')
      expect(spoilt.filter((point) => calibration.trusted[point] && errors[point] > 1e-9)).toEqual([]);
  });
});

it('leaves out only the methods that are tested by themselves', () => {
  const covered = Object.values(CASES).map(({ method }) => findMethod(method).name);
  const rest = METHOD_NAMES.filter(
    (name) => findMethod(name).name === name && !covered.includes(name) && name !== 'grl',
  );
  expect(rest).toEqual(['osm', 'response', 'osm-response', 'enhanced-response', '2x-thru', 'open-short']);
});
