import { worseVerdict, type Verdict } from '../base/verdict.js';
import type { StepName } from '../bench/bench.js';
import type { Proves, RunHeader, TestHeading, TestRecord, TestSummary } from './record.js';

/** Whether the test ran to its end, as opposed to breaking or being aborted. */
export const wasJudged = ({ verdict }: { verdict: Verdict }): boolean => verdict === 'pass' || verdict === 'fail';

/** Where a test stands in time. Release 1 had only the clock. */
export const orderOf = ({ order, startedAt }: Pick<TestRecord, 'order' | 'startedAt'>): number =>
  order ?? Date.parse(startedAt);

/** Release 1 did not record what its steps prove. */
const PROVED_IN_RELEASE_1: Readonly<Record<string, Proves>> = { verify: 'calibration', golden: 'bench', drift: 'run' };

export const provedBy = ({ steps }: RunHeader, { name, type }: StepName): Proves | undefined =>
  steps ? steps.find((step) => step.name === name)?.proves : PROVED_IN_RELEASE_1[type];

export function summaryOf(record: TestRecord): TestSummary {
  const { index, kind, title, at, serial, attempt, retestOf, folder, verdict, bin, error, order, hold } = record;
  const setsReference = record.steps.some((step) => step.setsReference) || undefined;
  return { index, kind, title, at, serial, attempt, retestOf, folder, verdict, bin, error, order, hold, setsReference };
}

/** The tests of a run so far. Of several attempts at one unit or setup step, the last counts. */
export class Attempts<T extends TestHeading & { readonly verdict: Verdict }> {
  private readonly ended: T[] = [];
  private readonly latest = new Map<string, T>();

  constructor(earlier: Iterable<T> = []) {
    for (const test of earlier) this.add(test);
  }

  add(test: T): void {
    this.ended.push(test);
    this.latest.set(keyOf(test), test);
  }

  /** The heading of the next test. */
  next(test: Pick<TestHeading, 'kind' | 'title' | 'at' | 'serial'>): TestHeading {
    const before = this.lastAt(test);
    const index = (this.ended.at(-1)?.index ?? -1) + 1;
    return { ...test, index, attempt: (before?.attempt ?? 0) + 1, retestOf: before?.retestOf ?? before?.index };
  }

  lastAt(test: Pick<TestHeading, 'kind' | 'title'>): T | undefined {
    return this.latest.get(keyOf(test));
  }

  all(): (T & { superseded?: true })[] {
    return this.ended.map((test) => (this.lastAt(test) === test ? test : { ...test, superseded: true }));
  }

  /** A run with no test has passed nothing. */
  verdict(counts: (test: T) => boolean = () => true): Verdict {
    const verdicts = [...this.latest.values()].filter(counts).map((test) => test.verdict);
    return verdicts.length === 0 ? 'error' : verdicts.reduce(worseVerdict);
  }
}

const keyOf = ({ kind, title }: Pick<TestHeading, 'kind' | 'title'>): string => `${kind} ${title}`;

/** What is left of a list of serial numbers once each of `done` is struck off, once. */
export function remainingUnits(planned: readonly string[], done: readonly { serial?: string }[]): string[] {
  const counts = new Map<string | undefined, number>();
  for (const { serial } of done) counts.set(serial, (counts.get(serial) ?? 0) + 1);
  return planned.filter((serial) => {
    const count = counts.get(serial) ?? 0;
    counts.set(serial, count - 1);
    return count <= 0;
  });
}
