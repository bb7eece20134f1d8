import type { Check } from '../../checks/check.js';
import type { Figure, Series } from '../../records/figure.js';

export interface Bound {
  readonly frequencies: Float64Array;
  readonly trusted: Uint8Array;
}

/** A line that is broken where either calibration is untrusted. */
export function trustedSeries(label: string, { frequencies, trusted }: Bound, values: Float64Array): Series {
  return { label, x: [...frequencies], y: Array.from(values, (value, point) => (trusted[point] ? value : null)) };
}

/** Differences between two calibrations over frequency, against a check's limit. */
export function boundFigure(title: string, series: readonly Series[], check?: Check): Figure {
  const { x } = series[0];
  const { max = [], from = x[0], to = x[x.length - 1] } = check ?? {};
  const corners = typeof max === 'number' ? [from, to].map((frequency) => ({ frequency, value: max })) : max;
  const limit: Series = {
    label: 'limit',
    style: 'limit',
    x: corners.map((at) => at.frequency),
    y: corners.map((at) => at.value),
  };
  return {
    kind: 'lines',
    title,
    x: { label: 'Frequency', units: 'Hz' },
    y: { label: '|ΔS|', units: '' },
    series: corners.length > 0 ? [...series, limit] : series,
    ...(check && { checks: [{ check }] }),
  };
}
