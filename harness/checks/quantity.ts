import type { Network } from '../rf/network.js';
import type { Gradient } from '../rf/spread.js';
import type { Check, Observation } from './check.js';

/** Row and column, from 0. */
export type SParameter = readonly [row: number, column: number];

/** Where the true value may lie. */
export type Range = readonly [low: number, high: number];

/** A quantity's values on one observation, by the point's index. */
export interface Reading {
  /** The S-parameters that a value is made from. The judge sees to it that each holds a real measurement. */
  readonly entries?: readonly SParameter[];
  valueAt(point: number): number;
  /**
   * A short cut for level limits: a few of `points`, among them the one with the lowest value (`min`) or the highest,
   * and one that is not finite if any is. Undefined when all must be looked at.
   */
  readonly extremes?: (points: readonly number[], side: 'min' | 'max') => number[] | undefined;
  /** Absent when the uncertainty cannot be had. */
  readonly rangeAt?: (point: number) => Range;
  /** With a statistical uncertainty: how the value follows the sweep, up to a factor. It gives the budget. */
  readonly gradientsAt?: (point: number) => Gradient[];
  /** What it means when sound data gives no finite value. */
  readonly undefinedWhen?: string;
  /** Where the value is only the least that the true one can be, why that is all that is known. */
  readonly boundAt?: (point: number) => string | undefined;
  /** The point to report when all are equally near the limit. */
  readonly focus?: number;
}

/** One limit of a check, as it is weighed for slips. */
export interface OneLimit {
  readonly name: string;
  readonly side: 'min' | 'max';
  readonly value: number;
  /** The check has no limit on the other side. */
  readonly isAlone: boolean;
}

/** A limit that was not meant. `cause` follows the limit's own words, such as "A min of -28 dB". */
export interface Slip {
  readonly isRefused: boolean;
  readonly cause: string;
  readonly remedy: string;
}

/** What is known of a quantity before anything is measured. */
export interface Traits {
  /** The values that it can take at all. */
  readonly range?: Range;
  /** Which way good devices lie. With `tellingFrom`, only a limit of more than that size speaks of good and bad. */
  readonly better?: 'more' | 'less';
  readonly tellingFrom?: number;
  /** Knows the ways in which its limits are mistyped. */
  readonly slipIn?: (limit: OneLimit) => Slip | undefined;
  /** The rating of the device that bounds it, and the lowest value that the ratings allow. */
  readonly rating?: 'vgsMax' | 'vds' | 'id' | 'ig' | 'dissipation';
  readonly leastRated?: (ratings: { readonly vgsMin: number; readonly ig: number }) => number;
  /** It is one value for a whole band. */
  readonly overBand?: boolean;
  /** Its value at one frequency comes from the points beside it. */
  readonly needsNeighbours?: boolean;
  /** A sweep's uncertainty does not carry over to it. */
  readonly lacksUncertainty?: boolean;
  /** Only a statistical uncertainty does, since it knows what neighbouring points have in common. */
  readonly needsBudget?: boolean;
  readonly takesTerminations?: boolean;
  readonly needsTransmission?: boolean;
  readonly needsCertificate?: boolean;
  /** A calibration finds it out about the fixture. */
  readonly ofCalibration?: boolean;
  /** Of a large-signal quantity: its counterpart in a sweep. */
  readonly smallSignal?: string;
}

/** What a check can be `of`. */
export interface Quantity extends Traits {
  readonly name: string;
  readonly aliases?: readonly string[];
  /** Empty for a plain number. */
  readonly units: string;
  readonly description: string;
  /** `definition` is a network too, and is known only in a verification. */
  readonly needs: 'network' | 'definition' | 'terminals' | 'values' | 'derived';
  /** The fewest ports that the sweep must have. */
  readonly ports: number;
  /** It is an angle, so values a whole turn apart are the same. */
  readonly wraps?: boolean;
  /** `points` are those that will be judged. A string says why there is nothing to read. */
  read(observation: Observation, check: Check, points: readonly number[]): Reading | string;
}

export type Swept = Observation & { readonly network: Network };

type Heading = Omit<Quantity, 'needs' | 'read'>;

/** A quantity of the corrected sweep. */
export function sweptQuantity(
  heading: Heading,
  read: (observation: Swept, check: Check, points: readonly number[]) => Reading | string,
): Quantity {
  return {
    ...heading,
    needs: 'network',
    read({ network, ...rest }, check, points) {
      if (!network) return 'no sweep was measured';
      if (network.ports < heading.ports) return `it needs ${heading.ports} ports, and the sweep has ${network.ports}`;
      return read({ ...rest, network }, check, points);
    },
  };
}

/** A quantity that a step works out itself, and hands over in `Observation.derived` under the same name. */
export function derivedQuantity(heading: Omit<Heading, 'ports'>): Quantity {
  return {
    ...heading,
    needs: 'derived',
    ports: 0,
    read({ derived }) {
      const found = derived?.[heading.name];
      if (!found) return `the step gave no ${heading.name}`;
      return { valueAt: (point) => found.values[point], undefinedWhen: found.missing };
    },
  };
}

export const isSwept = ({ needs }: Quantity): boolean => needs === 'network' || needs === 'definition';
