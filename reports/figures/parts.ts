import { formatBand } from '../../harness/base/format.js';
import type { UntrustedBand } from '../../harness/calibration/calibration.js';
import { isMeasurement } from '../../harness/checks/entries.js';
import type { Axis, LineFigure, RoundFigure, Series } from '../../harness/records/figure.js';
import type { Complex } from '../../harness/rf/complex.js';
import { valueAt, type Trace } from '../../harness/rf/trace.js';

export type Shade = NonNullable<LineFigure['shades']>[number];

/** Sweeps in equal ratios, over more than a decade, are drawn on a logarithmic axis. */
export function frequencyAxis(frequencies: Float64Array): Axis {
  const [first, last] = [frequencies[0], frequencies[frequencies.length - 1]];
  const middle = frequencies.length >> 1;
  const inRatio = first * (last / first) ** (middle / (frequencies.length - 1));
  const log = frequencies.length > 2 && last > 10 * first && Math.abs(frequencies[middle] / inRatio - 1) < 1e-3;
  return { label: 'Frequency', units: 'Hz', ...(log && { log }) };
}

/** As JSON can hold them. */
export const plain = (values: ArrayLike<number>): (number | null)[] =>
  Array.from(values, (value) => (Number.isFinite(value) ? value : null));

export function sweptSeries(label: string, frequencies: Float64Array, values: ArrayLike<number>): Series {
  return { label, x: Array.from(frequencies), y: plain(values) };
}

/** For a Smith or polar chart. */
function complexSeries(label: string, trace: Trace, frequencies: Float64Array): Series {
  const values = Array.from(frequencies, (_, point) => valueAt(trace, point));
  const isKnown = ({ re, im }: Complex): boolean => isMeasurement(re) && isMeasurement(im);
  const x = values.map((value) => (isKnown(value) ? value.re : 0));
  return { label, x, y: values.map((value) => (isKnown(value) ? value.im : null)), frequencies: [...frequencies] };
}

/** A Smith or polar chart, which says where its traces start, since it has no frequency axis. */
export function roundFigure(
  kind: RoundFigure['kind'],
  title: string,
  series: readonly Series[],
  captions: readonly string[] = [],
): RoundFigure {
  const shown = series.filter(hasValues);
  const bands = new Set(shown.map(({ frequencies = [] }) => formatBand(frequencies[0], frequencies.at(-1)!)));
  const band = bands.size === 1 ? `${[...bands][0]}. ` : '';
  return { kind, title, series: shown, captions: [`${band}A ring marks the lowest frequency.`, ...captions] };
}

/** Breaks a phase's line where it wraps, so that no stroke runs across the plot. */
export function brokenAtWraps(series: Series): Series {
  const { x, y, band } = series;
  const wraps = (index: number): boolean => Math.abs((y[index] ?? NaN) - (y[index - 1] ?? NaN)) > 180;
  const gapped = (values: readonly (number | null)[]): (number | null)[] =>
    values.flatMap((value, index) => (wraps(index) ? [null, value] : [value]));
  return {
    ...series,
    x: x.flatMap((at, index) => (wraps(index) ? [at, at] : [at])),
    y: gapped(y),
    ...(band && { band: { low: gapped(band.low), high: gapped(band.high) } }),
  };
}

export function untrustedShades(bands: readonly UntrustedBand[], label = 'untrusted'): Shade[] {
  return bands.map(({ from, to }) => ({ axis: 'x', from, to, label }));
}

/** Where the calibrations that are only drawn cannot be trusted. */
export function overlayShades(untrusted: Readonly<Record<string, readonly UntrustedBand[]>> = {}): Shade[] {
  return Object.entries(untrusted).flatMap(([name, bands]) => untrustedShades(bands, `${name} untrusted`));
}

/** A round chart has no frequency axis to shade, so the untrusted stretches of a trace are drawn apart, in grey. */
export function roundSeries(
  label: string,
  trace: Trace,
  frequencies: Float64Array,
  bands: readonly UntrustedBand[] = [],
): Series[] {
  const whole = complexSeries(label, trace, frequencies);
  const doubted = Array.from(frequencies, (frequency) =>
    bands.some(({ from, to }) => frequency >= from && frequency <= to),
  );
  if (!doubted.includes(true)) return [whole];
  const only = (isKept: (point: number) => boolean): Series['y'] =>
    whole.y.map((y, point) => (isKept(point) ? y : null));
  const nearDoubt = (point: number): boolean => doubted[point - 1] || doubted[point] || doubted[point + 1];
  return [
    { ...whole, y: only((point) => !doubted[point]) },
    { ...whole, label: 'untrusted', column: `${label} untrusted`, y: only(nearDoubt), style: 'guide' },
  ];
}

export const hasValues = ({ y }: Series): boolean => y.some((value) => value !== null);
