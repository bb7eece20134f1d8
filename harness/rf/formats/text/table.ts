import { formatValue, plural } from '../../../base/format.js';
import { LIMITS } from '../../../base/limits.js';
import { EXPORT_AGAIN, type Lines } from './lines.js';
import { storePair, type NumberFormat } from './pairs.js';
import { checkRounding } from './rounding.js';

/** Two columns that make one complex value, and its place among a point's values. */
export interface ColumnPair {
  readonly first: number;
  readonly second: number;
  readonly format: NumberFormat;
  readonly slot: number;
  /** What each of the two is multiplied by, where its unit is not the format's own. */
  readonly scales?: readonly [number, number];
}

export interface TableLayout {
  /** How many numbers one point has. */
  readonly width: number;
  readonly frequencyColumn: number;
  /** The frequency unit's power of ten. */
  readonly shift: number;
  readonly pairs: readonly ColumnPair[];
  /** How many complex values one point has. A slot that no pair fills is zero. */
  readonly slots: number;
  /** Whether a point may run over several lines. With `in pairs`, a line after an odd one must hold whole pairs. */
  readonly wraps: 'never' | 'in pairs' | 'anywhere';
  /** What a point is, for messages: "a 2-port". */
  readonly subject: string;
}

/** Frequencies, each with its complex values. */
export interface Sweep {
  readonly frequencies: Float64Array;
  readonly values: Float64Array;
}

const UNSCALED = [1, 1] as const;

/** Collects rows of numbers, line by line. Each point starts on a line of its own, so a lost number cannot go unseen. */
export class Table {
  points = 0;
  private frequencies: Float64Array;
  private values: Float64Array;
  private readonly row: Float64Array;
  private readonly pairs: readonly ColumnPair[];
  private filled = 0;
  private stored = 0;
  private startLine = 0;
  /** The line of the first repeated frequency, or else of the first point. */
  private tellingLine = 0;
  private hasRepeat = false;
  private startsOdd = false;

  /** `expected` points spare the copying as the table grows. */
  constructor(
    private readonly lines: Lines,
    private readonly layout: TableLayout,
    expected = 1,
  ) {
    const room = Math.max(1, Math.min(expected, LIMITS.points, Math.floor(LIMITS.entries / layout.slots)));
    this.frequencies = new Float64Array(room);
    this.row = new Float64Array(layout.width);
    this.values = new Float64Array(2 * room * layout.slots);
    this.pairs = layout.pairs.toSorted((a, b) => Math.max(a.first, a.second) - Math.max(b.first, b.second));
  }

  get betweenPoints(): boolean {
    return this.filled === 0;
  }

  get lastFrequency(): number {
    return this.points > 0 ? this.frequencies[this.points - 1] : -Infinity;
  }

  /** Takes the cursor's current line, unless `isOther` says that a line of that many numbers starts something else. */
  addLine(isOther?: (count: number, frequency: number) => boolean): boolean {
    const { lines, layout, row, filled } = this;
    const count = lines.readNumbers(row, filled, layout.frequencyColumn, layout.shift);
    if (filled === 0) {
      if (count !== layout.width && isOther?.(count, row[layout.frequencyColumn])) return false;
      this.startPoint(count);
    } else if (filled + count > layout.width || (layout.wraps === 'in pairs' && this.startsOdd && count % 2 === 1)) {
      this.failCount(filled);
    }
    this.filled += count;
    this.storePairs();
    if (this.filled === layout.width) this.endPoint();
    return true;
  }

  finish(): Sweep {
    if (!this.betweenPoints) this.failCount(this.filled);
    const { frequencies, values, points } = this;
    checkRounding(frequencies.subarray(0, points), this.lines, () => this.lines.at(this.tellingLine));
    if (points === frequencies.length) return { frequencies, values };
    return { frequencies: frequencies.slice(0, points), values: values.slice(0, 2 * points * this.layout.slots) };
  }

  private startPoint(count: number): void {
    const { lines, layout, points } = this;
    this.startLine = lines.number;
    this.startsOdd = count % 2 === 1;
    if (count > layout.width || (count < layout.width && layout.wraps === 'never')) this.failCount(count);
    lines.limit(points + 1, 'points');
    lines.limit((points + 1) * layout.slots, 'entries');
    if (points < this.frequencies.length) return;
    this.frequencies = doubled(this.frequencies);
    this.values = doubled(this.values);
  }

  private storePairs(): void {
    const { pairs, row, filled } = this;
    const base = this.points * this.layout.slots;
    for (; this.stored < pairs.length; this.stored++) {
      const { first, second, format, slot, scales = UNSCALED } = pairs[this.stored];
      if (first >= filled || second >= filled) return;
      storePair(this.lines, format, row[first] * scales[0], row[second] * scales[1], this.values, 2 * (base + slot));
    }
  }

  private endPoint(): void {
    const frequency = this.row[this.layout.frequencyColumn];
    requireNextFrequency(this.lines, frequency, this.lastFrequency);
    if (this.points === 0 || (!this.hasRepeat && frequency === this.lastFrequency)) {
      this.tellingLine = this.startLine;
      this.hasRepeat = this.points > 0;
    }
    this.frequencies[this.points++] = frequency;
    this.filled = this.stored = 0;
  }

  private failCount(found: number): never {
    const { subject, width } = this.layout;
    const place = this.lines.at(this.startLine);
    const isEmpty = found < width && /(^|[,;]) *([,;]|$)/.test(place.raw);
    const mayBeGrouped =
      found > width && /^\W*[1-9]\d{0,2}([,. ']\d{3})+(?!\d)/.test(place.raw) && place.raw.includes(',');
    const other = mayBeGrouped
      ? 'Write all numbers with a decimal point and no grouped thousands. If they are so, the file is damaged.'
      : EXPORT_AGAIN;
    const remedy = isEmpty ? 'A cell is empty. Fill it in, or remove the row.' : other;
    return place.fail(`This point has ${plural(found, 'number')}, but ${subject} needs ${width}.`, remedy);
  }
}

/** A frequency may repeat, as at a segment boundary, but never fall. */
export function requireNextFrequency(lines: Lines, frequency: number, previous: number): void {
  if (!(frequency >= 0 && frequency < 1e30)) lines.fail(`${frequency} is not a frequency.`, EXPORT_AGAIN);
  if (frequency >= previous) return;
  lines.fail(
    `The frequency falls from ${formatValue(previous, 'Hz', 10)} to ${formatValue(frequency, 'Hz', 10)}.`,
    'A file holds one rising sweep. Sort the rows, or split sweeps that were joined.',
  );
}

function doubled(values: Float64Array): Float64Array {
  const larger = new Float64Array(2 * values.length);
  larger.set(values);
  return larger;
}
