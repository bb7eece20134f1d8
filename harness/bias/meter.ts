import type { SupplyModel } from '../bench/instruments.js';
import { meanOf, deviationOf } from '../statistics/moments.js';
import type { Terminal } from './path.js';

/** A zero takes `few` readings, or `many` if they scatter by more than `quiet` amperes. */
export const ZERO_READINGS = { few: 4, many: 16, quiet: 2e-6 };
/** Less than this many amperes is taken for nothing. */
export const NEGLIGIBLE = 1e-7;
/** Readings are averaged until the noise is a sixth of what must be told apart, but no more than so many. */
const AVERAGING = { margin: 6, most: 25 };
/** The share of a reading by which a supply's meter may be wrong in scale. */
const GAIN_ERROR = { volts: 0.001, amperes: 0.002 };
/** In volts, for a supply that does not state its own. */
export const VOLTAGE_ERROR = { gate: 0.025, drain: 0.1 };
/** Steps are believed once so many different readings all lie on them. No more readings than `kept` are looked at. */
const GRID = { proof: 4, kept: 48 };

export type Meters = Readonly<Record<Terminal, Meter>>;

/** All that is known of one supply's meters: from its driver, from the bench file, and from its readings in this run. */
export class Meter {
  /** What it reads with the supply at 0 V. */
  voltageZero = 0;
  /** By how much its true current limit exceeds the programmed one. */
  limitError = 0;
  private zeros: number[] = [];
  /** How much may really have flowed during the last zero. */
  private zeroDoubt = 0;
  private zeroIsSuspect = false;
  private scatter = 0;
  private ageSeen = 0;
  private readonly seen: number[] = [];
  private finest = Infinity;
  private stepSeen = 0;

  constructor(
    readonly terminal: Terminal,
    readonly model: SupplyModel,
  ) {}

  get isZeroed(): boolean {
    return this.zeros.length > 0 && !this.zeroIsSuspect;
  }

  /** What it reads with nothing flowing. */
  get zero(): number {
    const zero = this.zeros.length > 0 ? meanOf(this.zeros) : 0;
    return Math.abs(zero) > this.zeroDoubt + NEGLIGIBLE ? zero : 0;
  }

  get noise(): number {
    return Math.max(this.model.noise ?? 0, this.scatter);
  }

  get resolution(): number {
    return Math.max(this.model.resolution ?? 0, this.stepSeen);
  }

  /** The smallest difference between two readings so far, which its step cannot exceed. */
  get finestChange(): number {
    return this.finest;
  }

  get readingAge(): number {
    return Math.max(this.model.readingAge ?? 0, this.ageSeen);
  }

  /** Whether its zero is too small to be worth taking again. */
  get isExact(): boolean {
    return this.isZeroed && Math.abs(this.zero) + this.floor() + (this.model.offset ?? 0) < ZERO_READINGS.quiet;
  }

  /** The least current that the mean of so many readings tells from none. */
  floor(readings = 1): number {
    return this.resolution + (3 * this.noise) / Math.sqrt(readings) + NEGLIGIBLE;
  }

  /** How many readings it takes to tell `amperes` apart. */
  readingsFor(amperes: number): number {
    return Math.max(1, Math.min(AVERAGING.most, Math.ceil(((AVERAGING.margin * this.noise) / amperes) ** 2)));
  }

  /** What keeps it from telling `amperes` apart, if anything does. */
  shortcoming(amperes: number): 'resolution' | 'noise' | undefined {
    if (this.resolution / 2 > amperes) return 'resolution';
    return (AVERAGING.margin * this.noise) / Math.sqrt(AVERAGING.most) > amperes ? 'noise' : undefined;
  }

  currentUncertainty(amperes: number, readings = 1): number {
    const noise = 2 * this.noise * Math.sqrt(1 / readings + 1 / Math.max(1, this.zeros.length));
    const zero = this.zeros.length > 0 ? 2 * this.zeroDoubt + NEGLIGIBLE : (this.model.offset ?? 0);
    return this.resolution + noise + zero + GAIN_ERROR.amperes * Math.abs(amperes);
  }

  voltageUncertainty(volts: number): number {
    const error = Math.max(this.model.voltageError ?? VOLTAGE_ERROR[this.terminal], Math.abs(this.voltageZero));
    return error + GAIN_ERROR.volts * Math.abs(volts);
  }

  /** Takes a new zero. Up to `doubt` amperes either way may really have flowed. */
  setZero(readings: readonly number[], doubt: number): void {
    this.zeros = [...readings];
    this.zeroIsSuspect = false;
    this.zeroDoubt = doubt;
    this.scatter = deviationOf(readings);
  }

  /** Whether one more reading with nothing flowing agrees with the zero, in which case it is added to it. */
  confirmsZero(amperes: number, doubt: number): boolean {
    const allowed = this.resolution + 4 * this.noise + doubt + NEGLIGIBLE;
    if (!this.isZeroed || Math.abs(amperes - meanOf(this.zeros)) > allowed) return false;
    this.zeros = [...this.zeros.slice(1 - ZERO_READINGS.many), amperes];
    this.zeroDoubt = doubt;
    return true;
  }

  /** A change took so many seconds to show. A zero from before that was known may be one reading, repeated. */
  sawDelay(seconds: number): void {
    if (this.readingAge === 0) this.zeroIsSuspect = true;
    // The time that the readings themselves took is in it, so a stated age stands unless it is plainly too short.
    if (seconds > 2 * (this.model.readingAge ?? 0)) this.ageSeen = Math.max(this.ageSeen, seconds);
  }

  /** Each raw reading says something of the size of the steps. */
  saw(amperes: number): void {
    const { seen } = this;
    if (seen.length === GRID.kept || seen.includes(amperes)) return;
    for (const other of seen) this.finest = Math.min(this.finest, Math.abs(amperes - other));
    seen.push(amperes);
    const isOnGrid = (value: number): boolean => {
      const steps = (value - amperes) / this.finest;
      return Math.abs(steps - Math.round(steps)) < 0.01;
    };
    this.stepSeen = seen.length >= GRID.proof && seen.every(isOnGrid) ? this.finest : 0;
  }
}
