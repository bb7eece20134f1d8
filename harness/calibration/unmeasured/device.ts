import { abs, ONE, sub } from '../../rf/complex.js';
import { entryAt, type Network } from '../../rf/network.js';
import { newTrace, traceFrom, valueAt, type Trace } from '../../rf/trace.js';
import type { Calibration, SParameter } from '../calibration.js';
import { traitsOf } from '../traits.js';
import { termsOfPort, twelveTerms } from '../terms.js';
import { behaviourOf, describeFilled, isBlank, nameOf, NIL, repeats } from './columns.js';

/** As shares of a tracking term: what counts as a change over frequency, or as a difference between two ports. */
const CHANGE = 0.01;
const PORT_DIFFERENCE = 0.001;
/** A computed sweep of a reciprocal device has S12 = S21, even where noisy standards leave the trackings a little apart. */
const PATH_DIFFERENCE = 0.05;
const DIGITS = 1e-6;

/** Entries of a raw sweep that no receiver read. */
export interface Unmeasured {
  readonly entries: readonly SParameter[];
  /** As in "S12 and S22 are zero". */
  readonly sign: string;
  /** False for a transmission of exactly zero, which a computed sweep may have. The other entries then stand. */
  readonly spoilsAll: boolean;
}

/**
 * Looks at the raw `entries` that a correction reads. Computed sweeps of an ideal bench stand still and repeat
 * themselves too, so an entry is refused only where this calibration's bench could not have given it.
 */
export function findUnmeasured(
  calibration: Calibration,
  raw: Network,
  entries: readonly SParameter[],
): Unmeasured | undefined {
  const still = entries.filter((entry) => behaviourOf(raw, entry) !== 'varies');
  const filled = still.filter((entry) => isFilled(calibration, raw, entry));
  if (filled.length > 0) {
    const inDirection = still.filter(([, column]) => filled.some((entry) => entry[1] === column));
    return { entries: inDirection, sign: describeFilled(raw, inDirection), spoilsAll: true };
  }
  const moving = entries.filter((entry) => !still.includes(entry)).sort((a, b) => a[1] - b[1]);
  const copies = moving.flatMap((entry, index) => {
    const source = moving
      .slice(0, index)
      .find((other) => repeats(raw, entry, other) && !mayAgree(calibration, entry, other));
    return source ? [{ entry, sign: `${nameOf(entry)} repeats ${nameOf(source)}` }] : [];
  });
  if (copies.length > 0) {
    const sign = copies.map((copy) => copy.sign).join(' and ');
    return { entries: copies.map(({ entry }) => entry), sign, spoilsAll: true };
  }
  const zeros = still.filter((entry) => entry[0] !== entry[1] && behaviourOf(raw, entry) === 'zero');
  return zeros.length > 0 ? { entries: zeros, sign: describeFilled(raw, zeros), spoilsAll: false } : undefined;
}

export function describeUnmeasured({ entries, sign }: Unmeasured): string {
  return `in the raw sweep ${sign}, so ${entries.length > 1 ? 'they were' : 'it was'} not measured`;
}

/** What the bench adds to an entry, and what it multiplies it by. Undefined where the ports leak. */
function termsOf(calibration: Calibration, [row, column]: SParameter): { offset: Trace; tracking: Trace } | undefined {
  const { model, method, frequencies } = calibration;
  if (model.kind === 'leaky' && model.firstTier) {
    return termsOf({ ...calibration, model: { kind: 'twelve-term', ...model.firstTier } }, [row, column]);
  }
  // Such a sweep is corrected already, as if by an ideal bench.
  if (model.kind === 'leaky' && traitsOf(method).deembeds) {
    return { offset: newTrace(frequencies.length), tracking: traceFrom(frequencies.length, () => ONE) };
  }
  if (row === column) {
    const port = termsOfPort(model, model.kind === 'one-port' ? model.port : row);
    return port && { offset: port.directivity, tracking: port.reflectionTracking };
  }
  const path = twelveTerms(calibration)?.[column === 0 ? 'forward' : 'reverse'];
  return path && { offset: path.isolation, tracking: path.transmissionTracking };
}

/** Of an entry that stands still. */
function isFilled(calibration: Calibration, raw: Network, entry: SParameter): boolean {
  const [row, column] = entry;
  const behaviour = behaviourOf(raw, entry);
  if (row !== column && isBlank(behaviour)) return behaviour === 'nil';
  const terms = termsOf(calibration, entry);
  if (!terms) return true;
  const { offset, tracking } = terms;
  const reading = entryAt(raw, 0, row, column);
  const isMatched = !exceeds(tracking, DIGITS, (point) => abs(sub(valueAt(offset, point), reading)) - NIL);
  if (isBlank(behaviour)) return !isMatched || behaviour === 'nil' || isOnlySilentDirection(raw, column);
  const changes = (trace: Trace): boolean =>
    exceeds(tracking, CHANGE, (point) => abs(sub(valueAt(trace, point), valueAt(trace, 0))));
  return !isMatched && (changes(tracking) || changes(offset));
}

function isOnlySilentDirection(raw: Network, column: number): boolean {
  const isSilent = (entry: SParameter): boolean => isBlank(behaviourOf(raw, entry));
  return raw.ports === 2 && isSilent([1 - column, column]) && !isSilent([column, 1 - column]);
}

/** Whether the bench treats two entries so alike that a symmetric or reciprocal device would read the same in both. */
function mayAgree(calibration: Calibration, one: SParameter, other: SParameter): boolean {
  const areReflections = one[0] === one[1] && other[0] === other[1];
  const areOpposite = one[0] === other[1] && one[1] === other[0];
  const [a, b] = [one, other].map((entry) => termsOf(calibration, entry));
  if (!a || !b) return areOpposite;
  const apart = (point: number): number =>
    abs(sub(valueAt(a.tracking, point), valueAt(b.tracking, point))) +
    abs(sub(valueAt(a.offset, point), valueAt(b.offset, point)));
  return (
    (areReflections || areOpposite) && !exceeds(a.tracking, areOpposite ? PATH_DIFFERENCE : PORT_DIFFERENCE, apart)
  );
}

/** Whether a size is above this share of the tracking at a quarter of the points or more, so that no bad point decides. */
function exceeds(tracking: Trace, share: number, sizeAt: (point: number) => number): boolean {
  const points = tracking.length / 2;
  let count = 0;
  for (let point = 0; point < points; point++) if (sizeAt(point) > share * abs(valueAt(tracking, point))) count++;
  return count >= points / 4;
}
