import { add, conj, scale, type Complex } from '../complex.js';
import { interpolateTrace } from '../interpolate.js';
import { traceFrom, valueAt, type Trace } from '../trace.js';
import { fourierSum, valuesOf, type Spacing } from './fourier.js';
import { extendTrace } from './predict.js';
import { weighted } from './response.js';

/** How far the trace is continued beyond each end, as a share of its band. */
const EXTENSION = 0.5;
/** Times for each 1/bandwidth. */
const OVERSAMPLING = 2;

export interface EarlyEchoes {
  readonly trace: Trace;
  /** What they reflect at 0 Hz, which is the step response at the gate's end. It means nothing in band-pass. */
  readonly atDc: number;
}

/**
 * Splits a reflection at any time, and gives the echoes that return before it. Unlike `gateTrace` it leaves the ends of
 * the band undistorted, since it windows only a predicted continuation. `lowPass` continues it through 0 Hz.
 * The gate fades out from `closing` before `stop` to as long after it.
 */
export function earlyEchoes(
  band: Spacing,
  trace: Trace,
  lowPass: boolean,
): (stop: number, closing: number) => EarlyEchoes {
  const beyond = Math.ceil(EXTENSION * band.count);
  const [wide, values] = lowPass ? mirrored(band, trace, beyond) : continued(band, trace, beyond, beyond);
  const taper = valuesOf(wide).map((_, point) => rise(Math.min(point, wide.count - 1 - point) / beyond));
  const spectrum = weighted(values, taper);
  const step = 1 / (OVERSAMPLING * wide.step * wide.count);
  return (stop, closing) => {
    // Nothing returns before 0 s, so the gate opens early and slowly.
    const start = -Math.min(Math.max(stop, 4 / (band.step * band.count)), 0.25 / band.step);
    const span = { start, step, count: Math.ceil((stop + closing - start) / step) + 1 };
    const gate = valuesOf(span).map(
      (time) => step * wide.step * rise((2 * (start - time)) / start) * rise((stop + closing - time) / (2 * closing)),
    );
    const kept = weighted(fourierSum(spectrum, wide, span, 1), gate);
    return { trace: fourierSum(kept, span, band, -1), atDc: fourierSum(kept, span, DC, -1)[0] };
  };
}

const DC: Spacing = { start: 0, step: 0, count: 1 };

/** From 0 to 1, smoothly. */
const rise = (position: number): number => Math.sin((Math.PI / 2) * Math.min(1, Math.max(0, position))) ** 2;

function continued({ start, step, count }: Spacing, trace: Trace, below: number, above: number): [Spacing, Trace] {
  return [{ start: start - below * step, step, count: below + count + above }, extendTrace(trace, below, above)];
}

/** A real response has the conjugate at each negative frequency. The gap round 0 Hz is predicted from both sides. */
function mirrored(band: Spacing, trace: Trace, beyond: number): [Spacing, Trace] {
  const below = Math.ceil((2 * band.start) / band.step) + 1;
  const [own, values] = continued(band, trace, below, beyond);
  const negative = own.count - below + Math.floor((2 * band.start) / band.step) - 1;
  const wide = { start: band.start - negative * band.step, step: band.step, count: negative + band.count + beyond };
  const frequencies = valuesOf(wide);
  const opposite = frequencies.subarray(0, negative).map((frequency) => -frequency);
  const images = interpolateTrace(values, valuesOf(own), opposite);
  const valueOf = (point: number): Complex => {
    const direct = point - negative + below;
    if (point >= negative) return valueAt(values, direct);
    const image = conj(valueAt(images, point));
    const share = band.start > 0 ? rise((frequencies[point] + band.start) / (2 * band.start)) : 0;
    return share > 0 ? add(scale(valueAt(values, direct), share), scale(image, 1 - share)) : image;
  };
  return [wide, traceFrom(wide.count, valueOf)];
}
