import type { Target } from '../../bench/bench.js';
import { DeviceFault, type BiasPoint, type BiasReading } from '../../bench/device.js';
import { onFrequencies } from '../../calibration/correct.js';
import { describeResult } from '../../calibration/provenance.js';
import type { Observation } from '../../checks/check.js';
import { formatMdif } from '../../rf/formats/index.js';
import type { Network } from '../../rf/network.js';
import type { Action } from '../../roles/actions.js';
import type { Plan } from '../../sequence/plan.js';
import { readActions, readValues } from '../common/auxiliary.js';
import { needsAt, sweptAt, whyMoved } from '../common/biasing.js';
import { knownCalibration, type StepContext } from '../common/context.js';
import { failure, judgeAll, report } from '../common/judging.js';
import { ensureConnected, settleAt, setUpAnalyser, sweepAsSet, unitTarget, whyInvalid } from '../common/measuring.js';
import { correctSweep, needsTurning } from '../common/observing.js';
import type { DryRun } from '../step-type.js';
import type { MeasureStep } from './plan.js';

type Measurement = Omit<MeasureStep, 'type'>;

interface Subject {
  readonly serial: string;
  /** What the sweep at a bias point should be, if that is known. */
  readonly definitionOf?: (point: number, measured: Network) => Network;
}

interface Taken {
  readonly reading?: BiasReading;
  readonly raw?: Network;
  readonly values?: Observation['values'];
}

export function measureActions(step: MeasureStep, { plan, serial }: DryRun): Action[] {
  return measurementActions(step, plan, serial);
}

export function runMeasure(step: MeasureStep, context: StepContext): Promise<void> {
  return measureDevice(step, context, context.unit!);
}

export function calibrationsUsed({ rf }: Measurement): string[] {
  return rf ? [rf.calibration, ...rf.overlay] : [];
}

export function measurementActions(step: Measurement, plan: Plan, serial: string): Action[] {
  const { rf, dwell, checks } = step;
  const device = step.standsIn ? undefined : plan.device;
  const pass = (target: Target): Action[] => [
    { kind: 'connect', target },
    ...pointsOf(step).flatMap((point): Action[] => [
      ...(point ? [{ kind: 'bias', point, dwell, device, needs: needsAt(point, checks, rf) } as const] : []),
      ...(rf ? [{ kind: 'sweep', sweep: rf.sweep, ports: rf.ports } as const] : []),
      ...readActions(step),
    ]),
  ];
  const judged = checks.map((check): Action => ({ kind: 'check', check, subject: serial }));
  return [...targetsOf(step, plan, serial).flatMap(pass), ...judged];
}

export async function measureDevice(step: Measurement, context: StepContext, subject: Subject): Promise<void> {
  const [forward, reversed] = targetsOf(step, context.plan, subject.serial);
  const observations: Observation[] = [];
  const labels = { step: step.name, subject: subject.serial };
  const keep = (index: number, taken: Taken, turned?: Taken): void => {
    observations.push(observe(step, context, subject, index, taken, turned));
  };
  try {
    const firstPass: Taken[] = [];
    await takeAll(step, context, forward, (index, taken) => (reversed ? firstPass.push(taken) : keep(index, taken)));
    if (reversed) await takeAll(step, context, reversed, (index, turned) => keep(index, firstPass[index], turned));
  } catch (error) {
    // What was measured before the device tripped still says something about it.
    const answered = step.checks.filter(({ bias }) => bias && observations.some((seen) => seen.bias === bias));
    if (error instanceof DeviceFault) judgeAll(context, labels, answered, observations);
    throw error;
  }
  judgeAll(context, labels, step.checks, observations);
  attachBiasSweep(step, context, observations);
}

/** A passive device has one point, with no bias. */
const pointsOf = ({ bias }: Measurement): readonly (BiasPoint | undefined)[] => (bias.length > 0 ? bias : [undefined]);

function targetsOf(step: Measurement, plan: Plan, serial: string): Target[] {
  // A golden unit in the setup is a device, whatever the units are.
  const isOfUnit = plan.unit.some(({ name }) => name === step.name);
  const forward = isOfUnit ? unitTarget(plan, serial) : ({ kind: 'device', serial } as const);
  return needsTurning(plan, calibrationsUsed(step)) ? [forward, { ...forward, reversed: true }] : [forward];
}

async function takeAll(
  step: Measurement,
  context: StepContext,
  target: Target,
  onTaken: (index: number, taken: Taken) => void,
): Promise<void> {
  const { rf, dwell } = step;
  await ensureConnected(context, target);
  if (step.bias.length === 0) await context.bench.makeSafe();
  // Before the bias, so that the device does not warm up while the analyser is set.
  if (rf) await setUpAnalyser(context, rf.sweep, rf.ports);
  // One point is corrected and written while the next is swept.
  const waiting: [index: number, taken: Taken][] = [];
  const catchUp = (): void => waiting.splice(0).forEach((point) => onTaken(...point));
  try {
    for (const [index, point] of pointsOf(step).entries()) {
      const needs = point && needsAt(point, step.checks, rf);
      const settled = point && (await settleAt(context, point, dwell, needs));
      if (!point && dwell > 0) await context.bench.clock.sleep(dwell, context.signal);
      const raw = rf && (await sweepAsSet(context, catchUp));
      const reading = point && rf ? await sweptAt(context, point, needs) : settled;
      waiting.push([index, { reading, raw, values: await readValues(step, context, point?.name) }]);
    }
  } catch (error) {
    if (error instanceof DeviceFault) catchUp();
    throw error;
  }
  catchUp();
}

/** The corrected sweeps over all bias points as one file, for a circuit simulator. */
function attachBiasSweep(step: Measurement, context: StepContext, observations: readonly Observation[]): void {
  const blocks = observations.flatMap(({ network, terminals }, index) => {
    const point = step.bias.at(index);
    if (!network || !terminals || !point) return [];
    // A simulator looks a block up by its variables, so they are the values asked for, not those that were read.
    const gate: Record<string, number> = point.kind === 'idq' ? { Idq: point.idq } : { Vgs: point.vgs };
    const sameKind = step.bias.every((other) => other.kind === point.kind);
    const drain: Record<string, number> =
      point.kind !== 'id' ? { Vds: point.vds } : sameKind ? { Id: point.id } : { Vds: terminals.vds };
    return [{ network, variables: { ...(sameKind ? gate : { Vgs: terminals.vgs }), ...drain } }];
  });
  if (blocks.length < 2) return;
  const { calibration } = knownCalibration(context, step.rf!.calibration);
  const comments = [
    `${step.name}: corrected (source: ${context.bench.identity.source})`,
    ...describeResult(onFrequencies(calibration, blocks[0].network.frequencies)),
  ];
  context.emit({ type: 'attachment', name: step.name, ending: '.mdf', content: formatMdif(blocks, { comments }) });
}

function observe(
  step: Measurement,
  context: StepContext,
  subject: Subject,
  index: number,
  { reading, raw, values }: Taken,
  turned?: Taken,
): Observation {
  const { rf, checks } = step;
  const residuals = rf && knownCalibration(context, rf.calibration).residuals;
  const corrected =
    rf && raw && correctSweep(context, rf.calibration, rf.overlay, { raw, reverse: turned?.raw }, residuals);
  const observation = {
    ...corrected?.observation,
    definition: corrected && subject.definitionOf?.(index, corrected.observation.network),
    bias: step.bias.at(index)?.name,
    terminals: reading,
    values,
    invalid:
      corrected?.observation.invalid ??
      whyInvalid(reading) ??
      whyInvalid(turned?.reading) ??
      whyMoved(step.bias.at(index), reading, turned?.reading),
  };
  context.emit({ type: 'observed', ...corrected, subject: subject.serial, observation, checks, reading });
  // This failure comes first, so that the unit is not binned for a quantity that nobody measured.
  const unmeasured = corrected?.observation.invalid;
  if (unmeasured) report(context, { step: step.name, subject: subject.serial }, failure('not_measured', unmeasured));
  return observation;
}
