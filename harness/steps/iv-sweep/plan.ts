import type { BiasPoint, Device } from '../../bench/device.js';
import type { Check } from '../../checks/check.js';
import type { Quantity } from '../../checks/quantities.js';
import { axis, planRising } from '../../sequence/parts/axis.js';
import { dwellSchema, planGrid } from '../../sequence/parts/bias.js';
import { checksSchema, planChecks } from '../../sequence/parts/checks.js';
import type { Step } from '../../sequence/plan.js';
import type { FieldOf } from '../../sequence/yaml/field.js';
import { all } from '../../sequence/yaml/reading.js';
import { keys, NOT_NEGATIVE } from '../../sequence/yaml/values.js';
import type { PlanningContext } from '../common/planning.js';
import { headingKeys, type Planned } from '../step-type.js';

export interface IvSweepStep extends Step {
  readonly type: 'iv_sweep';
  /** Curves, each with its points in rising order. */
  readonly transfer: readonly (readonly BiasPoint[])[];
  readonly output: readonly (readonly BiasPoint[])[];
  readonly dwell: number;
  readonly checks: readonly Check[];
}

const voltages = {
  vgs: axis('V', 'The gate voltages, rising.'),
  vds: axis('V', 'The drain voltages, rising.', NOT_NEGATIVE),
};
const familySchema = keys('A transfer curve for each drain voltage.', voltages);

export const ivSweepSchema = keys("Traces DC curves. Each ends before it would pass one of the device's ratings.", {
  ...headingKeys,
  transfer: familySchema.optional(),
  output: familySchema.describe('An output curve for each gate voltage.').optional(),
  dwell: dwellSchema.optional(),
  checks: checksSchema.optional(),
});

type IvField = FieldOf<typeof ivSweepSchema>;

export function planIvSweep(field: FieldOf<typeof ivSweepSchema>, context: PlanningContext): Planned<IvSweepStep> {
  const [transfer, output] = [field.get('transfer').optional, field.get('output').optional];
  if (!transfer && !output) field.complain('The step measures nothing.', 'Add "transfer", "output" or both.');
  const checks = field.get('checks');
  const planned = all({
    transfer: () => (transfer ? planCurves(transfer, 'vgs', context.device(transfer)) : []),
    output: () => (output ? planCurves(output, 'vds', context.device(output)) : []),
    dwell: () => field.get('dwell').value ?? 0,
    checks: () =>
      planChecks(checks, {
        objection: (of) => whyNotGiven(of, field),
        frequencies: () => checks.refuse('DC curves have no frequency.', 'Remove the band, "at" or the mask.'),
        hasUncertainty: () => false,
      }),
  });
  return { type: 'iv_sweep', name: 'DC curves', ...planned };
}

function planCurves(field: FieldOf<typeof familySchema>, swept: 'vgs' | 'vds', device: Device): BiasPoint[][] {
  const { vgs, vds } = all({ vgs: () => planRising(field.get('vgs')), vds: () => planRising(field.get('vds')) });
  if ({ vgs, vds }[swept].length < 2) field.get(swept).refuse('A curve needs two points or more.', 'Give a range.');
  const rows = planGrid(field, vgs, vds, device);
  return swept === 'vgs' ? rows : vgs.map((_, column) => rows.map((row) => row[column]));
}

function whyNotGiven({ name }: Quantity, field: IvField): [string, string] | undefined {
  const family = name === 'transconductance' ? 'transfer' : name === 'on_resistance' ? 'output' : undefined;
  if (!family) return [`An I-V sweep does not give ${name}.`, 'It gives transconductance and on_resistance.'];
  return field.get(family).given ? undefined : [`${name} comes from the ${family} curves.`, `Add "${family}".`];
}
