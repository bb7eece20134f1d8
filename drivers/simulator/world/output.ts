export const inSteps = (value: number, step = 0): number => (step > 0 ? step * Math.round(value / step) + 0 : value);

/** One channel of a supply, as it is programmed. */
export class Output {
  on = false;
  voltage = 0;
  currentLimit = 0.1;
  /** A setting beyond this trips the output. */
  overVoltage = Infinity;
  /** Reaching the current limit trips the output. */
  tripsAtLimit = false;
  /** A trip shuts the output down and leaves `on` as it was. */
  tripped?: 'voltage' | 'current' | 'other';
  /** The most current that it takes back from its load while on. */
  sink = Infinity;
  /** -1 for a unipolar supply that is wired the other way round. */
  polarity: 1 | -1 = 1;

  /** A source-measure unit gives no more than its present measuring range, whatever its limit. */
  rangeLimit = Infinity;
  limitError = 0;
  voltageStep = 0;
  /** What it gives for each volt that it is set to. */
  gain = 1;

  /** The most current that it really gives. */
  get trueLimit(): number {
    return Math.max(0, Math.min(this.currentLimit + this.limitError, this.rangeLimit));
  }

  /** The voltage that it really aims for. */
  get trueVoltage(): number {
    return inSteps(this.gain * this.voltage, this.voltageStep);
  }

  get live(): boolean {
    return this.on && !this.tripped;
  }
}

/** What a supply's own meters see. */
export interface OutputReading {
  readonly voltage: number;
  readonly current: number;
  readonly limited: boolean;
}
