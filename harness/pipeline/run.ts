import { catchError, concat, defer, EMPTY, merge, takeWhile, type Observable } from 'rxjs';
import type { Bench } from '../bench/bench.js';
import { Attempts, remainingUnits, wasJudged } from '../records/attempts.js';
import type { Plan } from '../sequence/plan.js';
import type { Operator } from './context.js';
import type { RunEvent, TestOutcome } from './events.js';
import { KeptSweeps } from './kept-sweeps.js';
import { listedUnits, runLot, type UnitSource } from './lot.js';
import { NO_REFERENCES, type StoredReferences } from './stored-references.js';
import { runSetup } from './setup.js';
import { madeSafe, outcomeOfError, worseOutcome, type Outcome } from './step.js';
import type { RunScope } from './test.js';

export interface RunOptions {
  /** The lot as far as it is known, with the units that a resumed run has already done. */
  readonly units: readonly string[];
  /** Gives the units one by one. Those of the list that it never gives stay untested. */
  readonly source?: UnitSource;
  /** Its reason is an Aborted, or the error that must end the run. */
  readonly signal: AbortSignal;
  readonly operator?: Operator;
  readonly stored?: StoredReferences;
  /** Of a resumed run: its tests so far, and a replay of what they measured. */
  readonly earlier?: { readonly tests: readonly TestOutcome[]; readonly recorded: Bench };
}

/**
 * Runs a plan on a bench, once for each subscription. The stream never errors, and ends with `run-finished` when the
 * bench is safe. To stop it, abort the signal and read on; unsubscribing also powers down, but reports nothing.
 */
export function runPlan(
  plan: Plan,
  bench: Bench,
  { units, source, signal, operator, earlier, stored = NO_REFERENCES }: RunOptions,
): Observable<RunEvent> {
  return defer(() => {
    const attempts = new Attempts(earlier?.tests);
    const state = { calibrations: new Map(), sweeps: new KeptSweeps(), suspects: [] };
    const run: RunScope = { plan, bench, operator, signal, attempts, state, stored };
    const untested = (): string[] => remainingUnits(units, attempts.all().filter(wasJudged));

    const tests = concat(runSetup(run, earlier?.recorded), runLot(run, source ?? listedUnits(untested()))).pipe(
      catchError((error: unknown) => {
        run.stopped = outcomeOfError(error);
        return EMPTY;
      }),
    );
    const finish = async (): Promise<RunEvent> => {
      const outcome = await madeSafe(bench, outcomeOf(run, untested()));
      return {
        type: 'run-finished',
        ending: { ...outcome, finishedAt: new Date().toISOString(), untested: untested() },
      };
    };
    return merge(bench.events, concat(tests, defer(finish))).pipe(
      takeWhile(({ type }) => type !== 'run-finished', true),
    );
  });
}

function outcomeOf({ plan, attempts, stopped, signal }: RunScope, untested: readonly string[]): Outcome {
  let outcome: Outcome = { verdict: attempts.verdict() };
  if (stopped) outcome = worseOutcome(outcome, stopped);
  if (signal.aborted) outcome = worseOutcome(outcome, outcomeOfError(signal.reason));
  const noUnit = plan.unit.length > 0 && !attempts.all().some(({ kind }) => kind === 'unit');
  if (outcome.verdict !== 'pass' || !(noUnit || untested.length > 0)) return outcome;
  return { verdict: 'aborted', error: `The lot ended before its ${noUnit ? 'first' : 'last'} unit.` };
}
