import { formatValue } from '../base/format.js';
import { firstAtOrAbove, indicesOn, isRoundingOf, nearestIndex } from '../rf/grid.js';
import { interpolate } from '../rf/interpolate.js';
import { entryTrace, newNetwork, type Network } from '../rf/network.js';
import { mapArrays } from './arrays.js';
import type { Calibration, PortTerms } from './calibration.js';
import { allEntries } from './catalogue.js';
import { onFrequencies } from './correct.js';
import { reasonAt, Trust } from './solving/trust.js';
import { steadyDelay, whyTooSparse, type Sampled } from './sparse.js';
import { twelveTerms } from './terms.js';

/**
 * The error terms at other frequencies within the calibration's range, without its by-products. A new point is trusted
 * only if all four that its cubic rests on are, and if they are close enough together to follow the terms.
 */
export function interpolateCalibration(calibration: Calibration, frequencies: Float64Array): Calibration {
  const { frequencies: grid, model, switchTerms, trusted } = calibration;
  if (indicesOn(grid, frequencies)) return onFrequencies(calibration, frequencies);
  const onGrid = (s: Float64Array): Float64Array => {
    const ports = Math.sqrt(s.length / (2 * grid.length));
    return interpolate({ ...newNetwork(grid, ports), s }, frequencies).s;
  };
  const trust = new Trust(frequencies);
  const sparse = whyTooSparse('the calibration', grid, sampledTerms(calibration), frequencies);
  frequencies.forEach((frequency, point) => {
    const gap = sparse[point];
    const [nearest, above] = [nearestIndex(grid, frequency), firstAtOrAbove(grid, frequency)];
    const sources = isRoundingOf(grid, nearest, frequency) ? [nearest] : [above - 1, above, above - 2, above + 1];
    const doubted = sources.find((source) => trusted[source] === 0);
    if (doubted !== undefined) trust.doubt(point, reasonAt(calibration, doubted));
    else if (gap) trust.doubt(point, gap);
  });
  return {
    ...calibration,
    frequencies,
    model: mapArrays(model, onGrid),
    ...(calibration.moved && { moved: mapArrays(calibration.moved, onGrid) }),
    ...(switchTerms && {
      switchTerms: { frequencies, forward: onGrid(switchTerms.forward), reverse: onGrid(switchTerms.reverse) },
    }),
    trusted: trust.trusted,
    untrusted: trust.bands(),
    byProducts: {},
  };
}

/** Each error term, with the size against which an error in it counts. */
function sampledTerms(calibration: Calibration): Sampled[] {
  const { model, frequencies } = calibration;
  const path = (trace: Float64Array): Sampled => ({ trace, unit: trace, path: 'any' });
  const ofPort = ({ directivity, sourceMatch, reflectionTracking }: PortTerms): Sampled[] => [
    path(reflectionTracking),
    { trace: directivity, unit: reflectionTracking },
    { trace: sourceMatch },
  ];
  if (model.kind === 'one-port') return ofPort(model);
  if (model.kind === 'leaky') {
    const matrices = [model.k, model.h].map((s) => ({ ...newNetwork(frequencies, model.ports), s }));
    return matrices.flatMap((each) => each.z0.map((_, port) => path(entryTrace(each, port, port))));
  }
  const { forward, reverse } = twelveTerms(calibration)!;
  return [forward, reverse].flatMap((terms) => [
    ...ofPort(terms),
    path(terms.transmissionTracking),
    { trace: terms.loadMatch },
  ]);
}

/** The limit of what any test of interpolated terms can show, in words. Undefined if nothing is interpolated. */
export function describeInterpolation(
  { frequencies: grid }: Calibration,
  frequencies: Float64Array,
): string | undefined {
  if (indicesOn(grid, frequencies)) return undefined;
  const step = widestStep(grid, frequencies);
  const [apart, delay] = [formatValue(step, 'Hz', 3), formatValue(1 / (2 * step), 's', 3)];
  return `interpolated between points up to ${apart} apart, which holds only if no raw path takes more than ${delay}`;
}

/** Terms that turn by a whole turn between two points look steady. A finer raw sweep shows what the paths really do. */
export function aliasingWarnings({ frequencies: grid }: Calibration, raw: Network): string[] {
  if (indicesOn(grid, raw.frequencies)) return [];
  const step = widestStep(grid, raw.frequencies);
  const delays = allEntries(raw.ports).map((entry) => steadyDelay(entryTrace(raw, ...entry), raw.frequencies));
  const longest = Math.max(...delays);
  if (!(longest * step > 0.5)) return [];
  return [
    `The sweep shows a path of ${formatValue(longest, 's', 2)}, and the calibration's points are too far apart (${formatValue(step, 'Hz', 3)}) to follow one. Unless that delay is the device's own, calibrate with a finer sweep.`,
  ];
}

function widestStep(grid: Float64Array, frequencies: Float64Array): number {
  return frequencies.reduce((widest, frequency) => {
    const above = Math.min(Math.max(1, firstAtOrAbove(grid, frequency)), grid.length - 1);
    return Math.max(widest, grid[above] - grid[above - 1]);
  }, 0);
}
