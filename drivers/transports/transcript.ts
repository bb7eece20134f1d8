import { blockHeader } from './block.js';

/** In bytes. A whole set-up and its read-back fit, since a bug report may turn on any part of them. */
const LONGEST = 16_000;
/** A trace is too bulky to keep, and the record has it anyway. */
const LONGEST_LIST = 600;
const NOT_OF_A_LIST = /[^\d\s.,eE+\-[\]]/;

/** A message as one line of plain ASCII. Binary blocks and long lists of numbers are given by their size. */
export function describeMessage(content: Buffer | string, longest = LONGEST): string {
  const message = typeof content === 'string' ? Buffer.from(content, 'latin1') : content;
  const mark = message.subarray(0, Math.min(longest, LONGEST_LIST)).indexOf('#');
  const header = mark < 0 ? undefined : blockHeader(message.subarray(mark));
  if (typeof header === 'object') return `${escape(message.subarray(0, mark))}<block of ${header.length} bytes>`;
  const isList = message.length > LONGEST_LIST && !NOT_OF_A_LIST.test(message.toString('latin1', 0, longest));
  const shown = isList ? Math.min(longest, LONGEST_LIST) : longest;
  if (message.length <= shown) return escape(message);
  return `${escape(message.subarray(0, shown))}... <${message.length} bytes>`;
}

function escape(bytes: Buffer): string {
  return bytes
    .toString('latin1')
    .replace(/\r?\n$/, '')
    .replace(/[^ -~]/g, (character) => `\\x${character.charCodeAt(0).toString(16).padStart(2, '0')}`);
}
