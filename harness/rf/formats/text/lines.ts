import { InputError, type Problem } from '../../../base/errors.js';
import { LIMITS } from '../../../base/limits.js';
import { printable } from '../../../base/safe-text.js';
import type { ReadOptions } from '../block.js';
import { isSeparator, NumberScanner } from './number-scanner.js';

const LONGEST_EXCERPT = 160;
/** As C, Python, JavaScript and old Microsoft libraries print them. */
const NON_FINITE = /^[+-]?(?:(inf|infinity|∞|1[.,]#inf\d*)|nan(?:\(\w*\))?|1[.,]#(?:ind|[qs]nan)\d*)$/i;
const OPEN_CELL = /(^|[,;\t])"[^"]*$/;
const CLOSED_CELL = /^"([,;\t\n]|$)/;

export const EXPORT_AGAIN = 'The file is damaged or cut short. Copy or export it again.';

/** A cursor over the lines of a data file, which passes over blank lines and `!` comments and knows where it is. */
export class Lines {
  /** The current line's number. At the end of the file it stays on the last line that held anything. */
  number = 0;
  /** Hears each comment, after its line has been read, and whether it had the line to itself. */
  onComment?: (comment: string, alone: boolean) => void;
  /** Turns a whole line into plain numbers, where it can. */
  cleanRow?: (row: string) => string | undefined;
  private start = 0;
  private contentEnd = 0;
  private end = -1;
  private following = 0;
  private passed = 0;
  private nextBang = -1;
  private readonly scanner = new NumberScanner();

  constructor(
    readonly text: string,
    readonly file: string,
    readonly options: ReadOptions = {},
  ) {}

  /** Moves to the next line with content; false at the end of the file. */
  next(): boolean {
    const { text } = this;
    if (this.contentEnd < this.end) this.onComment?.(text.slice(this.contentEnd + 1, this.end), false);
    while (this.following < text.length) {
      const start = this.following;
      const end = this.endOfRow(start);
      if (this.nextBang < start) this.nextBang = this.indexOf('!', start);
      this.following = end + 1;
      this.passed++;
      const first = this.skipSeparators(start, end);
      if (first === end) continue;
      this.number = this.passed;
      this.start = start;
      this.end = end;
      this.contentEnd = Math.min(end, this.nextBang);
      if (end - start > LIMITS.lineLength) {
        this.fail(
          `The line is longer than the limit of ${LIMITS.lineLength} characters.`,
          'Check that it is the right file.',
        );
      }
      if (first < this.contentEnd) return true;
      this.onComment?.(text.slice(first + 1, end), true);
    }
    this.contentEnd = this.end;
    return false;
  }

  /** A second cursor at the same place, for looking ahead. */
  fork(): Lines {
    return Object.assign(new Lines(this.text, this.file), this, { onComment: undefined });
  }

  /** A second cursor on an earlier line, for a message. */
  at(number: number): Lines {
    const lines = new Lines(this.text, this.file);
    while (lines.number < number && lines.next());
    return lines;
  }

  /** How many lines are left, with this one and with any that hold nothing. */
  countRemaining(): number {
    let count = 0;
    for (let at = this.start; at < this.text.length; at = this.indexOf('\n', at) + 1) count++;
    return count;
  }

  /** The whole line, with its comment. */
  get raw(): string {
    return this.text.slice(this.start, this.end);
  }

  /** The line without its comment, and without the blanks, quotes and empty cells at its ends. */
  get content(): string {
    let end = this.contentEnd;
    while (end > this.start && isSeparator(this.text.charCodeAt(end - 1))) end--;
    return this.text.slice(this.skipSeparators(this.start, end), end);
  }

  /** The content as numbers are read from it. */
  get numbers(): string {
    return this.cleanRow?.(this.raw) ?? this.content;
  }

  /** The first character of the content. */
  get initial(): string {
    return this.text[this.skipSeparators(this.start, this.contentEnd)];
  }

  /** Whether the file ends within this line's last value, with not even a blank after it. */
  get endsAbruptly(): boolean {
    return this.contentEnd === this.text.length && !isSeparator(this.text.charCodeAt(this.contentEnd - 1));
  }

  useDecimalCommas(): void {
    this.scanner.decimalComma = true;
  }

  /**
   * Reads the line's numbers into `target` from `offset` on, as far as they fit, and tells how many the line has.
   * The one that lands at `shifted` is multiplied by 10^`shift`.
   */
  readNumbers(target: Float64Array, offset = 0, shifted = -1, shift = 0): number {
    const { scanner } = this;
    const cleaned = this.cleanRow?.(this.raw);
    const line = cleaned ?? this.text.slice(this.start, this.contentEnd);
    scanner.load(line);
    let index = offset;
    for (; scanner.next(); index++) {
      const value = scanner.read(index === shifted ? shift : 0);
      const checked = Number.isNaN(value) ? this.readNonFinite(line, cleaned === undefined) : value;
      if (index < target.length) target[index] = checked;
    }
    return index - offset;
  }

  problem(cause: string, remedy: string, column?: number): Problem {
    const { raw, file, number } = this;
    if (number === 0) return { cause, remedy, at: { file } };
    const excerpt = printable(raw.length > LONGEST_EXCERPT ? `${raw.slice(0, LONGEST_EXCERPT)}…` : raw);
    return { cause: printable(cause), remedy, excerpt, at: { file, line: number, column } };
  }

  fail(cause: string, remedy: string, column?: number): never {
    throw new InputError(this.problem(cause, remedy, column));
  }

  /** Refuses a count above one of the limits. */
  limit(count: number, name: 'points' | 'ports' | 'entries' | 'blocks'): void {
    if (count <= LIMITS[name]) return;
    this.fail(`The file has more than the limit of ${LIMITS[name]} ${name}.`, 'Split it, or export less of it.');
  }

  private readNonFinite(line: string, isAsTyped: boolean): number {
    const { start, end } = this.scanner;
    const word = line.slice(start, end);
    const nonFinite = NON_FINITE.exec(word);
    if (nonFinite) return nonFinite[1] ? (word.startsWith('-') ? -Infinity : Infinity) : NaN;
    return this.fail(
      `${quote(word)} is not a number.`,
      `Correct it, or start a comment with "!".`,
      isAsTyped ? start + 1 : undefined,
    );
  }

  /** Where rows are read by cell, a quoted remark may run over several lines. */
  private endOfRow(start: number): number {
    const end = this.indexOf('\n', start);
    const quoted = this.cleanRow && OPEN_CELL.test(this.text.slice(start, end).replace(/"[^"]*"/g, ''));
    const rest = quoted ? this.text.slice(end, this.indexOf('"', end)) : '';
    if (rest === '' || !CLOSED_CELL.test(this.text.slice(end + rest.length, end + rest.length + 2))) return end;
    this.passed += rest.split('\n').length - 1;
    return this.indexOf('\n', end + rest.length);
  }

  private skipSeparators(start: number, end: number): number {
    let at = start;
    while (at < end && isSeparator(this.text.charCodeAt(at))) at++;
    return at;
  }

  private indexOf(character: string, start: number): number {
    const index = this.text.indexOf(character, start);
    return index < 0 ? this.text.length : index;
  }
}

/** A word from the file, for a message. */
export function quote(word: string): string {
  return `"${word.length > 40 ? `${word.slice(0, 40)}…` : word}"`;
}

/** A number in a header, where a comma can only be a decimal mark; NaN if it is none. */
export function headerNumber(word: string): number {
  return /^[+-]?(\d+([.,]\d*)?|\.\d+)(e[+-]?\d+)?$/i.test(word) ? Number(word.replace(',', '.')) : NaN;
}
