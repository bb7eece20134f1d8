import type { Player, RecordedAs } from '../../../drivers/replay/player.js';
import type { BiasSource } from '../../bench/bench.js';
import { DeviceFault, type BiasPoint, type BiasReading, type Device } from '../../bench/device.js';
import { exceededRating } from '../../bench/ratings.js';
import { answer } from '../replaying.js';

export function replayedBias(player: Player): BiasSource {
  let device: Device;
  let addedRf = 0;
  let latest: BiasReading;
  const checked = (reading: BiasReading): BiasReading => (latest = withinRatings(device, reading, addedRf));
  return {
    apply: (part, point) =>
      answer(() => {
        [device, addedRf] = [part, 0];
        return checked(recordedApproach(player, point));
      }),
    read: () => answer(() => checked(recordedReading(player))),
    // A recording of the first release has only the reading before the sweep.
    swept: () => answer(() => checked(sweptReading(player) ?? latest)),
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
  const take = player.choose(readings(player, false), 'reading') ?? player.next('bias') ?? player.missing('reading');
  return take.reading;
}

function sweptReading(player: Player): BiasReading | undefined {
  return player.choose(readings(player, true), 'swept')?.reading;
}

function readings(player: Player, swept: boolean): RecordedAs<'reading'>[] {
  const all = player.takes().filter((take): take is RecordedAs<'reading'> => take.kind === 'reading');
  return all.filter(({ reading, drive }) => drive === player.drive && (reading.swept !== undefined) === swept);
}

/** The sequence may have tighter ratings than the recording had. */
function withinRatings(device: Device, reading: BiasReading, addedRf: number): BiasReading {
  const fault = exceededRating(device, reading, addedRf);
  if (fault) throw fault;
  return reading;
}
