import { BenchError } from '../base/errors.js';
import { formatValue } from '../base/format.js';
import type { SupplyReading } from '../bench/instruments.js';
import { VOLTAGE_ERROR, type Meter } from './meter.js';
import type { Feed, Output } from './path.js';

/** A supply may read this share of its setting away from it, on top of its voltage error. */
const RELATIVE_ACCURACY = 0.005;
/** No bench gives this many volts or amperes; an overflow reads 9.9e37. */
const IMPOSSIBLE = 1e4;
/** The most by which a supply's true limit may differ from the programmed one: amperes, and a share of the limit. */
const LIMIT_ERROR = { absolute: 0.06, relative: 0.02 };
/** The error of a limit below this many amperes is an offset, which holds for other limits too. */
const SMALL_LIMIT = 0.1;
const OFF: SupplyReading = { voltage: 0, current: 0, state: 'off' };

export interface Limits {
  readonly current: number;
  readonly voltage: number;
}

/** One supply for the length of one power-up. Once `signal` has fired, nothing more is sent to it. */
export class Rail {
  /** Undefined until the output is switched on. */
  setting?: number;
  /** What the device is to be offered. */
  limits: Limits = { current: 0, voltage: 0 };
  /** How far it may be from its setting: more than its accuracy only while it is on its way there. */
  slack = 0;
  /** It is meant to sit at its current limit. */
  forcing = false;
  /** It failed or did not hold its voltage when last heard. */
  inDoubt = false;
  /** As the supply gave it, with no zero taken off. */
  latest = OFF;
  private programmed = 0;

  constructor(
    private readonly output: Output,
    readonly feed: Feed,
    readonly meter: Meter,
    private readonly signal: AbortSignal,
  ) {}

  get maxVoltage(): number {
    const { terminal, model } = this.meter;
    const { minVoltage = -Infinity, maxVoltage = Infinity } = model;
    return Math.min(this.feed.maxVoltage, terminal === 'gate' ? -minVoltage : maxVoltage);
  }

  get accuracy(): number {
    const { terminal, model, voltageZero } = this.meter;
    const error = Math.max(VOLTAGE_ERROR[terminal], model.voltageError ?? 0) + Math.abs(voltageZero);
    return error + RELATIVE_ACCURACY * Math.abs(this.setting ?? 0);
  }

  /** Limits are brought within what the supply and the bias tee allow. */
  async limit(wanted: Limits): Promise<void> {
    const current = this.settable(wanted.current);
    const voltage = Math.min(wanted.voltage, this.maxVoltage);
    if (current === this.limits.current && voltage === this.limits.voltage) return;
    const corrected = current - this.meter.limitError;
    this.limits = { current, voltage };
    await this.program(corrected > 0 ? this.settable(corrected) : current);
  }

  /** The supply is at its limit and gives `amperes`, so the programmed limit is moved by what that lacks. */
  async correctLimit(amperes: number): Promise<void> {
    const { current } = this.limits;
    const programmed = this.programmed + current - amperes;
    const isCredible = Math.abs(programmed - current) <= LIMIT_ERROR.absolute + LIMIT_ERROR.relative * current;
    if (!isCredible || programmed <= 0 || programmed !== this.settable(programmed)) {
      throw new BenchError(
        `The ${this.meter.terminal} supply cannot hold its limit at ${formatValue(current, 'A')}: set to ` +
          `${formatValue(this.programmed, 'A')}, it gives ${formatValue(amperes, 'A')}. ` +
          'Check the supply, or use one with a lower range, such as a source-measure unit.',
      );
    }
    if (current < SMALL_LIMIT) this.meter.limitError = current - programmed;
    await this.program(programmed);
  }

  /** Sets a voltage, with the output on. */
  async set(volts: number): Promise<void> {
    if (volts !== this.setting) await this.call(() => this.output.setVoltage(volts));
    if (this.setting === undefined) await this.call(() => this.output.setOutput(true));
    this.slack = this.setting === undefined ? Infinity : Math.abs(volts - this.setting);
    this.setting = volts;
  }

  /** With the zero taken off the current. */
  async read(): Promise<SupplyReading> {
    if (this.setting === undefined) return OFF;
    const { terminal } = this.meter;
    const reading = await this.call(async () => {
      const found = await this.output.read();
      const { state, voltage, current } = found;
      if (state === 'off') throw new BenchError(`The ${terminal} supply's output went off.`);
      if (state === 'tripped') throw new BenchError(`The ${terminal} supply's protection tripped.`);
      if (Math.abs(voltage) < IMPOSSIBLE && Math.abs(current) < IMPOSSIBLE) return found;
      throw new BenchError(`The ${terminal} supply gave an impossible reading: ${voltage} V, ${current} A.`);
    });
    this.latest = reading;
    if (reading.state === 'regulating') this.meter.saw(reading.current);
    return { ...reading, current: reading.current - this.meter.zero };
  }

  /** Whether a reading shows it where it should be, or on its way there. */
  holds({ state, voltage }: SupplyReading): boolean {
    if (this.setting === undefined) return true;
    // A drain that sags on its way is judged when it has stopped.
    const maySag = (this.forcing && state === 'limited') || (this.slack > 0 && this.meter.terminal === 'drain');
    if (maySag) return voltage <= this.setting + this.slack + this.accuracy;
    const astray = Math.abs(voltage - this.setting) > this.slack + this.accuracy;
    return !astray && (state !== 'limited' || this.slack > 0);
  }

  astray(voltage: number): BenchError {
    const [set, read] = [this.setting ?? 0, voltage].map((volts) => formatValue(volts, 'V'));
    return new BenchError(
      `The ${this.meter.terminal} supply is set to ${set} but reads ${read}. ` +
        'If that is within its specification, give it a "voltage_error" in the bench file.',
    );
  }

  private settable(current: number): number {
    const { leastLimit = 0, maxCurrent = Infinity } = this.meter.model;
    return Math.min(Math.max(current, leastLimit), maxCurrent, this.feed.maxCurrent);
  }

  private async program(current: number): Promise<void> {
    await this.call(() => this.output.setLimits({ current, voltage: this.limits.voltage }));
    this.programmed = current;
  }

  private async call<T>(action: () => Promise<T>): Promise<T> {
    this.signal.throwIfAborted();
    try {
      return await action();
    } catch (error) {
      this.inDoubt = true;
      throw error;
    }
  }
}
