/** Many files name their columns in a comment. Where it contradicts the header, one is wrong, and the numbers may show which. */
import { abs, arg, type Complex } from '../../complex.js';
import { entryAt, type Network } from '../../network.js';
import { findFrequencyUnit, type NumberFormat } from '../text/pairs.js';
import type { Lines } from '../text/lines.js';
import type { OptionLine } from './option-line.js';
import type { Shape } from './shape.js';

const ENTRY = /([SYZHG])[[(_]?(\d)[,_]? ?(\d)(?!\d)/gi;
/** A comment is a heading if it has no other words than these. */
const HEADING_WORD =
  /^(f|freq\w*|stimulus|[kmg]?hz|db|log|lin|(log|lin|db)?mag\w*|abs|ang\w*|arg|pha?\w{0,2}|deg\w*|rad\w*|re|real|im|imag\w*|[mari]|trc|in|unit)$/;
const LONGEST = 2000;
const MOST_REFLECTION = 10;
/** The largest phase that results when radians, or an imaginary part, are read as degrees. */
const RADIANS_AS_DEGREES = Math.PI ** 2 / 180;
const FORMAT_NAMES = { RI: 'real and imaginary parts', MA: 'linear magnitudes', DB: 'decibels' };

export interface Comment {
  readonly text: string;
  readonly place: Lines;
}

export function checkColumnHeading({ text, place }: Comment, options: OptionLine, shape: Shape, read: Network): void {
  if (text.length > LONGEST) return;
  const entries = [...text.matchAll(ENTRY)];
  const words =
    text
      .replace(ENTRY, ' ')
      .toLowerCase()
      .replaceAll('°', ' deg ')
      .match(/\p{L}+/gu) ?? [];
  if (entries.length + words.length < 2 || !words.every((word) => HEADING_WORD.test(word))) return;
  const unit = words.map(findFrequencyUnit).find(Boolean);
  const [parameter = options.parameter] = new Set(entries.map(([, letter]) => letter.toUpperCase()));
  const format = formatOf(words, options.format);
  // Numbers with a unit, such as "2 GHz to 4 GHz", are a remark.
  const hasNumbers = /(?<![\w.])\d/.test(text.replace(ENTRY, ' '));
  const conflicts = [
    unit && unit !== options.unit && !hasNumbers && `${unit}, but they are read as ${options.unit}`,
    parameter !== options.parameter && `${parameter}-parameters, but they are read as ${options.parameter}`,
    format !== options.format && `${FORMAT_NAMES[format]}, but they are read as ${FORMAT_NAMES[options.format]}`,
    words.some((word) => word.startsWith('rad')) && 'radians, but they are read as degrees',
  ];
  const heading = `"${text.trim().replace(/\s+/g, ' ').slice(0, 120)}"`;
  const object = (cause: string, remedy: string, sign: string | undefined): void => {
    const remedies = `${remedy} If the heading is wrong, remove it.`;
    if (sign) place.fail(`${cause} The numbers bear the heading out: as they are read, ${sign}.`, remedies);
    place.options.warn?.(place.problem(cause, remedies));
  };
  for (const conflict of conflicts.filter(Boolean)) {
    object(
      `The heading ${heading} gives the numbers as ${conflict}.`,
      'If the heading is right, correct the option line.',
      conflict === conflicts[0] || options.parameter !== 'S' ? undefined : signOfWrongFormat(read),
    );
  }
  const swap = shape.modes ? undefined : firstSwap(entries, shape);
  if (swap) {
    object(
      `The heading ${heading} puts ${parameter}${swap[0]} where ${parameter}${swap[1]} is read.`,
      'If the heading is right, reorder the columns, or drop the option line and the "!" and name the file .csv.',
      signOfWrongOrder(read),
    );
  }
}

/** What the reflections of no device look like, but those of a file that is read in the wrong format do. */
function signOfWrongFormat(read: Network): string | undefined {
  const reflections = [...read.frequencies.keys()].flatMap((point) =>
    read.z0.map((_, port) => entryAt(read, point, port, port)),
  );
  if (isMostly(reflections, (value) => abs(value) > MOST_REFLECTION)) return 'most reflections are above +20 dB';
  if (read.frequencies.length < 2) return undefined;
  const isLevel = (value: Complex): boolean => Math.abs(arg(value)) <= RADIANS_AS_DEGREES;
  if (reflections.every(isLevel) && reflections.some((value) => arg(value) !== 0))
    return 'no reflection turns by more than 3°';
  return reflections.every((value) => abs(value) > 1) ? 'every reflection is above 0 dB' : undefined;
}

function signOfWrongOrder(read: Network): string | undefined {
  const amplifiesBackwards = (point: number): boolean =>
    abs(entryAt(read, point, 0, 1)) > Math.max(1, 2 * abs(entryAt(read, point, 1, 0)));
  return isMostly([...read.frequencies.keys()], amplifiesBackwards) ? 'the gain is in S12' : undefined;
}

const isMostly = <Item>(items: readonly Item[], holds: (item: Item) => boolean): boolean =>
  items.filter(holds).length > items.length / 2;

/** "Mag" alone may well mean decibels. */
function formatOf(words: readonly string[], stated: NumberFormat): NumberFormat {
  const has = (pattern: RegExp): boolean => words.some((word) => pattern.test(word));
  if (has(/^(db|log)/)) return 'DB';
  if (has(/^(re|real)$/) && has(/^im/)) return 'RI';
  return has(/^lin/) || (stated === 'RI' && has(/^(mag|abs|ang|arg|pha|deg)/)) ? 'MA' : stated;
}

/** The first entry that the heading names in another's place, and that other. Ports 3 and 4 count as 1 and 2. */
function firstSwap(entries: readonly RegExpMatchArray[], { ports, layout }: Shape): [string, string] | undefined {
  const named = [...new Set(entries.map(([, , row, column]) => row + column))];
  const numbers = [...new Set(named.join(''))].sort();
  // A larger matrix has a heading for each row, and only the first starts with the frequency.
  const isFirstRow = ports === 2 ? named.length === 4 : named.length >= ports && named[0] === numbers[0].repeat(2);
  if (!isFirstRow || numbers.length !== ports || layout.width !== 1 + 2 * ports ** 2) return undefined;
  const read = layout.pairs.map(({ slot }) => numbers[Math.floor(slot / ports)] + numbers[slot % ports]);
  const at = named.findIndex((name, index) => name !== read[index]);
  return at < 0 ? undefined : [named[at], read[at]];
}
