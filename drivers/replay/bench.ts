import { NEVER } from 'rxjs';
import type { Bench } from '../../harness/bench/bench.js';
import type { BiasReading, Device } from '../../harness/bench/device.js';
import type { Sweep } from '../../harness/bench/instruments.js';
import { exceededRating } from '../../harness/bench/ratings.js';
import { Player } from './player.js';
import type { Archive } from './recorded-reading.js';

const answer = <T>(work: () => T): Promise<T> => new Promise((resolve) => resolve(work()));
const nothing = (): Promise<void> => Promise.resolve();

/** A bench that answers from recordings, without waiting and with nobody to ask. */
export function replayBench(archive: Archive, player = new Player(archive)): Bench {
  const instrument = { identity: archive.identity.name, close: nothing };
  let sweep: Sweep;
  let device: Device;
  let addedRf = 0;
  return {
    identity: archive.identity,
    limits: archive.limits,
    powerPath: archive.powerPath,
    clock: { now: () => 0, sleep: nothing },
    events: NEVER,
    beginStep: (step, unit) => player.beginStep(step, unit),
    connector: { needsOperator: () => false, connect: (target) => answer(() => player.connect(target)) },
    analyser: {
      ...instrument,
      configure: (settings) => answer(() => player.setUpAnalyser()).then(() => void (sweep = settings)),
      setRf: (on) => answer(() => (on ? undefined : player.stopDrive())),
      sweep: () => answer(() => player.sweep(sweep)()),
      switchTerms: archive.hasSwitchTerms ? () => answer(() => player.switchTerms(sweep)) : undefined,
      waves: (request) => answer(() => player.waves(request)),
    },
    bias: {
      apply: (part, point) => answer(() => withinRatings((device = part), player.applyBias(point), (addedRf = 0))),
      read: () => answer(() => withinRatings(device, player.reading(), addedRf)),
      watch: (work, signal) => work(signal),
      creditRf: (watts) => void (addedRf = watts),
    },
    powerMeter: { ...instrument, zero: nothing, measure: (frequency) => answer(() => player.power(frequency)) },
    makeSafe: () => answer(() => player.powerDown()),
    close: nothing,
  };
}

/** The sequence may have tighter ratings than the recording had. */
function withinRatings(device: Device, reading: BiasReading, addedRf: number): BiasReading {
  const fault = exceededRating(device, reading, addedRf);
  if (fault) throw fault;
  return reading;
}
