import { concat, concatMap, defer, EMPTY, from, of, tap, type Observable } from 'rxjs';
import type { Bench } from '../bench/bench.js';
import { wasJudged, type Attempts } from '../records/attempts.js';
import type { CheckResult, TestHeading } from '../records/record.js';
import type { Plan, Step } from '../sequence/plan.js';
import type { Operator, RunState } from './context.js';
import type { RunEvent, TestOutcome } from './events.js';
import type { StoredReferences } from './stored-references.js';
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
  /** Set when no further test may start. */
  stopped?: Outcome;
}

export type TestSubject = Pick<TestHeading, 'kind' | 'title' | 'at' | 'serial'>;

export const setupTest = ({ type, name, at }: Step): TestSubject => ({
  kind: 'setup',
  // A calibration's name is a handle for later steps; any other step's name says what it does.
  title: ['calibrate', 'calibrate_power', 'recall'].includes(type) ? `${type} ${name}` : name,
  at,
});

export const unitTest = (plan: Plan, serial: string): TestSubject => ({
  kind: 'unit',
  title: `unit ${serial}`,
  at: plan.unitAt ?? { file: plan.file },
  serial,
});

/** Runs steps as one test, and powers down before it gives the verdict. An error or an abort stops the run. */
export function runTest(
  run: RunScope,
  subject: TestSubject,
  steps: readonly Step[],
  { bench = run.bench, script }: Partial<Pick<TestScope, 'bench' | 'script'>>,
): Observable<RunEvent> {
  return defer(() => {
    const heading = run.attempts.next(subject);
    const { serial, attempt } = heading;
    const scope: TestScope = {
      ...run,
      bench,
      script,
      setting: {},
      unit: serial === undefined ? undefined : { serial, attempt },
    };
    let outcome: Outcome = { verdict: 'pass' };
    let firstFailure: CheckResult | undefined;

    const stepEvents = from(steps).pipe(
      concatMap((step) => (wasJudged(outcome) ? runStep(step, scope) : EMPTY)),
      tap((event) => {
        if (event.type === 'step-finished') outcome = worseOutcome(outcome, event);
        if (event.type === 'checked' && event.result.verdict === 'fail') firstFailure ??= event.result;
      }),
    );
    const finish = async (): Promise<RunEvent> => {
      if (wasJudged(outcome)) outcome = await madeSafe(bench, outcome);
      if (!wasJudged(outcome)) run.stopped = outcome;
      const bin = serial !== undefined && wasJudged(outcome) ? binOf(firstFailure) : undefined;
      const test = { ...heading, ...outcome, bin };
      run.attempts.add(test);
      return { type: 'test-finished', test };
    };
    return concat(of({ type: 'test-started', test: heading } as const), stepEvents, defer(finish));
  });
}

function binOf(failed: CheckResult | undefined): string {
  return failed ? (failed.check.bin ?? failed.check.name ?? failed.of) : 'pass';
}
