// The settings that an analyser's last user may have left, as the SCPI analysers have them in common.
import { Rejection } from '../dialect.js';
import { field, FLAG, real, setting, type Call, type Command, type Commands } from '../scpi/settings.js';
import type { PortSettings } from './channel.js';
import type { Engine } from './engine.js';

export const SECONDS = real(0, 1e5);
export const SLOPE = real(-2, 2);

/** The port that a command's second suffix names. */
export function portOf(engine: Engine): (call: Call) => PortSettings {
  return ({ suffixes }) => {
    const port = engine.channel.ports[suffixes[1] - 1] as PortSettings | undefined;
    if (!port) throw new Rejection(-114, 'Header suffix out of range');
    return port;
  };
}

/** A switch that is on while `name` is in a set. */
export function member<T>(set: (call: Call) => Set<T>, name: (call: Call) => T): Command {
  return setting(
    FLAG,
    (call) => set(call).has(name(call)),
    (on, call) => (on ? set(call).add(name(call)) : set(call).delete(name(call))),
  );
}

/** De-embedding or the like. A `#` in its name stands for the command's second suffix. */
export const processing = (engine: Engine, name: string): Command =>
  member(
    () => engine.channel.processing,
    ({ suffixes }) => name.replace('#', `${suffixes[1]}`),
  );

export const sourceCorrection = (engine: Engine, name: string): Command =>
  member(
    (call) => portOf(engine)(call).sourceCorrections,
    () => name,
  );

/** A switch that is on while a time is zero, and that zeroes it. */
export const automatic = (engine: Engine, time: 'dwell' | 'sweepTime'): Command =>
  setting(
    FLAG,
    () => engine.channel[time] === 0,
    (on) => (engine.channel[time] = on ? 0 : engine.channel[time] || 1),
  );

export const sweepTimeCommands = (engine: Engine): Commands => ({
  'SENSe#:SWEep:TIME': field(SECONDS, () => engine.channel, 'sweepTime'),
  'SENSe#:SWEep:TIME:AUTO': automatic(engine, 'sweepTime'),
});

export const slopeCommands = (engine: Engine): Commands => ({
  'SOURce#:POWer[:LEVel]:SLOPe': field(SLOPE, () => engine.channel, 'slope'),
  'SOURce#:POWer[:LEVel]:SLOPe:STATe': field(FLAG, () => engine.channel, 'sloped'),
});

/** A trouble that has passed shows in the event register alone, and reading that clears it. */
export const hardwareStatusCommands = (engine: Engine): Commands => ({
  'STATus:QUEStionable:INTegrity:HARDware[:EVENt]': {
    query() {
      const { status } = engine;
      engine.status = 0;
      return `+${status}`;
    },
  },
  'STATus:QUEStionable:INTegrity:HARDware:CONDition': { query: () => `+${engine.sweeping ? engine.status : 0}` },
});
