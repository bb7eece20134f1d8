import { stretches, type Point } from './path.js';
import { drawTrace, type Pen } from './series.js';
import { clipped, element, label, MUTED, type Box } from './svg.js';

type Place = (re: number, im: number) => Point;

/** Left free for the names around the rim. */
const MARGIN = 22;

/** Traces in the complex plane, out to the magnitude `reach`. `drawGrid` is told how many pixels a magnitude of 1 has. */
export function drawRound(
  pens: readonly Pen[],
  room: Box,
  reach: number,
  drawGrid: (radius: number, place: Place) => string,
): string {
  const radius = (Math.min(room.width, room.height) / 2 - MARGIN) / reach;
  const [centreX, centreY] = [room.left + room.width / 2, room.top + room.height / 2];
  const place: Place = (re, im) => [centreX + radius * re, centreY - radius * im];
  return clipped(
    room,
    drawGrid(radius, place),
    ...pens.map((pen) => drawTrace(pen, place)),
    ...pens.map((pen) => drawStart(pen, place)),
  );
}

/** The largest magnitude that is no more than `widest`, or 0. */
export function furthestOf(pens: readonly Pen[], widest: number): number {
  return pens
    .flatMap(({ series: { x, y } }) => x.map((re, index) => Math.hypot(re, y[index] ?? NaN)))
    .reduce((furthest, size) => (size > furthest && size <= widest ? size : furthest), 0);
}

export function drawNames(names: readonly (readonly [name: string, x: number, y: number])[]): string {
  const style = { fill: MUTED, 'font-size': 10, 'text-anchor': 'middle' };
  return element('g', style, ...names.map(([name, x, y]) => label(name, x, y + 3)));
}

/** A ring marks where a trace starts: its lowest frequency. */
function drawStart({ series, colour }: Pen, place: Place): string {
  const start = stretches(series.x, series.y, place).at(0)?.[0];
  if (!start || (series.style ?? 'line') !== 'line') return '';
  return element('circle', { cx: start[0], cy: start[1], r: 3.5, fill: '#fff', stroke: colour, 'stroke-width': 1.8 });
}
