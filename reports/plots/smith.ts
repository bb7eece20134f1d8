import type { Point } from './path.js';
import { drawNames, drawRound, furthestOf } from './round.js';
import type { Pen } from './series.js';
import { element, FRAME, GRID, MUTED, pixels, type Box } from './svg.js';

/** The normalised resistances and reactances that the grid shows. */
const GRID_VALUES = [0.2, 0.5, 1, 2, 5];
/** A reflection beyond this is cut off, so that one wild point cannot shrink the chart to a dot. */
export const WIDEST_REFLECTION = 1.5;

export function drawSmith(pens: readonly Pen[], room: Box): string {
  return drawRound(pens, room, Math.max(1, furthestOf(pens, WIDEST_REFLECTION)), drawGrid);
}

function drawGrid(radius: number, place: (re: number, im: number) => Point): string {
  const circle = (r: number, stroke: string): string => {
    const [cx, cy] = place(r / (1 + r), 0);
    return element('circle', { cx, cy, r: radius / (1 + r), stroke });
  };
  const reactances = GRID_VALUES.flatMap((x) => [x, -x]);
  /** Where the arc of reactance x meets the rim, or `out` times as far from the centre. */
  const rim = (x: number, out = 1): Point => place((out * (x * x - 1)) / (x * x + 1), (out * 2 * x) / (x * x + 1));
  const open = place(1, 0).map(pixels).join();
  const arcs = reactances.map((x) => {
    const size = pixels(radius / Math.abs(x));
    return `M${open}A${size},${size} 0 0 ${x > 0 ? 1 : 0} ${rim(x).map(pixels).join()}`;
  });
  const names = [
    ...GRID_VALUES.map((r) => [String(r), ...place((r - 1) / (r + 1), 0.05)] as const),
    ...reactances.map((x) => [`${x > 0 ? '+' : '−'}j${Math.abs(x)}`, ...rim(x, 1 + 14 / radius)] as const),
  ];
  return (
    element(
      'g',
      { fill: 'none' },
      ...GRID_VALUES.map((r) => circle(r, r === 1 ? FRAME : GRID)),
      element('path', { d: `${arcs.join('')}M${open}h${pixels(-2 * radius)}`, stroke: '#cbd2d9' }),
      circle(0, MUTED),
    ) + drawNames(names)
  );
}
