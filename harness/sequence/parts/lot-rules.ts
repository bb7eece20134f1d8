import type * as z from 'zod';
import { InputError, messageOf, type Problem } from '../../base/errors.js';
import { printable } from '../../base/safe-text.js';
import type { Plan } from '../plan.js';
import type { FieldOf } from '../yaml/field.js';
import { all } from '../yaml/reading.js';
import { count, flag, scalar, text } from '../yaml/values.js';
import { withoutUndefined } from './without-undefined.js';

const LONGEST_SERIAL = 200;

/** The keys of a sequence that say what it is, and which units it takes. */
export const lotKeys = {
  revision: text("The sequence's revision, for the records and reports.").optional(),
  description: text('What the sequence is for, for the records and reports.').optional(),
  serial_pattern: scalar(
    'A regular expression that a whole serial number must match, such as "GN\\d{4}".',
    readPattern,
  ).optional(),
  max_attempts: count('How often one unit may be judged in a lot. Default: any number of times.').optional(),
  stop_on_failure: flag("True ends a unit's test at its first failed step.").optional(),
};

type LotRules = Pick<Plan, 'revision' | 'description' | 'serialPattern' | 'maxAttempts' | 'stopOnFailure'>;

export function planLotRules(field: FieldOf<z.ZodObject<typeof lotKeys>>): LotRules {
  return withoutUndefined(
    all({
      revision: () => field.get('revision').value,
      description: () => field.get('description').value,
      serialPattern: () => field.get('serial_pattern').value,
      maxAttempts: () => field.get('max_attempts').value,
      stopOnFailure: () => field.get('stop_on_failure').value,
    }),
  );
}

function readPattern(typed: string): string {
  try {
    new RegExp(typed);
  } catch (error) {
    throw new InputError({ cause: `${messageOf(error)}.`, remedy: "Write it in single quotes, such as 'GN\\d{4}'." });
  }
  if (typed.trim() === '')
    throw new InputError({ cause: 'The pattern is empty.', remedy: 'Give one, or remove the key.' });
  return typed;
}

export const serialProblem = (plan: Plan, serial: string): Problem | undefined =>
  patternProblem(plan, serial) ?? kitProblem(plan, serial);

function kitProblem({ ownKits, file }: Plan, serial: string): Problem | undefined {
  if (!ownKits) return undefined;
  const own = ownKits.fixtures.get(serial);
  if (own) return own.mistake;
  return {
    at: { file },
    cause: printable(`The fixture "${serial}" has no kit at ${ownKits.paths.join(' and ')}.`),
    remedy: 'Check the label and its capitals, or write the kit and start the run again.',
  };
}

function patternProblem({ serialPattern, file }: Plan, serial: string): Problem | undefined {
  if (serialPattern === undefined) return undefined;
  if (serial.length <= LONGEST_SERIAL && new RegExp(`^(?:${serialPattern})$`).test(serial)) return undefined;
  return {
    at: { file },
    cause: printable(`The serial number "${serial}" does not match the sequence's serial_pattern, ${serialPattern}.`),
    remedy: 'Check the label, and that this is the sequence for the part.',
  };
}
