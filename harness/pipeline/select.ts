import { InputError, type Problem } from '../base/errors.js';
import { suggestName } from '../base/suggest.js';
import type { Plan, Step } from '../sequence/plan.js';
import { stepTypeOf } from '../steps/index.js';
import { allPlannedSteps, type PlannedStep } from './planned-steps.js';

export interface Selection {
  readonly steps: readonly string[];
  readonly tags: readonly string[];
}

/** The plan with only the chosen steps, and the steps that make the calibrations and settings which those use. */
export function selectSteps(plan: Plan, selection: Selection): Plan {
  const all = [...plan.setup, ...plan.unit];
  const names = all.map((step) => step.name);
  const tags = new Set(all.flatMap((step) => step.tags));
  const unknown = (what: string, typed: readonly string[], known: readonly string[]): Problem[] =>
    typed
      .filter((name) => !known.includes(name))
      .map((name) => ({
        at: { file: plan.file },
        cause: `No step has the ${what} "${name}".`,
        remedy: suggestName(name, known),
      }));
  const problems = [...unknown('name', selection.steps, names), ...unknown('tag', selection.tags, [...tags])];
  if (problems.length > 0) throw new InputError(problems);

  const chosen = new Set<Step>();
  const wanted = new Set<string>();
  // A guard band is as wide as the verifications before it have found.
  const guarded = new Set<string>();
  for (const { step, actions } of allPlannedSteps(plan).toReversed()) {
    const type = stepTypeOf(step);
    const asked = selection.steps.includes(step.name) || step.tags.some((tag) => selection.tags.includes(tag));
    const isNeeded =
      wanted.has(step.name) ||
      type.makes?.(step).some((name) => wanted.has(name)) ||
      (type.isVerification && type.verifies?.(step).some((name) => guarded.has(name)));
    if (!asked && !isNeeded) continue;
    chosen.add(step);
    if (!type.isVerification && actions.some((action) => action.kind === 'check' && action.check.guardBand)) {
      for (const name of type.uses(step)) guarded.add(name);
    }
    for (const name of type.uses(step)) wanted.add(name);
    for (const setting of step.settings ?? []) wanted.add(setting.step);
  }
  const partial = {
    ...plan,
    setup: plan.setup.filter((step) => chosen.has(step)),
    unit: plan.unit.filter((step) => chosen.has(step)),
  };
  requireChecks(partial);
  return partial;
}

/** The setup's checks say nothing of a unit. */
function requireChecks(plan: Plan): void {
  const hasCheck = ({ actions }: PlannedStep): boolean => actions.some(({ kind }) => kind === 'check');
  const judging = allPlannedSteps(plan).filter(hasCheck);
  if (judging.some(({ step }) => plan.unit.length === 0 || plan.unit.includes(step))) return;
  const cause = judging.length === 0 ? 'The chosen steps check nothing.' : 'The chosen steps check nothing on a unit.';
  throw new InputError({ at: { file: plan.file }, cause, remedy: 'Choose a step that has checks as well.' });
}
