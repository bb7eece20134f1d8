import { BenchError, InputError } from '../../base/errors.js';
import { formatValue } from '../../base/format.js';
import type { Target } from '../../bench/bench.js';
import { farFromPlan } from '../../bench/drive-level.js';
import type { Drive } from '../../bench/drive.js';
import { solveAbsolute, type MeterReading, type ToneReadings } from '../../calibration/absolute/solve.js';
import { formatAbsoluteCalibration, type AbsoluteCalibration } from '../../calibration/absolute/waves.js';
import { atKitPlane } from '../../calibration/planes/move.js';
import type { Action } from '../../roles/actions.js';
import type { Plan } from '../../sequence/plan.js';
import { knownCalibration, type StepContext } from '../common/context.js';
import { readWaves, withDrive } from '../common/driving.js';
import { failure, report } from '../common/judging.js';
import { connect } from '../common/measuring.js';
import { isOuter } from '../common/observing.js';
import type { DryRun } from '../step-type.js';
import type { CalibratePowerStep } from './plan.js';
import { absoluteTable } from './table.js';

export function calibratePowerActions(step: CalibratePowerStep, { plan }: DryRun): Action[] {
  const { meter, reference, frequencies } = step;
  const metering = frequencies
    .flatMap((frequency) => meterDrives(step, frequency))
    .flatMap((drive): Action[] => [
      { kind: 'waves', drive },
      { kind: 'power', frequency: drive.frequency },
    ]);
  const actions: Action[] = [{ kind: 'connect', target: targetOf(step, plan, 'power_meter', meter.port) }, ...metering];
  if (!reference) return actions;
  return [
    ...actions,
    { kind: 'connect', target: targetOf(step, plan, 'phase_reference', reference.port) },
    ...frequencies.map((frequency): Action => ({ kind: 'waves', drive: listening(step, frequency) })),
  ];
}

export async function runCalibratePower(step: CalibratePowerStep, context: StepContext): Promise<void> {
  const { name, meter, reference, frequencies } = step;
  const metered = await readMeter(step, context);
  const heard = await readReference(step, context);
  const tones = frequencies.map((frequency, index) => ({
    frequency,
    meter: metered[index],
    reference: heard[index],
  }));
  const fail = (reason: string): void => report(context, { step: name, subject: name }, failure('calibration', reason));
  try {
    const absolute = solveAbsolute({
      calibration: knownCalibration(context, step.calibration).calibration,
      // The meter stood where the outermost standards did, wherever that tier's plane was then moved to.
      outer: atKitPlane(knownCalibration(context, step.outer).calibration),
      meterPort: meter.port,
      referencePort: reference?.port,
      tones,
    });
    announce(name, absolute, context);
    const useless = absolute.tones.map(({ harmonics }) => harmonics[0]).find(({ untrusted }) => untrusted);
    if (useless) return fail(`it cannot be trusted at ${formatValue(useless.frequency, 'Hz')}: ${useless.untrusted}`);
    (context.state.absolute ??= new Map()).set(name, absolute);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    fail(error.problems.map(({ cause, remedy }) => `${cause} ${remedy}`).join(' '));
  }
}

function targetOf(step: CalibratePowerStep, plan: Plan, kind: 'power_meter' | 'phase_reference', port: number): Target {
  return { kind, port, outer: isOuter(plan, step.outer) };
}

/** A meter cannot tell harmonics apart, so the source is put on each in turn. */
function meterDrives({ meter, harmonics, sweep }: CalibratePowerStep, fundamental: number): Drive[] {
  const tone = { level: meter.level, sourcePort: meter.port, harmonics: 1, ifBandwidth: sweep.ifBandwidth };
  return Array.from({ length: harmonics }, (_, index) => ({ ...tone, frequency: (index + 1) * fundamental }));
}

function listening({ meter, harmonics, sweep }: CalibratePowerStep, frequency: number): Drive {
  return { frequency, level: meter.level, sourcePort: null, harmonics, ifBandwidth: sweep.ifBandwidth };
}

async function readMeter(step: CalibratePowerStep, context: StepContext): Promise<MeterReading[][]> {
  const { powerMeter, identity, limits } = context.bench;
  if (!powerMeter) throw new BenchError(`The bench "${identity.name}" has no power meter.`);
  await connect(context, targetOf(step, context.plan, 'power_meter', step.meter.port));
  await powerMeter.zero();
  const tones = step.frequencies.map((frequency) => meterDrives(step, frequency));
  return withDrive(context, step.sweep, tones[0][0], async () => {
    const readings = tones.map((): MeterReading[] => []);
    for (const [index, drives] of tones.entries()) {
      for (const drive of drives) {
        const raw = await readWaves(context, drive);
        const watts = await powerMeter.measure(drive.frequency, context.signal);
        const reading = { seen: 'The power meter reads', watts, limit: limits.powerMeter?.power };
        const wrong = farFromPlan(drive, { ...reading, mayBeLow: drive !== drives[0] });
        if (wrong) throw new BenchError(wrong);
        readings[index].push({ raw, watts });
      }
    }
    return readings;
  });
}

async function readReference(step: CalibratePowerStep, context: StepContext): Promise<ToneReadings['reference'][]> {
  const { reference } = step;
  if (!reference) return [];
  await connect(context, targetOf(step, context.plan, 'phase_reference', reference.port));
  const drives = step.frequencies.map((frequency) => listening(step, frequency));
  return withDrive(context, step.sweep, drives[0], async () => {
    const readings: ToneReadings['reference'][] = [];
    for (const [index, drive] of drives.entries()) {
      const raw = [await readWaves(context, drive), await readWaves(context, drive)] as const;
      readings.push({ lines: reference.lines[index], raw });
    }
    return readings;
  });
}

function announce(name: string, absolute: AbsoluteCalibration, { emit }: StepContext): void {
  emit({ type: 'attachment', name, ending: '.absolute.json', content: formatAbsoluteCalibration(absolute) });
  emit({ type: 'table', table: absoluteTable(name, absolute) });
  const doubts = absolute.tones
    .flatMap(({ harmonics }) => harmonics.slice(1).filter(({ untrusted }) => untrusted))
    .map(({ frequency, untrusted }) => `The harmonic at ${formatValue(frequency, 'Hz')} cannot pass: ${untrusted}.`);
  for (const text of [...doubts, ...absolute.warnings]) {
    emit({ type: 'note', note: { level: 'warning', text: `${name}: ${text}` } });
  }
}
