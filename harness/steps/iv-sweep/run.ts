import { plural } from '../../base/format.js';
import type { BiasPoint, BiasReading, Device } from '../../bench/device.js';
import { onResistance, peakTransconductance } from '../../checks/power/dc-curves.js';
import type { Action } from '../../roles/actions.js';
import { heldValues, readActions, readValues } from '../common/auxiliary.js';
import type { StepContext } from '../common/context.js';
import { foreseen } from '../common/foresight.js';
import { judgeAll } from '../common/judging.js';
import { ensureConnected, settleAt, whyInvalid } from '../common/measuring.js';
import type { DryRun } from '../step-type.js';
import type { IvSweepStep } from './plan.js';
import { dcFigures, dcTable } from './views.js';

/** A curve ends where its next point might pass this share of a rating. */
const SHARE_OF_RATING = 0.95;

export function ivSweepActions(step: IvSweepStep, { plan, serial }: DryRun): Action[] {
  const { transfer, output, dwell, checks } = step;
  return [
    { kind: 'connect', target: { kind: 'device', serial } },
    ...readActions(step),
    ...[...transfer, ...output].flatMap((curve) =>
      curve.map((point, index): Action => ({
        kind: 'bias',
        point,
        dwell,
        device: plan.device,
        unlessStopped: index > 0,
      })),
    ),
    ...checks.map((check): Action => ({ kind: 'check', check, subject: serial })),
  ];
}

export async function runIvSweep(step: IvSweepStep, context: StepContext): Promise<void> {
  const { emit } = context;
  const { serial } = context.unit!;
  await ensureConnected(context, { kind: 'device', serial });
  if (readActions(step).length > 0) await context.bench.makeSafe();
  const values = await readValues(step, context);
  const transfer = await traceAll(step.transfer, step, context);
  const output = await traceAll(step.output, step, context);
  // The last point may be the hottest that the ratings allow.
  await context.bench.makeSafe();

  for (const figure of dcFigures(serial, transfer, output, step.checks)) emit({ type: 'figure', figure });
  emit({ type: 'table', table: dcTable(serial, transfer, output) });
  const readings = [...transfer, ...output].flat();
  const omitted = [...step.transfer, ...step.output].flat().length - readings.length;
  if (omitted > 0) {
    emit({ type: 'note', note: { level: 'info', text: `The ratings left out ${plural(omitted, 'point')}.` } });
  }

  await readValues(heldValues(step), context);

  const nearOrigin = step.output.at(-1)?.findIndex(({ vds }) => vds > 0) ?? 0;
  const derived = {
    transconductance: {
      values: Float64Array.from(transfer, peakTransconductance),
      missing: 'the ratings ended the curve at its first point',
    },
    on_resistance: {
      values: Float64Array.of(onResistance(output.at(-1)?.[nearOrigin])),
      missing: 'no drain current flowed at the highest gate voltage',
    },
  };
  const invalid = readings.map(whyInvalid).find(Boolean);
  judgeAll(context, { step: step.name, subject: serial }, step.checks, [{ derived, values, invalid }]);
}

async function traceAll(
  curves: IvSweepStep['transfer'],
  { dwell }: IvSweepStep,
  context: StepContext,
): Promise<BiasReading[][]> {
  const traced: BiasReading[][] = [];
  for (const curve of curves) {
    const readings: BiasReading[] = [];
    for (const point of curve) {
      if (readings.length > 0 && !isWithinRatings(curve, readings, context.plan.device!)) break;
      readings.push(await settleAt(context, point, dwell));
    }
    traced.push(readings);
  }
  return traced;
}

/** Whether the point that follows the readings is sure to be. */
function isWithinRatings(curve: readonly BiasPoint[], readings: readonly BiasReading[], { ratings }: Device): boolean {
  const last = readings.length - 1;
  const [before, now, next] = [curve[Math.max(0, last - 1)], curve[last], curve[last + 1]];
  const { id } = readings[last];
  const gateOf = (point: BiasPoint): number => (point.kind === 'vgs' ? point.vgs : NaN);
  const stride = last === 0 ? 0 : (gateOf(next) - gateOf(now)) / (gateOf(now) - gateOf(before));
  const idBefore = readings[Math.max(0, last - 1)].id;
  // An output curve bends downwards, so its last slope bounds it; before it has one, the slope from the origin does.
  const drainSlope = last > 0 ? (id - idBefore) / (now.vds - before.vds) : now.vds > 0 ? id / now.vds : 0;
  const current =
    next.vds === now.vds ? foreseen(idBefore, id, stride) : id + Math.max(0, drainSlope) * (next.vds - now.vds);
  return current <= SHARE_OF_RATING * Math.min(ratings.id, ratings.dissipation / next.vds);
}
