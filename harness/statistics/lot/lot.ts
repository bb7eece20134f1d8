import type { Verdict } from '../../base/verdict.js';
import type { Source } from '../../bench/bench.js';
import type { Check } from '../../checks/check.js';
import type { CheckResult, RunEnding, RunHeader, TestHeading } from '../../records/record.js';

export interface IndexedRun {
  readonly header: RunHeader;
  /** Absent while the run goes on, or after it was killed. */
  readonly ending?: RunEnding;
  /** Some of its records are missing or cannot be read. */
  readonly damaged: boolean;
  /** How many of its tests have left no trace, so that any unit may have failed in one. */
  readonly lost?: number;
  /** Where its folder is. */
  readonly host: string;
  readonly folder: string;
}

/** One check of one step, as it is applied to unit after unit. */
export interface Parameter {
  readonly step: string;
  readonly check: Check;
  readonly units: string;
  /** Where the limit that matters differs from unit to unit, only the margins can be compared. */
  readonly basis: 'value' | 'margin';
}

/** A value that fails for a reason of its own, other than its guard band, says nothing about the process. */
export function isTrusted({ reason, check, marginal, margin }: CheckResult): boolean {
  return reason === undefined || (check.guardBand === true && marginal === true && margin !== null && margin >= 0);
}

/** As much of a test as the statistics need. */
export interface LotTest {
  readonly run: IndexedRun;
  readonly index: number;
  /** Absent for a setup step. */
  readonly serial?: string;
  readonly title: string;
  readonly verdict: Verdict;
  readonly bin?: string;
  /** The parameter of each check. Tests with the same checks share one list. */
  readonly parameterIds: readonly number[];
  /** Of each check, or NaN where there is none to trust. */
  readonly readings: Float64Array;
  /** The places of the checks that were measured and failed. */
  readonly failed: readonly number[];
  readonly order: number;
  readonly lotAttempt?: number;
  /** Why it is on hold. */
  hold?: string;
}

export const idOf = ({ run, index }: Pick<LotTest, 'run' | 'index'>): string => `${run.header.id} ${index}`;

/** What bears on a unit's standing, beside its own attempts. */
export interface LotEvidence {
  readonly source: Source;
  readonly parameters: ReadonlyMap<number, Parameter>;
  /** The lot's runs of this source that hold a decision, and those that have lost tests. */
  readonly decisions: readonly IndexedRun[];
  readonly incomplete: readonly IndexedRun[];
  /** Of a single run folder: the lot that it is only a part of. */
  readonly partOf?: string;
}

/** The runs of one lot, sequence and source. Runs and tests are in the order of time. */
export interface Lot extends LotEvidence {
  readonly name: string;
  readonly sequence: string;
  readonly runs: readonly IndexedRun[];
  readonly tests: readonly LotTest[];
  /** Attempts in the same lot under other sequences. They enter no figure, but a failure there stands here too. */
  readonly otherTests: readonly LotTest[];
  /** Run folders of which nothing could be read, not even their lot. */
  readonly unreadable: readonly string[];
  /** The lot's runs of other sources and sequences. */
  readonly leftOut: readonly { readonly source: Source; readonly sequence: string; readonly runs: number }[];
}

/** The rest of a test, which only exports and a serial number's history need. */
export interface TestDetails extends Pick<TestHeading, 'title' | 'attempt'> {
  readonly folder: string;
  readonly startedAt: string;
  readonly finishedAt: string;
  readonly error?: string;
  readonly checks: readonly CheckResult[];
}

/** What a step's results refer to, and where they cannot be trusted. */
export interface StepReference {
  readonly plane: string;
  readonly impedance: string;
  readonly untrusted: readonly { readonly from: number; readonly to: number }[];
}

export type DetailedTest = LotTest & TestDetails & { readonly references: ReadonlyMap<string, StepReference> };
