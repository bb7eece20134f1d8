import type { Check, Derived } from '../../checks/check.js';
import { curveOf } from '../../checks/curve.js';
import { describeBand } from '../../checks/describe.js';
import type { LineFigure, Series } from '../../records/figure.js';

/** The plot of a check on a quantity that a step works out itself. Undefined if that has no frequency. */
export function derivedFigure(
  check: Check,
  traces: readonly (Derived & { readonly label: string })[],
  trusted: Uint8Array,
): LineFigure | undefined {
  const curves = traces.flatMap((trace) => {
    const curve = curveOf(check, { derived: { [check.of]: trace } });
    return curve ? { ...curve, label: trace.label } : [];
  });
  if (curves.length === 0) return undefined;
  const [{ description, units, frequencies, min, max }] = curves;
  const seriesOf = (
    label: string,
    values: Float64Array,
    isShown = (point: number) => trusted[point] === 1,
  ): Series => ({
    label,
    x: [...frequencies],
    y: Array.from(values, (value, point) => (Number.isFinite(value) && isShown(point) ? value : null)),
  });
  const limits = [min, max]
    .filter((limit) => limit.some(Number.isFinite))
    .map((limit): Series => ({ ...seriesOf('limit', limit, () => true), style: 'limit' }));
  return {
    kind: 'lines',
    title: [check.name ?? description, describeBand(check)].filter(Boolean).join(' '),
    x: { label: 'Frequency', units: 'Hz' },
    y: { label: check.of, units },
    series: [...curves.map(({ label, values }) => seriesOf(label, values)), ...limits],
    checks: [{ check }],
  };
}
