import type { DeviceFault } from '../../bench/device.js';
import type { Check, CheckOutcome, Observation } from '../../checks/check.js';
import { judge } from '../../checks/judge.js';
import type { CheckResult } from '../../records/record.js';
import type { StepContext } from './context.js';

type Labels = Pick<CheckResult, 'step' | 'subject' | 'repeatabilityOnly' | 'notMeasured'>;
type Reporter = Pick<StepContext, 'emit' | 'unit'>;

export function report(context: Reporter, labels: Labels, { check, ...outcome }: CheckOutcome): void {
  // The definition comes last, so that a line of result.json begins with what was found.
  context.emit({ type: 'checked', result: { ...labels, attempt: context.unit?.attempt, ...outcome, check } });
}

/** Judges and reports each check, and says whether all passed. */
export function judgeAll(
  context: Reporter,
  labels: Labels,
  checks: readonly Check[],
  observations: readonly Observation[],
): boolean {
  const outcomes = checks.map((check) => judge(check, observations));
  for (const outcome of outcomes) report(context, labels, outcome);
  return outcomes.every(({ verdict }) => verdict === 'pass');
}

/** Of one check's outcomes on several things: a failure if there is one, and of those the one with the least margin. */
export function worstOf<T extends { readonly outcome: CheckOutcome }>(judged: readonly T[]): T {
  const failed = judged.filter(({ outcome }) => outcome.verdict === 'fail');
  const marginOf = ({ outcome }: T): number => outcome.margin ?? -Infinity;
  return (failed.length > 0 ? failed : judged).reduce((a, b) => (marginOf(b) < marginOf(a) ? b : a));
}

/** A failure that no check of the sequence stands for. */
export function failure(of: string, reason: string): CheckOutcome {
  const nothing = { worst: null, frequency: null, bias: null, min: null, max: null, margin: null };
  return { of, verdict: 'fail', units: '', ...nothing, reason, check: { of } };
}

export function faultOutcome({ message, evidence }: DeviceFault, bias: string | undefined): CheckOutcome {
  const { of, value, limit, units } = evidence;
  const bound = value < limit ? { min: limit } : { max: limit };
  const measured = Number.isFinite(value) ? { worst: value, margin: -Math.abs(value - limit) } : {};
  return { ...failure(of, message), units, bias: bias ?? null, ...bound, ...measured, check: { of, ...bound } };
}
