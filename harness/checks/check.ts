import type { SourceLocation } from '../base/errors.js';
import type { Network } from '../rf/network.js';
import type { Contribution, Spread } from '../rf/spread.js';

/** Corners of a sloped limit, in rising frequency. It is straight between them and absent outside them. */
export type Mask = readonly { readonly frequency: number; readonly value: number }[];
export type Limit = number | Mask;

/** A limit on one quantity. It is plain JSON, in the quantity's own units (V, A, s, ohm, dB, deg and so on). */
export interface Check {
  /** The quantity, such as `S21.db`, `return_loss` or `ig`. */
  readonly of: string;
  /** Only of an auxiliary instrument's value, whose units refplane does not know of itself. */
  readonly units?: string;
  readonly name?: string;
  readonly min?: Limit;
  readonly max?: Limit;
  /** The band, in hertz. A check at one frequency has both equal. */
  readonly from?: number;
  readonly to?: number;
  /** The name of the only bias point at which it applies. */
  readonly bias?: string;
  /** Passes only when value and uncertainty are both inside the limit. */
  readonly guardBand?: boolean;
  /** Where a unit that fails this check goes. */
  readonly bin?: string;
  /** The source and load impedance in ohms, for `transducer_gain`. */
  readonly source?: { readonly re: number; readonly im: number };
  readonly load?: { readonly re: number; readonly im: number };
  readonly at?: SourceLocation;
}

/** What the supplies read, in volts and amperes. `ig` keeps its sign. */
export interface Terminals {
  readonly vgs: number;
  readonly vds: number;
  readonly id: number;
  readonly ig: number;
  readonly uncertainty?: Readonly<Record<'vgs' | 'vds' | 'id' | 'ig', number>>;
  /** The currents that flowed during a sweep. */
  readonly swept?: Readonly<Record<'id' | 'ig', { readonly least: number; readonly most: number }>>;
}

/** A quantity that the step worked out itself, such as a comparison's bound or a compression point. */
export interface Derived {
  readonly values: Float64Array;
  /** Absent for a single value that belongs to no frequency. */
  readonly frequencies?: Float64Array;
  /** Why a value that is NaN could not be had, such as "compression was not reached". */
  readonly missing?: string;
  /** Beside a value that is NaN: the least that it can be, and why no more is known. */
  readonly atLeast?: readonly ({ readonly value: number; readonly why: string } | undefined)[];
}

/** Everything that is known of one subject at one bias point. */
export interface Observation {
  /** The bias point's name. */
  readonly bias?: string;
  readonly terminals?: Terminals;
  /** What auxiliary instruments read, by names such as `plate.temperature`. */
  readonly values?: Readonly<Record<string, number>>;
  /** The corrected sweep. An entry that the calibration does not correct is NaN. */
  readonly network?: Network;
  /** 0 at each frequency where the calibration cannot be trusted. */
  readonly trusted?: Uint8Array;
  /** Of a verified standard: what the kit says it is, on the same frequencies. */
  readonly definition?: Network;
  /** The certified radius of uncertainty around `definition`, at each frequency. */
  readonly certified?: Float64Array;
  /** The radius of uncertainty around each entry of `network`: one real number for each complex one. */
  readonly uncertainty?: Float64Array;
  /** In place of `uncertainty`, the statistical one. */
  readonly spread?: Spread;
  readonly derived?: Readonly<Record<string, Derived>>;
  /** Why nothing here may pass, such as "the gate supply was at its limit". */
  readonly invalid?: string;
}

/** One check on one subject, over all the frequencies and bias points at which it applies. It is plain JSON. */
export interface CheckOutcome {
  readonly of: string;
  readonly verdict: 'pass' | 'fail';
  readonly units: string;
  /** The value nearest to failing, or furthest past the limit. Null when there is no finite, trusted value. */
  readonly worst: number | null;
  readonly frequency: number | null;
  readonly bias: string | null;
  /** The limits in force at the worst value. */
  readonly min: number | null;
  readonly max: number | null;
  /** The worst value's distance inside its limit; negative when outside. */
  readonly margin: number | null;
  /** Of the worst value, in its units. */
  readonly uncertainty?: number;
  /** The sources of a statistical uncertainty, the largest first. */
  readonly budget?: readonly Contribution[];
  /** The value is within its uncertainty of the limit. With a guard band this fails. */
  readonly marginal?: boolean;
  /** The worst value is only the least that the true one can be. That settles a `min`. */
  readonly lowerBound?: boolean;
  /** From 1: the port that the worst value belongs to, where the check tells the ports apart. */
  readonly port?: number;
  /** The part of a fixture that fails, such as "the launch at port 2". */
  readonly where?: string;
  /** Why it fails, when the value alone does not say so, or why the value is only a bound. */
  readonly reason?: string;
  readonly check: Check;
}
