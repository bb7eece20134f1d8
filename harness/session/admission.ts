// Which units a run may test.
import { InputError, type Problem } from '../base/errors.js';
import { plural } from '../base/format.js';
import { tidyName } from '../base/names.js';
import { printable } from '../base/safe-text.js';
import { expiredKits, kitsOf } from '../loading/expiry.js';
import type { UnitSource } from '../pipeline/lot.js';
import { serialProblem } from '../sequence/parts/lot-rules.js';
import type { Plan } from '../sequence/plan.js';
import type { LotTest } from '../statistics/lot/lot.js';
import { decides } from '../statistics/lot/standing.js';

/** Why a scanned unit may not be tested. */
export function refusalOf(plan: Plan, serial: string, attempts: readonly LotTest[]): Problem | undefined {
  const ownKits = plan.ownKits ? kitsOf({ ...plan, setup: [] }, [serial]) : [];
  return attemptProblem(plan, serial, attempts) ?? expiredKits(ownKits, new Date()).at(0);
}

/** Why a unit may not be tested, given how often it has been judged in its lot. */
function attemptProblem(plan: Plan, serial: string, attempts: readonly LotTest[], planned = 0): Problem | undefined {
  const { maxAttempts = Infinity, name, file } = plan;
  // An attempt that broke or is on hold was the bench's fault, and costs the unit nothing.
  const judged = attempts.filter((attempt) => decides(attempt) && attempt.run.header.sequence.name === name).length;
  if (judged + planned < maxAttempts) return serialProblem(plan, serial);
  const state =
    planned > 0
      ? `would be judged ${plural(judged + planned + 1, 'time')}`
      : `has been judged ${plural(judged, 'time')}`;
  return {
    at: { file },
    cause: printable(`${serial} ${state} in this lot, and the sequence's max_attempts is ${maxAttempts}.`),
    remedy: 'Set the unit aside. "refplane decide" records what is to become of it.',
  };
}

/** Refuses a list before the bench is touched. `attemptsAt` gives those that the lot already has. */
export function requireAdmissible(
  plan: Plan,
  serials: readonly string[],
  attemptsAt: (serial: string) => readonly LotTest[],
): void {
  const listed = new Map<string, number>();
  const problems = new Map<string, Problem>();
  for (const serial of plan.maxAttempts === undefined ? [] : serials) {
    const planned = listed.get(serial) ?? 0;
    listed.set(serial, planned + 1);
    const problem = attemptProblem(plan, serial, attemptsAt(serial), planned);
    if (problem) problems.set(serial, problem);
  }
  if (problems.size > 0) throw new InputError([...problems.values()]);
}

/** Passes on the scanned units that may be tested, and tells of the others. `spelt` gives the lot's spelling of one. */
export function admitting(
  scanner: UnitSource,
  spelt: (serial: string) => Promise<string>,
  refusal: (serial: string) => Problem | undefined,
  onRefused: (serial: string, problem: Problem) => void,
): UnitSource {
  return {
    isAttended: scanner.isAttended,
    async next(signal) {
      for (;;) {
        const unit = await scanner.next(signal);
        if (unit === undefined) return undefined;
        const serial = await spelt(tidyName(typeof unit === 'string' ? unit : unit.serial));
        const problem = refusal(serial);
        if (problem) onRefused(serial, problem);
        else if (serial !== '') return typeof unit === 'string' ? serial : { ...unit, serial };
      }
    },
  };
}
