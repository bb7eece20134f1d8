import type * as z from 'zod';
import type { ValueSetting } from '../bench/auxiliary.js';
import type { Connection } from '../kit/connection.js';
import type { Kit } from '../kit/kit.js';
import type { Proves } from '../records/record.js';
import type { Action } from '../roles/actions.js';
import type { Plan, Step } from '../sequence/plan.js';
import type { FieldOf } from '../sequence/yaml/field.js';
import { oneOrMore, text } from '../sequence/yaml/values.js';
import type { StoredUse } from '../store/stored-references.js';
import type { StepContext } from './common/context.js';
import type { PlanningContext, Section } from './common/planning.js';

export type { Section };

/** Every step's schema has these. */
export const headingKeys = {
  name: text('What reports and --step call this step.').optional(),
  tags: oneOrMore('Labels by which --tag chooses steps.', text('A label.')).optional(),
};

/** A step as its type plans it. Its `name` is the one that it gets when the sequence gives none. */
export type Planned<S extends Step> = Omit<S, 'tags' | 'at' | 'settings'>;

/** What `actions` is told about the run. */
export interface DryRun {
  readonly plan: Plan;
  /** Of the unit; empty in the setup. */
  readonly serial: string;
  /** The keys of the kept sweeps that earlier steps will have taken. */
  readonly kept: Set<string>;
}

/** All that the stages of a run need to know of one type of step. `index.ts` lists them all. */
export interface StepType<S extends Step = Step, Schema extends z.ZodType = z.ZodType> {
  readonly key: S['type'];
  readonly sections: readonly Section[];
  readonly schema: Schema;
  /** Whether the step, as it is written, has a limit to judge. */
  judges(field: FieldOf<Schema>): boolean;
  /** Reports every mistake through its fields, and throws Reported if no step can be made. */
  plan(field: FieldOf<Schema>, context: PlanningContext): Planned<S>;
  /** Of its test in the setup, where the step's name is only a handle for later steps. */
  title?(step: S): string;

  /** The calibrations that it uses, and those that it makes, by name. */
  uses(step: S): readonly string[];
  makes?(step: S): readonly string[];
  /** It puts the bench to the proof. Its failure withdraws these calibrations from the store. */
  verifies?(this: void, step: S): readonly string[];
  /** What its failure speaks against. The units that rest on that go on hold, back to when it last passed. */
  readonly proves?: Proves;
  /** Whatever a result depends on that its actions do not show. It is hashed into stored records, so keep its form. */
  conditions?(step: S): unknown;
  /** It gives a calibration its uncertainty, and can be done again in the middle of a lot. */
  readonly isVerification?: boolean;
  /** The kits that must not have expired, and the standards that the operator may measure again after a failure. */
  kits?(step: S): readonly Kit[];
  standards?(step: S): readonly Connection[];
  /** A resumed run does it from the recorded readings, since units already rest on its result. */
  readonly restoredOnResume?: boolean;
  /** The auxiliary value that it sets for the steps after it. */
  sets?(step: S): ValueSetting;
  /** It reads nothing that an auxiliary value could change. */
  readonly ignoresSettings?: boolean;
  /** What it takes from earlier runs, and leaves for later ones. */
  readonly stored?: StoredUse<S>;

  /** What it will do, in order: for the dry run, and to refuse a bench or a replay that cannot do it. */
  actions(step: S, dryRun: DryRun): Action[];
  /** A DeviceFault fails the unit. Any other error ends the run. */
  run(step: S, context: StepContext): Promise<void> | void;
}

export const stepType = <S extends Step, Schema extends z.ZodType>(type: StepType<S, Schema>): StepType<S, Schema> =>
  type;
