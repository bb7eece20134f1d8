import { scaleLinear } from 'd3-scale';
import { HUGE, tickText, TINY } from './axis.js';
import { pathThrough, type Point } from './path.js';
import { drawNames, drawRound, furthestOf } from './round.js';
import type { Pen } from './series.js';
import { element, GRID, MUTED, type Box } from './svg.js';

const ANGLES = Array.from({ length: 12 }, (_, index) => 30 * index - 150);
/** A trace may pass the rim by this much, so that a lossless line with a little noise keeps the unit circle as its rim. */
const OVERSHOOT = 1.03;

/** Magnitude on a linear scale from the centre, and phase anticlockwise from the right. */
export function drawPolar(pens: readonly Pen[], room: Box): string {
  // Grey stretches are untrusted and can be wild, so they set the scale only when there is nothing else.
  const trusted = pens.filter(({ series }) => series.style !== 'guide');
  const furthest = [trusted, pens].map((some) => furthestOf(some, HUGE)).find((size) => size > TINY) ?? 1;
  const rings = scaleLinear([0, furthest / OVERSHOOT], [0, 1])
    .nice(4)
    .ticks(4)
    .slice(1);
  return drawRound(pens, room, rings.at(-1)!, (radius, place) => drawGrid(rings, radius, place));
}

function drawGrid(rings: readonly number[], radius: number, place: (re: number, im: number) => Point): string {
  const rim = rings.at(-1)!;
  const at = (size: number, degrees: number): Point =>
    place(size * Math.cos((degrees * Math.PI) / 180), size * Math.sin((degrees * Math.PI) / 180));
  const [cx, cy] = place(0, 0);
  const names = [
    ...rings.map((size) => [tickText(size), ...at(size - 7 / radius, 75)] as const),
    ...ANGLES.map((angle) => [`${tickText(angle)}°`, ...at(rim + 15 / radius, angle)] as const),
  ];
  return (
    element(
      'g',
      { fill: 'none', stroke: GRID },
      element('path', { d: ANGLES.map((angle) => pathThrough([[cx, cy], at(rim, angle)])).join('') }),
      ...rings.map((size) => element('circle', { cx, cy, r: radius * size, stroke: size === rim ? MUTED : '#cbd2d9' })),
    ) + drawNames(names)
  );
}
