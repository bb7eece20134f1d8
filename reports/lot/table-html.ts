import { escapeMarkup } from '../../harness/base/safe-text.js';
import type { TextTable } from './tables.js';

/** A column whose longest text has at most so many letters never wraps, or wraps in a narrow space. */
const LONGEST = { short: 11, words: 26 };

export const tag = (name: string, text: string): string => `<${name}>${escapeMarkup(text)}</${name}>`;

export const link = (address: string | undefined, text: string): string =>
  address === undefined ? escapeMarkup(text) : `<a href="${escapeMarkup(address)}">${escapeMarkup(text)}</a>`;

/** Markup to stand in place of the text of a row's cells, by their columns' headings. */
type Markup = (row: number) => Readonly<Record<string, string>>;

/** Its headings are repeated on each printed page. */
export function tableHtml({ title, columns, rows, note }: TextTable, markupOf?: Markup): string {
  if (rows.length === 0) return '';
  const kinds = columns.map((_, column) => {
    const longest = rows.reduce((most, row) => Math.max(most, row[column].length), 0);
    return longest <= LONGEST.short ? 'short' : longest <= LONGEST.words ? 'words' : 'long';
  });
  const body = rows.map((row, index) => {
    const markup = markupOf?.(index);
    const cells = row.map((cell, at) => `<td class="${kinds[at]}">${markup?.[columns[at]] ?? escapeMarkup(cell)}</td>`);
    return `<tr>${cells.join('')}</tr>`;
  });
  const head = `<thead><tr>${columns.map((heading) => tag('th', heading)).join('')}</tr></thead>`;
  const table = `<table>${head}<tbody>${body.join('\n')}</tbody></table>`;
  return `${tag('h2', title)}<div class="table">${table}</div>${note ? tag('p', note) : ''}`;
}
