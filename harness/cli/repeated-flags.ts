import { isDeepStrictEqual } from 'node:util';
import type { Command, Option } from 'commander';
import { printable } from '../base/safe-text.js';
import { collect, databaseOption, warn } from './command.js';

/** Commander keeps the last value of a flag that is given twice, and says nothing. */
export function warnOfDroppedValues(command: Command): void {
  command.commands.forEach(warnOfDroppedValues);
  for (const option of command.options.filter(({ variadic, parseArg }) => !variadic && parseArg !== collect)) {
    const given: string[] = [];
    command.on(`option:${option.name()}`, (value: unknown) => typeof value === 'string' && given.push(value));
    command.hook('preAction', () => droppedOf(option, given).forEach((value) => warn(describe(option, value))));
  }
}

/** The values that make no difference to what the flag comes to, other than plain repeats. */
function droppedOf({ parseArg }: Option, given: readonly string[]): string[] {
  const outcome = (values: readonly string[]): unknown =>
    values.reduce<unknown>((earlier, value) => (parseArg ? parseArg(value, earlier) : value), undefined);
  const distinct = given.filter((value, index) => given.lastIndexOf(value) === index);
  return distinct
    .slice(0, -1)
    .filter((_, index) => isDeepStrictEqual(outcome(distinct.toSpliced(index, 1)), outcome(distinct)));
}

function describe({ long }: Option, value: string): string {
  // A database's address may hold a password.
  const shown = long === databaseOption().long ? 'an earlier address' : `"${printable(value)}"`;
  return `${long} is given more than once. The last counts, so ${shown} is dropped.`;
}
