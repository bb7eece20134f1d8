import { BenchError } from '../../base/errors.js';
import { formatValue } from '../../base/format.js';
import type { SupplyModel, SupplyReading } from '../../bench/instruments.js';
import { NO_HAZARD, type Hazard } from '../../bias/hazard.js';
import { TERMINALS, type BiasPath, type Terminal } from '../../bias/path.js';
import { powerDown } from '../../bias/power-down.js';
import { Progress } from '../../bias/waiting.js';
import { meanOf } from '../../statistics/moments.js';

export type ByTerminal<T> = Readonly<Record<Terminal, T>>;

/** In amperes: too little to harm a transistor that was left in. */
export const LOW_CURRENT = 0.01;
/** A supply has arrived within so many volts, and this share, of its setting. */
const ARRIVAL = { volts: 0.1, share: 0.01 };
/** In seconds. A voltage that has not moved for `standstill` will not, and the current settles for `dwell` after it. */
const WAIT = { poll: 0.01, standstill: 1.5, most: 60, dwell: 0.2 };
const AVERAGED = 6;

/** What a supply did with a new setting. */
export interface Response {
  readonly arrived: boolean;
  readonly state: SupplyReading['state'];
  /** As read. */
  readonly voltage: number;
  /** Less its reading at 0 V. */
  readonly current: number;
}

/** Drives the supplies with no part's ratings to go by. The guardian knows of the hazard throughout, as in a run. */
export class SupplyTrial {
  /** Every reading with the output on. */
  readonly readings: ByTerminal<SupplyReading[]> = { gate: [], drain: [] };
  readonly readingTimes: ByTerminal<number[]> = { gate: [], drain: [] };
  /** How long the last power-down took, in seconds. */
  powerDownTime = NaN;
  private hazard = NO_HAZARD;
  private readonly zero = { gate: { voltage: 0, current: 0 }, drain: { voltage: 0, current: 0 } };
  private readonly models: Partial<Record<Terminal, SupplyModel>> = {};

  constructor(
    readonly path: BiasPath,
    private readonly declare: (hazard: Hazard) => Promise<void>,
    private readonly signal: AbortSignal,
  ) {}

  async modelOf(terminal: Terminal): Promise<SupplyModel> {
    const { path } = this;
    return (this.models[terminal] ??= { ...(await path[terminal].describe?.()), ...path.feeds[terminal].traits });
  }

  /** The nearest to `volts` that the supply, its bias tee and the analyser's ports allow. */
  async allowed(terminal: Terminal, volts: number): Promise<number> {
    const { minVoltage = -Infinity, maxVoltage = Infinity } = await this.modelOf(terminal);
    const size = Math.min(Math.abs(volts), this.path.feeds[terminal].maxVoltage, volts < 0 ? -minVoltage : maxVoltage);
    return size > 0 ? Math.sign(volts) * size : 0;
  }

  /**
   * Runs `work` with both outputs on at 0 V and with room for `highest`, and then powers down, whatever has happened.
   * `hazard` is what else the guardian is to know.
   */
  async energised<T>(highest: ByTerminal<number>, work: () => Promise<T>, hazard: Partial<Hazard> = {}): Promise<T> {
    const { path } = this;
    await this.declare((this.hazard = { ...NO_HAZARD, ...hazard, supplies: true }));
    try {
      for (const terminal of TERMINALS) {
        await this.limit(terminal, LOW_CURRENT, highest[terminal]);
        await path[terminal].setVoltage(0);
      }
      for (const terminal of TERMINALS) {
        this.signal.throwIfAborted();
        await path[terminal].setOutput(true);
      }
      for (const terminal of TERMINALS) this.zero[terminal] = await this.average(terminal);
      return await work();
    } finally {
      const start = path.clock.now();
      await powerDown({ supplies: path, pinchOff: hazard.pinchOff, drainWaitsFor: 'gate' });
      this.powerDownTime = path.clock.now() - start;
      await this.declare((this.hazard = NO_HAZARD)).catch(() => undefined);
    }
  }

  async limit(terminal: Terminal, amperes: number, volts: number): Promise<void> {
    const { leastLimit = 0 } = await this.modelOf(terminal);
    const current = Math.min(Math.max(amperes, leastLimit), this.path.feeds[terminal].maxCurrent);
    await this.path[terminal].setLimits({ current, voltage: Math.max(1, Math.abs(volts)) });
  }

  async set(terminal: Terminal, volts: number): Promise<void> {
    // This rejects if the guardian has died, so nothing rises unguarded.
    await this.declare(this.hazard);
    this.signal.throwIfAborted();
    await this.path[terminal].setVoltage(volts);
  }

  /** Sets a voltage, and waits for as long as the reading comes nearer to it. */
  async moveTo(terminal: Terminal, volts: number): Promise<Response> {
    const { clock } = this.path;
    await this.set(terminal, volts);
    const [progress, deadline] = [new Progress(clock), clock.now() + WAIT.most];
    let arrived = false;
    while (!arrived && clock.now() < deadline) {
      const { voltage, state } = await this.read(terminal);
      const distance = Math.abs(voltage - this.zero[terminal].voltage - volts);
      arrived = state === 'regulating' && distance <= ARRIVAL.volts + ARRIVAL.share * Math.abs(volts);
      if (progress.stalledFor(distance) > WAIT.standstill) break;
      await this.pause(WAIT.poll);
    }
    return { ...(await this.settled(terminal)), arrived };
  }

  /** Like `moveTo`, where nothing could excuse a supply that does not get there. */
  async reach(terminal: Terminal, volts: number): Promise<Response> {
    const response = await this.moveTo(terminal, volts);
    if (response.arrived) return response;
    const { state, voltage, current } = response;
    const found = `${formatValue(voltage, 'V', 3)} and ${formatValue(current, 'A', 3)}`;
    const why = state === 'limited' ? 'It is at its current limit, so something in the bias path conducts.' : '';
    throw new BenchError(
      `The ${terminal} supply was set to ${formatValue(volts, 'V')}, and reads ${found}. ${why}`.trim(),
    );
  }

  async settled(terminal: Terminal): Promise<Omit<Response, 'arrived'>> {
    const { voltage, current, state } = await this.average(terminal);
    return { voltage, state, current: current - this.zero[terminal].current };
  }

  async read(terminal: Terminal): Promise<SupplyReading> {
    const { path, signal } = this;
    signal.throwIfAborted();
    const start = path.clock.now();
    const reading = await path[terminal].read();
    if (reading.state === 'off' || reading.state === 'tripped')
      throw new BenchError(`The ${terminal} supply was switched on, and says that it is ${reading.state}.`);
    this.readingTimes[terminal].push(path.clock.now() - start);
    this.readings[terminal].push(reading);
    return reading;
  }

  pause(seconds: number): Promise<void> {
    return this.path.clock.sleep(seconds, this.signal);
  }

  /** A meter that measures in the background is waited for, so that no reading is from before the last change. */
  noteReadingAge(terminal: Terminal, readingAge: number): void {
    this.models[terminal] = { ...this.models[terminal], readingAge };
  }

  private async average(terminal: Terminal): Promise<SupplyReading> {
    await this.pause(WAIT.dwell + ((await this.modelOf(terminal)).readingAge ?? 0));
    const readings: SupplyReading[] = [];
    while (readings.length < AVERAGED) readings.push(await this.read(terminal));
    const mean = (key: 'voltage' | 'current'): number => meanOf(readings.map((reading) => reading[key]));
    return { voltage: mean('voltage'), current: mean('current'), state: readings[AVERAGED - 1].state };
  }
}
