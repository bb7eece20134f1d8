import type { Action } from '../roles/actions.js';
import { planFor, type Plan, type Step } from '../sequence/plan.js';
import { stepTypeOf } from '../steps/index.js';

export interface PlannedStep {
  readonly step: Step;
  readonly actions: readonly Action[];
}

/** What the setup will do, or with a serial number, what that unit's test will do. */
export function plannedSteps(whole: Plan, serial?: string): PlannedStep[] {
  const plan = planFor(whole, serial);
  const dryRun = { plan, serial: serial ?? '', kept: new Set<string>() };
  const steps = serial === undefined ? plan.setup : plan.unit;
  const planned = steps.map((step) => ({ step, actions: stepTypeOf(step).actions(step, dryRun) }));
  // A unit stays in the fixture from step to step.
  let connected = '';
  const isNews = (action: Action): boolean => {
    if (action.kind !== 'connect' || serial === undefined) return true;
    const before = connected;
    connected = `${action.target.kind} ${action.target.reversed === true}`;
    return connected !== before || action.target.kind === 'standards';
  };
  return planned.map(({ step, actions }) => ({ step, actions: actions.filter(isNews) }));
}

/** The setup, and one unit standing for all. */
export function allPlannedSteps(plan: Plan): PlannedStep[] {
  return [...plannedSteps(plan), ...plannedSteps(plan, 'the unit')];
}

/** How often the setup puts a device into the fixture. */
export function setupInsertions(plan: Plan): number {
  const inserts = (action: Action): boolean => action.kind === 'connect' && action.target.kind === 'device';
  return plannedSteps(plan).filter(({ actions }) => actions.some(inserts)).length;
}
