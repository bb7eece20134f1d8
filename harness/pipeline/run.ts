import { merge, Observable, takeWhile } from 'rxjs';
import { Aborted } from '../base/errors.js';
import type { Bench } from '../bench/bench.js';
import { Attempts, remainingUnits, wasJudged } from '../records/attempts.js';
import type { RunEvent, TestOutcome } from '../records/events.js';
import type { Plan } from '../sequence/plan.js';
import type { Operator } from '../steps/common/context.js';
import { KeptSweeps } from '../steps/common/kept-sweeps.js';
import type { StoredReferences } from '../store/stored-references.js';
import { listedUnits, runLot, type UnitSource } from './lot.js';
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
  readonly place?: RunScope['place'];
  /** Of a resumed run: its tests so far, and a replay of what they measured. */
  readonly earlier?: { readonly tests: readonly TestOutcome[]; readonly recorded: Bench };
}

/**
 * Runs a plan on a bench, once for each subscription. The stream never errors, and ends with `run-finished` when the
 * bench is safe. To stop it, abort the signal and read on; unsubscribing also powers down, but reports nothing.
 */
export function runPlan(plan: Plan, bench: Bench, options: RunOptions): Observable<RunEvent> {
  const tests = new Observable<RunEvent>((subscriber) => {
    const unsubscribed = new AbortController();
    const signal = AbortSignal.any([options.signal, unsubscribed.signal]);
    void runTests(plan, bench, { ...options, signal }, (event) => subscriber.next(event));
    return () => unsubscribed.abort(new Aborted());
  });
  return merge(bench.events, tests).pipe(takeWhile(({ type }) => type !== 'run-finished', true));
}

async function runTests(
  plan: Plan,
  bench: Bench,
  { units, source, signal, operator, earlier, place, stored = new Map() }: RunOptions,
  emit: RunScope['emit'],
): Promise<void> {
  const attempts = new Attempts(earlier?.tests);
  const state = {
    calibrations: new Map(),
    settings: new Map(),
    sweeps: new KeptSweeps(),
    restored: new Set<string>(),
    suspects: [],
  };
  const run: RunScope = { plan, bench, operator, signal, attempts, state, stored, place, emit };
  const untested = (): string[] => remainingUnits(units, attempts.all().filter(wasJudged));
  try {
    await runSetup(run, earlier?.recorded);
    await runLot(run, source ?? listedUnits(untested()));
  } catch (error) {
    run.stopped = outcomeOfError(error);
  }
  const outcome = await madeSafe(bench, outcomeOf(run, untested(), earlier?.tests));
  emit({ type: 'run-finished', ending: { ...outcome, finishedAt: new Date().toISOString(), untested: untested() } });
}

function outcomeOf(
  { plan, attempts, stopped, signal }: RunScope,
  untested: readonly string[],
  earlier: readonly TestOutcome[] = [],
): Outcome {
  // A unit that waits since an earlier interruption must not hide what stopped the run this time.
  const waiting = new Set(stopped ? earlier.filter((test) => !wasJudged(test)) : []);
  let outcome: Outcome = { verdict: attempts.verdict((test) => !waiting.has(test)) };
  if (stopped) outcome = worseOutcome(outcome, stopped);
  if (signal.aborted) outcome = worseOutcome(outcome, outcomeOfError(signal.reason));
  const noUnit = plan.unit.length > 0 && !attempts.all().some(({ kind }) => kind === 'unit');
  if (outcome.verdict !== 'pass' || !(noUnit || untested.length > 0)) return outcome;
  return { verdict: 'aborted', error: `The lot ended before its ${noUnit ? 'first' : 'last'} unit.` };
}
