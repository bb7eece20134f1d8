import { NEVER } from 'rxjs';
import { Player } from '../../drivers/replay/player.js';
import type { Archive } from '../../drivers/replay/recorded-reading.js';
import type { Bench } from '../bench/bench.js';
import { conditionsOfSteps } from '../pipeline/conditions.js';
import { wasJudged } from '../records/attempts.js';
import type { TestHeading } from '../records/record.js';
import { byRole } from '../roles/index.js';
import { answer, nothing } from '../roles/replaying.js';
import type { Plan } from '../sequence/plan.js';
import { LotLedger } from './lot-ledger.js';
import type { ChosenBench } from './request.js';

/** A bench that answers from recordings, without waiting and with nobody to ask. */
export function replayBench(player: Player): Bench {
  const { archive } = player;
  return {
    identity: archive.identity,
    limits: archive.limits,
    powerPath: archive.powerPath,
    clock: { now: () => 0, sleep: nothing },
    events: NEVER,
    beginStep: (step, unit) => player.beginStep(step, unit),
    ...byRole((role) => role.replayed(player)),
    makeSafe: () => answer(() => player.powerDown()),
    close: nothing,
  };
}

export const playerFor = (plan: Plan, archive: Archive): Player => new Player(archive, conditionsOfSteps(plan));

/** Judging a unit's data again does not lift its hold. */
export function recordedHolds(bench: ChosenBench): (test: TestHeading) => string | undefined {
  const recorded = bench.kind === 'replay' && bench.run ? new LotLedger(bench.run.header, bench.run.path) : undefined;
  return ({ serial, attempt }) => {
    const judged = serial === undefined ? [] : (recorded?.attemptsAt(serial).filter(wasJudged) ?? []);
    return (judged.at(attempt - 1) ?? judged.at(-1))?.hold;
  };
}
