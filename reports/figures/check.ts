import { captionsOf } from '../../harness/calibration/reference.js';
import type { Check, CheckOutcome } from '../../harness/checks/check.js';
import { curveOf, type Curve } from '../../harness/checks/judge.js';
import { findQuantity } from '../../harness/checks/quantities.js';
import type { LineFigure, Series } from '../../harness/records/figure.js';
import { titleOfCheck, withWorstPoint } from './judged.js';
import {
  brokenAtWraps,
  frequencyAxis,
  hasValues,
  overlayShades,
  plain,
  sweptSeries,
  untrustedShades,
} from './parts.js';
import type { DrawnSweep } from './sweep.js';

/** A check's quantity over frequency, with its limits, uncertainty and worst point. Undefined for a DC quantity. */
export function checkFigure(
  heading: string,
  outcome: CheckOutcome & { readonly subject?: string },
  sweeps: readonly DrawnSweep[],
): LineFigure | undefined {
  const { check } = outcome;
  const drawn = sweeps.flatMap((sweep) => {
    const curve = curveOf(check, sweep);
    return curve ? [{ sweep, curve }] : [];
  });
  if (drawn.length === 0) return undefined;
  const isWorst = ({ subject = outcome.subject, bias }: DrawnSweep): boolean =>
    subject === outcome.subject && (bias ?? null) === outcome.bias;
  const worst = drawn.find(({ sweep }) => isWorst(sweep)) ?? drawn[0];
  const { frequencies, description, units } = worst.curve;
  const severalSubjects = sweeps.some(({ subject }) => subject !== worst.sweep.subject);
  const overlays = severalSubjects ? [] : overlaySeries(check, worst.sweep);
  const traces = drawn.map(({ sweep, curve }) => {
    const names = [severalSubjects && sweep.subject, overlays.length > 0 && sweep.calibration, sweep.bias];
    // Several bands would hide one another.
    const band = sweep === worst.sweep ? curve.band : undefined;
    return curveSeries(names.filter(Boolean).join(', ') || check.of, { ...curve, band });
  });
  const wraps = findQuantity(check.of)?.wraps;
  return withWorstPoint(outcome, {
    kind: 'lines',
    title: `${heading}: ${titleOfCheck(check, description)}`,
    x: frequencyAxis(frequencies),
    y: { label: description, units },
    series: [
      ...[...traces, ...overlays].map((each) => (wraps ? brokenAtWraps(each) : each)),
      ...limitSeries(worst.curve),
    ],
    shades: [
      ...untrustedShades(worst.sweep.untrusted ?? []),
      ...(overlays.length > 0 ? overlayShades(worst.sweep.overlayUntrusted) : []),
    ],
    captions: captionsOf(worst.sweep.reference),
  });
}

function overlaySeries(check: Check, sweep: DrawnSweep): Series[] {
  return Object.entries(sweep.overlays ?? {}).flatMap(([name, network]) => {
    const curve = curveOf(check, { ...sweep, network, uncertainty: undefined, spread: undefined });
    return curve ? [curveSeries(name, curve)] : [];
  });
}

function limitSeries({ frequencies, min, max }: Curve): Series[] {
  const [lower, upper] = [sweptSeries('lower limit', frequencies, min), sweptSeries('upper limit', frequencies, max)];
  const lines = [lower, upper].filter(hasValues);
  return lines.map((line) => ({
    ...line,
    style: 'limit',
    ...(lines.length > 1 && { label: 'limits', column: line.label }),
  }));
}

export function curveSeries(label: string, { frequencies, values, band }: Curve): Series {
  // An edge that the uncertainty leaves open runs off the plot.
  const edge = (side: Float64Array): (number | null)[] =>
    plain(side.map((value) => Math.max(-Number.MAX_SAFE_INTEGER, Math.min(Number.MAX_SAFE_INTEGER, value))));
  return {
    ...sweptSeries(label, frequencies, values),
    ...(band && { band: { low: edge(band.low), high: edge(band.high) } }),
  };
}
