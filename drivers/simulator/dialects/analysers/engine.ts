import { setImmediate as nextTurn } from 'node:timers/promises';
import { add, ZERO } from '../../../../harness/rf/complex.js';
import { entryTrace, newNetwork, setEntry, type Network } from '../../../../harness/rf/network.js';
import type { Trace } from '../../../../harness/rf/trace.js';
import type { Readings } from '../../physics/forward-model.js';
import type { Tone } from '../../physics/tone.js';
import type { World } from '../../world/world.js';
import { conflict, staleData } from '../dialect.js';
import { Channel, DEEMBEDDING } from './channel.js';
import { correctToCableEnds, correctWithTerms, shifted, withoutSwitchTerms } from './correction.js';
import { portsFor, rawTrace, type Parameter } from './parameters.js';

/** In seconds: for the synthesiser at each point, and for the retrace of each sweep. */
const [SETTLING_TIME, RETRACE_TIME] = [20e-6, 5e-3];
/** A long sweep is worked out in slices, so that the other instruments go on answering. */
const SLICE_POINTS = 2000;

/** In dBm: what another channel sweeps at. */
const OTHER_CHANNEL_LEVEL = 0;
/** In dB, on port 1. */
const LEFTOVER_OFFSET = 25;

/** Bits of the hardware status. */
export const [UNLOCKED, UNLEVELLED] = [2, 4];

export interface AnalyserOptions {
  /** Another model of the driver's family, such as E5080B or E5062A. */
  readonly model?: string;
  /** In dB for each port: a gain between the source and the couplers, which no setting shows. */
  readonly hiddenGain?: readonly number[];
  /** In dBm: above this the source is unlevelled. */
  readonly maxLevel?: number;
  /** The source loses lock for a moment in every sweep. */
  readonly unlocks?: boolean;
  /** The receivers stay on the source's frequency, whatever they are told. */
  readonly stuckReceivers?: boolean;
}

const spaced = (start: number, stop: number, points: number): number[] =>
  Array.from({ length: points }, (_, index) => start + ((stop - start) * index) / Math.max(1, points - 1));

/** The analyser behind every dialect: its settings, its source and its last sweep. */
export class Engine {
  channel = new Channel();
  private last?: { readonly readings: Readings; corrected?: Network };
  private running?: { readonly done: Promise<void>; readonly stop: AbortController };

  /** The hardware's troubles since this was last cleared. */
  status = 0;
  /** In dBm: the most that any port has given in a sweep. */
  highestLevel = -Infinity;

  constructor(
    readonly world: World,
    readonly options: AnalyserOptions = {},
  ) {
    this.channel.rf = false;
    if (world.model.faults.has('power-offset')) this.channel.ports[0].offset = LEFTOVER_OFFSET;
    if (world.model.faults.has('correction-on')) this.channel.processing.add(DEEMBEDDING);
  }

  /** Whether it has the option that tunes the receivers away from the source. */
  get hasFrequencyOffset(): boolean {
    return !this.world.model.faults.has('missing-option');
  }

  get pending(): Promise<void> {
    return this.running?.done ?? Promise.resolve();
  }

  get sweeping(): boolean {
    return this.running?.stop.signal.aborted === false;
  }

  /** A preset switches the source on. */
  preset(): void {
    this.abort();
    [this.channel, this.last] = [new Channel(), undefined];
  }

  /** Runs `alter` on the settings, and lets the bench feel the result. */
  change(alter: () => void): void {
    this.world.change(() => {
      const { rf } = this.channel;
      alter();
      this.world.rf = this.channel.rf;
      this.world.tone = this.isTone ? this.tone(this.sources()[0] ?? 0, this.levels()[0]) : undefined;
      // A sweep that loses its source half way holds nothing of use.
      if (rf && !this.channel.rf) this.abort();
    });
  }

  /** Moving one end of the sweep past the other takes that one along. */
  setEnd(span: { start: number; stop: number }, end: 'start' | 'stop', hertz: number): void {
    span[end] = hertz;
    if (span.start > span.stop) span.start = span.stop = hertz;
  }

  frequencies(): Float64Array {
    const { type, start, stop, points, segments, cw } = this.channel;
    const active = type === 'SEGM' ? segments.filter(({ on }) => on) : [];
    if (active.length > 0)
      return Float64Array.from(active.flatMap((each) => spaced(each.start, each.stop, each.points)));
    if (this.isTone) return new Float64Array(points).fill(cw);
    if (type !== 'LOG') return Float64Array.from(spaced(start, stop, points));
    return Float64Array.from(spaced(0, 1, points), (share) => start * (stop / start) ** share);
  }

  /** The x axis: frequencies, or the levels of a power sweep. */
  stimulus(): Float64Array {
    return this.channel.type === 'POW' ? Float64Array.from(this.levels()) : this.frequencies();
  }

  /** Starts `count` sweeps in the background. Averaging covers only as many as are taken. */
  trigger(count = 1): void {
    this.abort();
    const { averaging, averages, bandwidth, dwell, delay, sweepTime, awaitsTrigger } = this.channel;
    const least = this.frequencies().length * (1 / bandwidth + SETTLING_TIME + dwell) + RETRACE_TIME + delay;
    const once = Math.max(least, sweepTime);
    const seconds = once * count * Math.max(1, this.sources().length);
    const stop = new AbortController();
    const take = (): Promise<Readings> => this.read(averaging ? Math.min(count, averages) : 1, stop.signal);
    const finish = (readings?: Readings): void => {
      if (!stop.signal.aborted) this.last = readings && { readings };
      stop.abort();
    };
    this.last = undefined;
    if (awaitsTrigger) {
      this.running = { stop, done: new Promise((resolve) => stop.signal.addEventListener('abort', () => resolve())) };
      return;
    }
    this.noteLevels();
    // A sweep that could not be taken leaves no data, which the next query reports.
    this.running = { stop, done: this.world.clock.operate(seconds, take, stop.signal).then(finish, () => finish()) };
  }

  abort(): void {
    this.running?.stop.abort();
  }

  /** From the last sweep. `unit` is what a wave of 1 √W shows as. */
  data(parameter: Parameter, unit = 1, corrected = this.channel.corrected): Trace {
    const raw = this.rawData(parameter, unit);
    const network = parameter.scattering && !this.isTone ? this.scattering(corrected) : undefined;
    const trace = network ? entryTrace(network, parameter.numerator.port, parameter.source) : raw;
    return shifted(trace, this.frequencies(), this.channel.processing.size);
  }

  /** As the receivers read it. */
  rawData(parameter: Parameter, unit: number): Trace {
    const { last } = this;
    if (!last || portsFor([parameter]) > last.readings.a.ports) throw staleData();
    return rawTrace(last.readings, parameter, unit);
  }

  /** Undefined where nothing corrects the S-parameters. */
  private scattering(corrected: boolean): Network | undefined {
    const { last, channel } = this;
    const { faults, testSet } = this.world.model;
    if (!last) return undefined;
    if (!corrected && !faults.has('correction-on'))
      return channel.factoryCorrected ? withoutSwitchTerms(last.readings) : undefined;
    const points = last.readings.a.frequencies.length;
    if (channel.terms?.some((terms) => [...terms.values()].some(({ length }) => length !== 2 * points)))
      throw conflict();
    return (last.corrected ??= channel.terms
      ? correctWithTerms(last.readings, channel.terms)
      : correctToCableEnds(last.readings, testSet));
  }

  private levelAt(port: number, frequency: number, power?: number): number {
    return this.channel.levelAt(port, frequency, power) + (this.options.hiddenGain?.[port] ?? 0);
  }

  private noteLevels(): void {
    const { ports, otherChannels, rf } = this.channel;
    const frequencies = this.frequencies();
    const driving = [...ports.keys()].filter((port) => ports[port].permanent || this.sources().includes(port));
    const ends = [frequencies[0], frequencies[frequencies.length - 1]];
    const highest = (level: (port: number, hertz: number) => number): number =>
      Math.max(...driving.flatMap((port) => ends.map((hertz) => level(port, hertz))));
    const others = rf && otherChannels.size > 0 ? OTHER_CHANNEL_LEVEL : -Infinity;
    this.highestLevel = Math.max(this.highestLevel, others, highest(this.levelAt.bind(this)));
    const { maxLevel = Infinity, unlocks } = this.options;
    if (highest((port, hertz) => this.channel.levelAt(port, hertz)) > maxLevel) this.status |= UNLEVELLED;
    if (unlocks) this.status |= UNLOCKED;
  }

  private get isTone(): boolean {
    return ['CW', 'POIN', 'POW'].includes(this.channel.type);
  }

  private sources(): number[] {
    return [...new Set([...this.channel.traces.values()].map(({ source }) => source))].sort();
  }

  private levels(): number[] {
    const { type, power, powerStart, powerStop, points } = this.channel;
    return type === 'POW' ? spaced(powerStart, powerStop, points) : spaced(power, power, points);
  }

  private tone(port: number, power: number): Tone {
    const frequency = this.channel.cw * this.channel.ports[port].sourceMultiple;
    return { frequency, port, power: this.levelAt(port, frequency, power) };
  }

  /** Which harmonic of the `source` port the receivers of `port` listen to. One that is not whole is silent. */
  private harmonicHeard(port: number, source: number): number {
    const { ports } = this.channel;
    return this.options.stuckReceivers ? 1 : ports[port].receiverMultiple / ports[source].sourceMultiple;
  }

  private async read(averaged: number, signal: AbortSignal): Promise<Readings> {
    const { traces, rf, ports, power } = this.channel;
    const bandwidth = this.channel.bandwidth / averaged;
    this.world.catchUp();
    if (this.isTone) return this.readTones(bandwidth);
    const driving = rf && !this.sources().some((port) => ports[port].off);
    const settings = { ports: portsFor([...traces.values()]), power: driving ? power : -Infinity, bandwidth };
    const frequencies = this.frequencies();
    const readings = { a: newNetwork(frequencies, settings.ports), b: newNetwork(frequencies, settings.ports) };
    for (let from = 0; from < frequencies.length; from += SLICE_POINTS) {
      if (from > 0) await nextTurn(undefined, { signal });
      const slice = this.world.model.readings(frequencies.subarray(from, from + SLICE_POINTS), settings);
      for (const wave of ['a', 'b'] as const) readings[wave].s.set(slice[wave].s, 2 * from * settings.ports ** 2);
    }
    if (driving) this.applyPortSettings(readings);
    return readings;
  }

  /** The model drives each port in turn at the channel's power. This gives each its real level and tuning. */
  private applyPortSettings({ a, b }: Readings): void {
    const { power, ports } = this.channel;
    for (const { s, frequencies, ports: count } of [a, b]) {
      frequencies.forEach((hertz, point) => {
        const at = (row: number, column: number): number => 2 * ((point * count + row) * count + column);
        for (let column = 0; column < count; column++) {
          const gain = 10 ** ((this.levelAt(column, hertz) - power) / 20);
          for (let row = 0; row < count; row++) {
            const factor = this.harmonicHeard(row, column) === 1 ? gain : 0;
            s[at(row, column)] *= factor;
            s[at(row, column) + 1] *= factor;
          }
        }
        const always = ports.findIndex(({ permanent }, port) => permanent && port < count);
        for (let entry = 0; always >= 0 && entry < count * count; entry++) {
          const [row, column] = [Math.floor(entry / count), entry % count];
          if (column !== always) for (const part of [0, 1]) s[at(row, column) + part] += s[at(row, always) + part];
        }
      });
    }
  }

  private readTones(bandwidth: number): Readings {
    const [frequencies, noise] = [this.frequencies(), this.world.model.receiverNoise('tone', bandwidth)];
    const readings = { a: newNetwork(frequencies, 2), b: newNetwork(frequencies, 2) };
    for (const source of this.sources().filter((port) => port < 2)) {
      this.levels().forEach((level, point) => {
        const { received } = this.world.respond(this.tone(source, level));
        for (const wave of ['a', 'b'] as const) {
          for (const port of [0, 1]) {
            const heard = received.find((_, index) => index + 1 === this.harmonicHeard(port, source));
            setEntry(readings[wave], point, port, source, add(heard?.[wave][port] ?? ZERO, noise()));
          }
        }
      });
    }
    return readings;
  }
}
