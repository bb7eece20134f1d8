import { planBias } from '../../sequence/parts/bias.js';
import { checksSchema, planChecks } from '../../sequence/parts/checks.js';
import type { FieldOf } from '../../sequence/yaml/field.js';
import { all, attempt, needed } from '../../sequence/yaml/reading.js';
import { keys, text } from '../../sequence/yaml/values.js';
import { planOverlay, sweepUnder, whyUncorrected } from '../common/corrected.js';
import type { PlanningContext } from '../common/planning.js';
import { measureSchema, type MeasureStep } from '../measure/plan.js';
import type { Planned } from '../step-type.js';

export interface GoldenStep extends Required<Omit<MeasureStep, 'type' | 'standsIn'>> {
  readonly type: 'golden';
  readonly serial: string;
}

const COMPARING = 'magnitude_error, phase_error or deviation';

export const goldenSchema = keys('Measures a known unit, and compares it with its stored reference.', {
  ...measureSchema.shape,
  serial: text("The golden unit's serial number."),
  calibration: text('The name of the calibration that corrects the sweep.'),
  checks: checksSchema.describe(`The limits. ${COMPARING} compare it with the reference.`),
});

export function planGolden(field: FieldOf<typeof goldenSchema>, context: PlanningContext): Planned<GoldenStep> {
  const calibration = attempt(() => context.calibration(field.get('calibration')));
  const sweep = attempt(() => sweepUnder(field.get('sweep'), needed(calibration)));
  const bias = attempt(() => planBias(field.get('bias'), (user) => context.device(user)));
  let compares = false;
  const { overlay, serial, ...planned } = all({
    serial: () => field.get('serial').value,
    dwell: () => field.get('dwell').value ?? 0,
    overlay: () =>
      planOverlay(field.get('overlay'), context, () => ({ calibration: needed(calibration), sweep: needed(sweep) })),
    checks: () =>
      planChecks(field.get('checks'), {
        objection(of) {
          compares ||= of.needs === 'definition';
          if (of.needs === 'terminals' && field.get('bias').given) return undefined;
          if (of.needs === 'terminals' || of.needs === 'derived' || of.needsCertificate) {
            return [`This step does not give ${of.name}.`, `Check ${COMPARING}.`];
          }
          return whyUncorrected(of, needed(calibration));
        },
        frequencies: () => needed(sweep).frequencies,
        bias: () => needed(bias),
        hasUncertainty: (at) => context.hasUncertainty(needed(calibration), at),
        isStatistical: () => context.defaults.isStatistical(),
      }),
  });
  if (!compares)
    field.get('checks').refuse('No check compares the unit with its reference.', `Add one of ${COMPARING}.`);
  const { name, ports } = needed(calibration);
  const rf = { calibration: name, sweep: needed(sweep), ports, overlay };
  return { type: 'golden', name: `Golden unit ${serial}`, serial, rf, bias: needed(bias).points, ...planned };
}
