import type { Clock } from '../bench/bench.js';
import type { BiasReading } from '../bench/device.js';
import type { Meter } from './meter.js';

/** The gate's leakage changes by no more than this: amperes, a share, and a share for each volt of the step. */
const LEAKAGE_CHANGE = { absolute: 2e-6, relative: 0.02, perVolt: 0.3 };
/** A charging current has died away when it changes by less than this share of what it was. */
const DIED_AWAY = 0.005;
/** In amperes: a slower fall of the current could be the part's own. */
const TELLING_FALL = 5e-6;
/** In seconds. */
const LONGEST_TIME_CONSTANT = 2;
/** In volts: the gate counts as there when it is this near. */
const ARRIVED = 3e-4;
const MOST_READINGS = 200;

/**
 * Behind a resistor and a capacitor the gate lags its supply, which shows only as a current that dies away. A small step
 * shows too little of that, so the time constant is taken from the large ones.
 */
export class GateLag {
  private timeConstant = 0;

  constructor(
    private readonly meter: Meter,
    private readonly read: () => Promise<BiasReading>,
    private readonly clock: Clock,
  ) {}

  /** How long the gate takes to follow a step of so many volts. */
  secondsFor(step: number): number {
    return this.timeConstant * Math.log(Math.max(1, step / ARRIVED));
  }

  /** Whether the gate's current changed in a step by more than its leakage would. */
  mayBeCharging({ ig }: BiasReading, igBefore: number, step: number): boolean {
    const { absolute, relative, perVolt } = LEAKAGE_CHANGE;
    const leakage = absolute + (relative + perVolt * step) * Math.abs(igBefore);
    return Math.abs(ig - igBefore) > leakage + 2 * this.meter.floor();
  }

  /** Takes the first reading after a step, and gives the first with the gate charged. */
  async follow(first: BiasReading, igBefore: number, step: number): Promise<BiasReading> {
    if (!this.mayBeCharging(first, igBefore, step)) return first;
    const noise = 2 * this.meter.floor();
    const excess = Math.abs(first.ig - igBefore);
    const [began, known] = [this.clock.now(), this.timeConstant];
    let [last, firstFall, readings] = [first, 0, 0];
    for (;;) {
      const reading = await this.read();
      const fall = Math.abs(reading.ig - last.ig);
      const interval = (this.clock.now() - began) / ++readings;
      if (readings > 1 && fall > TELLING_FALL + 2 * noise) this.measure(firstFall / fall, readings - 1, interval);
      if (readings === 1) firstFall = fall;
      last = reading;
      if (fall <= Math.max(noise, LEAKAGE_CHANGE.absolute / 4, DIED_AWAY * excess) || readings === MOST_READINGS) break;
    }
    const left = this.timeConstant > known ? this.secondsFor(step) - (this.clock.now() - began) : 0;
    if (left <= 0) return last;
    await this.clock.sleep(left);
    return this.read();
  }

  /** The current's fall from one reading to the next has shrunk by `factor` over so many intervals. */
  private measure(factor: number, intervals: number, interval: number): void {
    if (factor > 1) this.timeConstant = Math.min(LONGEST_TIME_CONSTANT, (intervals * interval) / Math.log(factor));
  }
}
