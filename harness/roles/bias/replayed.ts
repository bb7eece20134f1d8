import type { Player } from '../../../drivers/replay/player.js';
import type { BiasSource } from '../../bench/bench.js';
import { DeviceFault, type BiasPoint, type BiasReading, type Device } from '../../bench/device.js';
import { exceededRating } from '../../bench/ratings.js';
import { answer } from '../replaying.js';

export function replayedBias(player: Player): BiasSource {
  let device: Device;
  let addedRf = 0;
  return {
    apply: (part, point) =>
      answer(() => withinRatings((device = part), recordedApproach(player, point), (addedRf = 0))),
    read: () => answer(() => withinRatings(device, recordedReading(player), addedRf)),
    watch: (work, signal) => work(signal),
    creditRf: (watts) => void (addedRf = watts),
  };
}

/** A device that tripped at this point trips again: nothing after it was recorded. */
export function recordedApproach(player: Player, point: BiasPoint): BiasReading {
  player.bias = point;
  player.drive = undefined;
  const recorded = player.takes();
  const approach = player.choose(
    recorded.filter(({ kind }) => kind === 'bias' || kind === 'fault'),
    'bias',
  );
  const fault = recorded.find(({ kind, step }) => kind === 'fault' && step?.name === approach?.step?.name);
  if (fault?.kind === 'fault') throw new DeviceFault(fault.message, fault.evidence, fault.reading);
  return approach?.kind === 'bias' ? approach.reading : player.missing('reading');
}

/** A step that has been given a dwell since gets the reading at the end of the approach. */
function recordedReading(player: Player): BiasReading {
  return (player.next('reading') ?? player.next('bias') ?? player.missing('reading')).reading;
}

/** The sequence may have tighter ratings than the recording had. */
function withinRatings(device: Device, reading: BiasReading, addedRf: number): BiasReading {
  const fault = exceededRating(device, reading, addedRf);
  if (fault) throw fault;
  return reading;
}
