import type { Network } from '../rf/network.js';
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
  /** What it means when sound data gives no finite value. */
  readonly undefinedWhen?: string;
  /** The point to report when all are equally near the limit. */
  readonly focus?: number;
}

/** What a check can be `of`. */
export interface Quantity {
  readonly name: string;
  readonly aliases?: readonly string[];
  /** Empty for a plain number. */
  readonly units: string;
  readonly description: string;
  /** `definition` is a network too, and is known only in a verification. */
  readonly needs: 'network' | 'definition' | 'terminals' | 'derived';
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
