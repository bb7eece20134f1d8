import type { BiasPoint } from '../../bench/device.js';
import type { Sweep } from '../../bench/instruments.js';
import type { Check } from '../../checks/check.js';
import type { Quantity } from '../../checks/quantities.js';
import { isValueName } from '../../sequence/parts/auxiliary-value.js';
import { biasSchema, dwellSchema, planBias } from '../../sequence/parts/bias.js';
import { checksSchema, planChecks } from '../../sequence/parts/checks.js';
import { limitsBeyond } from '../../sequence/parts/weak-limits.js';
import { calibrationSteps, type Plan, type Step } from '../../sequence/plan.js';
import type { FieldOf } from '../../sequence/yaml/field.js';
import { all, attempt, needed } from '../../sequence/yaml/reading.js';
import { keys, text } from '../../sequence/yaml/values.js';
import { correctedKeys, planOverlay, sweepUnder, whyUncorrected } from '../common/corrected.js';
import type { PlanningContext } from '../common/planning.js';
import { headingKeys, type Planned } from '../step-type.js';

export interface MeasureStep extends Step {
  readonly type: 'measure';
  /** Absent when the step is DC only. */
  readonly rf?: {
    readonly calibration: string;
    readonly sweep: Sweep;
    readonly ports: number;
    readonly overlay: readonly string[];
  };
  /** Empty for a passive device. A grid is already expanded. */
  readonly bias: readonly BiasPoint[];
  /** In seconds, at each bias point before anything is read. */
  readonly dwell: number;
  readonly checks: readonly Check[];
  /** It stands for a test in code, which may never ask for its bias. */
  readonly standsIn?: true;
}

export const measureSchema = keys('Biases the device, measures it, and judges it.', {
  ...headingKeys,
  calibration: text(
    'The name of the calibration that corrects the sweep. Without one, the step is DC only.',
  ).optional(),
  ...correctedKeys,
  bias: biasSchema.optional(),
  dwell: dwellSchema.optional(),
  checks: checksSchema.optional(),
});

type MeasureField = FieldOf<typeof measureSchema>;

export function planMeasure(field: FieldOf<typeof measureSchema>, context: PlanningContext): Planned<MeasureStep> {
  const named = field.get('calibration').optional;
  const calibration = named && attempt(() => context.calibration(named));
  const sweep = calibration && attempt(() => sweepUnder(field.get('sweep'), calibration));
  const bias = attempt(() => planBias(field.get('bias'), (user) => context.device(user)));
  if (!named) checkDcOnly(field);

  const planned = all({
    rf: () => {
      if (!named) return undefined;
      const overlay = planOverlay(field.get('overlay'), context, () => ({
        calibration: needed(calibration),
        sweep: needed(sweep),
      }));
      return { calibration: named.value, sweep: needed(sweep), ports: needed(calibration).ports, overlay };
    },
    dwell: () => field.get('dwell').value ?? 0,
    checks: () =>
      planChecks(field.get('checks'), {
        objection: (of) =>
          whyNotMeasured(of, field) ??
          (calibration && of.needs === 'network' ? whyUncorrected(of, calibration) : undefined),
        frequencies: () =>
          needed(sweep ?? (field.get('sweep').given ? undefined : context.defaults.sweep())).frequencies,
        bias: () => needed(bias),
        hasUncertainty: (at) => context.hasUncertainty(needed(calibration), at),
        isStatistical: () => context.defaults.isStatistical(),
      }),
  });
  if (field.get('bias').given) {
    for (const slip of limitsBeyond(context.device(field.get('bias')), planned.checks)) field.reading.warn(slip);
  }
  if (context.section === 'fixture') requirePinchedOff(field, needed(bias).points, context);
  checkForcedLimits(field, needed(bias).points, planned.checks);
  return { type: 'measure', name: 'Measure', bias: needed(bias).points, ...planned };
}

/** Nothing can tell that a fixture is empty, so it gets only a bias at which a transistor that was left in is off. */
function requirePinchedOff(field: MeasureField, points: readonly BiasPoint[], context: PlanningContext): void {
  const point = points.find((each) => each.kind !== 'vgs' || each.vgs > context.device(field.get('bias')).pinchOff);
  if (!point) return;
  const cause = `The bias "${point.name}" would drive current through a transistor that was left in the fixture.`;
  field.get('bias').complain(cause, "Give it vds, and a vgs at or below the device's pinch_off.");
}

/** The drain of a forced point stops at vds_max, so a limit out there would judge the supply and not the part. */
function checkForcedLimits(field: MeasureField, points: readonly BiasPoint[], checks: readonly Check[]): void {
  const isBeyond = ({ of, bias, min, max }: Check, { kind, name, vds }: BiasPoint): boolean =>
    kind === 'id' &&
    of === 'vds' &&
    (bias ?? name) === name &&
    [min, max].some((limit) => typeof limit === 'number' && limit >= vds);
  const point = points.find((each) => checks.some((check) => isBeyond(check, each)));
  if (!point) return;
  const cause = `The drain stops at vds_max at the bias "${point.name}", so a limit on vds there or above it tests nothing.`;
  field.get('checks').complain(cause, 'Put vds_max a few volts above the limit.');
}

function checkDcOnly(field: MeasureField): void {
  const remedy = 'Add "calibration" to measure S-parameters.';
  for (const key of [field.get('sweep'), field.get('overlay')].filter(({ given }) => given)) {
    key.complain(`The step is DC only, so "${key.place.label}" has no effect.`, remedy);
  }
  const checksValue = attempt(() =>
    field
      .get('checks')
      .items()
      .some((check) => isValueName(check.get('of').value)),
  );
  if (!field.get('bias').given && !checksValue)
    field.complain('The step measures nothing.', 'Add "calibration", "bias" or both.');
}

function whyNotMeasured({ name, needs, smallSignal }: Quantity, field: MeasureField): [string, string] | undefined {
  if (needs === 'network' && !field.get('calibration').given) {
    return [`${name} needs a sweep, but this step is DC only.`, 'Add "calibration" to the step.'];
  }
  if (needs === 'terminals' && !field.get('bias').given) {
    return [`${name} is read from the supplies, but this step has no bias.`, 'Add "bias" to the step.'];
  }
  if (needs === 'definition') return [`${name} is known only of a standard in the kit.`, 'Use it in a verify step.'];
  return needs === 'derived'
    ? [
        `A measure step does not give ${name}.`,
        smallSignal ? `Did you mean "${smallSignal}"?` : 'It belongs to another type of step.',
      ]
    : undefined;
}

/** Stands for whatever a test in code may ask of the bench. */
export function anyMeasurement({ device, setup, file }: Plan): MeasureStep {
  const made = calibrationSteps({ setup }).at(0);
  const rf = made && { calibration: made.name, sweep: made.sweep, ports: made.ports, overlay: [] };
  const bias = device
    ? [{ kind: 'vgs' as const, name: 'rated', vgs: device.ratings.vgsMax, vds: device.ratings.vds }]
    : [];
  return { type: 'measure', name: 'code', tags: [], at: { file }, rf, bias, dwell: 0, checks: [], standsIn: true };
}
