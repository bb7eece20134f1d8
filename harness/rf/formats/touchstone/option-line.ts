import { closestName } from '../../../base/suggest.js';
import { FILE_PARAMETERS, type FileParameter } from '../assemble.js';
import { headerNumber, quote, type Lines } from '../text/lines.js';
import {
  findFrequencyUnit,
  FREQUENCY_UNITS,
  NUMBER_FORMATS,
  type FrequencyUnit,
  type NumberFormat,
} from '../text/pairs.js';

export interface OptionLine {
  readonly unit: FrequencyUnit;
  readonly parameter: FileParameter;
  readonly format: NumberFormat;
  /** In ohms: one for all ports, or (Touchstone 1.1) one for each. */
  readonly reference: readonly number[];
  /** Of a complex reference, which the specification does not allow but scikit-rf has written. */
  readonly reactance?: number;
}

const DEFAULT_OPTIONS: OptionLine = { unit: 'GHz', parameter: 'S', format: 'MA', reference: [50] };

/** scikit-rf ends the option line with a bare R where comments give the references. */
const STATES_IMPEDANCES = /! ?Port Impedance/i;

const COMPLEX_REFERENCE = /\bR ?\(?([\d.]+(?:e[+-]?\d+)?) ?([+-]) ?([\d.]+(?:e[+-]?\d+)?[ij]|j[\d.]+)\)?/i;

const OPTION_WORDS = [...Object.keys(FREQUENCY_UNITS), ...FILE_PARAMETERS, ...NUMBER_FORMATS];

/** Reads what follows the `#`: options in any order and case, each of which may be left out. */
export function parseOptionLine(lines: Lines, text: string): OptionLine {
  const [whole, resistance, sign, reactance] = COMPLEX_REFERENCE.exec(text) ?? [];
  if (whole) {
    const rest = parseOptionLine(lines, text.replace(whole, ` R ${resistance} `));
    const ohms = Number(sign + reactance.replace(/[ij]/i, ''));
    if (!Number.isFinite(ohms)) lines.fail(`${quote(whole)} is no reference impedance.`, 'Write it as R 50+10j.');
    return ohms === 0 ? rest : { ...rest, reactance: ohms };
  }
  const words = splitWords(text.replace(/\bR\s*=|\bR(?=[\d.+])/gi, 'R ').replace(/(\d)\s*(ohms?\b|Ω)/giu, '$1'));
  const options: { -readonly [Key in keyof OptionLine]?: OptionLine[Key] } = {};
  const set = <Key extends keyof OptionLine>(key: Key, value: OptionLine[Key]): void => {
    const earlier = options[key];
    if (earlier !== undefined && String(earlier) !== String(value)) {
      lines.fail(`The option line gives both ${String(earlier)} and ${String(value)}.`, 'Keep the right one.');
    }
    options[key] = value;
  };
  for (let index = 0; index < words.length; index++) {
    const word = words[index].toUpperCase();
    const unit = findFrequencyUnit(word);
    const parameter = FILE_PARAMETERS.find((name) => name === word);
    const format = NUMBER_FORMATS.find((name) => name === word);
    if (unit) set('unit', unit);
    else if (parameter) set('parameter', parameter);
    else if (format) set('format', format);
    else if (word === 'R' && index === words.length - 1 && STATES_IMPEDANCES.test(lines.text)) break;
    else if (word === 'R') {
      const first = index + 1;
      while (!Number.isNaN(headerNumber(words[index + 1] ?? ''))) index++;
      set('reference', parseResistances(lines, words.slice(first, Math.max(index, first) + 1)));
    } else failUnknown(lines, words[index]);
  }
  return { ...DEFAULT_OPTIONS, ...options };
}

export function parseResistances(lines: Lines, words: readonly string[]): number[] {
  const ohms = words.map(headerNumber);
  if (ohms.length > 0 && ohms.every((value) => value > 0 && value < Infinity)) return ohms;
  return lines.fail(
    words.length > 0 ? `${quote(words.join(' '))} is no reference resistance.` : 'The reference resistance is missing.',
    'Give a positive number of ohms, such as 50.',
  );
}

/** A comma separates words, unless it stands between digits. */
export function splitWords(text: string): string[] {
  return text.split(/[\s;"]|,(?!\d)|(?<!\d),/).filter(Boolean);
}

function failUnknown(lines: Lines, word: string): never {
  const guess = word.length > 1 ? closestName(word.slice(0, 20), OPTION_WORDS) : undefined;
  return lines.fail(
    `${quote(word)} is not an option.`,
    `${guess ? `Did you mean "${guess}"? ` : ''}The options are ${OPTION_WORDS.join(', ')} and R with a resistance. A comment starts with "!".`,
  );
}
