import { LIMITS, PLATE, POWER_PATH, SWEEP_RANGES } from '../../drivers/simulator/ratings.js';
import { problemsOf, type Problem } from '../base/errors.js';
import { formatValue } from '../base/format.js';
import { instrumentsOf, type LiveBenchDescription } from '../bench/description.js';
import type { Sweep } from '../bench/instruments.js';
import { allPlannedSteps } from '../pipeline/planned-steps.js';
import type { Action, BenchFit } from '../roles/actions.js';
import { handlerOf, roleOf, ROLES } from '../roles/index.js';
import type { Plan, Step } from '../sequence/plan.js';

/** The built-in simulator, as far as it is known before it starts. */
export const SIMULATED_BENCH: LiveBenchDescription = {
  kind: 'live',
  name: 'simulator',
  instruments: { vna: { role: 'vna', driver: 'keysight-pna', resource: '' }, plate: { ...PLATE, resource: '' } },
  connections: 'simulator',
  biasResistance: { gate: 0, drain: 0 },
  limits: LIMITS,
  powerPath: POWER_PATH,
};

/** Everything in the plan that this bench cannot do or would not survive, found without touching an instrument. */
export async function benchProblems(plan: Plan, bench: LiveBenchDescription, severalUnits = false): Promise<Problem[]> {
  const problems: Problem[] = [];
  for (const config of instrumentsOf(bench)) {
    problems.push(...(await problemsOf(roleOf(config.role).checkEntry?.(config, bench), config.at)));
  }
  return problems.length > 0 ? problems : planProblems({ plan, bench, severalUnits }, () => true);
}

/** The simulator's supplies can do everything, but it has an analyser, ratings and auxiliary values like any bench. */
export async function simulatorProblems(
  plan: Plan,
  severalUnits: boolean,
  { anyValues = false } = {},
): Promise<Problem[]> {
  const bench = SIMULATED_BENCH;
  const { actions } = roleOf(PLATE.role);
  const problems = await planProblems(
    { plan, bench, severalUnits },
    ({ kind }) => !anyValues && (kind === 'sweep' || kind in actions),
    ({ kind }) => kind === 'waves',
  );
  const beyond = allPlannedSteps(plan).flatMap(({ step, actions }) =>
    actions.flatMap((action) =>
      action.kind === 'sweep' ? beyondSimulator(action.sweep).map((lack) => problemOf(step, bench, lack)) : [],
    ),
  );
  return anyValues ? problems : [...problems, ...beyond.slice(0, 1)];
}

function beyondSimulator({ frequencies, power, ifBandwidth }: Sweep): string[] {
  const asked = [
    ['frequencies', 'Hz', SWEEP_RANGES.frequency, [frequencies[0], frequencies.at(-1)!]],
    ['a power', 'dBm', SWEEP_RANGES.power, [power]],
    ['an IF bandwidth', 'Hz', SWEEP_RANGES.ifBandwidth, [ifBandwidth]],
  ] as const;
  return asked.flatMap(([what, units, [least, most], values]) => {
    const shown = (value: number): string => formatValue(value, units);
    const outside = values.filter((value) => value < least || value > most);
    return outside.map((value) => `takes ${what} from ${shown(least)} to ${shown(most)}, not ${shown(value)}`);
  });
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
