import type { Player } from '../../drivers/replay/player.js';
import type { Instrument } from '../bench/instruments.js';

/** A replay knows its answer at once, but an instrument's method gives a promise, and rejects in place of throwing. */
export const answer = <T>(work: () => T): Promise<T> => new Promise((resolve) => resolve(work()));
export const nothing = (): Promise<void> => Promise.resolve();
export const replayedInstrument = ({ archive }: Player): Instrument => ({
  identity: archive.identity.name,
  close: nothing,
});
