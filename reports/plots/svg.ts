import { escapeMarkup } from '../../harness/base/safe-text.js';

export type Attributes = Readonly<Record<string, string | number | undefined>>;

export interface Box {
  readonly left: number;
  readonly top: number;
  readonly width: number;
  readonly height: number;
}

export const INK = '#1f2933';
export const MUTED = '#616e7c';
export const GRID = '#e4e7eb';
export const FRAME = '#9aa5b1';
export const ALARM = '#c81e1e';

/** A tenth of a pixel is finer than any screen shows, and keeps the files small. */
export const pixels = (value: number): number => Math.round(value * 10) / 10;

/** Attribute values are escaped; `children` are markup already. */
export function element(name: string, attributes: Attributes, ...children: readonly string[]): string {
  const written = Object.entries(attributes)
    .map(([key, value]) => {
      if (value === undefined) return '';
      return ` ${key}="${typeof value === 'number' ? Number(value.toFixed(2)) : escapeMarkup(value)}"`;
    })
    .join('');
  return children.length === 0 ? `<${name}${written}/>` : `<${name}${written}>${children.join('')}</${name}>`;
}

export function text(content: string, x: number, y: number, attributes: Attributes = {}): string {
  return element('text', { x, y, ...attributes }, escapeMarkup(content));
}

/** Text with a white rim, which stays readable over traces. */
export function label(content: string, x: number, y: number, attributes: Attributes = {}): string {
  const rim = { stroke: '#fff', 'stroke-width': 3.5, 'stroke-linejoin': 'round', 'paint-order': 'stroke' };
  return text(content, x, y, { ...rim, ...attributes });
}

export function rectangle({ left, top, width, height }: Box, attributes: Attributes): string {
  return element('rect', { x: left, y: top, width, height, ...attributes });
}

/** Cuts `children` off at the box. A nested viewport needs no id, so any number of plots can share a page. */
export function clipped({ left, top, width, height }: Box, ...children: readonly string[]): string {
  const viewBox = [left, top, width, height].map(pixels).join(' ');
  return element('svg', { x: left, y: top, width, height, viewBox }, ...children);
}

/** An estimate, since no font is at hand. */
export const textWidth = (content: string, size = 12): number => content.length * size * 0.56;

export function shortened(content: string, width: number, size = 12): string {
  const room = Math.floor(width / textWidth(' ', size));
  const letters = [...content];
  return letters.length <= room ? content : `${letters.slice(0, Math.max(0, room - 1)).join('')}…`;
}

/** Breaks a text at its spaces into at most `most` lines. The last is shortened if the rest does not fit. */
export function wrapped(content: string, width: number, size: number, most: number): string[] {
  const room = Math.floor(width / textWidth(' ', size));
  if (most === 1 || content.length <= room) return [shortened(content, width, size)];
  const space = content.lastIndexOf(' ', room);
  const first = space > room / 2 ? content.slice(0, space) : [...content].slice(0, room).join('');
  return [first, ...wrapped(content.slice(first.length).trimStart(), width, size, most - 1)];
}
