import type * as z from 'zod';
import { formatValue } from '../../base/format.js';
import { closestName, suggestName } from '../../base/suggest.js';
import type { Check, Limit } from '../../checks/check.js';
import { valueQuantity } from '../../checks/families/auxiliary.js';
import { dependsOnFrequency, flawIn, pointsOf } from '../../checks/limits.js';
import { findQuantity, quantityNames, type Quantity } from '../../checks/quantities.js';
import { isSwept } from '../../checks/quantity.js';
import type { Complex } from '../../rf/complex.js';
import { parseQuantity } from '../units.js';
import type { Field, FieldOf } from '../yaml/field.js';
import { all, attempt, each, needed } from '../yaml/reading.js';
import { either, flag, keys, list, NOT_NEGATIVE, POSITIVE, quantity, text } from '../yaml/values.js';
import { isValueName, parseValue, parseValueIn } from './auxiliary-value.js';
import type { Bias } from './bias.js';
import { unsweptPart } from './unswept.js';
import { checkStrength } from './weak-limits.js';
import { withoutUndefined } from './without-undefined.js';

const corner = keys('A corner of the mask.', {
  at: quantity('Hz', 'Its frequency.', NOT_NEGATIVE),
  value: text('The limit at that frequency, with its unit.'),
});

export const limitSchema = (help: string): z.ZodType<string | z.output<typeof corner>[]> =>
  either(`${help} A list of { at, value } corners is a sloped mask.`, text(help), list(help, corner));

const impedanceSchema = (help: string): z.ZodType<number | { resistance: number; reactance?: number }> =>
  either(
    help,
    quantity('ohm', help, POSITIVE),
    keys(help, {
      resistance: quantity('ohm', 'The real part.', POSITIVE),
      reactance: quantity('ohm', 'The imaginary part. Default: 0 ohm.').optional(),
    }),
  );

export const bandKeys = {
  from: quantity('Hz', "Where the band starts. Default: the sweep's start.", NOT_NEGATIVE).optional(),
  to: quantity('Hz', "Where the band ends. Default: the sweep's stop.", POSITIVE).optional(),
};

const checkSchema = keys('A limit on one quantity.', {
  of: text('The quantity, such as S21.db, return_loss or ig.', quantityNames(2)),
  name: text('What reports call this check.').optional(),
  min: limitSchema('The lowest value that passes, with its unit.').optional(),
  max: limitSchema('The highest value that passes, with its unit.').optional(),
  ...bandKeys,
  at: quantity('Hz', 'One frequency of the sweep, in place of a band.', POSITIVE).optional(),
  bias: text('The name of the only bias point, or grid, at which it applies. Default: every point.').optional(),
  guard_band: flag('Pass only when the value and its uncertainty are both inside the limit.').optional(),
  bin: text('Where a unit that fails this check goes.').optional(),
  source: impedanceSchema('The source impedance, for transducer_gain.').optional(),
  load: impedanceSchema('The load impedance, for transducer_gain.').optional(),
});

export const checksSchema = list('The limits. Each names a quantity, and a min, a max or both.', checkSchema);

type CheckField = FieldOf<typeof checkSchema>;

/** What a step offers to its checks. Each function may throw Reported, and the rest is still checked. */
interface CheckScope {
  /** Why the step cannot give a quantity, and the remedy. */
  objection(quantity: Quantity): readonly [cause: string, remedy: string] | undefined;
  frequencies(): Float64Array;
  bias?(): Bias;
  /** Whether anything tells the sweep's uncertainty, at these frequencies. */
  hasUncertainty(at: readonly number[]): boolean;
  isStatistical?(): boolean;
}

/** A check on a named grid becomes one for each of its points. */
export function planChecks(field: Field<z.output<typeof checksSchema> | undefined>, scope: CheckScope): Check[] {
  const seen = new Set<string>();
  const checks = each(field.items(), (item) => {
    const { check, points } = all({ check: () => planCheck(item, scope), points: () => pointNames(item, scope) });
    if (check.name !== undefined && seen.size === seen.add(check.name).size) {
      item.get('name').complain(`This step has two checks called "${check.name}".`, 'Give each a name of its own.');
    }
    if (seen.size === seen.add(JSON.stringify([{ ...check, at: null, name: null }, points])).size) {
      item.warn('This check repeats an earlier one.', 'Was it copied and not yet changed?');
    }
    return points?.map((bias) => ({ ...check, bias })) ?? [check];
  }).flat();
  if (scope.bias && checks.length > 0) warnOfUnjudged(field, checks, scope.bias());
  return checks;
}

/** A name is there for checks to use, so a named point with none has lost its check, or lost it to another point. */
function warnOfUnjudged(field: Field<unknown>, checks: readonly Check[], { named, byName }: Bias): void {
  const judged = new Set(checks.map(({ bias }) => bias));
  if (judged.has(undefined)) return;
  for (const name of named.filter((each) => !byName.get(each)!.some((point) => judged.has(point.name)))) {
    field.warn(
      `No check applies at the bias point "${name}".`,
      'Give it one. If it is only recorded, remove its name.',
    );
  }
}

function planCheck(field: CheckField, scope: CheckScope): Check {
  const measure = attempt(() => quantityIn(field));
  const offered = attempt(() => {
    const objection = needed(measure).needs === 'values' ? undefined : scope.objection(needed(measure));
    return objection ? field.get('of').refuse(...objection) : true;
  });
  if (!field.get('min').given && !field.get('max').given) {
    field.complain('The check has no limit, so it could never fail.', 'Add "min", "max" or both.');
  }
  const band = attempt(() => planBand(field));
  const limits = attempt(() => {
    const [min, max] = each([field.get('min'), field.get('max')], (limit) => planLimit(limit, needed(measure)));
    needed(min ?? max);
    return { min, max };
  });
  const { name, needs, units } = needed(measure);
  const core = { of: name, ...(needs === 'values' && { units }), ...limits, ...band };
  if (limits) checkStrength(field, core, needed(measure));
  // A limit with a mistake does not keep the band from being checked.
  const judged = limits ? core : { ...core, max: 0 };
  if (offered) attempt(() => checkBand(field, judged, needed(measure), () => scope.frequencies()));
  const rest = all({
    name: () => field.get('name').value,
    guardBand: () => planGuardBand(field.get('guard_band'), judged, needed(measure), scope),
    bin: () => planBin(field),
    source: () => planImpedance(field.get('source'), needed(measure)),
    load: () => planImpedance(field.get('load'), needed(measure)),
  });
  needed(offered && band && limits);
  return withoutUndefined({ ...core, ...rest, at: field.at });
}

/** With no `bin`, a failed unit's bin is its check's name. */
function planBin(field: CheckField): string | undefined {
  const label = field.get('bin').given ? field.get('bin') : field.get('name');
  if (label.value?.toLowerCase() === 'pass') {
    label.refuse('A unit that fails this check would go into the bin of those that pass.', 'Name it after the fault.');
  }
  return field.get('bin').value;
}

function quantityIn(check: CheckField): Quantity {
  const field = check.get('of');
  const typed = field.value;
  const found = findQuantity(typed);
  if (found) return found;
  if (isValueName(typed)) return valueQuantity(typed, unitsOfLimits(check));
  const names = quantityNames(2);
  const guess = findQuantity(`${typed}.db`)?.name ?? closestName(typed, names);
  const others = names.filter((name) => !/^(S\d\d|launch\d)\.|\.(linear|p[13]db|psat)$/.test(name)).join(', ');
  const parts = names.filter((name) => name.startsWith('S21.')).join(', ');
  const remedy = `${guess ? `Did you mean "${guess}"? ` : ''}Choose from: ${parts} (and so for each entry), ${others}, or an auxiliary value such as plate.temperature.`;
  return field.refuse(`"${typed}" is not a quantity.`, remedy);
}

function unitsOfLimits(check: CheckField): string {
  const limit = [check.get('min'), check.get('max')].find(({ kind }) => kind === 'text');
  return limit ? limit.adopt(() => parseValue(limit.value as string)).units : '';
}

export function planLimit(
  field: Field<z.output<ReturnType<typeof limitSchema>> | undefined>,
  { units, needs }: Quantity,
): Limit | undefined {
  const parse = needs === 'values' ? parseValueIn : parseQuantity;
  const read = (typed: Field<unknown>): number => typed.adopt(() => parse(String(typed.value), units));
  if (!field.given) return undefined;
  if (field.kind !== 'list') return read(field);
  const corners = (field as Field<z.output<typeof corner>[]>).items();
  const mask = each(corners, (item) =>
    all({ frequency: () => item.get('at').value, value: () => read(item.get('value')) }),
  );
  if (mask.length < 2) field.refuse('A mask needs two corners or more.', 'For one frequency, give the check an "at".');
  return mask;
}

function planBand(field: CheckField): Pick<Check, 'from' | 'to'> {
  const [from, to, at] = each(['from', 'to', 'at'] as const, (key) => field.get(key).value);
  if (at === undefined) return { from, to };
  if ((from ?? to) !== undefined) field.get('at').refuse('The check has both "at" and a band.', 'Keep one of the two.');
  return { from: at, to: at };
}

/** Refuses a check that asks for frequencies which are not measured. */
export function checkBand(
  field: Field<unknown>,
  check: Check,
  measure: Quantity,
  frequencies: () => Float64Array,
): void {
  const flaw = flawIn(check, measure);
  if (flaw) field.refuse(`The check cannot be judged: ${flaw}.`, 'Correct its limits.');
  if (measure.needsNeighbours && frequencies().length < 2) {
    field.refuse(`${measure.name} needs a sweep of two points or more.`, 'Sweep a band.');
  }
  if (!dependsOnFrequency(check) && !measure.overBand) return;
  if (measure.needs === 'terminals' || measure.needs === 'values') {
    field.refuse(`${measure.name} is a DC reading, so it has no frequency.`, 'Remove the band, "at" or the mask.');
  }
  if (check.from! > check.to!) {
    const cause = `The band is empty: it runs from ${formatValue(check.from!, 'Hz')} down to ${formatValue(check.to!, 'Hz')}.`;
    field.refuse(cause, 'Check their units, or exchange "from" and "to".');
  }
  const points = pointsOf(check, frequencies());
  if (typeof points === 'string') {
    field.refuse(`The check cannot be judged: ${points}.`, "Keep it to the sweep's frequencies, or change the sweep.");
  }
  if (measure.overBand && points.length < 2) {
    field.refuse('The flatness of one point is always 0 dB, so the check could never fail.', 'Give it a wider band.');
  }
  const slip = dependsOnFrequency(check) && unsweptPart(check, frequencies(), points);
  if (slip) field[slip.isRefused ? 'refuse' : 'warn'](slip.cause, slip.remedy);
}

function pointNames(field: CheckField, scope: CheckScope): string[] | undefined {
  const bias = field.get('bias');
  const name = bias.value;
  if (name === undefined) return undefined;
  const byName = scope.bias?.().byName ?? new Map<string, never>();
  const points = byName.get(name);
  if (points) return points.map((point) => point.name);
  return bias.refuse(
    `This step has no bias point called "${name}".`,
    suggestName(name, [...byName.keys()].slice(0, 30)),
  );
}

function planGuardBand(
  field: Field<boolean | undefined>,
  check: Check,
  measure: Quantity,
  scope: CheckScope,
): true | undefined {
  if (!field.value) return undefined;
  if (measure.needs === 'terminals') return true;
  if (!isSwept(measure) || measure.lacksUncertainty) {
    field.refuse(`No uncertainty is known for ${measure.name}.`, 'Remove "guard_band", and tighten the limit instead.');
  }
  if (measure.needsBudget && !scope.isStatistical?.()) {
    const remedy =
      'Add "uncertainty: statistical" at the top of the sequence, or remove "guard_band" and tighten the limit.';
    field.refuse(`No uncertainty is known for ${measure.name}.`, remedy);
  }
  const judgedAt = (sweep: Float64Array): number[] => {
    const points = pointsOf(check, sweep);
    return typeof points === 'string' ? [] : points.map((point) => sweep[point]);
  };
  if (attempt(() => scope.hasUncertainty(judgedAt(scope.frequencies()))) === false) {
    const remedy =
      'State "residuals" in the kit. For a unit, it also serves to verify the calibration over the same band, with a line that took no part in it.';
    field.complain('The guard band has no source of uncertainty.', remedy);
  }
  return true;
}

function planImpedance(
  field: Field<z.output<ReturnType<typeof impedanceSchema>> | undefined>,
  { name, takesTerminations }: Quantity,
): Complex | undefined {
  const { value } = field;
  if (value === undefined) return undefined;
  if (!takesTerminations)
    field.refuse(`"${field.place.label}" has no effect on ${name}.`, 'It is for transducer_gain.');
  return typeof value === 'number' ? { re: value, im: 0 } : { re: value.resistance, im: value.reactance ?? 0 };
}
