import { basename, extname, resolve } from 'node:path';
import * as z from 'zod';
import { InputError } from '../base/errors.js';
import { chosenKit, kitChoiceSchema } from '../sequence/kit-file.js';
import { deviceSchema, planDevice } from '../sequence/parts/device.js';
import { lotKeys, planLotRules } from '../sequence/parts/lot-rules.js';
import { planSweep, sweepSchema } from '../sequence/parts/sweep.js';
import { calibrationSteps, type OwnKits, type Plan } from '../sequence/plan.js';
import type { Field, FieldOf } from '../sequence/yaml/field.js';
import { Includes } from '../sequence/yaml/includes.js';
import { locate } from '../sequence/yaml/locate.js';
import type { Node } from '../sequence/yaml/node.js';
import { readYaml } from '../sequence/yaml/parse.js';
import { all, attempt, needed, Reading } from '../sequence/yaml/reading.js';
import { validated } from '../sequence/yaml/validate.js';
import { choice, count, either, keys, scalar, text } from '../sequence/yaml/values.js';
import { Variables } from '../sequence/yaml/variables.js';
import { PlanningContext } from '../steps/common/planning.js';
import { stepTypeOf } from '../steps/index.js';
import { warnIfEmptySocketPasses } from './empty-socket.js';
import { forSerial, serialsWithKits } from './fixture-kits.js';
import { warnIfOnlyReadBack } from './idle-checks.js';
import { hasCheck, StepPlanner, stepsSchema } from './steps.js';

interface PlanOptions {
  /** Values for the sequence's variables, in place of those that it gives. */
  readonly variables?: Readonly<Record<string, string>>;
  /** For a caller that wants the warnings of a sequence that also has mistakes. */
  readonly reading?: Reading;
}

const VARIABLE = 'Its value, which --set NAME=VALUE overrides. With none, --set must give it.';

export const sequenceSchema = keys('A test sequence.', {
  name: text("What reports call the sequence. Default: its file's name.").optional(),
  variables: z
    .record(z.string(), either(VARIABLE, scalar(VARIABLE, String), z.null()))
    .describe('Values to be used as $name anywhere below.')
    .optional(),
  kit: kitChoiceSchema.optional(),
  sweep: sweepSchema.optional(),
  device: deviceSchema.optional(),
  uncertainty: choice(
    'a kind of uncertainty',
    ['worst-case', 'statistical'],
    'A bound, or 95 % from a budget. Default: worst-case.',
  ).optional(),
  unit_type: choice('a type of unit', ['device', 'fixture'], 'What a serial number is of. Default: device.').optional(),
  pause_after_failures: count('So many failed units in a row pause the lot.').optional(),
  ...lotKeys,
  setup: stepsSchema('Steps that are done once a run. A failure here stops the lot.').optional(),
  unit: stepsSchema('Steps that are done once for each serial number.').optional(),
});

type SequenceField = FieldOf<typeof sequenceSchema>;

/** Takes a file or a shipped sequence's name. An InputError carries every mistake in it and in the files that it names. */
export function loadPlan(pathOrName: string, options: PlanOptions = {}): Plan {
  const { reading = new Reading() } = options;
  const { file, shipped } = locate('sequence', pathOrName);
  return reading.conclude(() => {
    const variables = new Variables(options.variables ?? {}, reading);
    const root = new Includes(variables, reading).expandSequence(readYaml(file, 'sequence', reading));
    const { typical, ownKits } = planOwnKits(root, reading);
    const field = validated(sequenceSchema, typical, 'sequence', reading);
    variables.reportUnused(file);
    requireChecks(field);
    const rules = attempt(() => planLotRules(field));
    const { name = basename(file, extname(file)), ...planned } = planSequence(field);
    warnIfUnverified(planned, reading);
    const { sources } = reading;
    const plan = {
      name,
      file: resolve(file),
      shipped,
      ...planned,
      ...needed(rules),
      ...(ownKits && { ownKits }),
      variables: variables.values,
      sources,
      warnings: [],
    };
    warnIfOnlyReadBack(plan, reading);
    warnIfEmptySocketPasses(plan, reading);
    return frozen({ ...plan, warnings: reading.warnings });
  });
}

/** A mistake in one fixture's kit keeps only that fixture from being tested. The first sound one stands for all. */
function planOwnKits(written: Node, reading: Reading): { typical: Node; ownKits?: OwnKits } {
  const { root, serials, paths } = serialsWithKits(written, reading);
  if (serials.length === 0) return { typical: root };
  const planned = serials.map((serial) => {
    const own = new Reading();
    try {
      const { unit } = own.conclude(() =>
        planSequence(validated(sequenceSchema, forSerial(root, serial), 'sequence', own)),
      );
      return { serial, own, steps: unit };
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      return { serial, own, mistake: error.problems[0] };
    }
  });
  const sound = planned.find(({ steps }) => steps);
  for (const { serial, own, mistake } of sound ? planned : []) {
    reading.sources.push(...own.sources.filter(({ path }) => !reading.sources.some((known) => known.path === path)));
    for (const warning of own.warnings) reading.warn(warning);
    if (mistake) reading.warn({ ...mistake, cause: `The fixture ${serial} cannot be tested. ${mistake.cause}` });
  }
  const fixtures = new Map(planned.map(({ serial, steps, mistake }) => [serial, { steps, mistake }]));
  return { typical: forSerial(root, (sound ?? planned[0]).serial), ownKits: { paths, fixtures } };
}

function planSequence(field: SequenceField): Pick<
  Plan,
  'kit' | 'device' | 'setup' | 'unit' | 'unitType' | 'unitAt' | 'pauseAfterFailures' | 'uncertainty'
> & {
  name?: string;
} {
  const defaults = {
    kit: once(field.get('kit'), chosenKit),
    sweep: once(field.get('sweep'), planSweep),
    device: once(field.get('device'), planDevice),
  };
  const uncertainty = once(field.get('uncertainty'), ({ value }) => value);
  const isStatistical = (): boolean => uncertainty() === 'statistical';
  const unitType = attempt(() => field.get('unit_type').value) === 'fixture' ? ('fixture' as const) : undefined;
  const planner = new StepPlanner(new PlanningContext({ ...defaults, isStatistical }));
  return all({
    name: () => field.get('name').value,
    kit: defaults.kit,
    device: defaults.device,
    uncertainty: () => (isStatistical() ? ('statistical' as const) : undefined),
    setup: () => planner.plan(field.get('setup'), 'setup'),
    unit: () => planner.plan(field.get('unit'), unitType ?? 'unit'),
    unitType: () => unitType,
    unitAt: () => field.get('unit').optional?.at,
    pauseAfterFailures: () => field.get('pause_after_failures').value,
  });
}

/** Plans `field` now, so that its mistakes are reported even if no step asks for it. */
function once<Written, T>(field: Field<Written | undefined>, plan: (field: Field<Written>) => T): () => T | undefined {
  if (!field.given) return () => undefined;
  const planned = attempt(() => plan(field as Field<Written>));
  return () => needed(planned);
}

function requireChecks(field: SequenceField): void {
  const [setup, unit] = [field.get('setup'), field.get('unit')];
  if (!unit.given && attempt(() => field.get('unit_type').value) === 'fixture') {
    field
      .get('unit_type')
      .complain(
        'No step stands under "unit", so no fixture would be tested.',
        'Put its calibrate and verify steps there.',
      );
  }
  const hasUnitSteps = attempt(() => unit.items().length) !== 0;
  if (hasUnitSteps && !hasCheck(unit)) {
    unit.complain('No step under "unit" has a check, so every unit would pass.', 'Add "checks" to a measure step.');
  } else if (!hasUnitSteps && !hasCheck(setup)) {
    const remedy = 'Add a verify or compare step under "setup", or a measure step with "checks" under "unit".';
    setup.complain('The sequence has no check, so it could never fail.', remedy);
  } else if (!hasUnitSteps && unit.given) {
    unit.complain('The list "unit" is empty, so no unit would be tested.', 'Give it a step, or remove it.');
  }
}

/** A recalled calibration was verified when it was stored. */
function warnIfUnverified({ setup, unit }: Pick<Plan, 'setup' | 'unit'>, reading: Reading): void {
  const steps = [...setup, ...unit];
  const calibrating = calibrationSteps({ setup, unit }).findLast(
    (step) => !stepTypeOf(step).stored || stepTypeOf(step).stored?.isOptional?.(step),
  );
  if (!calibrating || steps.some((step) => stepTypeOf(step).verifies)) return;
  reading.warn({
    at: calibrating.at,
    cause: 'No step verifies a calibration, so a bad one would go unnoticed.',
    remedy: 'Add a verify step, with a standard that takes no part in the calibration.',
  });
}

function frozen<T>(value: T): T {
  if (typeof value !== 'object' || value === null || ArrayBuffer.isView(value) || Object.isFrozen(value)) return value;
  Object.freeze(value);
  for (const part of value instanceof Map ? value.values() : Object.values(value)) frozen(part);
  return value;
}
