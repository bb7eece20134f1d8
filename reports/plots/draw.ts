import type { Figure } from '../../harness/records/figure.js';
import { drawLines } from './lines.js';
import { drawLegend, pensFor } from './series.js';
import { drawSmith } from './smith.js';
import { clipped, element, INK, MUTED, rectangle, shortened, text, textWidth, type Box } from './svg.js';

export interface DrawOptions {
  /** A warning in the top right corner, such as "SIMULATED". */
  readonly stamp?: string;
  /** Of each figure, in pixels. The picture has a viewBox, so a page may scale it. */
  readonly width?: number;
  readonly height?: number;
}

const FONT = "Inter, 'Segoe UI', Helvetica, Arial, sans-serif";
const PADDING = 14;
const TITLE_HEIGHT = 32;
const CAPTION_HEIGHT = 13;

/** A complete SVG picture with no script, style sheet or id, fit for a file or for a place inside a page. */
export function drawFigure(figure: Figure, { stamp, width = 760, height = 380 }: DrawOptions = {}): string {
  return picture(figure.title, width, height, drawPanel(figure, { left: 0, top: 0, width, height }, stamp));
}

/** Several figures in one picture, two abreast. */
export function drawSheet(title: string, figures: readonly Figure[], options: DrawOptions = {}): string {
  if (figures.length === 1) return drawFigure(figures[0], options);
  const { stamp, width = 520, height = 350 } = options;
  const panels = figures.map((figure, index) =>
    drawPanel(figure, { left: (index % 2) * width, top: Math.floor(index / 2) * height, width, height }, stamp),
  );
  return picture(title, 2 * width, Math.ceil(figures.length / 2) * height, ...panels);
}

function picture(title: string, width: number, height: number, ...content: readonly string[]): string {
  return element(
    'svg',
    {
      xmlns: 'http://www.w3.org/2000/svg',
      width,
      height,
      viewBox: `0 0 ${width} ${height}`,
      role: 'img',
      'aria-label': title,
      fill: INK,
      'font-family': FONT,
      'font-size': 12,
      'stroke-linecap': 'round',
      'stroke-linejoin': 'round',
    },
    rectangle({ left: 0, top: 0, width, height }, { fill: '#fff' }),
    ...content,
  );
}

function drawPanel(figure: Figure, { left, top, width, height }: Box, stamp?: string): string {
  const { captions = [] } = figure;
  const pens = pensFor(figure.series);
  const inner = width - 2 * PADDING;
  const legend = drawLegend(pens, [left + PADDING, top + TITLE_HEIGHT], inner);
  const heading = TITLE_HEIGHT + legend.height + 6;
  const room = { left, top: top + heading, width, height: height - heading - CAPTION_HEIGHT * captions.length };
  const stampWidth = stamp ? textWidth(stamp) + 14 : 0;
  const title = shortened(figure.title, inner - stampWidth, 13);
  return [
    // Digits and capitals, as in a long serial number, are wider than the estimate.
    clipped(
      { left, top, width: PADDING + inner - stampWidth, height: TITLE_HEIGHT },
      text(title, left + PADDING, top + 22, { 'font-size': 14, 'font-weight': 600 }),
    ),
    stamp
      ? drawStamp(stamp, { left: left + width - PADDING - stampWidth, top: top + 8, width: stampWidth, height: 18 })
      : '',
    legend.svg,
    figure.kind === 'smith' ? drawSmith(pens, room) : drawLines(figure, pens, room),
    ...captions.map((caption, line) =>
      text(shortened(caption, inner, 9), left + PADDING, room.top + room.height + CAPTION_HEIGHT * line + 6, {
        'font-size': 10,
        fill: MUTED,
      }),
    ),
  ].join('');
}

function drawStamp(stamp: string, box: Box): string {
  const style = { 'font-size': 10, 'font-weight': 700, 'text-anchor': 'middle', fill: '#7c4a03' };
  return (
    rectangle(box, { rx: 4, fill: '#fff3c4', stroke: '#de911d' }) +
    text(stamp, box.left + box.width / 2, box.top + 12.5, style)
  );
}
