import type { Figure } from '../../harness/records/figure.js';
import { drawLines } from './lines.js';
import { drawPolar } from './polar.js';
import { drawLegend, pensFor } from './series.js';
import { drawSmith } from './smith.js';
import { clipped, element, INK, MUTED, rectangle, text, textWidth, wrapped, type Box } from './svg.js';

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
const TITLE_LINE = 17;
const CAPTION_HEIGHT = 13;
const ROUND_CHARTS = { smith: drawSmith, polar: drawPolar };

/** A complete SVG picture with no script, style sheet or id, fit for a file or for a place inside a page. */
export function drawFigure(figure: Figure, { stamp, width = 760, height = 380 }: DrawOptions = {}): string {
  return picture(figure.title, width, height, drawPanel(figure, { left: 0, top: 0, width, height }, stamp));
}

/** For a figure that stands in a file of its own. A round chart needs the height, and so does a long legend. */
export function sizeAlone({ kind, series }: Figure): { width: number; height: number } {
  const more = Math.min(400, 30 * Math.max(0, series.length - 5));
  return kind === 'lines' ? { width: 760 + more / 2, height: 420 + more } : { width: 600 + more, height: 600 + more };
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

export function picture(title: string, width: number, height: number, ...content: readonly string[]): string {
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
  const pens = pensFor(figure.series);
  const inner = width - 2 * PADDING;
  const stampWidth = stamp ? textWidth(stamp) + 14 : 0;
  const title = wrapped(figure.title, inner - stampWidth, 13.5, 2);
  const titleHeight = TITLE_HEIGHT + TITLE_LINE * (title.length - 1);
  const captions = (figure.captions ?? []).flatMap((caption) => wrapped(caption, inner, 9, 2));
  const legend = drawLegend(pens, { left: left + PADDING, top: top + titleHeight, width: inner, height });
  const heading = titleHeight + legend.height + 6;
  const room = { left, top: top + heading, width, height: height - heading - CAPTION_HEIGHT * captions.length };
  return [
    // Digits and capitals, as in a long serial number, are wider than the estimate.
    clipped(
      { left, top, width: PADDING + inner - stampWidth, height: titleHeight },
      ...title.map((line, index) =>
        text(line, left + PADDING, top + 22 + TITLE_LINE * index, { 'font-size': 13, 'font-weight': 600 }),
      ),
    ),
    stamp
      ? drawStamp(stamp, { left: left + width - PADDING - stampWidth, top: top + 8, width: stampWidth, height: 18 })
      : '',
    legend.svg,
    figure.kind === 'lines' ? drawLines(figure, pens, room) : ROUND_CHARTS[figure.kind](pens, room),
    ...captions.map((caption, line) =>
      text(caption, left + PADDING, room.top + room.height + CAPTION_HEIGHT * line + 6, {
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
