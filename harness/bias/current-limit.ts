// How much current the drain supply offers a part.
import type { BiasPoint, Device } from '../bench/device.js';
import type { BiasNeeds } from '../bench/needs.js';
import { isPinched } from '../bench/ratings.js';

/** The proof of pinch-off has a share of the rated current that lies between two bounds in amperes. */
const PROOF = { share: 0.02, least: 2e-3, most: 50e-3 };
/** Multiples of the Idq, and of the highest current that a check at a pinched point would pass. */
const HEADROOM = { trimmed: 1.5, drifting: 2, checked: 4 };
/** Of the rated current, at a pinched point of which nothing else is known. */
const PINCHED_SHARE = 0.1;

export function proofLimit({ ratings }: Device): number {
  return Math.min(ratings.id, Math.max(PROOF.least, Math.min(PROOF.most, PROOF.share * ratings.id)));
}

/** The most that the ratings allow at `vds`, while the device adds so many watts of RF. */
export function ratedCurrent({ ratings }: Device, vds: number, addedRf = 0): number {
  return Math.min(ratings.id, (ratings.dissipation + Math.max(0, addedRf)) / Math.abs(vds));
}

/** `bleed` is the siemens of a resistor that the supply feeds beside the part. */
export function drainLimit(
  device: Device,
  point: BiasPoint,
  needs: BiasNeeds,
  { addedRf = 0, bleed = 0 } = {},
): number {
  const stated = point.kind === 'id' ? point.id : point.limit;
  // A smaller limit than the proof's would only make the capacitors slow to charge.
  const wanted = stated ?? Math.max(proofLimit(device), neededCurrent(device, point, needs) + bleed * point.vds);
  return Math.min(wanted, ratedCurrent(device, point.vds, addedRf));
}

function neededCurrent(device: Device, point: BiasPoint, { driven, id = [] }: BiasNeeds): number {
  if (driven) return Infinity;
  const checked = id.flatMap(({ min, max }) => [min ?? 0, max ?? 0]);
  const highest = Math.max(0, ...checked);
  if (point.kind === 'idq') {
    const room = point.trim === false ? HEADROOM.drifting : HEADROOM.trimmed;
    return Math.max((room + point.tolerance) * point.idq, point.trim === false ? HEADROOM.trimmed * highest : 0);
  }
  if (!isPinched(device, point)) return Infinity;
  if (id.some(({ max }) => max !== undefined) || point.vds > device.ratings.vds) return HEADROOM.checked * highest;
  return Math.max(HEADROOM.checked * highest, PINCHED_SHARE * device.ratings.id);
}
