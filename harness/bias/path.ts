import type { Clock } from '../bench/bench.js';
import type { Supply } from '../bench/instruments.js';

export type Terminal = 'gate' | 'drain';
export const TERMINALS: readonly Terminal[] = ['gate', 'drain'];

/** What biasing needs of a supply. Calls take effect in the order in which they are made, and each has a deadline. */
export type Output = Omit<Supply, 'identity' | 'close' | 'describe'>;

export interface Supplies extends Readonly<Record<Terminal, Output>> {
  readonly clock: Clock;
}

/** What lies between one supply and the device. `maxVoltage` and `maxCurrent` are what all on the way allow. */
export interface Feed {
  readonly resistance: number;
  readonly maxVoltage: number;
  readonly maxCurrent: number;
}

export interface BiasPath extends Supplies {
  readonly feeds: Readonly<Record<Terminal, Feed>>;
}
