import { nameOf } from '../../../reports/lot/tables.js';
import { describeOutcome } from '../../checks/describe.js';
import type { UnitHistory } from '../../history/answers/serial.js';
import { STANDING_WORDS } from '../../statistics/lot/standing.js';
import type { UnitView } from '../view.js';

/** A unit's standings and attempts in words, the newest first. */
export function unitView(serial: string, { attempts, standings }: UnitHistory): UnitView {
  return {
    serial,
    standings: standings.toReversed().map(({ lot, source, standing, bin, reason }) => ({
      standing,
      word: `${STANDING_WORDS[standing].toUpperCase()}${standing === 'failed' ? `, bin ${bin}` : ''}`,
      where: `${lot === undefined ? 'a run with no lot' : `lot ${lot}`}${source === 'bench' ? '' : ` (${source})`}`,
      reason,
    })),
    attempts: attempts.toReversed().map(({ run, index, attempt, startedAt, verdict, error, checks }) => {
      const hold = standings.map(({ holds }) => holds[`${run.id} ${index}`]).find(Boolean);
      const facts = [
        run.sequence,
        `attempt ${attempt}`,
        run.lot && `lot ${run.lot}`,
        run.bench,
        run.fixture,
        run.stamp,
      ];
      return {
        startedAt,
        verdict: hold ? 'hold' : verdict,
        facts: facts.filter(Boolean).join(' · '),
        remark: hold ?? error,
        checks: checks.map((result) => ({
          verdict: result.verdict,
          name: nameOf(result),
          outcome: describeOutcome(result),
        })),
      };
    }),
  };
}
