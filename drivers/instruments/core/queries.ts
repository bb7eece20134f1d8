// Questions with strict readers, and settings with their read-backs.
import { BenchError } from '../../../harness/base/errors.js';
import { describeMessage } from '../../transports/transcript.js';

export interface Query<T> {
  readonly text: string;
  /** Gives undefined for a reply that makes no sense. */
  parse(reply: string): T | undefined;
}

/** Commands, and the question that shows whether they took effect. */
export interface Setting {
  readonly commands: readonly string[];
  readonly query: string;
  readonly accepts: (reply: string) => boolean;
  /** Where the commands depend on what is there already: those to send, given the present reply to `query`. */
  readonly replacing?: (found: string) => readonly string[];
  /** What a reply that is not accepted means, where more can be said than that the setting is not in force. */
  readonly complaint?: (reply: string) => string | undefined;
}

const DECIMAL = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;
const FLAGS = new Map([
  ['ON', true],
  ['TRUE', true],
  ['OFF', false],
  ['FALSE', false],
]);

/** SCPI's 9.91e37 (not a number) and ±9.9e37 (overload), even when rounded to single precision. */
export const isSpecial = (value: number): boolean => !(Math.abs(value) < 9e37);

export function parseDecimal(text: string): number | undefined {
  return DECIMAL.test(text.trim()) ? Number(text) : undefined;
}

export function parseFinite(text: string): number | undefined {
  const value = parseDecimal(text);
  return value === undefined || isSpecial(value) ? undefined : value;
}

export function parseFlag(text: string): boolean | undefined {
  const value = parseDecimal(unquoted(text));
  return value === 0 || value === 1 ? value === 1 : FLAGS.get(unquoted(text).trim().toUpperCase());
}

/** Inside a string, its own kind of quote is doubled. */
export const unquoted = (text: string): string =>
  text.replace(/^(["'])(.*)\1$/, (_, quote: string, inside: string) => inside.replaceAll(quote + quote, quote));

/** After `FORM:SREG`, a register comes in hexadecimal, octal or binary. */
function parseRegister(text: string): number | undefined {
  const digits = /^#(H[\dA-F]+|Q[0-7]+|B[01]+)$/i.exec(text.trim())?.[1];
  return digits ? Number(`0${digits.replace(/^H/i, 'x').replace(/^Q/i, 'o')}`) : parseFinite(text);
}

export const numberFrom = (text: string): Query<number> => ({ text, parse: parseFinite });
export const flagFrom = (text: string): Query<boolean> => ({ text, parse: parseFlag });
export const textFrom = (text: string): Query<string> => ({ text, parse: (reply) => reply });

/** A status register. */
export const bitsFrom = (text: string): Query<number> => ({
  text,
  parse(reply) {
    const value = parseRegister(reply);
    return value !== undefined && value === (value & 0xffff) ? value : undefined;
  },
});

/** Exactly `count` finite numbers, between commas. */
export const numbersFrom = (text: string, count: number): Query<number[]> => ({
  text,
  parse(reply) {
    const values = reply.split(',').map(parseFinite);
    return values.length === count && values.every((value) => value !== undefined) ? values : undefined;
  },
});

export function nonsense(query: string, reply: string | Buffer): BenchError {
  const shown = describeMessage(reply, 80);
  return new BenchError(`the reply to "${query}" makes no sense: "${shown}"`);
}

export function answerTo<T>(query: Query<T>, reply: string): T {
  const answer = query.parse(reply);
  if (answer === undefined) throw nonsense(query.text, reply);
  return answer;
}

/** A number as it goes into a command. */
export function decimal(value: number): string {
  if (!Number.isFinite(value)) throw new BenchError(`${value} cannot be sent to an instrument`);
  return `${Number(value.toPrecision(14))}`;
}

/** `channels` is a channel list such as `(@1)`, for the dialects that take one. */
function setting(header: string, value: string, accepts: Setting['accepts'], channels?: string): Setting {
  return channels
    ? { commands: [`${header} ${value},${channels}`], query: `${header}? ${channels}`, accepts }
    : { commands: [`${header} ${value}`], query: `${header}?`, accepts };
}

export const near =
  (value: number, tolerance: number) =>
  (reply: string): boolean =>
    Math.abs((parseFinite(reply) ?? NaN) - value) <= tolerance + 1e-9 * Math.abs(value);

export function setNumber(header: string, value: number, tolerance = 0, channels?: string): Setting {
  return setting(header, decimal(value), near(value, tolerance), channels);
}

/** Asks first, for a setting of an option that the instrument may not have and would then refuse. */
export function ifNeeded(setting: Setting): Setting {
  return { ...setting, replacing: (found) => (setting.accepts(found) ? [] : setting.commands) };
}

export function setFlag(header: string, on: boolean, channels?: string): Setting {
  return setting(header, on ? 'ON' : 'OFF', (reply) => parseFlag(reply) === on, channels);
}

/** Keywords or a list of them. The instrument may answer in quotes, in the long form, or with signs on its numbers. */
export function setWord(header: string, word: string, channels?: string): Setting {
  return setting(header, word, (reply) => isWord(reply, word), channels);
}

export function isWord(reply: string, word: string): boolean {
  const partsOf = (text: string): string[] => text.replace(/["' ]/g, '').toUpperCase().split(/[,:]/);
  const [found, wanted] = [partsOf(reply), partsOf(word)];
  const agrees = (part: string, index: number): boolean => {
    const number = parseDecimal(part);
    if (number !== undefined) return near(number, 0)(found[index]);
    // A keyword that is ON or OFF may come back as a Boolean.
    if (FLAGS.has(part) && parseFlag(found[index]) === FLAGS.get(part)) return true;
    return found[index].startsWith(part) && /^[A-Z]*$/.test(found[index].slice(part.length));
  };
  return found.length === wanted.length && wanted.every(agrees);
}
