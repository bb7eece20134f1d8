import { Aborted, messageOf } from '../base/errors.js';
import { worseVerdict, type Verdict } from '../base/verdict.js';
import { settingsKey } from '../bench/auxiliary.js';
import type { Bench } from '../bench/bench.js';
import { ContactFault, DeviceFault } from '../bench/device.js';
import type { Check } from '../checks/check.js';
import { judge } from '../checks/judge.js';
import type { RunEvent, StepEvent } from '../records/events.js';
import type { BenchSetting } from '../roles/call-recorder.js';
import type { Step } from '../sequence/plan.js';
import { restoreSettings } from '../steps/common/auxiliary.js';
import type { StepContext } from '../steps/common/context.js';
import { faultOutcome, report } from '../steps/common/judging.js';
import { stepTypeOf } from '../steps/index.js';
import { unsolvedFor } from './fixture-test.js';
import { recordingBench } from './recording-bench.js';

export type Script = (context: StepContext) => Promise<void>;

/** What the steps of one test share. */
export interface TestScope extends Pick<StepContext, 'plan' | 'state' | 'stored' | 'operator' | 'signal' | 'unit'> {
  readonly bench: Bench;
  readonly setting: BenchSetting;
  readonly script?: Script;
  readonly emit: (event: RunEvent) => void;
  /** The device tripped, so it is not powered again. */
  fault?: DeviceFault;
  contactFault?: ContactFault;
  /** A step has failed, and the sequence measures nothing after that. */
  isCutShort?: boolean;
}

export interface Outcome {
  readonly verdict: Verdict;
  readonly error?: string;
}

/** Runs one step. It never rejects: whatever happens is in its outcome. */
export async function runStep(step: Step, scope: TestScope): Promise<Outcome> {
  const cancel = new AbortController();
  const forward = (): void => cancel.abort(scope.signal.reason);
  if (scope.signal.aborted) forward();
  scope.signal.addEventListener('abort', forward);
  let ended = false;

  scope.emit({ type: 'step-started', step });
  const outcome = await perform(step, scope, (event) => (ended ? undefined : scope.emit(event)), cancel);
  scope.emit({ type: 'step-finished', ...outcome });
  // Whatever the step left running must not reach the bench or the next step's record.
  ended = true;
  scope.signal.removeEventListener('abort', forward);
  cancel.abort(new Aborted());
  return outcome;
}

async function perform(
  step: Step,
  scope: TestScope,
  send: (event: StepEvent) => void,
  cancel: AbortController,
): Promise<Outcome> {
  const { signal } = cancel;
  const judged = new Set<Check>();
  let verdict: Verdict = 'pass';
  const emit = (event: StepEvent): void => {
    if (event.type === 'checked') {
      judged.add(event.result.check);
      verdict = worseVerdict(verdict, event.result.verdict);
    }
    if (event.type === 'setting-reference') for (const check of event.unjudged) judged.add(check);
    send(event);
  };
  const context = { ...scope, bench: recordingBench(scope.bench, scope.setting, emit, signal), signal, emit };
  try {
    signal.throwIfAborted();
    scope.bench.beginStep?.(step, scope.unit);
    scope.setting.values = settingsKey(step.settings);
    const isUnsolved =
      scope.plan.unitType === 'fixture' && scope.unit && !scope.script && unsolvedFor(step, scope.state) !== undefined;
    if (scope.isCutShort || isUnsolved) await context.bench.makeSafe();
    else if (!scope.fault) await runUntilFault(step, scope, context);
    failUnjudged(step, context, judged, { ...scope, isCutShort: scope.isCutShort || isUnsolved });
    signal.throwIfAborted();
    return { verdict };
  } catch (error) {
    const cause: unknown = signal.aborted ? signal.reason : error;
    if (cause instanceof ContactFault) scope.contactFault = cause;
    // Whatever the step left running must not touch the bench again.
    cancel.abort(cause);
    return madeSafe(scope.bench, outcomeOfError(cause));
  }
}

async function runUntilFault(step: Step, scope: TestScope, context: StepContext): Promise<void> {
  try {
    await restoreSettings(step, context);
    await (scope.script ? scope.script(context) : stepTypeOf(step).run(step, context));
  } catch (error) {
    if (!(error instanceof DeviceFault)) throw error;
    scope.fault = error;
    const outcome = faultOutcome(error, scope.setting.bias?.name);
    await context.bench.makeSafe();
    const { target } = scope.setting;
    report(context, { step: step.name, subject: target?.kind === 'device' ? target.serial : step.name }, outcome);
  }
}

/** A check that was declared and never judged fails, whatever the reason. */
function failUnjudged(
  step: Step,
  context: StepContext,
  judged: ReadonlySet<Check>,
  { fault, isCutShort }: TestScope,
): void {
  const dryRun = { plan: context.plan, serial: context.unit?.serial ?? '', kept: new Set<string>() };
  const cause = fault ? 'the device was powered down' : isCutShort && 'an earlier step failed';
  const reason = cause ? `not measured, because ${cause}` : 'not measured';
  for (const action of stepTypeOf(step).actions(step, dryRun)) {
    if (action.kind !== 'check' || judged.has(action.check)) continue;
    const labels = { step: step.name, subject: action.subject, notMeasured: true };
    report(context, labels, { ...judge(action.check, []), verdict: 'fail', reason });
  }
}

export function outcomeOfError(error: unknown): Outcome {
  if (process.env.REFPLANE_DEBUG) console.error(error);
  return { verdict: error instanceof Aborted ? 'aborted' : 'error', error: messageOf(error) };
}

export function worseOutcome(a: Outcome, b: Outcome): Outcome {
  const errors = a.error && b.error && !a.error.includes(b.error) ? `${a.error}\n${b.error}` : (a.error ?? b.error);
  return { verdict: worseVerdict(a.verdict, b.verdict), error: errors };
}

/** Powers down, and gives the outcome with any failure to do so added. */
export async function madeSafe(bench: Bench, outcome: Outcome): Promise<Outcome> {
  return bench.makeSafe().then(
    () => outcome,
    (error: unknown) => worseOutcome(outcome, outcomeOfError(error)),
  );
}
