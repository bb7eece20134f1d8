// Whether a later pass answers for an earlier attempt.
import type { Check } from '../../checks/check.js';
import { describeCheck } from '../../checks/describe.js';
import { quantityOf } from '../../checks/quantities.js';
import { compareConditions, describeDifferences } from '../../conditions/compare.js';
import { recordedConditions } from '../../conditions/table.js';
import { fingerprint } from '../../records/fingerprint.js';
import type { LotTest, Parameter } from './lot.js';

/**
 * Why `pass` does not answer for `earlier`, or undefined if it does. It must have passed the same checks, or stricter
 * ones, under the same conditions. A failure needs those that it did not pass, and a hold needs them all.
 */
export function whyNotAnswered(
  earlier: LotTest,
  pass: LotTest,
  reuse: 'retest' | 'hold',
  parameters: ReadonlyMap<number, Parameter>,
): string | undefined {
  const passed = pass.parameterIds.map((id) => parameters.get(id)!);
  for (const [place, id] of earlier.parameterIds.entries()) {
    const [hasFailed, hasNoValue] = [earlier.failed.includes(place), Number.isNaN(earlier.readings[place])];
    if (reuse === 'retest' && !hasFailed && !hasNoValue) continue;
    const { step, check } = parameters.get(id)!;
    const ofStep = passed.filter((each) => each.step === step);
    const hasStep = ofStep.length > 0 || pass.run.header.steps?.some(({ name }) => name === step);
    // A device that trips fails on a rating, which is no check of the sequence.
    const isTrip = hasFailed && hasNoValue && (quantityOf(check)?.needs ?? 'terminals') === 'terminals';
    if (!hasStep) return `that test had no step "${step}"`;
    if (!isTrip && !ofStep.some((each) => covers(each.check, check)))
      return `that test did not check "${describeCheck(check)}"`;
    if (earlier.run.header.id === pass.run.header.id) continue;
    const comparison = compareConditions(
      reuse,
      recordedConditions(pass.run.header, step, pass.serial),
      recordedConditions(earlier.run.header, step, earlier.serial),
    );
    if (comparison.differences.length > 0) return `in "${step}" ${describeDifferences(comparison)}`;
  }
  return undefined;
}

/** The keys that do not change what is measured. */
const LABELS = { name: undefined, bin: undefined, min: undefined, max: undefined, guardBand: undefined };

function covers(later: Check, earlier: Check): boolean {
  const isAsStrict = (side: 'min' | 'max'): boolean => {
    const [now, was] = [later[side], earlier[side]];
    if (typeof now === 'number' && typeof was === 'number') return side === 'min' ? now >= was : now <= was;
    return was === undefined || fingerprint(now ?? null) === fingerprint(was);
  };
  const isSame = fingerprint({ ...later, ...LABELS }) === fingerprint({ ...earlier, ...LABELS });
  return isSame && isAsStrict('min') && isAsStrict('max') && (later.guardBand === true || !earlier.guardBand);
}

/** What could not be compared between two attempts, because a record of release 1 lacks it. */
export const lacksConditions = (...attempts: LotTest[]): boolean =>
  attempts.some(({ run }) => !run.header.steps) && new Set(attempts.map(({ run }) => run.header.id)).size > 1;
