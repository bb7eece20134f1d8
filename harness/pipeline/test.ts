import type { Bench } from '../bench/bench.js';
import { wasJudged, type Attempts } from '../records/attempts.js';
import type { RunEvent, TestOutcome } from '../records/events.js';
import type { CheckResult, TestHeading } from '../records/record.js';
import { planFor, type Plan, type Step } from '../sequence/plan.js';
import type { Operator, RunState } from '../steps/common/context.js';
import { stepTypeOf } from '../steps/index.js';
import type { StoredReferences } from '../store/stored-references.js';
import { stateOfFixture } from './fixture-test.js';
import { madeSafe, runStep, worseOutcome, type Outcome, type TestScope } from './step.js';

/** What the tests of one run share. */
export interface RunScope {
  readonly plan: Plan;
  readonly bench: Bench;
  readonly operator?: Operator;
  readonly signal: AbortSignal;
  readonly state: RunState;
  readonly stored: StoredReferences;
  readonly attempts: Attempts<TestOutcome>;
  /** Says where a test that is about to begin stands in its lot. */
  readonly place?: (test: TestHeading) => Pick<TestHeading, 'order' | 'lotAttempt' | 'hold'>;
  readonly emit: (event: RunEvent) => void;
  /** Set when no further test may start. */
  stopped?: Outcome & {
    /** Nothing is wrong but the part's contact, so the operator may let the lot go on. */
    readonly noContact?: boolean;
  };
}

export type TestSubject = Pick<TestHeading, 'kind' | 'title' | 'at' | 'serial'>;

export const setupTest = (step: Step): TestSubject => ({
  kind: 'setup',
  title: stepTypeOf(step).title?.(step) ?? step.name,
  at: step.at,
});

export const unitTest = (plan: Plan, serial: string): TestSubject => ({
  kind: 'unit',
  title: `unit ${serial}`,
  at: plan.unitAt ?? { file: plan.file },
  serial,
});

/** Runs steps as one test, and powers down before it gives the verdict. An error or an abort stops the run. */
export async function runTest(
  run: RunScope,
  subject: TestSubject,
  steps: readonly Step[],
  { bench = run.bench, script }: Partial<Pick<TestScope, 'bench' | 'script'>> = {},
): Promise<TestOutcome> {
  const next = run.attempts.next(subject);
  const heading = { ...next, ...run.place?.(next) };
  const { serial, attempt } = heading;
  let firstFailure: CheckResult | undefined;
  const emit = (event: RunEvent): void => {
    if (event.type === 'checked' && event.result.verdict === 'fail') firstFailure ??= event.result;
    run.emit(event);
  };
  const unit = serial === undefined ? undefined : { serial, attempt };
  const state = unit && run.plan.unitType === 'fixture' ? stateOfFixture(run.state) : run.state;
  const scope: TestScope = { ...run, plan: planFor(run.plan, serial), state, bench, script, emit, unit, setting: {} };

  emit({ type: 'test-started', test: heading });
  let outcome: Outcome = { verdict: 'pass' };
  for (const step of steps) {
    outcome = worseOutcome(outcome, await runStep(step, scope));
    if (!wasJudged(outcome)) break;
    if (unit && outcome.verdict === 'fail' && run.plan.stopOnFailure) scope.isCutShort = true;
  }
  if (wasJudged(outcome)) outcome = await madeSafe(bench, outcome);
  if (!wasJudged(outcome))
    run.stopped = { ...outcome, noContact: scope.contactFault && scope.contactFault.message === outcome.error };
  const test = {
    ...heading,
    ...outcome,
    noContact: scope.contactFault && true,
    bin: unit && wasJudged(outcome) ? binOf(firstFailure) : undefined,
  };
  run.attempts.add(test);
  emit({ type: 'test-finished', test });
  return test;
}

function binOf(failed: CheckResult | undefined): string {
  return failed ? (failed.check.bin ?? failed.check.name ?? failed.of) : 'pass';
}
