/** What a file's way of writing numbers tells about it. */
import { EXPORT_AGAIN, quote, type Lines } from './lines.js';

const CELL_BREAK = /[\s;"]+/;
const DECIMAL_COMMA = /^[+-]?\d+,\d+(e[+-]?\d+)?$/i;
const MAY_BE_THOUSANDS = /^[+-]?[1-9]\d{0,2},\d{3}$/;
const FIXED_WIDTH_SAMPLES = 50;

/** Decides whether commas are decimal marks or separators, from the first line of numbers that shows it. */
export function detectDecimalMark(lines: Lines): void {
  if (!lines.text.includes(',')) return;
  const ahead = lines.fork();
  let doubtful: { word: string; place: Lines } | undefined;
  do {
    const content = ahead.numbers.replace(/[−–]/g, '-');
    if (!/^[\d+.-]/.test(content)) continue;
    if (content.includes('.')) return;
    const words = content.includes(',') ? content.split(CELL_BREAK).filter((word) => /\d,[\d+-]/.test(word)) : [];
    if (!words.every((word) => DECIMAL_COMMA.test(word))) return;
    if (words.some((word) => !MAY_BE_THOUSANDS.test(word))) return lines.useDecimalCommas();
    if (words.length > 0) doubtful ??= { word: words[0], place: ahead.fork() };
  } while (ahead.next());
  doubtful?.place.fail(
    `The comma in ${quote(doubtful.word)} may be a decimal mark or may group thousands.`,
    'Write the numbers with a decimal point and no grouping.',
  );
}

/**
 * A cut within the very last number leaves a valid, wrong one. It shows where the file has no final line ending,
 * and the rows before pad that column to a fixed number of digits. `first` is a cursor on the first row.
 */
export function requireWholeLastNumber(first: Lines, last: Lines): void {
  if (!last.endsAbruptly) return;
  const finalWord = ({ content }: Lines): string => content.split(/[\s;"]+|,(?=[^,]*\.)/).at(-1) ?? '';
  const fraction = (word: string): string => /[.,].*|$/.exec(word)?.[0].replace(/\d/g, '0').replace('-', '+') ?? '';
  const samples: string[] = [];
  while (first.number < last.number && samples.length < FIXED_WIDTH_SAMPLES) {
    samples.push(finalWord(first));
    first.next();
  }
  if (samples.length < 2) return;
  const [usual, found] = [fraction(samples[0]), fraction(finalWord(last))];
  const padded = /^[.,]0000/.test(usual) && samples.some((word) => /0$|e/i.test(word));
  if (padded && samples.every((word) => fraction(word) === usual) && found !== usual && usual.startsWith(found)) {
    last.fail(
      `The file ends within a number: ${quote(finalWord(last))} is shorter than those above it.`,
      `${EXPORT_AGAIN} If the number is whole, end the line.`,
    );
  }
}
