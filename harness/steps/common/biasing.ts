// What the steps that bias a device share.
import { formatValue } from '../../base/format.js';
import { isTrimmed, type BiasPoint, type BiasReading } from '../../bench/device.js';
import type { Sweep } from '../../bench/instruments.js';
import type { BiasNeeds, CurrentLimits } from '../../bench/needs.js';
import type { Check } from '../../checks/check.js';
import { sweepSeconds } from '../../roles/analyser/timing.js';
import type { StepContext } from './context.js';

/** A sweep above so many dBm may change the current by itself. */
const SMALL_SIGNAL = -10;
/** The share by which a current that is not held may move: unremarked in a sweep, and at all between two directions. */
const MAY_MOVE = { inSweep: 0.02, betweenDirections: 0.05 };

const amps = (value: number): string => formatValue(value, 'A');

/** What a step with these checks, and perhaps a sweep, needs of one of its points. */
export function needsAt(point: BiasPoint, checks: readonly Check[], rf?: { sweep: Sweep; ports: number }): BiasNeeds {
  const level = (limit: Check['min']): number | undefined => (typeof limit === 'number' ? limit : undefined);
  const limitsOn = (...names: string[]): CurrentLimits[] =>
    checks
      .filter(({ of, bias = point.name }) => names.includes(of) && bias === point.name)
      .map(({ min, max }) => ({ min: level(min), max: level(max) }));
  return {
    id: limitsOn('id'),
    ig: limitsOn('ig', 'ig.signed'),
    ...(rf && { sweepSeconds: sweepSeconds(rf.sweep, rf.ports), driven: rf.sweep.power > SMALL_SIGNAL }),
  };
}

/** The record says so when a point was not held at the current that it names. */
export function remarkOnPoint(context: StepContext, point: BiasPoint, reading: BiasReading): void {
  if (point.kind === 'idq' && point.trim === false) {
    const text = `the gate was set once for ${amps(point.idq)} and not trimmed; ${amps(reading.id)} flowed after the dwell.`;
    note(context, 'info', point, text);
  }
  if (point.kind === 'id' && reading.id < (1 - point.tolerance) * point.id) {
    note(
      context,
      'info',
      point,
      `the drain reached vds_max with only ${amps(reading.id)} flowing, so the true vds is higher.`,
    );
  }
}

/** What flowed during the sweep that has just ended. A current that nothing held is remarked on if it moved. */
export async function sweptAt(context: StepContext, point: BiasPoint, needs: BiasNeeds = {}): Promise<BiasReading> {
  const reading = await context.bench.bias!.swept(context.signal);
  if (!reading.swept || (isTrimmed(point) && !needs.driven)) return reading;
  const { id, idBefore } = reading.swept;
  const furthest = idBefore - id.least > id.most - idBefore ? id.least : id.most;
  if (differ(idBefore, furthest, MAY_MOVE.inSweep, reading)) {
    const text = `the drain current moved from ${amps(idBefore)} to ${amps(furthest)} during the sweep.`;
    note(context, point.kind === 'idq' && point.trim === false ? 'info' : 'warning', point, text);
  }
  return reading;
}

/** A device that is turned round for its second direction has to be in the same state for both. */
export function whyMoved(
  point: BiasPoint | undefined,
  forward?: BiasReading,
  turned?: BiasReading,
): string | undefined {
  if (!point || !forward || !turned || (point.kind === 'idq' && point.trim === false)) return undefined;
  const allowed = Math.max(MAY_MOVE.betweenDirections, point.kind === 'vgs' ? 0 : 2 * point.tolerance);
  if (!differ(forward.id, turned.id, allowed, forward)) return undefined;
  return `the drain current was ${amps(forward.id)} in one direction and ${amps(turned.id)} in the other`;
}

/** In amperes: a change of leakage this small leaves the S-parameters alone. */
const HARMLESS_CHANGE = 1e-4;

function differ(from: number, to: number, share: number, { uncertainty }: BiasReading): boolean {
  return Math.abs(to - from) > share * Math.abs(from) + Math.max(HARMLESS_CHANGE, 2 * (uncertainty?.id ?? 0));
}

function note({ emit }: StepContext, level: 'info' | 'warning', { name }: BiasPoint, text: string): void {
  emit({ type: 'note', note: { level, text: `At the bias "${name}", ${text}` } });
}
