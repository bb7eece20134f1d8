import { LIMITS, PLATE, POWER_PATH } from '../../drivers/simulator/ratings.js';
import { problemsOf, type Problem } from '../base/errors.js';
import { instrumentsOf, type LiveBenchDescription } from '../bench/description.js';
import { allPlannedSteps } from '../pipeline/planned-steps.js';
import type { Action, BenchFit } from '../roles/actions.js';
import { handlerOf, roleOf, ROLES } from '../roles/index.js';
import type { Plan, Step } from '../sequence/plan.js';

/** Everything in the plan that this bench cannot do or would not survive, found without touching an instrument. */
export async function benchProblems(plan: Plan, bench: LiveBenchDescription, severalUnits = false): Promise<Problem[]> {
  const problems: Problem[] = [];
  for (const config of instrumentsOf(bench)) {
    problems.push(...(await problemsOf(roleOf(config.role).checkEntry?.(config, bench), config.at)));
  }
  return problems.length > 0 ? problems : planProblems({ plan, bench, severalUnits }, () => true);
}

/** The simulator's analyser and supplies can do everything, but it has ratings and auxiliary values like any bench. */
export async function simulatorProblems(
  plan: Plan,
  severalUnits: boolean,
  { anyValues = false } = {},
): Promise<Problem[]> {
  const bench: LiveBenchDescription = {
    kind: 'live',
    name: 'simulator',
    instruments: { plate: { ...PLATE, resource: '' } },
    connections: 'simulator',
    biasResistance: { gate: 0, drain: 0 },
    limits: LIMITS,
    powerPath: POWER_PATH,
  };
  const { actions } = roleOf(PLATE.role);
  return planProblems(
    { plan, bench, severalUnits },
    ({ kind }) => !anyValues && kind in actions,
    ({ kind }) => kind === 'waves',
  );
}

async function planProblems(
  fit: BenchFit,
  isLimited: (action: Action) => boolean,
  isRated: (action: Action) => boolean = () => true,
): Promise<Problem[]> {
  const { plan, bench } = fit;
  const problems = new Map<string, Problem>();
  for (const { step, actions } of allPlannedSteps(plan)) {
    const lacks = actions.some(isRated)
      ? ROLES.flatMap((role) => role.lacksTogether?.(actions, plan, bench) ?? [])
      : [];
    for (const action of actions.filter(isLimited))
      lacks.push(...((await handlerOf(action).lacks?.(action, fit)) ?? []));
    for (const lack of lacks) if (!problems.has(lack)) problems.set(lack, problemOf(step, bench, lack));
  }
  return [...problems.values()];
}

function problemOf({ at }: Step, { name, file }: LiveBenchDescription, lack: string): Problem {
  return {
    at,
    cause: `The bench "${name}" ${lack}.`,
    remedy: `Change the step, or the bench${file ? ` in ${file}` : ''}.`,
  };
}
