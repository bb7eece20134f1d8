import { InvalidArgumentError, Option, type Command } from 'commander';
import { formatProblem, type Problem } from '../base/errors.js';

export const EXIT = { pass: 0, fail: 1, badInput: 2, error: 3 } as const;

/** A command's file adds its arguments, options and action. An action throws an InputError for bad input. */
export interface CommandModule {
  define(command: Command): void;
}

export function warn(warning: Problem | string): void {
  console.error(`warning: ${typeof warning === 'string' ? warning : formatProblem(warning)}`);
}

/** For an option that may be given several times. */
export function collect(value: string, earlier: readonly string[] = []): string[] {
  return [...earlier, value];
}

export function wholeNumber(text: string): number {
  if (!/^\d{1,9}$/.test(text)) throw new InvalidArgumentError('Give a whole number.');
  return Number(text);
}

export function databaseOption(): Option {
  const help = 'a PostgreSQL history database that stations share (default: a file in the store)';
  return new Option('--database <url>', help).env('REFPLANE_DATABASE');
}

const HIGHEST_PORT = 65_535;

export const portOption = (): Option =>
  new Option('--port <number>', 'the port on 127.0.0.1 (default: any free one)').argParser((text) => {
    const port = wholeNumber(text);
    if (port > HIGHEST_PORT) throw new InvalidArgumentError(`Give a number up to ${HIGHEST_PORT}.`);
    return port;
  });
