// A run's units and setup steps as they stand, for the first screen, the page summaries and the search.
import { plural } from '../../harness/base/format.js';
import type { RunHeader, StandingName } from '../../harness/records/record.js';
import { STANDING_WORDS } from '../../harness/statistics/lot/standing.js';
import type { ReportedTest } from './test.js';

export const STATE_WORDS = { ...STANDING_WORDS, untested: 'not tested' } as const;
export type State = keyof typeof STATE_WORDS;

/** All attempts at one unit or setup step, in order. */
export type Attempts = readonly ReportedTest[];

export interface Subject extends Pick<ReportedTest, 'id' | 'kind' | 'folder' | 'message' | 'units'> {
  readonly name: string;
  readonly state: State;
  /** Why it stands so, when its last attempt does not say. */
  readonly reason?: string;
  readonly bin?: string;
  readonly attempts: number;
  /** It counts in the yield. */
  readonly isJudged: boolean;
  /** The file that holds its test. */
  readonly page: string;
}

const NATURAL: Record<ReportedTest['outcome'], State> = {
  pass: 'passed',
  fail: 'failed',
  error: 'none',
  aborted: 'none',
  untested: 'untested',
};

export function subjectFrom(attempts: Attempts, { partial }: RunHeader, page: string): Subject {
  const { id, kind, folder, message, units, serial, title, outcome, standing } = attempts.at(-1)!;
  // A partial run can fail a unit, but cannot pass it.
  const stateOf = (own: ReportedTest['outcome']): State =>
    partial && kind === 'unit' && own === 'pass' ? 'none' : NATURAL[own];
  const state: StandingName | 'untested' = standing?.standing ?? stateOf(outcome);
  const isDecided = (each: State): boolean => each !== 'none' && each !== 'untested';
  return {
    ...{ id, kind, folder, units, state, page, name: serial ?? title, attempts: attempts.length },
    message: standing ? undefined : message,
    reason:
      standing?.reason ?? (state === 'none' && outcome === 'pass' ? 'Only some of its steps were run.' : undefined),
    bin: standing?.bin,
    isJudged: isDecided(state) || attempts.some((each) => isDecided(stateOf(each.outcome))),
  };
}

export const countOf = (subjects: readonly Subject[], state?: State): number =>
  subjects.reduce((sum, each) => sum + ((state ?? each.state) === each.state ? (each.units ?? 1) : 0), 0);

/** Such as "3 units: 2 passed, 1 failed". */
export function tallyOf(subjects: readonly Subject[], noun: string): string {
  const parts = (Object.keys(STATE_WORDS) as State[])
    .filter((state) => countOf(subjects, state) > 0)
    .map((state) => `${countOf(subjects, state)} ${state === 'none' ? 'with ' : ''}${STATE_WORDS[state]}`);
  return `${plural(countOf(subjects), noun)}: ${parts.join(', ')}`;
}
