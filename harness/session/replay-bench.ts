import { NEVER } from 'rxjs';
import { Player } from '../../drivers/replay/player.js';
import type { Archive } from '../../drivers/replay/recorded-reading.js';
import type { Bench } from '../bench/bench.js';
import { byRole } from '../roles/index.js';
import { answer, nothing } from '../roles/replaying.js';

/** A bench that answers from recordings, without waiting and with nobody to ask. */
export function replayBench(archive: Archive, player = new Player(archive)): Bench {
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
