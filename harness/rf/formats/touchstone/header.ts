import { suggestName } from '../../../base/suggest.js';
import { quote, type Lines } from '../text/lines.js';
import { parseOptionLine, parseResistances, splitWords, type OptionLine } from './option-line.js';

/** All that stands above the data. Everything but the option line is of version 2. */
export interface Header {
  options?: OptionLine;
  version?: string;
  ports?: number;
  twoPortOrder?: string;
  points?: number;
  noisePoints?: number;
  reference?: number[];
  matrixFormat?: string;
  modeOrder?: { readonly words: string[]; readonly place: Lines };
}

const KEYWORDS: Record<string, (words: string[], lines: Lines) => Header> = {
  Version: (words, lines) => ({ version: oneOf(lines, words, ['2.0', '2.1']) }),
  'Number of Ports': (words, lines) => ({ ports: count(lines, words, 'ports') }),
  'Two-Port Data Order': (words, lines) => ({ twoPortOrder: oneOf(lines, words, ['12_21', '21_12']) }),
  'Number of Frequencies': (words, lines) => ({ points: count(lines, words, 'points') }),
  'Number of Noise Frequencies': (words, lines) => ({ noisePoints: count(lines, words, 'points') }),
  'Matrix Format': (words, lines) => ({ matrixFormat: oneOf(lines, words, ['Full', 'Lower', 'Upper']) }),
  Reference: (words, lines) => ({ reference: parseResistances(lines, continued(lines, words)) }),
  'Mixed-Mode Order': (words, lines) => ({ modeOrder: { place: lines.fork(), words: continued(lines, words) } }),
  'Begin Information': (_, lines) => skipInformation(lines),
  'Network Data': () => ({}),
};
const ONLY_NUMBERS = /^[\d\s;,"+.e-]+$/i;

/** Leaves the cursor on the first line of data. A file without any is refused. */
export function readHeader(lines: Lines): Header {
  const header: Header = {};
  const seen = new Set<string>();
  while (lines.next()) {
    const keyword = keywordOf(lines);
    if (lines.initial === '#') readOptions(lines, header);
    else if (keyword === 'end') break;
    else if (keyword !== undefined) Object.assign(header, readKeyword(lines, keyword, seen));
    else if (header.options ?? header.version) return header;
    else if (startsData(lines)) return header;
    // Anything else is a title, and counts as a comment.
    else lines.onComment?.(lines.content, true);
  }
  return lines.fail(
    'The file holds no network data.',
    'Export it again, as Touchstone, CITIfile, MDIF, or CSV with columns such as "Freq(Hz), S11(REAL), S11(IMAG)".',
  );
}

/** The keyword that starts the line, in lower case and with single blanks. */
export function keywordOf(lines: Lines): string | undefined {
  return lines.initial === '[' ? simplified(lines.content.slice(1).split(']')[0]) : undefined;
}

/** The specification has every option line after the first ignored. */
function readOptions(lines: Lines, header: Header): void {
  const options = parseOptionLine(lines, lines.content.slice(1));
  header.options ??= options;
  if (JSON.stringify(options) === JSON.stringify(header.options)) return;
  lines.options.warn?.(lines.problem('A second option line is ignored.', 'Remove the one that is wrong.'));
}

function readKeyword(lines: Lines, keyword: string, seen: Set<string>): Header {
  const name = Object.keys(KEYWORDS).find((known) => simplified(known) === keyword);
  if (name === undefined) {
    lines.fail(
      `${quote(keyword)} is not a keyword of the header.`,
      suggestName(keyword.slice(0, 40), Object.keys(KEYWORDS)),
    );
  }
  if (seen.has(name)) lines.fail(`[${name}] is given twice.`, 'Keep the right one.');
  seen.add(name);
  if (!seen.has('Version')) lines.fail(`[${name}] comes before any [Version].`, 'Start the file with "[Version] 2.0".');
  const words = splitWords(lines.content.replace(/^[^\]]*\]?/, ''));
  if (name === 'Network Data' && words.length > 0)
    lines.fail('Data follows [Network Data] on its line.', 'Break the line.');
  return KEYWORDS[name](words, lines);
}

/** With no option line so far, a row of numbers is data, but a date is a title. */
function startsData({ content }: Lines): boolean {
  return ONLY_NUMBERS.test(content) && content.split(/[\s;,"]+/).length >= 3;
}

/** A keyword's words, with those on the lines up to the next keyword. */
function continued(lines: Lines, words: string[]): string[] {
  let all = words;
  for (const ahead = lines.fork(); ahead.next() && !'[#'.includes(ahead.initial); lines.next()) {
    all = all.concat(splitWords(ahead.content));
    lines.limit(all.length, 'ports');
  }
  return all;
}

function skipInformation(lines: Lines): Header {
  const start = lines.fork();
  while (lines.next()) if (keywordOf(lines) === 'end information') return {};
  return start.fail('[Begin Information] is never closed.', 'Add [End Information].');
}

function oneOf(lines: Lines, words: readonly string[], choices: readonly string[]): string {
  const typed = words.join(' ').replace(',', '.');
  const choice = choices.find((known) => known.toLowerCase() === typed.toLowerCase());
  return choice ?? lines.fail(`${quote(typed)} is not known here.`, `Choose from: ${choices.join(', ')}.`);
}

function count(lines: Lines, words: readonly string[], limit: 'ports' | 'points'): number {
  const typed = words.join(' ');
  if (!/^0*[1-9]\d*$/.test(typed)) lines.fail(`${quote(typed)} is not a count.`, 'Give a whole number above zero.');
  lines.limit(Number(typed), limit);
  return Number(typed);
}

function simplified(keyword: string): string {
  return keyword
    .toLowerCase()
    .replace(/[\s_-]+/g, ' ')
    .trim();
}
