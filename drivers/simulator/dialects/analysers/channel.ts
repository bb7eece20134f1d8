import type { LoadedTerms } from './correction.js';
import type { Parameter } from './parameters.js';

/** In dB: what a source power calibration, or another way of levelling, adds to a port's level. */
const SOURCE_CORRECTION = 3;

export interface Segment {
  start: number;
  stop: number;
  points: number;
  on: boolean;
}

/** What can be set for each port, at its preset. */
export class PortSettings {
  off = false;
  /** It drives whichever port is being measured. */
  permanent = false;
  /** In dB, above the channel's power. */
  offset = 0;
  /** The offset is the port's whole level, in dBm. */
  fixed = false;
  /** Its level while the ports are uncoupled, if it has been given one. */
  level?: number;
  /** In dB/GHz. */
  slope = 0;
  /** The names of the corrections of its level that are switched on. */
  readonly sourceCorrections = new Set<string>();
  /** Its source and its receivers are tuned to these multiples of the channel's frequency. */
  sourceMultiple = 1;
  receiverMultiple = 1;
}

/** What every analyser can be set to, at its preset. */
export class Channel {
  /** LIN, LOG, SEGM, POW, or CW or POIN for one frequency. */
  type = 'LIN';
  start = 10e6;
  stop = 6e9;
  points = 201;
  segments: Segment[] = [];
  cw = 1e9;
  power = -10;
  powerStart = -20;
  powerStop = -10;
  coupled = true;
  /** In dB/GHz, for every port. */
  slope = 0;
  sloped = false;
  bandwidth = 10e3;
  averaging = false;
  averages = 1;
  /** In seconds: at each point, before each sweep, and for a whole sweep when that is not automatic. */
  dwell = 0;
  delay = 0;
  sweepTime = 0;
  /** A sweep waits for a trigger that nobody gives. */
  awaitsTrigger = false;
  rf = true;
  readonly ports = Array.from({ length: 4 }, () => new PortSettings());
  /** Somebody has left a calibration switched on, as somebody always has. */
  corrected = true;
  /** The factory's correction takes the switch terms out of S-parameters, and leaves ratios of receivers alone. */
  factoryCorrected = false;
  /** The names of the de-embedding, extensions and the like that are switched on. Each shifts the data. */
  readonly processing = new Set<string>();
  /** The numbers of the other channels that sweep when this one does. */
  readonly otherChannels = new Set<number>();
  terms?: LoadedTerms;
  traces = new Map<string, Parameter>();

  /** What a port (from 0) really gives, in dBm, when the channel's power is `power`. */
  levelAt(port: number, frequency: number, power = this.power): number {
    const { off, offset, fixed, level, slope, sourceCorrections } = this.ports[port];
    if (!this.rf || off) return -Infinity;
    const base = fixed ? 0 : this.coupled ? power : (level ?? power);
    const tilt = ((slope + (this.sloped ? this.slope : 0)) * frequency) / 1e9;
    return base + offset + tilt + SOURCE_CORRECTION * sourceCorrections.size;
  }
}

/** The entry of `processing` that the fault `correction-on` leaves there. */
export const DEEMBEDDING = 'de-embedding 1';
