// Whether a test in code has judged its unit, and whether a failed assertion was that unit's.
import type { TestInfo } from '@playwright/test';
import { failureIn } from './fixtures.js';

export const JUDGED_NOTHING =
  'nothing was judged, so it could not have failed. Give each unit a bench.check, or an expect after it is measured';

/** Gives the number of `expect` calls so far. Playwright has no public count, but each is a step of the test. */
export function countAssertions(info: TestInfo): () => number {
  const inner = info as { _addStep?: (step: { category?: string }, ...rest: unknown[]) => unknown };
  const addStep = inner._addStep?.bind(inner);
  let count = 0;
  // A version that hides its steps gets the benefit of the doubt.
  if (!addStep) return () => ++count;
  inner._addStep = (step, ...rest) => {
    if (step.category === 'expect') count++;
    return addStep(step, ...rest);
  };
  return () => count;
}

/** One unit, from its `connect` to the next or to the end of the test. */
export class UnitInCode {
  private readonly errorsBefore: number;
  private assertionsBefore?: number;
  private wasChecked = false;

  constructor(
    private readonly info: TestInfo,
    private readonly assertions: () => number,
  ) {
    this.errorsBefore = info.errors.length;
  }

  measured(): void {
    this.assertionsBefore ??= this.assertions();
  }

  checked(): void {
    this.wasChecked = true;
  }

  /** Why the test's own code fails this unit, if it does. A soft assertion adds an error and lets the test go on. */
  failure(isOrderUnanswered: boolean): string | undefined {
    const { status, errors } = this.info;
    const error = errors.at(this.errorsBefore);
    if (error) return failureIn({ status: status === 'timedOut' ? status : 'failed', error });
    if (status !== 'passed' && status !== 'failed') return failureIn({ status });
    if (isOrderUnanswered) return 'the test did not wait for an order. Put await before each call of the bench';
    const wasAsserted = this.assertionsBefore !== undefined && this.assertions() > this.assertionsBefore;
    return this.wasChecked || wasAsserted ? undefined : JUDGED_NOTHING;
  }
}
