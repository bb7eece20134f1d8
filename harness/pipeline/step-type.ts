import type { Plan, Step } from '../sequence/plan.js';
import type { Action } from './actions.js';
import type { StepContext } from './context.js';

/** What `actions` is told about the run. */
export interface DryRun {
  readonly plan: Plan;
  /** Of the unit; empty in the setup. */
  readonly serial: string;
  /** The keys of the kept sweeps that earlier steps will have taken. */
  readonly kept: Set<string>;
}

/** One type of step. */
export interface StepType<S extends Step> {
  /** What it will do, in order: for the dry run, and to refuse a bench that cannot do it. */
  actions(step: S, dryRun: DryRun): Action[];
  /** The calibrations that it uses, and those that it makes, by name. */
  uses(step: S): readonly string[];
  makes?(step: S): readonly string[];
  /** A DeviceFault fails the unit. Any other error ends the run. */
  run(step: S, context: StepContext): Promise<void> | void;
}
