/** What a column's heading says of its numbers, beyond the parameter that they belong to. */
import { quote, type Lines } from '../text/lines.js';
import { findFrequencyUnit, type FrequencyUnit } from '../text/pairs.js';

export type Part = 'real' | 'imaginary' | 'decibels' | 'magnitude' | 'degrees';

/** The first that matches a column's other words decides, so "Log Mag(dB)" is decibels. */
const PARTS: readonly [Part | undefined, RegExp][] = [
  [undefined, /\b(ohms?|delay|v?swr|unc\w*|u(?= (re|im)))\b|Ω/iu],
  ['degrees', /\b(m?deg|degrees?|ang|angle|arg|phase|m?rad|radians?)\b|°/i],
  ['decibels', /\b(m?db|log ?mag)\b/i],
  ['real', /\b(re|real)\b/i],
  ['imaginary', /\b(im|imag|imaginary)\b/i],
  ['magnitude', /\b(mag|magnitude|lin ?mag|lin|abs|mu)\b/i],
];
const DEGREES_IN_RADIAN = 180 / Math.PI;
/** Analysers show a ratio in "units", as U or mU. */
const RATIOS = { mu: 1e-3, milli: 1e-3, uu: 1e-6, µu: 1e-6, μu: 1e-6, '%': 1e-2, percent: 1e-2, ppm: 1e-6 };
const SCALES: Record<Part, Readonly<Record<string, number>>> = {
  real: RATIOS,
  imaginary: RATIOS,
  magnitude: RATIOS,
  decibels: { mdb: 1e-3 },
  degrees: {
    mdeg: 1e-3,
    mrad: DEGREES_IN_RADIAN / 1e3,
    rad: DEGREES_IN_RADIAN,
    radian: DEGREES_IN_RADIAN,
    radians: DEGREES_IN_RADIAN,
  },
};
/** Words that leave the numbers as they are. */
const PLAIN = /^(u|units?|1|-|v\/v|linear|log|ratio|grad|unwrapped|part)$/i;
/** Units that no S-parameter has. */
const FOREIGN = /^(db[a-zµ]{1,2}|[mµu]?[vw]|np|nepers?|[mµunp]s|gon|turns?|cycles)$/i;
const BRACKETED = /[([{]([^()[\]{}]*)[)\]}]|(?:\s\/|\bin\s)\s*(\S+)\s*$|(?<![a-z])([x×*]\s*1\S+)/gi;

export interface ColumnMeaning {
  readonly part: Part;
  /** What turns its numbers into a plain ratio, decibels or degrees. */
  readonly scale: number;
}

/** `rest` is the heading without its parameter. Undefined for a column that is no part of a complex value. */
export function meaningOf(rest: string): ColumnMeaning | undefined {
  const words = rest.replace(/[\d_()[\]:]+/g, ' ');
  const part = PARTS.find(([, pattern]) => pattern.test(words))?.[0];
  if (!part) return undefined;
  const unit = wordsOf(words).find((word) => Object.hasOwn(SCALES[part], word));
  return { part, scale: unit === undefined ? 1 : SCALES[part][unit] };
}

const wordsOf = (text: string): string[] => text.toLowerCase().match(/[\p{L}]+|%/gu) ?? [];

/** Refuses a unit that cannot be an S-parameter's, and names one that is not known. */
export function checkUnits(lines: Lines, cell: string, rest: string, part: Part): void {
  const isKnown = (word: string): boolean =>
    PLAIN.test(word) ||
    Object.hasOwn(SCALES[part], word.toLowerCase()) ||
    PARTS.some(([each, pattern]) => each && pattern.test(word));
  const stated = statedIn(rest).filter((word) => !isKnown(word));
  const foreign = [...stated, ...wordsOf(rest).filter((word) => word.startsWith('db'))].find((word) =>
    FOREIGN.test(word),
  );
  if (foreign) {
    lines.fail(
      `${quote(cell)} is in ${foreign}, which is no unit of an S-parameter.`,
      'Export it as a ratio or in dB, with its phase in degrees.',
    );
  }
  const taken = part === 'degrees' || part === 'decibels' ? part : 'plain ratios';
  if (stated.length > 0) warnOfUnknown(lines, cell, stated[0], taken);
}

export function frequencyUnitOf(lines: Lines, cell: string): FrequencyUnit | undefined {
  const word = /(?<![a-z])[a-z]?hz|[kmg]?hz|rad\/s/i.exec(cell)?.[0];
  const unit =
    word && (findFrequencyUnit(word) ?? lines.fail(`${quote(word)} is not a known unit.`, 'Use Hz, kHz, MHz or GHz.'));
  const [other] = statedIn(cell).filter((each) => each !== word && !PLAIN.test(each));
  if (other !== undefined) warnOfUnknown(lines, cell, other, unit || 'Hz');
  return unit || undefined;
}

/** The words that stand where a unit would: in brackets, or after "in", "/" or "×". */
function statedIn(text: string): string[] {
  return [...text.matchAll(BRACKETED)].flatMap((match) => (match[1] ?? match[2] ?? match[3]).match(/[^\s,]+/g) ?? []);
}

function warnOfUnknown(lines: Lines, cell: string, word: string, taken: string): void {
  const cause = `${quote(word)} in the heading ${quote(cell)} is not a known unit, so the numbers are taken as ${taken}.`;
  lines.options.warn?.(lines.problem(cause, 'If they are in another unit, convert them. If not, remove the word.'));
}
