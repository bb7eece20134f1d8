// What a certificate may say of a unit. Each standing comes from lot/standing.ts; this only takes the worst.
import type { StandingName } from '../records/record.js';
import type { LotEvidence, LotTest } from './lot/lot.js';
import type { Standing } from './lot/standing.js';
import { latestUnit } from './lot/units.js';

/** One unit's attempts in one lot, in order. */
export interface UnitInLot {
  readonly attempts: readonly LotTest[];
  readonly evidence: LotEvidence;
}

const WORST_FIRST: readonly StandingName[] = ['failed', 'hold', 'none', 'passed'];

/** One for each sequence that tested the unit, since a pass of one does not finish another. */
export function standingsIn({ attempts, evidence }: UnitInLot): Standing[] {
  const counting = evidence.source === 'replay' ? attempts.slice(-1) : attempts;
  const sequences = new Set(counting.map(({ run }) => run.header.sequence.name));
  const standings = [...sequences].map((sequence) => latestUnit(attempts, evidence, sequence).standing);
  return standings.filter(
    ({ attempt, state }, place) =>
      standings.findIndex((other) => other.attempt === attempt && other.state === state) === place,
  );
}

/** Of equally bad ones, the last. There is at least one. */
export function worstOf(standings: readonly Standing[]): Standing {
  const state = WORST_FIRST.find((each) => standings.some((standing) => standing.state === each));
  return standings.findLast((standing) => standing.state === state)!;
}
