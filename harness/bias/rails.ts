import type { BiasReading, Device } from '../bench/device.js';
import type { SupplyReading } from '../bench/instruments.js';
import { complianceFault, dissipationFault, exceededRating } from '../bench/ratings.js';
import { meanOf } from '../statistics/moments.js';
import { GateLag } from './gate-lag.js';
import type { Meters } from './meter.js';
import { TERMINALS, type BiasPath, type Terminal } from './path.js';
import { Rail } from './rail.js';
import { Progress } from './waiting.js';

/**
 * The seconds for which a voltage may stand still short of its setting, at the current limit and otherwise. A small
 * limit gets the time in which it brings `charge` coulombs, which move even a large capacitor visibly.
 */
const STANDSTILL = { limited: 0.1, regulating: 1, charge: 5e-4, longest: 5 };
const POLL = 0.002;
/** A move of so many volts shows in the reading, which is then known to be fresh. */
const TELLING_MOVE = 1;
/** A step of the gate by so many volts changes a drain current by this share at least. */
const [TELLING_GATE_STEP, TELLING_SHARE] = [0.02, 0.005];
/** A delay that was seen is one draw from the meter's cycle, which may be longer. */
const AGE_MARGIN = 1.3;
/** A supply at its limit that gives less than this share of it has its limit wrong. */
const FULL_SHARE = 0.95;
/** A recharging current has ended when it changes by less than this share of the limit. */
const AT_REST = 1e-3;
const MOST_WAITS = 200;

type Sample = Readonly<Record<Terminal, SupplyReading>> & { readonly reading: BiasReading };

const isSame = (a: SupplyReading, b: SupplyReading): boolean => a.voltage === b.voltage && a.current === b.current;

/** The two supplies for the length of one power-up. Once `signal` has fired, nothing more is sent to them. */
export class Rails {
  readonly gate: Rail;
  readonly drain: Rail;
  /** In watts: the share of the DC power that leaves the device as RF, and so is not heat. */
  addedRf = 0;
  /** In siemens: a resistor across the drain, whose current is taken off the readings. */
  bleed = 0;
  private readonly gateLag: GateLag;
  private gateIsArriving = true;

  constructor(
    private readonly path: BiasPath,
    readonly meters: Meters,
    readonly device: Device,
    private readonly signal: AbortSignal,
    private readonly onReading: (reading: BiasReading) => void,
  ) {
    this.gate = new Rail(path.gate, path.feeds.gate, meters.gate, signal);
    this.drain = new Rail(path.drain, path.feeds.drain, meters.drain, signal);
    this.gateLag = new GateLag(meters.gate, () => this.readAfresh(), path.clock);
  }

  /** The seconds after which both supplies give a reading that is newer than now. */
  get readingAge(): number {
    return Math.max(this.meters.gate.readingAge, this.meters.drain.readingAge);
  }

  now(): number {
    return this.path.clock.now();
  }

  async wait(seconds: number): Promise<void> {
    if (seconds > 0) await this.path.clock.sleep(seconds, this.signal);
  }

  setting(terminal: Terminal): number {
    return this[terminal].setting ?? 0;
  }

  /** Sets a voltage, with the output on, and gives the reading once both supplies hold their settings. */
  async moveTo(terminal: Terminal, volts: number): Promise<BiasReading> {
    const rail = this[terminal];
    const [before, step] = [rail.latest, Math.abs(volts - this.setting(terminal))];
    await rail.set(volts);
    const [drainBefore, movedAt] = [this.drain.latest, this.now()];
    const other = this[terminal === 'gate' ? 'drain' : 'gate'];
    const ages = [
      other.setting === undefined ? 0 : other.meter.readingAge,
      step < TELLING_MOVE ? rail.meter.readingAge : 0,
    ];
    const lag = terminal === 'gate' ? this.gateLag.secondsFor(step) : 0;
    await this.wait(Math.max(lag, rail.meter.model.settlingTime ?? 0) + Math.max(...ages));
    const reading = await this.settle(rail, step < TELLING_MOVE ? undefined : before);
    rail.slack = 0;
    if (terminal === 'drain' || this.drain.setting === undefined) return reading;
    const fresh = step < TELLING_GATE_STEP ? reading : await this.untilDrainAnswers(reading, drainBefore, movedAt);
    return this.gateLag.follow(fresh, before.current - rail.meter.zero, step);
  }

  /**
   * Takes the gate from 0 V to pinch-off, and switches the drain on at 0 V. Only then is a slow gate waited for, since
   * leakage charges a drain that is off, and that current dies away just like a slow gate's.
   */
  async pinchOff(): Promise<BiasReading> {
    const step = -this.device.pinchOff;
    const first = await this.moveTo('gate', -step);
    await this.drain.set(0);
    const isCharging = this.gateLag.mayBeCharging(first, 0, step);
    const reading = isCharging ? await this.gateLag.follow(await this.readAfresh(), 0, step) : first;
    this.gateIsArriving = false;
    const fault = exceededRating(this.device, reading, 0);
    if (fault) throw fault;
    return reading;
  }

  /** Takes back a step of the gate that drove the drain supply to its limit, and waits for the drain to recover. */
  async retreatTo(gate: number): Promise<BiasReading> {
    this.drain.slack = Infinity;
    await this.moveTo('gate', gate);
    const reading = await this.settle(this.drain);
    this.drain.slack = 0;
    return this.untilSteady(reading, 'id', 2 * this.meters.drain.floor() + AT_REST * this.drain.limits.current);
  }

  /** One reading, which proves that both supplies hold their settings and that the device is within its ratings. */
  async read(): Promise<BiasReading> {
    // RF may go off while the supplies are measuring a current that it still drives.
    const addedBefore = this.addedRf;
    const { reading } = await this.sample();
    const fault = exceededRating(this.device, reading, Math.max(addedBefore, this.addedRf));
    // On its way from 0 V, with no drain voltage, a slow gate is above its rating as it was while it was off.
    const isArriving = fault?.evidence.of === 'vgs' && this.gateIsArriving;
    if (fault && !isArriving) throw fault;
    return reading;
  }

  /** A reading that was taken after this call, even by a supply that measures in the background. */
  async readAfresh(): Promise<BiasReading> {
    await this.wait(this.readingAge);
    return this.read();
  }

  /** The mean of so many readings, of which `first` is one. */
  async average(first: BiasReading, count: number): Promise<BiasReading> {
    const readings = [first];
    while (readings.length < count) readings.push(await this.readAfresh());
    const of = (key: 'vgs' | 'vds' | 'id' | 'ig'): number => meanOf(readings.map((reading) => reading[key]));
    return count > 1 ? { vgs: of('vgs'), vds: of('vds'), id: of('id'), ig: of('ig') } : first;
  }

  /** Reads until a value that a capacitor may be holding back changes by no more than `within` from one reading to the next. */
  async untilSteady(from: BiasReading, key: 'id' | 'ig' | 'vds', within: number): Promise<BiasReading> {
    for (let [last, waits] = [from, 0]; ; waits++) {
      const reading = await this.readAfresh();
      if (Math.abs(reading[key] - last[key]) <= within || waits === MOST_WAITS) return reading;
      last = reading;
    }
  }

  /** `before` is the supply's last reading before a move that has to show in the next. */
  private async settle(rail: Rail, before?: SupplyReading): Promise<BiasReading> {
    const { terminal } = rail.meter;
    const began = this.now();
    let [progress, wasStale] = [new Progress(this.path.clock), false];
    for (;;) {
      const { reading, [terminal]: supply } = await this.sample();
      const hasMoved = before === undefined || Math.abs(supply.voltage - before.voltage) > rail.accuracy;
      // A supply that is not at its limit has no reason to be slow.
      const isStale = !hasMoved && (supply.state === 'regulating' || isSame(rail.latest, before!));
      if (wasStale && hasMoved && before) rail.meter.sawDelay(AGE_MARGIN * (this.now() - began));
      wasStale = isStale;
      if (!isStale) before = undefined;
      const distance = Math.abs(supply.voltage - this.setting(terminal));
      if (supply.state === 'regulating' && distance <= rail.accuracy) {
        // The current may have been measured while the capacitors were still charging.
        return exceededRating(this.device, reading, this.addedRf) ? this.readAtRest(rail) : reading;
      }
      if (progress.stalledFor(distance) > this.standstill(rail, supply, isStale)) {
        if (!this.fallsShort(rail, supply)) return this.readAtRest(rail);
        await rail.correctLimit(supply.current);
        progress = new Progress(this.path.clock);
        before = undefined;
      }
      await this.wait(POLL);
    }
  }

  private standstill({ meter, limits }: Rail, { state }: SupplyReading, isStale: boolean): number {
    const charging = Math.min(STANDSTILL.longest, STANDSTILL.charge / limits.current);
    const isPrompt = state === 'limited' && !isStale && meter.readingAge === 0;
    return Math.max(charging, isPrompt ? STANDSTILL.limited : STANDSTILL.regulating + meter.readingAge);
  }

  /** Whether the drain supply is at its limit though it gives less than the device was to be offered. */
  private fallsShort(rail: Rail, { state, voltage, current }: SupplyReading): boolean {
    if (rail !== this.drain || state !== 'limited' || voltage > this.setting('drain')) return false;
    return current < FULL_SHARE * rail.limits.current - rail.meter.floor();
  }

  /** A fine ammeter that gives the very same reading after a step of the gate has not measured again. */
  private async untilDrainAnswers(first: BiasReading, before: SupplyReading, movedAt: number): Promise<BiasReading> {
    const { drain } = this;
    const step = Math.max(drain.meter.resolution, drain.meter.finestChange);
    const wouldShow = Math.max(drain.meter.noise, TELLING_SHARE * first.id) > 3 * step;
    if (drain.setting === undefined || !wouldShow || !isSame(drain.latest, before)) return first;
    for (const deadline = this.now() + STANDSTILL.regulating; this.now() < deadline;) {
      await this.wait(POLL);
      const reading = await this.read();
      if (isSame(drain.latest, before)) continue;
      drain.meter.sawDelay(AGE_MARGIN * (this.now() - movedAt));
      return reading;
    }
    return first;
  }

  private readAtRest(rail: Rail): Promise<BiasReading> {
    rail.slack = 0;
    return this.readAfresh();
  }

  private async sample(): Promise<Sample> {
    let sample = await this.ask();
    // Its current may have been measured before it reached its limit, so it is asked again before it is corrected.
    if (this.drain.slack === 0 && this.gate.holds(sample.gate) && this.fallsShort(this.drain, sample.drain)) {
      await this.wait(this.readingAge);
      sample = await this.ask();
      if (this.gate.holds(sample.gate) && this.fallsShort(this.drain, sample.drain)) return this.recover(sample.drain);
    }
    for (const terminal of TERMINALS) this.requireHeld(this[terminal], sample);
    return sample;
  }

  private async recover({ current }: SupplyReading): Promise<Sample> {
    await this.drain.correctLimit(current);
    await this.wait(this.readingAge);
    this.drain.slack = Infinity;
    await this.settle(this.drain);
    this.drain.slack = 0;
    return this.sample();
  }

  private async ask(): Promise<Sample> {
    const [gate, drain] = await Promise.all([this.gate.read(), this.drain.read()]);
    const supplies = { gate, drain };
    const limited = TERMINALS.find((terminal) => supplies[terminal].state === 'limited' && !this[terminal].forcing);
    const vds = drain.voltage - drain.current * this.drain.feed.resistance;
    const reading: BiasReading = {
      vgs: gate.voltage - gate.current * this.gate.feed.resistance,
      vds,
      id: drain.current - this.bleed * vds,
      ig: gate.current,
      ...(limited && { limited }),
    };
    this.signal.throwIfAborted();
    this.onReading(reading);
    return { ...supplies, reading };
  }

  private requireHeld(rail: Rail, sample: Sample): void {
    const { terminal } = rail.meter;
    const supply = sample[terminal];
    if (rail.holds(supply)) return;
    rail.inDoubt = true;
    if (supply.state !== 'limited') throw rail.astray(supply.voltage);
    const { dissipation, id } = this.device.ratings;
    const { current } = rail.limits;
    const isForHeat =
      terminal === 'drain' && current < id && current * this.setting('drain') >= FULL_SHARE * dissipation;
    throw isForHeat
      ? dissipationFault(dissipation, sample.reading)
      : complianceFault(terminal, current, sample.reading);
  }
}
