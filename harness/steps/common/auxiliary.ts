// Auxiliary values, as every step meets them.
import { BenchError } from '../../base/errors.js';
import { formatValue } from '../../base/format.js';
import { describeSetting, isWithin, type AuxiliaryValues, type ValueSetting } from '../../bench/auxiliary.js';
import type { Check, Observation } from '../../checks/check.js';
import { judge } from '../../checks/judge.js';
import { isOfValue } from '../../checks/quantities.js';
import type { Action } from '../../roles/actions.js';
import type { Step } from '../../sequence/plan.js';
import type { StepContext } from './context.js';
import { watched } from './measuring.js';

declare module './context.js' {
  interface RunState {
    /** The values that this run has taken to their `safe` setting at least once, or found to have none. */
    returnedToSafe?: Set<string>;
  }
}

type Reader = Pick<Step, 'settings'> & { readonly checks?: readonly Check[] };

function auxiliaryOf({ bench }: StepContext): AuxiliaryValues {
  if (!bench.auxiliary) throw new BenchError(`The bench "${bench.identity.name}" has no auxiliary instruments.`);
  return bench.auxiliary;
}

/** A relay may be in the bias path and a plate may take minutes, so the device is powered down first. */
export async function applySetting(context: StepContext, setting: ValueSetting): Promise<void> {
  await context.bench.makeSafe();
  context.state.settings.set(setting.of, setting);
  const reached = await auxiliaryOf(context).set(setting, context.signal);
  const reading = reached === undefined ? '' : ` It reads ${formatValue(reached, setting.units)}.`;
  context.emit({ type: 'note', note: { level: 'info', text: `Set ${describeSetting(setting)}.${reading}` } });
}

/** Undoes what later steps have set, for the next unit or a step that is done again. */
export async function restoreSettings({ settings }: Step, context: StepContext): Promise<void> {
  // A recorded reading carries its own settings.
  if (!settings || context.bench.identity.source === 'replay') return;
  const { state } = context;
  for (const wanted of settings) {
    if (state.settings.get(wanted.of)?.to !== wanted.to) await applySetting(context, wanted);
  }
  const isUnwanted = ({ of }: ValueSetting): boolean => settings.every((wanted) => wanted.of !== of);
  for (const present of [...state.settings.values()].filter(isUnwanted)) {
    if (!(await returnToSafe(context, present))) {
      throw new BenchError(
        `${present.of} is still as a later step set it. Set it before this step too, or give it "safe" in the bench file.`,
      );
    }
  }
  // The first unit must start as the others do, however the bench was found: a resumed run's plate may still be hot.
  const ofUnit = context.unit ? context.plan.unit.flatMap((step) => step.settings ?? []) : [];
  for (const later of ofUnit.filter(isUnwanted)) {
    if (state.returnedToSafe?.has(later.of) || (await returnToSafe(context, later))) continue;
    const text = `${later.of} is as the bench was found, since no step has set it yet and it has no "safe".`;
    context.emit({ type: 'note', note: { level: 'warning', text } });
  }
}

async function returnToSafe(context: StepContext, from: ValueSetting): Promise<boolean> {
  await context.bench.makeSafe();
  const hasSafe = await auxiliaryOf(context).returnToSafe(from, context.signal);
  (context.state.returnedToSafe ??= new Set()).add(from.of);
  if (hasSafe) context.state.settings.delete(from.of);
  return hasSafe;
}

/** The values that the step checks, and those that it relies on to stay where they were set. */
export function readActions({ checks = [], settings = [] }: Reader): (Action & { kind: 'read' })[] {
  const named = [...settings.filter(({ within }) => within !== undefined), ...checks.filter(isOfValue)];
  const byName = new Map(
    named.map(({ of, units }) => [`${of} ${units}`, { kind: 'read' as const, of, units: units! }]),
  );
  return [...byName.values()];
}

/** A biased device is watched meanwhile. Undefined when the step needs no value. */
export async function readValues(step: Reader, context: StepContext, bias?: string): Promise<Observation['values']> {
  const wanted = readActions(step);
  if (wanted.length === 0) return undefined;
  const values: Record<string, number> = {};
  for (const { of } of wanted) values[of] = await watched(context, (signal) => auxiliaryOf(context).read(of, signal));
  for (const setting of step.settings ?? []) requireHeld(setting, step.checks ?? [], { values, bias });
  return values;
}

/** What a long measurement reads again at its end, since the device's own heat may have moved a value meanwhile. */
export function heldValues({ checks = [], settings = [] }: Reader): Reader {
  const held = settings.filter(({ within }) => within !== undefined);
  return { settings: held, checks: checks.filter((check) => held.some(({ of }) => of === check.of)) };
}

/** A value that has wandered off is the bench's fault. A check of the step's own says how far is too far. */
function requireHeld(setting: ValueSetting, checks: readonly Check[], observation: Observation): void {
  const { of, within, units } = setting;
  const value = observation.values![of];
  if (within === undefined || isWithin(value, setting)) return;
  const own = checks.filter((check) => check.of === of && (check.bias ?? observation.bias) === observation.bias);
  const side = value < setting.to ? 'min' : 'max';
  const isAllowed =
    own.some((check) => check[side] !== undefined) &&
    own.every((check) => judge(check, [observation]).verdict === 'pass');
  if (isAllowed) return;
  throw new BenchError(
    `${of} has moved to ${formatValue(value, units)}, though it was set to ${formatValue(setting.to, units)} ` +
      `within ${formatValue(within, units)}. Check the instrument. If it may move so far, give the step a check of ${of} that allows it.`,
  );
}
