import type { Player } from '../../drivers/replay/player.js';
import type { LiveBenchDescription } from '../bench/description.js';
import type { Check } from '../checks/check.js';
import type { Plan } from '../sequence/plan.js';

/** What a step will do, known before it runs, by kind. A role adds the kinds that it carries out, in its own folder. */
export interface Actions {
  prompt: { readonly text: string };
  check: { readonly check: Check; readonly subject: string };
}

export type ActionOf<Kind extends keyof Actions> = Actions[Kind] & {
  readonly kind: Kind;
  /** A sweep or a curve may end without it. */
  readonly unlessStopped?: boolean;
};

export type Action = { [Kind in keyof Actions]: ActionOf<Kind> }[keyof Actions];

/** What a plan is held against, before any instrument is touched. */
export interface BenchFit {
  readonly plan: Plan;
  readonly bench: LiveBenchDescription;
  readonly severalUnits: boolean;
}

/** What the stages need to know of one kind of action. */
export interface ActionHandler<A = Action> {
  /** For the dry run. */
  describe(action: A): string;
  /** The instruments' time, roughly, without the operator's. */
  seconds?(action: A): number;
  /** It comes in long runs, of which the dry run shows the first and the last. */
  repeats?(action: A): boolean;
  /** Why the bench cannot do it, in words that follow "The bench". */
  lacks?(action: A, fit: BenchFit): Promise<string[]> | string[];
  /** Asks of a replay what the run would, and so throws what the run would. */
  replay?(action: A, player: Player): void;
}

export type ActionHandlers = { readonly [Kind in keyof Actions]?: ActionHandler<ActionOf<Kind>> };

/** The words of the tests that failed. */
export function failing(...tests: [failed: boolean, text: string][]): string[] {
  return tests.filter(([failed]) => failed).map(([, text]) => text);
}
