// An order in code is written out as its YAML would be, and planned by the same code. So it meets the same refusals.
import type * as z from 'zod';
import { InputError, type Problem } from '../base/errors.js';
import { formatValue } from '../base/format.js';
import type { BiasPoint, BiasReading, Device } from '../bench/device.js';
import type { Check, Limit, Observation } from '../checks/check.js';
import { quantityOf, type Quantity } from '../checks/quantities.js';
import { biasSchema, planBias } from '../sequence/parts/bias.js';
import { checksSchema, planChecks } from '../sequence/parts/checks.js';
import { limitsBeyond } from '../sequence/parts/weak-limits.js';
import type { CalibrationStep, Plan } from '../sequence/plan.js';
import type { Field, FieldOf } from '../sequence/yaml/field.js';
import type { Node } from '../sequence/yaml/node.js';
import { needed, Reading } from '../sequence/yaml/reading.js';
import { validated } from '../sequence/yaml/validate.js';
import { whyUncorrected } from '../steps/common/corrected.js';
import { planSet, setSchema, type SetStep } from '../steps/set/plan.js';

/** As a bias point of a sequence, in volts, amperes and seconds. `tolerance` is a fraction of the current. */
export type BiasRequest = { readonly dwell?: number } & (
  | { readonly vgs: number; readonly vds: number; readonly limit?: number }
  | {
      readonly idq: number;
      readonly vds: number;
      readonly limit?: number;
      readonly tolerance?: number;
      readonly trim?: boolean;
    }
  | { readonly vgs: number; readonly id: number; readonly vdsMax: number; readonly tolerance?: number }
);

type BiasValues = Partial<
  Record<'vgs' | 'vds' | 'idq' | 'id' | 'vdsMax' | 'limit' | 'tolerance', number> & { trim: boolean }
>;

/** `at` is one frequency, in place of a band. */
export type CheckRequest = Pick<Check, 'of' | 'name' | 'min' | 'max' | 'from' | 'to' | 'guardBand' | 'bin'> & {
  readonly at?: number;
};

/** `to` and `within` are in the value's own units, with no prefix. Times are in seconds. */
export interface SetRequest {
  readonly of: string;
  readonly to: number | boolean;
  readonly within?: number;
  readonly timeout?: number;
  readonly dwell?: number;
}

/** What a check in code is judged on. */
interface Measured {
  readonly plan: Plan;
  readonly observation: Observation;
  /** That of the latest sweep. */
  readonly calibration?: CalibrationStep;
}

export function checkOf({ at, ...check }: CheckRequest, units?: string): Check {
  return { ...check, ...(at !== undefined && { from: at, to: at }), ...(units !== undefined && { units }) };
}

/** Throws what `refplane check` would refuse, and gives its warnings. `ownUnits` are those of an auxiliary value. */
export function vetCheck(request: CheckRequest, ownUnits: string | undefined, measured: Measured): Problem[] {
  const { plan, observation, calibration } = measured;
  const { of, name, bin, guardBand, min, max, from, to, at } = request;
  const units = quantityOf({ of, units: ownUnits })?.units ?? '';
  const limit = (given: Limit | undefined): unknown =>
    typeof given === 'object'
      ? given.map(({ frequency, value }) => ({ at: typed(frequency, 'Hz'), value: typed(value, units) }))
      : typed(given, units);
  const band = { from: typed(from, 'Hz'), to: typed(to, 'Hz'), at: typed(at, 'Hz') };
  const written = { of, name, bin, guard_band: guardBand, min: limit(min), max: limit(max), ...band };
  return planWritten('bench.check', checksSchema, [written], (field) => {
    const checks = planChecks(field, {
      objection: (quantity) =>
        whyNotGiven(quantity) ?? (observation.network && calibration && ofSweep(quantity, calibration)),
      // With no sweep there is nothing to refuse: the check fails, as one that was not measured.
      frequencies: () => needed(observation.network).frequencies,
      hasUncertainty: () => (observation.uncertainty ?? observation.spread) !== undefined,
      isStatistical: () => plan.uncertainty === 'statistical',
    });
    requireResolved(checks[0], observation, field);
    for (const slip of plan.device ? limitsBeyond(plan.device, checks) : []) field.reading.warn(slip);
  }).warnings;
}

export function vetBias(values: BiasValues, device: Device | undefined): BiasPoint {
  const { vgs, vds, idq, id, vdsMax, limit, tolerance, trim } = values;
  const set = { vgs: typed(vgs, 'V'), idq: typed(idq, 'A'), vds: typed(vds, 'V'), id: typed(id, 'A') };
  const name = Object.entries(set)
    .flatMap(([key, value]) => (value ? `${key} ${value}` : []))
    .join(', ');
  const bounds = {
    vds_max: typed(vdsMax, 'V'),
    limit: typed(limit, 'A'),
    tolerance: typed(tolerance && 100 * tolerance, '%'),
  };
  const remedy = 'Add "device" to it, with its pinch_off and ratings.';
  try {
    const { planned } = planWritten('bench.bias', biasSchema, { name, ...set, ...bounds, trim }, (field) =>
      planBias(field, () => device ?? field.refuse('The sequence describes no device.', remedy)),
    );
    return { ...planned.points[0], at: undefined };
  } catch (error) {
    if (!(error instanceof InputError) || !error.message.includes("device's rating")) throw error;
    const cause = `${name} is beyond the ratings of ${device!.part}.`;
    throw new InputError([{ cause, remedy: 'Give volts and amperes.' }, ...error.problems]);
  }
}

export function vetSetting(
  { of, to, within, timeout, dwell }: SetRequest,
  units: string,
): { step: SetStep; warnings: Problem[] } {
  const times = { timeout: typed(timeout, 's'), dwell: typed(dwell, 's') };
  const written = {
    of,
    to: typed(Number(to), typeof to === 'boolean' ? '' : units),
    within: typed(within, units),
    ...times,
  };
  const { planned, warnings } = planWritten('bench.set', setSchema, written, planSet);
  return { step: { ...planned, tags: [], at: { file: 'bench.set' } }, warnings };
}

/** A sequence has its ammeters held against its limits beforehand. A coarse one reads 0 A, which passes any `max`. */
function requireResolved({ of, max }: Check, { terminals }: Observation, field: Field<unknown>): void {
  const { uncertainty } = (terminals ?? {}) as Partial<BiasReading>;
  const doubt = of === 'ig' || of === 'id' ? uncertainty?.[of] : undefined;
  if (typeof max !== 'number' || doubt === undefined || doubt <= max || Math.abs(terminals![of as 'id']) > max) return;
  field.refuse(
    `The ammeter reads ${of} to ± ${formatValue(doubt, 'A', 2)}, so it cannot show a max of ${formatValue(max, 'A')}.`,
    'Use a supply with a finer ammeter, such as a source-measure unit.',
  );
}

function whyNotGiven({ name, needs }: Quantity): [string, string] | undefined {
  if (needs !== 'derived' && needs !== 'definition') return undefined;
  return [`A test in code does not give ${name}.`, 'Check it in a step of a sequence, and use registerSequence.'];
}

const ofSweep = (quantity: Quantity, calibration: CalibrationStep): [string, string] | undefined =>
  quantity.needs === 'network' ? whyUncorrected(quantity, calibration) : undefined;

const typed = (value: number | undefined, units: string): string | undefined =>
  value === undefined ? undefined : `${value} ${units}`.trim();

function planWritten<Schema extends z.ZodType, T>(
  call: string,
  schema: Schema,
  written: unknown,
  plan: (field: FieldOf<Schema>) => T,
): { planned: T; warnings: Problem[] } {
  const at = { file: call };
  const nodeOf = (value: unknown): Node => {
    if (Array.isArray(value)) return { kind: 'list', items: value.map(nodeOf), at };
    if (typeof value !== 'object') return { kind: 'text', text: `${value as string}`, quoted: true, at };
    const given = Object.entries(value!).filter(([, each]) => each !== undefined);
    return { kind: 'map', entries: new Map(given.map(([key, each]) => [key, { keyAt: at, value: nodeOf(each) }])), at };
  };
  const reading = new Reading();
  const planned = reading.conclude(() => plan(validated(schema, nodeOf(written), call, reading)));
  return { planned, warnings: reading.warnings };
}
