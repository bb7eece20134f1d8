import { formatBand, formatValue, plural } from '../base/format.js';
import type { Check, CheckOutcome, Observation } from './check.js';
import { flawIn } from './limits.js';
import { quantityOf } from './quantities.js';
import { Sample } from './sample.js';
import { budgetAt } from './statistical.js';

export { curveOf, type Curve } from './curve.js';

/** A point of a sample, and how far inside the limits it is. */
interface Candidate {
  readonly sample: Sample;
  readonly point: number;
  readonly margin: number;
}

/** Why a check cannot pass whatever its values, and where that first shows. */
interface Fault {
  readonly reason: string;
  readonly bias?: string;
  readonly frequency?: number;
}

interface Scan {
  readonly nearest?: Candidate;
  readonly fault?: Fault;
}

/** Judges one check on one subject, at every frequency and bias point where it applies. It never throws. */
export function judge(check: Check, observations: readonly Observation[]): CheckOutcome {
  const quantity = quantityOf(check);
  if (!quantity) return outcomeOf(check, '', { fault: { reason: `there is no quantity "${check.of}"` } });
  const chosen = observations.filter(({ bias }) => check.bias === undefined || bias === check.bias);
  const absence = check.bias === undefined ? 'nothing was measured' : `bias point "${check.bias}" was not measured`;
  const reason = flawIn(check, quantity) ?? (chosen.length === 0 ? absence : undefined);
  if (reason !== undefined) return outcomeOf(check, quantity.units, { fault: { reason } });

  const samples = chosen.map((observation) => Sample.of(check, quantity, observation));
  const scanAll = (scanOne: (sample: Sample) => Scan): Scan =>
    combine(
      samples.map((sample, index) =>
        inContext(typeof sample === 'string' ? { fault: { reason: sample } } : scanOne(sample), chosen[index]),
      ),
    );
  const plain = scanAll(scanValues);
  if (!check.guardBand || plain.fault || !plain.nearest || plain.nearest.margin < 0) {
    return outcomeOf(check, quantity.units, plain);
  }
  const guarded = scanAll(scanRanges);
  return outcomeOf(check, quantity.units, guarded.fault ? { ...plain, fault: guarded.fault } : guarded);
}

function scanValues(sample: Sample): Scan {
  const points = sample.decidingPoints();
  return scan(sample, points, sample.margins(points));
}

function scanRanges(sample: Sample): Scan {
  const margins = new Float64Array(sample.points.length);
  sample.points.forEach((point, index) => {
    const range = sample.rangeAt(point);
    margins[index] = range ? sample.marginAt(point, range[0], range[1]) : NaN;
  });
  return scan(sample, sample.points, margins);
}

function inContext({ nearest, fault: own }: Scan, { bias, invalid }: Observation): Scan {
  const fault = invalid === undefined ? own : { reason: invalid };
  if (!fault || bias === undefined) return { nearest, fault };
  return { nearest, fault: { ...fault, bias, reason: `${fault.reason} (bias ${bias})` } };
}

function scan(sample: Sample, points: readonly number[], margins: Float64Array): Scan {
  const { focus } = sample.reading;
  const faulty: number[] = [];
  let best = -1;
  for (let index = 0; index < margins.length; index++) {
    const margin = margins[index];
    if (Number.isNaN(margin)) faulty.push(points[index]);
    else if (best < 0 || margin < margins[best] || (margin === margins[best] && points[index] === focus)) best = index;
  }
  const nearest = best < 0 ? undefined : { sample, point: points[best], margin: margins[best] };
  if (faulty.length === 0) return { nearest };
  const cause = sample.faultAt(faulty[0]);
  const alike = faulty.filter((point) => sample.faultAt(point) === cause);
  const fault = locate(cause ?? 'the guard band needs an uncertainty, and none is known', alike, sample);
  const why = cause === undefined ? sample.observation.spread?.missing : undefined;
  return { nearest, fault: why ? { ...fault, reason: `${fault.reason}; ${why}` } : fault };
}

function locate(cause: string, points: readonly number[], { frequencies }: Sample): Fault {
  if (!frequencies) return { reason: cause };
  const [first, last] = [frequencies[points[0]], frequencies[points[points.length - 1]]];
  const place =
    points.length === 1
      ? formatValue(first, 'Hz')
      : `${plural(points.length, 'point')} from ${formatBand(first, last)}`;
  return { reason: `${cause} at ${place}`, frequency: first };
}

function combine(scans: readonly Scan[]): Scan {
  return scans.reduce((a, b) => ({
    nearest: !a.nearest || (b.nearest && b.nearest.margin < a.nearest.margin) ? b.nearest : a.nearest,
    fault: a.fault ?? b.fault,
  }));
}

const orNull = (value: number | undefined): number | null =>
  value === undefined || !Number.isFinite(value) ? null : value + 0;

function outcomeOf(check: Check, units: string, { nearest, fault }: Scan): CheckOutcome {
  const failed = { of: check.of, verdict: 'fail', units, check, ...(fault && { reason: fault.reason }) } as const;
  if (!nearest) {
    const [min, max] = [check.min, check.max].map((limit) => (typeof limit === 'number' ? orNull(limit) : null));
    const place = { frequency: fault?.frequency ?? null, bias: fault?.bias ?? check.bias ?? null };
    return { ...failed, worst: null, ...place, min, max, margin: null };
  }
  const { sample, point } = nearest;
  const worst = sample.valueAt(point);
  const margin = sample.marginAt(point, worst, worst);
  const bound = sample.reading.boundAt?.(point);
  const measured = {
    ...failed,
    worst: orNull(worst),
    frequency: sample.frequencies?.[point] ?? null,
    bias: sample.observation.bias ?? null,
    min: orNull(sample.limitAt('min', point)),
    max: orNull(sample.limitAt('max', point)),
    margin: orNull(margin),
    ...doubtAt(sample, point, worst),
    ...(bound !== undefined && { lowerBound: true, reason: fault?.reason ?? `a lower bound, since ${bound}` }),
  };
  if (fault || margin < 0) return measured;
  if (nearest.margin >= 0) return { ...measured, verdict: 'pass' };
  return { ...measured, reason: 'the value is inside the limit, but its uncertainty is not (guard band)' };
}

/** The uncertainty is taken on the side of the value where the nearer limit is. */
function doubtAt(
  sample: Sample,
  point: number,
  value: number,
): Pick<CheckOutcome, 'uncertainty' | 'budget' | 'marginal'> {
  const range = sample.rangeAt(point);
  if (!range) return {};
  const margin = sample.marginAt(point, value, value);
  const guarded = sample.marginAt(point, range[0], range[1]);
  const uncertainty =
    margin >= 0 ? margin - guarded : value < sample.limitAt('min', point) ? range[1] - value : value - range[0];
  const marginal = margin >= 0 ? guarded < 0 : uncertainty >= -margin;
  const budget = budgetAt(sample.reading, sample.observation.spread, point, uncertainty);
  return {
    ...(Number.isFinite(uncertainty) && { uncertainty }),
    ...(budget && { budget }),
    ...(marginal && { marginal }),
  };
}
