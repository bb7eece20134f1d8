import { formatValue } from '../../base/format.js';
import type { BiasPoint, Device } from '../../bench/device.js';
import type { Sweep } from '../../bench/instruments.js';
import type { Check } from '../../checks/check.js';
import { CURVES, LANDMARKS, MERITS } from '../../checks/power/merits.js';
import type { Quantity } from '../../checks/quantities.js';
import { indicesOn } from '../../rf/grid.js';
import { axis, planRising } from '../../sequence/parts/axis.js';
import { biasSchema, dwellSchema, planBias } from '../../sequence/parts/bias.js';
import { checksSchema, planChecks } from '../../sequence/parts/checks.js';
import { limitsBeyond } from '../../sequence/parts/weak-limits.js';
import type { Step } from '../../sequence/plan.js';
import type { FieldOf } from '../../sequence/yaml/field.js';
import { all, attempt, each, needed } from '../../sequence/yaml/reading.js';
import { keys, POSITIVE, quantity, text } from '../../sequence/yaml/values.js';
import type { PlannedPower, PlanningContext } from '../common/planning.js';
import { headingKeys, type Planned } from '../step-type.js';

export interface PowerSweepStep extends Step {
  readonly type: 'power_sweep';
  /** The absolute calibration, with its sweep and harmonics. */
  readonly calibration: string;
  readonly sweep: Sweep;
  readonly harmonics: number;
  readonly frequencies: readonly number[];
  readonly bias: readonly BiasPoint[];
  readonly dwell: number;
  readonly levels: readonly number[];
  readonly stopAt: { readonly compression?: number } & Pick<Device['ratings'], 'ig' | 'id' | 'dissipation'>;
  readonly checks: readonly Check[];
}

/** In dB. After a longer stride, what the last level showed says too little about the next. */
const LONGEST_STEP = 3;
const RATED = ['ig', 'id', 'dissipation'] as const;
/** Unless the step says otherwise, the drive stops at this share of a rating. */
const SHARE_OF_RATING = 0.9;

export const powerSweepSchema = keys('Raises the drive in steps, and judges compression, efficiency and harmonics.', {
  ...headingKeys,
  calibration: text('The name of a calibrate_power step.'),
  frequencies: axis('Hz', "Some of that calibration's frequencies. Default: all.", POSITIVE).optional(),
  bias: biasSchema,
  dwell: dwellSchema.optional(),
  drive: axis('dBm', "The levels at the device's input, rising, before the losses of cables and fixture."),
  stop_at: keys('The drive rises no further once one of these is reached.', {
    compression: quantity('dB', 'The compression target. Default: none.', POSITIVE).optional(),
    ig: quantity('A', 'Gate current, either way. Default: 90 % of its rating.', POSITIVE).optional(),
    id: quantity('A', 'Drain current. Default: 90 % of its rating.', POSITIVE).optional(),
    dissipation: quantity('W', 'DC plus RF in, minus RF out. Default: 90 % of its rating.', POSITIVE).optional(),
  }).optional(),
  checks: checksSchema.optional(),
});

type SweepField = FieldOf<typeof powerSweepSchema>;

export function planPowerSweep(
  field: FieldOf<typeof powerSweepSchema>,
  context: PlanningContext,
): Planned<PowerSweepStep> {
  const power = attempt(() => context.power(field.get('calibration')));
  const frequencies = attempt(() => planFrequencies(field, needed(power)));
  const bias = attempt(() => planBias(field.get('bias'), (user) => context.device(user)));
  const planned = all({
    levels: () => planLevels(field),
    dwell: () => field.get('dwell').value ?? 0,
    stopAt: () => planStops(field, context.device(field.get('bias'))),
    checks: () =>
      planChecks(field.get('checks'), {
        objection: (of) => whyNotGiven(of, field, power),
        frequencies: () => Float64Array.from(needed(frequencies)),
        bias: () => needed(bias),
        hasUncertainty: () => false,
      }),
  });
  for (const slip of limitsBeyond(context.device(field.get('bias')), planned.checks)) field.reading.warn(slip);
  for (const check of planned.checks) requireVariable(check, planned.stopAt.compression, field);
  const { name, sweep, harmonics } = needed(power);
  return {
    type: 'power_sweep',
    name: 'Power sweep',
    calibration: name,
    sweep,
    harmonics,
    frequencies: needed(frequencies),
    bias: needed(bias).points,
    ...planned,
  };
}

/** Some figures are fixed by the place at which they are read. A `min` on those still asks that it be reached. */
function requireVariable({ of, min, at }: Check, target: number | undefined, { reading }: SweepField): void {
  const merit = MERITS.get(of);
  if (!merit || merit.landmark === LANDMARKS.psat) return;
  const { curve, landmark } = merit;
  const isFromFirstLevel = landmark === LANDMARKS.linear && (curve === CURVES.compression || curve === CURVES.am_pm);
  const isGiven = curve === CURVES.compression && min === undefined;
  const value = isFromFirstLevel ? 0 : isGiven ? (landmark.compression ?? target) : undefined;
  if (value === undefined) return;
  const cause = `${of} is ${formatValue(value, curve.units)} for every part, so the check could never fail.`;
  reading.complain({ at, cause, remedy: 'Check a figure that differs between parts, such as p1db or am_pm.p3db.' });
}

function planFrequencies(field: SweepField, { name, frequencies }: PlannedPower): readonly number[] {
  const chosen = field.get('frequencies').optional;
  if (!chosen) return frequencies;
  const shown = (frequency: number): string => formatValue(frequency, 'Hz', 9);
  return each(planRising(chosen), (frequency) => {
    const [index] =
      indicesOn(frequencies, [frequency]) ??
      chosen.refuse(
        `${shown(frequency)} is not among the frequencies of ${name}.`,
        `Add it there, or choose from: ${frequencies.map(shown).join(', ')}.`,
      );
    return frequencies[index];
  });
}

function planLevels(field: SweepField): number[] {
  const drive = field.get('drive');
  const levels = planRising(drive);
  if (levels.length < 2) {
    drive.refuse('The drive must rise in steps.', 'Give a start at which the device is linear, a stop and a step.');
  }
  if (levels.some((level, index) => level - levels[index - 1] > LONGEST_STEP + 1e-9)) {
    drive.refuse(`The drive rises by more than ${LONGEST_STEP} dB at once.`, 'Use smaller steps; 1 dB is usual.');
  }
  return levels;
}

function planStops(field: SweepField, { ratings }: Device): PowerSweepStep['stopAt'] {
  const stops = field.get('stop_at');
  const [ig, id, dissipation] = each(RATED, (key) => {
    const limit = stops.get(key).value ?? SHARE_OF_RATING * ratings[key];
    if (limit <= ratings[key]) return limit;
    return stops.get(key).refuse(`The limit is beyond the device's rating "${key}".`, 'Keep it within the ratings.');
  });
  return { compression: stops.get('compression').value, ig, id, dissipation };
}

function whyNotGiven(
  { name, rating }: Quantity,
  field: SweepField,
  power?: PlannedPower,
): [string, string] | undefined {
  const merit = MERITS.get(name);
  if (!merit) {
    const [underDrive] = [...MERITS].find(([, { curve }]) => rating && curve.traits?.rating === rating) ?? [];
    const remedy = underDrive ? `Under drive it is called ${underDrive}.` : 'It belongs to another type of step.';
    return [`A power sweep does not give ${name}.`, remedy];
  }
  const [{ harmonic = 1 }, { compression = 0 }] = [merit.curve, merit.landmark];
  if (power && harmonic > power.harmonics) {
    return [`${power.name} does not calibrate harmonic ${harmonic}.`, `Give it "harmonics: ${harmonic}".`];
  }
  const target = field.get('stop_at').get('compression').value ?? Infinity;
  if (compression <= target) return undefined;
  return [`The drive stops at ${target} dB of compression, short of ${name}.`, 'Raise "compression" under "stop_at".'];
}
