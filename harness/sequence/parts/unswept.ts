// A check speaks of a whole band, but is judged only at the sweep's points.
import { formatBand, formatValue } from '../../base/format.js';
import type { Check, Mask } from '../../checks/check.js';
import { limitAt, snapped } from '../../checks/limits.js';
import type { Slip } from '../../checks/quantity.js';
import { firstAtOrAbove } from '../../rf/grid.js';

/** Neighbouring steps within this ratio belong to one segment. */
const EVEN = 1.01;
/** A step that is longer than so many steps of the segments beside it is a gap between them. */
const GAP_STEPS = 2.5;
/** One point cannot stand for a band that is wider than this share of its centre. */
const NARROW = 0.25;
const REMEDY = 'Sweep points there, or keep the check to what is swept.';

interface Span {
  readonly from: number;
  readonly to: number;
}

/** Between two points of the sweep. Each point still stands for its own segment's step into the gap. */
interface Gap extends Span {
  readonly unseen: Span;
}

const refused = (cause: string): Slip => ({ isRefused: true, cause, remedy: REMEDY });
const doubted = (cause: string): Slip => ({ isRefused: false, cause, remedy: REMEDY });
const shown = ({ from, to }: Span): string => formatBand(from, to);
const overlap = (a: Span, b: Span): number => Math.max(0, Math.min(a.to, b.to) - Math.max(a.from, b.from));
const isMostlyIn = (span: Span, gaps: readonly Gap[]): boolean =>
  gaps.reduce((sum, gap) => sum + overlap(span, gap), 0) > (span.to - span.from) / 2;

/** What a check asks of frequencies that the sweep passes over. `points` are those at which it applies. */
export function unsweptPart(written: Check, sweep: Float64Array, points: readonly number[]): Slip | undefined {
  const check = snapped(written, sweep);
  const gaps = gapsIn(sweep);
  const band = { from: check.from ?? sweep[0], to: check.to ?? sweep.at(-1)! };
  const masks = (['min', 'max'] as const).flatMap((side) => {
    const mask = check[side];
    return typeof mask === 'object'
      ? stretchesOf(mask, band).map((span) => inStretch(span, mask, side, sweep, gaps))
      : [];
  });
  const judged = { from: sweep[points[0]], to: sweep[points.at(-1)!] };
  const crossed = gaps.find((gap) => overlap(judged, gap) > 0);
  const slips = [
    inBand(check, band, sweep, gaps, points),
    ...masks,
    crossed && doubted(`Nothing is swept from ${shown(crossed)}, so the check is not judged there.`),
  ];
  return slips.find((slip) => slip?.isRefused) ?? slips.find(Boolean);
}

function gapsIn(sweep: Float64Array): Gap[] {
  const step = (index: number): number => sweep[index + 1] - sweep[index];
  const isAlike = (a: number, b: number): boolean => a < EVEN * b && b < EVEN * a;
  const isEven = (index: number): boolean => [index - 1, index + 1].some((other) => isAlike(step(index), step(other)));
  const gaps: Gap[] = [];
  let [before, odd]: [number | undefined, number[]] = [undefined, []];
  const close = (after: number | undefined): void => {
    const [left, right] = [before ?? after ?? Infinity, after ?? before ?? Infinity];
    for (const index of odd.filter((each) => step(each) > GAP_STEPS * Math.max(left, right))) {
      const [from, to] = [sweep[index], sweep[index + 1]];
      gaps.push({ from, to, unseen: { from: from + left, to: to - right } });
    }
    [before, odd] = [after, []];
  };
  const isLogarithmic = (index: number): boolean =>
    [index - 1, index + 1].some((other) => isAlike(step(index) / sweep[index], step(other) / sweep[other]));
  for (let index = 0; index < sweep.length - 1; index++) {
    if (step(index) === 0) continue;
    if (!isEven(index) && !isLogarithmic(index)) odd.push(index);
    else if (odd.length > 0) close(step(index));
    else before = step(index);
  }
  close(undefined);
  return gaps;
}

function inBand(
  { from, to }: Check,
  band: Span,
  sweep: Float64Array,
  gaps: readonly Gap[],
  points: readonly number[],
): Slip | undefined {
  if (band.from === band.to || (band.from === sweep[0] && band.to === sweep.at(-1))) return undefined;
  const holdsEdge = ({ unseen }: Gap): boolean => [band.from, band.to].some((at) => at > unseen.from && at < unseen.to);
  const gap =
    gaps.find(holdsEdge) ?? (isMostlyIn(band, gaps) ? gaps.find((each) => overlap(band, each) > 0) : undefined);
  if (gap) return refused(`The band ${shown(band)} is not measured: nothing is swept from ${shown(gap)}.`);
  if (sweep[points[0]] !== sweep[points.at(-1)!] || from === undefined || to === undefined) return undefined;
  const isWide = to - from > (NARROW * (from + to)) / 2;
  const only = formatValue(sweep[points[0]], 'Hz');
  return (isWide ? refused : doubted)(`The band ${shown(band)} holds one point of the sweep, at ${only}.`);
}

/** From corner to corner, as far as the band goes. */
function stretchesOf(mask: Mask, band: Span): Span[] {
  return mask
    .slice(1)
    .map(({ frequency }, index) => ({
      from: Math.max(band.from, mask[index].frequency),
      to: Math.min(band.to, frequency),
    }))
    .filter(({ from, to }) => from < to);
}

/** A slope from one judged value to another asks nothing new, but a peak or a shelf does. */
function inStretch(
  span: Span,
  mask: Mask,
  side: 'min' | 'max',
  sweep: Float64Array,
  gaps: readonly Gap[],
): Slip | undefined {
  const first = firstAtOrAbove(sweep, span.from);
  const isEmpty = !(sweep[first] <= span.to);
  const gap = isMostlyIn(span, gaps) ? gaps.find((each) => overlap(span, each) > 0) : undefined;
  const between = isEmpty ? { from: sweep[first - 1], to: sweep[first] } : gap;
  if (!between) return undefined;

  const strictness = (frequency: number): number => (side === 'min' ? 1 : -1) * limitAt(mask, side, frequency);
  // Just inside the stretch, since a step at its corner holds the next stretch's value.
  const [from, to] = [Math.max(span.from, between.from), Math.min(span.to, between.to)];
  const ends = [1e-6, 1 - 1e-6].map((share) => strictness(from + share * (to - from)));
  const isLooser = (frequency: number): boolean => !(strictness(frequency) >= Math.max(...ends));
  const looser = [between.from, between.to].filter(isLooser).length;
  if (looser < (ends[0] === ends[1] ? 1 : 2)) return undefined;
  return refused(
    `The mask cannot be judged from ${shown(span)}: nothing is swept between ${shown(between).replace(' to ', ' and ')}.`,
  );
}
