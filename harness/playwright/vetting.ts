// An order in code is written out as its YAML would be, and planned by the same code. So it meets the same refusals.
import type * as z from 'zod';
import type { Problem } from '../base/errors.js';
import type { Check, Limit, Observation } from '../checks/check.js';
import { quantityOf, type Quantity } from '../checks/quantities.js';
import { checksSchema, planChecks } from '../sequence/parts/checks.js';
import { limitsBeyond } from '../sequence/parts/weak-limits.js';
import type { CalibrationStep, Plan } from '../sequence/plan.js';
import type { FieldOf } from '../sequence/yaml/field.js';
import type { Node } from '../sequence/yaml/node.js';
import { needed, Reading } from '../sequence/yaml/reading.js';
import { validated } from '../sequence/yaml/validate.js';
import { whyUncorrected } from '../steps/common/corrected.js';
import { planSet, setSchema, type SetStep } from '../steps/set/plan.js';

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
      hasUncertainty: () => observation.uncertainty !== undefined,
    });
    for (const slip of plan.device ? limitsBeyond(plan.device, checks) : []) field.reading.warn(slip);
  }).warnings;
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
