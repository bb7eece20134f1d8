// Tells an empty or open socket from a part that will not turn on.
import { formatValue } from '../base/format.js';
import { ContactFault, type BiasReading, type Device } from '../bench/device.js';

/** How far above the stated threshold spread a closed channel is followed, in volts: with no sign of a part, and at least. */
const BEYOND_SPREAD = { empty: 1, least: 0.3 };
/** Any depletion-mode channel is open at this share of its pinch-off voltage. */
const OPEN_SHARE = 0.1;
/** In amperes: a smaller rise of the gate's leakage with the drain voltage could be the empty fixture's. */
const TELLING_LEAKAGE = 1e-6;

/**
 * Leakage that grows with the drain voltage passes through the contacts. `floor` is what the gate's ammeter hides. It
 * comes from a few readings and may be too low, so the leakage itself must stand well clear of it too.
 */
export const showsPart = (before: BiasReading, after: BiasReading, floor: number): boolean =>
  after.vds > before.vds &&
  before.ig - after.ig > TELLING_LEAKAGE + 2 * floor &&
  -after.ig > TELLING_LEAKAGE + 3 * floor;

/** The gate voltage by which a channel must have opened. Going higher would prove nothing, and risk a part that makes contact late. */
export function openBy({ pinchOff, threshold }: Device, partSeen: boolean): number {
  const open = Math.max(OPEN_SHARE * pinchOff, (threshold?.max ?? -Infinity) + BEYOND_SPREAD.least);
  return threshold && !partSeen ? Math.min(open, threshold.max + BEYOND_SPREAD.empty) : open;
}

export function noContact({ vgs }: BiasReading): ContactFault {
  return new ContactFault(
    `No part makes contact: no current flows with the gate raised to ${formatValue(vgs, 'V', 3)}. ` +
      'The socket is empty, or its drain or source contact is open.',
  );
}
