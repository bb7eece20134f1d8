import type { LineFigure } from '../../harness/records/figure.js';
import { pathThrough, stretches, thinned, type Point } from './path.js';
import { ALARM, element, INK, label, MUTED, shortened, textWidth, type Box } from './svg.js';

/** Where a label's middle may stand, in pixels below its point. The nearest comes first. */
const OFFSETS = [-17, 17, -34, 34, -51, 51, -68, 68, -85, 85];
const HALF_HEIGHT = 9;

/** What a label or a symbol covers. */
interface Area {
  readonly at: Point;
  readonly halfWidth: number;
}

/** Each symbol stands above every label, and no label on another. */
export function drawMarks(
  { marks = [], series }: LineFigure,
  box: Box,
  place: (x: number, y: number) => Point,
): string {
  const placed = marks
    .map((mark) => ({ ...mark, at: place(mark.x, mark.y) }))
    .filter(({ at }) => at.every(Number.isFinite));
  if (placed.length === 0) return '';
  const ink = series.flatMap(({ x, y }) => stretches(x, y, place).flatMap(thinned));
  const taken: Area[] = placed.map(({ at }) => ({ at, halfWidth: 6 }));
  const labels = placed.map(({ at, label: name, bad }) => {
    const shown = shortened(name, box.width - 20);
    const area = clearPlace({ at, halfWidth: textWidth(shown) / 2 + 8 }, box, ink, taken);
    taken.push(area);
    const [centre, middle] = area.at;
    const style = { 'text-anchor': 'middle', 'font-weight': bad === undefined ? 400 : 600, fill: bad ? ALARM : INK };
    const edge = middle + Math.sign(at[1] - middle) * HALF_HEIGHT;
    const leader = element('path', { d: pathThrough([at, [at[0], edge]]), stroke: MUTED, 'stroke-width': 0.7 });
    return {
      leader: Math.abs(middle - at[1]) > 2 * HALF_HEIGHT ? leader : '',
      text: label(shown, centre, middle + 4, style),
    };
  });
  return [
    ...labels.map(({ leader }) => leader),
    ...labels.map(({ text }) => text),
    ...placed.map(({ at, bad }) => symbolAt(at, bad)),
  ].join('');
}

/** A diamond failed, a ring passed, and a cross was not judged, so that the difference does not rest on colour. */
function symbolAt([x, y]: Point, bad: boolean | undefined): string {
  const start = `M${Math.round(x)},${Math.round(y)}`;
  if (bad === undefined)
    return element('path', { d: `${start}m-4,-4l8,8m0,-8l-8,8`, stroke: INK, 'stroke-width': 1.6 });
  return bad
    ? element('path', { d: `${start}m0,-7l7,7-7,7-7-7z`, fill: ALARM, stroke: '#fff' })
    : element('circle', { cx: x, cy: y, r: 4.5, fill: '#fff', stroke: INK, 'stroke-width': 1.8 });
}

/** The nearest place above or below the point where a label covers no other, and least of the traces. */
function clearPlace({ at: [x, y], halfWidth }: Area, box: Box, ink: readonly Point[], taken: readonly Area[]): Area {
  const centre = Math.min(Math.max(x, box.left + halfWidth), box.left + box.width - halfWidth);
  const near = ink.filter(([across]) => Math.abs(across - centre) < halfWidth);
  const beside = taken.filter((other) => Math.abs(other.at[0] - centre) < halfWidth + other.halfWidth - 8);
  const covered = (middle: number): number =>
    middle < box.top + HALF_HEIGHT || middle > box.top + box.height - HALF_HEIGHT
      ? Infinity
      : near.filter(([, down]) => Math.abs(down - middle) < HALF_HEIGHT).length +
        (near.length + 1) * beside.filter(({ at }) => Math.abs(at[1] - middle) < 1.6 * HALF_HEIGHT).length;
  const middle = OFFSETS.map((offset) => y + offset).reduce((a, b) => (covered(b) < covered(a) ? b : a));
  return { at: [centre, middle], halfWidth };
}
