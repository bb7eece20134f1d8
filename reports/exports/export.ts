import type { StandingName } from '../../harness/records/record.js';
import type { DetailedTest, Lot, LotTest } from '../../harness/statistics/lot/lot.js';
import {
  decides,
  failingBin,
  hasFailed,
  HOLD_BIN,
  isInDoubt,
  type Standing,
} from '../../harness/statistics/lot/standing.js';
import { unitsOf } from '../../harness/statistics/lot/units.js';

/** Gives a file's content, piece by piece. `tests` are the lot's, in its order. */
export type Export = (lot: Lot, tests: AsyncIterable<DetailedTest>) => AsyncIterable<string | Uint8Array>;

/** Where an attempt stands among those at its unit or setup step. */
export interface Place {
  /** From 1. A unit's are counted through all the runs of its lot. */
  readonly attempt: number;
  readonly isFirstPass: boolean;
  readonly counts: boolean;
  /** It came after the attempt that counts, and changed nothing. */
  readonly followsFinal?: boolean;
  /** Of the unit, whichever attempt this is. */
  readonly standing?: Standing;
}

export function placesIn(lot: Lot): (test: DetailedTest) => Place {
  const units = unitsOf(lot);
  const setup = lot.tests.filter(({ serial }) => serial === undefined);
  return (test) => {
    const isSame = (other: LotTest | undefined): boolean => other?.run === test.run && other.index === test.index;
    if (test.serial === undefined) {
      const last = setup.findLast(({ run, title }) => run === test.run && title === test.title);
      return { attempt: test.attempt, isFirstPass: test.attempt === 1, counts: isSame(last) };
    }
    const { attempts, first, final, standing } = units.get(test.serial)!;
    const position = attempts.findIndex(isSame);
    const followsFinal = position > attempts.indexOf(final);
    return { attempt: position + 1, isFirstPass: isSame(first), counts: isSame(final), followsFinal, standing };
  };
}

/** The attempt that counts shows how the unit stands, which its own checks alone may not. */
export function shownOutcome(
  test: LotTest,
  { counts, standing }: Place,
  lot: Lot,
): { state: StandingName; bin?: string } {
  if (counts && standing) return standing;
  if (test.hold) return { state: 'hold', bin: HOLD_BIN };
  if (!decides(test) || (!hasFailed(test) && isInDoubt(test, lot))) return { state: 'none' };
  return hasFailed(test) ? { state: 'failed', bin: failingBin(test, lot) } : { state: 'passed', bin: test.bin };
}
