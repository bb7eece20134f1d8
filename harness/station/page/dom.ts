import type { Plot } from '../view.js';

type Child = Node | string | false | undefined;
type Tags = HTMLElementTagNameMap;

export const byId = (id: string): HTMLElement => document.getElementById(id)!;

/** Strings become text nodes. Nothing on the page is ever parsed as markup. */
export function make<Tag extends keyof Tags>(
  tag: Tag,
  properties: Partial<Tags[Tag]> = {},
  ...children: readonly Child[]
): Tags[Tag] {
  return fill(Object.assign(document.createElement(tag), properties), ...children);
}

export function fill<Parent extends Element>(parent: Parent, ...children: readonly Child[]): Parent {
  parent.replaceChildren(...children.filter((child) => child !== false && child !== undefined));
  return parent;
}

export function newTabLink(href: string, text: string): HTMLAnchorElement {
  return make('a', { href, target: '_blank', rel: 'noopener' }, text);
}

const TIME = new Intl.DateTimeFormat(undefined, { dateStyle: 'medium', timeStyle: 'short' });

export const localTime = (time: string): string => TIME.format(new Date(time));

/** As an image, in which nothing can run. */
export function plotImage({ title, svg, failed }: Plot): HTMLImageElement {
  const src = `data:image/svg+xml,${encodeURIComponent(svg)}`;
  return make('img', { src, alt: failed ? `Failed: ${title}` : title, className: failed ? 'failed' : '' });
}

/** A line for the operator about what they just did. An empty one takes it away. */
export function hint(text: string): void {
  byId('hint').textContent = text;
}
