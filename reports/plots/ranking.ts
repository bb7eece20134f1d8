import { picture } from './draw.js';
import { MUTED, rectangle, text, wrapped } from './svg.js';

export interface Rank {
  readonly name: string;
  readonly value: number;
  /** Written at the end of its bar. */
  readonly remark: string;
}

const WIDTH = 700;
const NAMES_WIDTH = 330;
const REMARK_WIDTH = 150;
const LINE = 14;
const GAP = 9;

/** Bars that lie on their side, so that each has room for a long name. */
export function drawRanking(title: string, ranks: readonly Rank[]): string {
  const scale = (WIDTH - NAMES_WIDTH - REMARK_WIDTH) / Math.max(1, ...ranks.map(({ value }) => value));
  let top = 34;
  const rows = ranks.map(({ name, value, remark }) => {
    const lines = wrapped(name, NAMES_WIDTH - 20, 11, 3);
    const [start, middle] = [top, top + (lines.length * LINE) / 2];
    top += lines.length * LINE + GAP;
    return [
      ...lines.map((line, index) => text(line, 10, start + LINE * index + 11, { 'font-size': 11 })),
      rectangle({ left: NAMES_WIDTH, top: middle - 8, width: value * scale, height: 16 }, { fill: '#0072b2' }),
      text(remark, NAMES_WIDTH + value * scale + 6, middle + 4, { 'font-size': 11, fill: MUTED }),
    ].join('');
  });
  return picture(title, WIDTH, top, text(title, 10, 20, { 'font-size': 13, 'font-weight': 600 }), ...rows);
}
