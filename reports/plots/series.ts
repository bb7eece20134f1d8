import type { Series } from '../../harness/records/figure.js';
import { pathThrough, stretches, thinned, type Point } from './path.js';
import { ALARM, element, MUTED, rectangle, shortened, text, textWidth, type Attributes, type Box } from './svg.js';

/** From Okabe and Ito's palette for colour-blind readers. Red is left to limits. */
const COLOURS = ['#0072b2', '#e69f00', '#009e73', '#cc79a7', '#56b4e9', '#3e4c59'];
/** Traces that lie on each other stay apart, in grey print too. */
const DASHES = [undefined, '6 7', '1 5', '12 9', '10 5 1 5'];
const LEGEND_ROW = 18;
const FEWEST_ROWS = 3;
/** Of a figure's height. */
const LEGEND_SHARE = 0.2;

export interface Pen {
  readonly series: Series;
  readonly colour: string;
  readonly stroke: Attributes;
}

export function pensFor(all: readonly Series[]): Pen[] {
  let traces = 0;
  return all.map((series) => {
    if (series.style === 'limit') return pen(series, ALARM, 1.6, '8 5');
    if (series.style === 'guide') return pen(series, MUTED, 1);
    const index = traces++;
    return pen(series, COLOURS[index % COLOURS.length], 1.8, DASHES[index % DASHES.length]);
  });
}

function pen(series: Series, colour: string, width: number, dashes?: string): Pen {
  return {
    series,
    colour,
    stroke: { fill: 'none', stroke: colour, 'stroke-width': width, 'stroke-dasharray': dashes },
  };
}

/** Everything but bars, which need a baseline. */
export function drawTrace({ series, colour, stroke }: Pen, place: (x: number, y: number) => Point): string {
  const parts = stretches(series.x, series.y, place);
  const lines = series.style === 'points' ? [] : parts.filter((part) => part.length > 1);
  const dotted = series.style === 'points' || series.style === 'line-points';
  const dots = (dotted ? parts : parts.filter((part) => part.length === 1)).flat();
  const path = lines.map((part) => pathThrough(thinned(part))).join('');
  const drawLone = series.style === 'limit' ? drawTicks : drawDots;
  return (path && element('path', { d: path, ...stroke })) + drawLone(dots, colour);
}

/** A limit at one frequency, wide enough to show beside the judged point. */
function drawTicks(points: readonly Point[], colour: string): string {
  const ticks = points.map(([x, y]) =>
    pathThrough([
      [x - 14, y],
      [x + 14, y],
    ]),
  );
  return ticks.length === 0 ? '' : element('path', { d: ticks.join(''), stroke: colour, 'stroke-width': 2 });
}

function drawDots(points: readonly Point[], colour: string): string {
  if (points.length === 0) return '';
  const distinct = new Set(points.map(([x, y]) => pathThrough([[Math.round(x), Math.round(y)]])));
  const size = distinct.size > 150 ? 3 : distinct.size > 25 ? 4 : 6;
  return element('path', { d: [...distinct].join(''), stroke: colour, 'stroke-width': size });
}

export function drawBand({ series: { x, band }, colour }: Pen, place: (x: number, y: number) => Point): string {
  if (!band) return '';
  const known = x.map((at, index) => [band.low, band.high].every((edge) => drawable(place(at, edge[index] ?? NaN))));
  const [low, high] = [band.low, band.high].map((edge) =>
    stretches(
      x,
      edge.map((value, index) => (known[index] ? value : null)),
      place,
    ),
  );
  const outline = low.map((part, index) => `${pathThrough([...thinned(part), ...thinned(high[index]).reverse()])}z`);
  return element('path', { d: outline.join(''), fill: colour, 'fill-opacity': 0.18 });
}

const drawable = (point: Point): boolean => point.every(Number.isFinite);

/** Flows the keys into rows from the top left corner. Series with the same label and style share one. */
export function drawLegend(pens: readonly Pen[], { left, top, width, height }: Box): { svg: string; height: number } {
  const rows = Math.max(FEWEST_ROWS, Math.floor((LEGEND_SHARE * height) / LEGEND_ROW));
  const keys = new Map(pens.toReversed().map((each) => [`${each.series.style} ${each.series.label}`, each]));
  const shown = pens.filter((each) => each.series.label !== '' && [...keys.values()].includes(each));
  let [svg, x, row] = ['', 0, 0];
  for (const [index, each] of shown.entries()) {
    const name = shortened(each.series.label + (each.series.band ? ' ± uncertainty' : ''), width - 120);
    const taken = 42 + textWidth(name);
    const lastRow = row === rows - 1;
    if (x + taken > width - (lastRow ? 70 : 0)) {
      if (lastRow) {
        svg += text(`and ${shown.length - index} more`, left + x, top + row * LEGEND_ROW + 13, { fill: MUTED });
        break;
      }
      [x, row] = [0, row + 1];
    }
    const y = top + row * LEGEND_ROW + 9;
    svg += drawKey(each, left + x, y) + text(name, left + x + 28, y + 4);
    x += taken;
  }
  return { svg, height: shown.length === 0 ? 0 : (row + 1) * LEGEND_ROW };
}

function drawKey({ series, colour, stroke }: Pen, x: number, y: number): string {
  const patch = { left: x, top: y - 5, width: 22, height: 10 };
  if (series.style === 'bars') return rectangle(patch, { fill: colour });
  if (series.style === 'points') return drawDots([[x + 11, y]], colour);
  const band = series.band ? rectangle(patch, { fill: colour, 'fill-opacity': 0.18 }) : '';
  return band + element('path', { d: `M${x},${y}h22`, ...stroke });
}
