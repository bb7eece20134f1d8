import { BenchError } from '../../base/errors.js';
import { formatValue } from '../../base/format.js';
import { DeviceFault, type BiasPoint } from '../../bench/device.js';
import { farFromPlan } from '../../bench/drive-level.js';
import type { Drive } from '../../bench/drive.js';
import { correctWaves, type AbsoluteCalibration, type ToneCalibration } from '../../calibration/absolute/waves.js';
import { captionsOf } from '../../calibration/reference.js';
import type { Observation } from '../../checks/check.js';
import { compressionsOf, dipIn, type DriveSweep } from '../../checks/power/compression.js';
import { addedPower, drivePoint, type DrivePoint } from '../../checks/power/drive-point.js';
import { derivedFrom } from '../../checks/power/merits.js';
import { isOfValue } from '../../checks/quantities.js';
import type { Action } from '../../roles/actions.js';
import { heldValues, readActions, readValues } from '../common/auxiliary.js';
import type { StepContext } from '../common/context.js';
import { readWaves, withDrive } from '../common/driving.js';
import { judgeAll } from '../common/judging.js';
import { ensureConnected, settleAt, whyInvalid } from '../common/measuring.js';
import type { DryRun } from '../step-type.js';
import { sweepFigures, waveformFigures } from './figures.js';
import type { PowerSweepStep } from './plan.js';
import { nextLevel, restraint } from './restraint.js';
import { levelTable, meritTable } from './tables.js';

const DRIVEN = { driven: true };

export function powerSweepActions(step: PowerSweepStep, { plan, serial }: DryRun): Action[] {
  const tones = step.frequencies.flatMap((frequency) =>
    step.levels.map((level, index): Action => ({
      kind: 'waves',
      drive: driveAt(step, frequency, level),
      unlessStopped: index > 0,
    })),
  );
  return [
    { kind: 'connect', target: { kind: 'device', serial } },
    ...step.bias.flatMap((point): Action[] => [
      { kind: 'bias', point, dwell: step.dwell, device: plan.device, needs: DRIVEN },
      ...readActions(step),
      ...tones,
      ...readActions(heldValues(step)),
    ]),
    ...step.checks.map((check): Action => ({ kind: 'check', check, subject: serial })),
  ];
}

export async function runPowerSweep(step: PowerSweepStep, context: StepContext): Promise<void> {
  const { serial } = context.unit!;
  const labels = { step: step.name, subject: serial };
  const observations: Observation[] = [];
  await ensureConnected(context, { kind: 'device', serial });
  try {
    for (const point of step.bias) observations.push(await observeAt(point, step, context));
  } catch (error) {
    // What was measured before the device tripped still says something about it.
    const answered = step.checks.filter(({ bias }) => bias && observations.some((seen) => seen.bias === bias));
    if (error instanceof DeviceFault) judgeAll(context, labels, answered, observations);
    throw error;
  }
  judgeAll(context, labels, step.checks, observations);
}

function driveAt({ harmonics, sweep }: PowerSweepStep, frequency: number, level: number): Drive {
  return { frequency, level, sourcePort: 0, harmonics, ifBandwidth: sweep.ifBandwidth };
}

async function observeAt(point: BiasPoint, step: PowerSweepStep, context: StepContext): Promise<Observation> {
  const { checks } = step;
  const absolute = context.state.absolute!.get(step.calibration)!;
  const reading = await settleAt(context, point, step.dwell, DRIVEN);
  const values = await readValues(step, context, point.name);
  const sweeps: DriveSweep[] = [];
  for (const tone of absolute.tones.filter(({ frequency }) => step.frequencies.includes(frequency))) {
    const lowest = driveAt(step, tone.frequency, step.levels[0]);
    sweeps.push(await withDrive(context, step.sweep, lowest, () => raiseDrive(step, tone, context)));
  }
  await readValues(heldValues(step), context, point.name);
  const derived = Object.fromEntries(
    checks.filter((check) => !isOfValue(check)).map(({ of }) => [of, derivedFrom(of, sweeps)]),
  );
  const readings = [reading, ...sweeps.flatMap(({ points }) => points.map(({ terminals }) => terminals))];
  const observation = { bias: point.name, derived, values, invalid: readings.map(whyInvalid).find(Boolean) };
  const { serial } = context.unit!;
  context.emit({ type: 'observed', subject: serial, observation, checks, reading });
  show(`${serial}, ${point.name}`, sweeps, absolute, { bias: point.name, checks }, context);
  return observation;
}

async function raiseDrive(step: PowerSweepStep, tone: ToneCalibration, context: StepContext): Promise<DriveSweep> {
  const [bias, device] = [context.bench.bias!, context.plan.device!];
  const { frequency, harmonics } = tone;
  const target = step.stopAt.compression;
  const points: DrivePoint[] = [];
  const sweep = { frequency, points, target, untrusted: harmonics.map(({ untrusted }) => untrusted) };
  for (const levels = step.levels.slice(0, 1); ;) {
    const level = levels.at(-1)!;
    const spectrum = correctWaves(tone, await readWaves(context, driveAt(step, frequency, level)));
    bias.creditRf?.(addedPower(spectrum));
    points.push(drivePoint(spectrum, tone.sourceReflection, await bias.read(context.signal)));
    const reading = { seen: 'The device is offered', watts: points.at(-1)!.available, mayBeLow: points.length > 1 };
    const wrong = farFromPlan({ level, frequency }, reading);
    if (wrong) throw new BenchError(wrong);

    const compression = compressionsOf(points).at(-1)!;
    const next = nextLevel(step, level, compression);
    if (next === undefined || compression >= (target ?? Infinity)) return sweep;
    levels.push(next);
    const stoppedBy = restraint(step, device, points, levels);
    if (stoppedBy !== undefined) return { ...sweep, stoppedBy };
    // Until the next level has been read, the watch allows for an output that grows twice as fast as the drive, in dB.
    bias.creditRf?.(10 ** ((next - level) / 5) * Math.max(0, addedPower(spectrum)));
  }
}

function show(
  title: string,
  sweeps: readonly DriveSweep[],
  absolute: AbsoluteCalibration,
  judged: Parameters<typeof sweepFigures>[2],
  { emit }: StepContext,
): void {
  const captions = captionsOf(absolute.reference);
  emit({ type: 'table', table: meritTable(title, sweeps) });
  for (const figure of sweepFigures(title, sweeps, judged)) emit({ type: 'figure', figure: { ...figure, captions } });
  for (const sweep of sweeps) {
    const subject = `${title}, ${formatValue(sweep.frequency, 'Hz')}`;
    emit({ type: 'table', table: levelTable(subject, sweep) });
    const { phased } = absolute.tones.find(({ frequency }) => frequency === sweep.frequency)!;
    if (phased && !sweep.untrusted.some(Boolean)) {
      for (const figure of waveformFigures(subject, sweep, absolute.z0)) {
        emit({ type: 'figure', figure: { ...figure, captions } });
      }
    }
    const dip = dipIn(sweep);
    if (dip) emit({ type: 'note', note: { level: 'warning', text: `${subject}: ${dip}.` } });
    if (sweep.stoppedBy !== undefined) {
      emit({
        type: 'note',
        note: { level: 'warning', text: `${subject}: the drive was stopped by ${sweep.stoppedBy}.` },
      });
    }
  }
}
