import type { Clock } from '../bench/bench.js';
import type { Supply, SupplyTraits } from '../bench/instruments.js';

export type Terminal = 'gate' | 'drain';
export const TERMINALS: readonly Terminal[] = ['gate', 'drain'];

/** What biasing needs of a supply. Calls take effect in the order in which they are made, and each has a deadline. */
export type Output = Omit<Supply, 'identity' | 'close' | 'trySettings'>;

export interface Supplies extends Readonly<Record<Terminal, Output>> {
  readonly clock: Clock;
}

/** What lies between one supply and the device. `maxVoltage` and `maxCurrent` are what all on the way allow. */
export interface Feed {
  readonly resistance: number;
  readonly maxVoltage: number;
  readonly maxCurrent: number;
  /** What the bench file says of the supply, in place of what its driver knows. */
  readonly traits?: SupplyTraits;
}

export interface BiasPath extends Supplies {
  readonly feeds: Readonly<Record<Terminal, Feed>>;
}
