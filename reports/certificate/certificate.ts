import type { Figure } from '../../harness/records/figure.js';
import type { CheckResult, TestRecord } from '../../harness/records/record.js';
import { worstOf } from '../../harness/statistics/certified.js';
import type { IndexedRun, LotTest, TestDetails } from '../../harness/statistics/lot/lot.js';
import { hasFailed, STANDING_WORDS, type Standing } from '../../harness/statistics/lot/standing.js';
import { stampOfLot, type TextTable } from '../lot/tables.js';
import type { Headline } from '../page.js';

export type CertifiedAttempt = LotTest & TestDetails;

/** An attempt that a standing rests on, which the certificate shows in full. */
export interface ShownTest {
  readonly attempt: CertifiedAttempt;
  /** Absent when its run folder is on another computer, or is damaged. */
  readonly record?: TestRecord;
  readonly figures: readonly Figure[];
  /** Of each of its calibrations that solved a fixture: the text of the left and the right half's file. */
  readonly halves: readonly { readonly calibration: string; readonly texts: readonly string[] }[];
  readonly calibrations: readonly TextTable[];
}

export interface Certificate {
  readonly serial: string;
  /** In every lot of one source, whichever lot is shown. */
  readonly standings: readonly Standing[];
  /** Under the other sources. They are told, but real, simulated and replayed runs never mix. */
  readonly otherStandings: readonly Standing[];
  readonly attempts: readonly CertifiedAttempt[];
  readonly decisions: readonly IndexedRun[];
  readonly shown: readonly ShownTest[];
  /** Each of these keeps it from being a pass. */
  readonly damage: readonly string[];
  readonly issuedAt: string;
}

export const lotOf = ({ run: { header } }: LotTest): string =>
  header.lot === undefined ? `run ${header.id.slice(0, 8)}` : `lot ${header.lot}`;

export const isFailed = ({ verdict }: CheckResult): boolean => verdict === 'fail';

/** The one place that words the certificate's verdict, for the page, the terminal and the files that go with it. */
export function headlineOf({ standings, damage }: Certificate): Headline {
  const worst = worstOf(standings);
  const isPass = worst.state === 'passed' && damage.length === 0;
  const isWaived = standings.some(({ attempt, reason }) => reason !== undefined || hasFailed(attempt));
  const stamp = stampOfLot({ runs: standings.map(({ attempt }) => attempt.run) });
  const refusal = worst.state === 'passed' ? 'records damaged' : STANDING_WORDS[worst.state];
  const verdict = isPass ? (isWaived ? 'accepted by decision' : 'passed') : `not certified: ${refusal}`;
  return {
    isPass,
    stamp,
    words: `${verdict}${stamp ? ` (${stamp})` : ''}`.toUpperCase(),
    reasons: [
      ...standings.filter(({ state, reason }) => state !== 'passed' || reason).map(describeStanding),
      ...damage,
    ],
  };
}

export function describeStanding({ state, bin, reason, attempt }: Standing): string {
  const said = state === 'passed' && reason ? 'accepted' : STANDING_WORDS[state];
  const where = `In ${lotOf(attempt)}, under "${attempt.run.header.sequence.name}"`;
  return `${where}: ${said}${state === 'failed' ? `, bin ${bin}` : ''}.${reason ? ` ${reason}` : ''}`;
}
