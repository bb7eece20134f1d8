import type { Check } from '../../checks/check.js';
import { complex } from '../../rf/complex.js';
import { interpolate } from '../../rf/interpolate.js';
import { networkFrom, type Network } from '../../rf/network.js';
import { planBound } from '../../sequence/parts/bound.js';
import { bandKeys, checksSchema, limitSchema } from '../../sequence/parts/checks.js';
import { standardsSchema } from '../../sequence/parts/connections.js';
import { networkAt } from '../../sequence/parts/network-file.js';
import type { Step } from '../../sequence/plan.js';
import type { FieldOf } from '../../sequence/yaml/field.js';
import { all, attempt, each, needed } from '../../sequence/yaml/reading.js';
import { keys, quantity, text } from '../../sequence/yaml/values.js';
import type { PlanningContext } from '../common/planning.js';
import { headingKeys, type Planned } from '../step-type.js';
import { planVerify, verifySchema, type VerifyStep } from '../verify/plan.js';

export interface DriftStep extends Step {
  readonly type: 'drift';
  /** Tonight's. */
  readonly calibration: string;
  /** What the run's record calls the baseline. */
  readonly baselineName: string;
  readonly bound: Check;
  readonly transistor?: { readonly network: Network; readonly check: Check };
  /** A verification under the baseline. */
  readonly lines?: VerifyStep;
}

const ENTRIES = ['s11', 's12', 's21', 's22'] as const;
const sizeOf = (entry: string): ReturnType<typeof quantity> => quantity('dB', `The size of its ${entry}.`);

const transistorSchema = keys('A device with gain, on which the same drift causes a larger error.', {
  s11: sizeOf('S11').optional(),
  s12: sizeOf('S12').optional(),
  s21: sizeOf('S21').optional(),
  s22: sizeOf('S22').optional(),
  data: text('A two-port file of the device, in place of the four sizes.').optional(),
  max: limitSchema('The largest change in any of its S-parameters that passes, as a linear value.'),
});

export const driftSchema = keys("Compares tonight's calibration with the bench's stored baseline.", {
  ...verifySchema.shape,
  ...headingKeys,
  calibration: text("The name of tonight's calibration."),
  max: limitSchema('The largest change for any passive device that passes, as a linear value such as 0.05.'),
  ...bandKeys,
  transistor: transistorSchema.optional(),
  standards: standardsSchema.optional(),
  checks: checksSchema.describe('The limits on the standards, which are corrected with the baseline.').optional(),
});

type DriftField = FieldOf<typeof driftSchema>;

export function planDrift(field: FieldOf<typeof driftSchema>, context: PlanningContext): Planned<DriftStep> {
  const tonight = attempt(() => context.calibration(field.get('calibration')));
  if (tonight && attempt(() => context.origin(tonight))?.isRecalled) {
    field
      .get('calibration')
      .complain(
        `${tonight.name} is recalled from the store, so it shows nothing of the bench tonight, and could never fail.`,
        'Make it with a calibrate step. To test a stored calibration, use a verify step.',
      );
  }
  const frequencies = (): Float64Array => needed(tonight).sweep.frequencies;
  const transistor = field.get('transistor').optional;
  const { lines, ...planned } = all({
    bound: () => planBound('bound', field, field, frequencies),
    transistor: () =>
      transistor &&
      all({
        network: () => planTransistor(transistor, frequencies()),
        check: () => planBound('device_bound', transistor, field, frequencies),
      }),
    lines: () => planLines(field, context),
  });
  const calibration = needed(tonight).name;
  const [name, baselineName] = [field.get('name').value ?? `Drift of ${calibration}`, `${calibration} baseline`];
  const underBaseline = lines && { ...lines, name, tags: [], at: field.at, calibration: baselineName };
  return { type: 'drift', name, calibration, baselineName, ...planned, lines: underBaseline };
}

function planTransistor(field: FieldOf<typeof transistorSchema>, frequencies: Float64Array): Network {
  const data = field.get('data').optional;
  const sizes = each(ENTRIES, (entry) => field.get(entry).value).filter((size) => size !== undefined);
  if (sizes.length !== (data ? 0 : ENTRIES.length)) {
    field.refuse('The transistor is not clearly stated.', `Give either "data" or all of ${ENTRIES.join(', ')}.`);
  }
  if (data) return data.adopt(() => interpolate(networkAt(data, 2), frequencies));
  return networkFrom(frequencies, 2, (_, row, column) => complex(10 ** (sizes[2 * row + column] / 20)));
}

function planLines(field: DriftField, context: PlanningContext): Planned<VerifyStep> | undefined {
  const given = [field.get('standards'), field.get('checks')].filter((key) => key.given);
  if (given.length === 0) return undefined;
  if (given.length === 1) given[0].refuse('"standards" and "checks" go together.', 'Give both, or neither.');
  return planVerify(field as FieldOf<typeof verifySchema>, context);
}
