import { concat, concatMap, defer, EMPTY, from, of, repeat, type Observable } from 'rxjs';
import type { Plan, Step } from '../sequence/plan.js';
import type { RunEvent } from './events.js';
import { verifyAgain } from './setup.js';
import type { Script } from './step.js';
import { runTest, unitTest, type RunScope, type TestSubject } from './test.js';

/** A test written in code. Its script runs in place of the unit steps. */
export interface ScriptedUnit {
  readonly serial: string;
  readonly title: string;
  readonly script: Script;
}

/** Where the units come from: a list, a scanner or a Playwright project. */
export interface UnitSource {
  /** Undefined ends the lot. It is asked only when the bench is safe and ready for the next unit. */
  next(signal: AbortSignal): Promise<string | ScriptedUnit | undefined>;
}

export function listedUnits(serials: readonly string[]): UnitSource {
  let position = 0;
  return { next: () => Promise.resolve(serials.at(position++)) };
}

const DEFAULT_FAILURES_IN_A_ROW = 5;
const CHOICE = { verify: 'verify', carryOn: 'continue', stop: 'stop' };

/** Tests one unit after another. A failed unit does not stop the lot, but several in a row pause it. */
export function runLot(run: RunScope, units: UnitSource): Observable<RunEvent> {
  let ended = run.plan.unit.length === 0;
  let failuresInARow = 0;
  let insertions = run.plan.setup.filter(({ type }) => type === 'golden').length;

  const pauseIfDue = (): Observable<RunEvent> => {
    const failures = failuresInARow;
    if (failures < (run.plan.pauseAfterFailures ?? DEFAULT_FAILURES_IN_A_ROW)) return EMPTY;
    failuresInARow = 0;
    return run.bench.identity.source === 'replay' ? EMPTY : pause(run, failures);
  };
  const testUnit = (unit: string | ScriptedUnit): Observable<RunEvent> => {
    if (run.stopped) return EMPTY;
    const { subject, steps, script } = testOf(run.plan, unit);
    requireUnexpired(run, ++insertions, subject);
    const count = (): Observable<never> => {
      failuresInARow = run.attempts.lastAt(subject)?.verdict === 'fail' ? failuresInARow + 1 : 0;
      return EMPTY;
    };
    return concat(runTest(run, subject, steps, { script }), defer(count));
  };
  const takeUnit = (unit: string | ScriptedUnit | undefined): Observable<RunEvent> => {
    ended = unit === undefined;
    return unit === undefined
      ? EMPTY
      : concat(
          pauseIfDue(),
          defer(() => testUnit(unit)),
        );
  };

  const goesOn = (): boolean => !ended && !run.stopped && !run.signal.aborted;
  return defer(() => (goesOn() ? from(units.next(run.signal)).pipe(concatMap(takeUnit)) : EMPTY)).pipe(
    repeat({ delay: () => (goesOn() ? of(true) : EMPTY) }),
  );
}

function testOf(
  plan: Plan,
  unit: string | ScriptedUnit,
): { subject: TestSubject; steps: readonly Step[]; script?: Script } {
  if (typeof unit === 'string') return { subject: unitTest(plan, unit), steps: plan.unit };
  const { serial, title, script } = unit;
  return { subject: { ...unitTest(plan, serial), title }, steps: [{ ...plan.unit[0], name: title }], script };
}

function requireUnexpired({ stored }: RunScope, insertions: number, { serial }: TestSubject): void {
  for (const [name, { expiry }] of stored.calibrations) {
    const cause =
      expiry && (Date.now() > expiry.time ? 'age' : insertions > expiry.insertionsLeft && 'number of insertions');
    if (!cause) continue;
    const expired = `The stored calibration "${name}" has expired by its ${cause}`;
    throw new Error(`${expired}, so ${serial} was not tested. Calibrate and verify again.`);
  }
}

function pause(run: RunScope, failures: number): Observable<RunEvent> {
  const doubt = `${failures} units in a row have failed, so the fixture or the calibration may be at fault.`;
  const stop = (): void => {
    run.stopped = {
      verdict: 'fail',
      error: `${doubt} Check the fixture; --resume verifies again and continues the lot.`,
    };
  };
  if (!run.operator) {
    // With nobody to ask, a lot stops only if its sequence says so.
    if (run.plan.pauseAfterFailures !== undefined) stop();
    return run.stopped
      ? EMPTY
      : of({ type: 'notice', level: 'warning', text: `${doubt} Verify the calibration again.` });
  }
  const canVerify = run.plan.setup.some((step) => step.type === 'verify');
  const choices = Object.values(CHOICE).filter((choice) => canVerify || choice !== CHOICE.verify);
  const text = `${doubt} ${canVerify ? 'Verify the calibration again?' : 'Continue?'}`;
  return from(run.operator.ask({ text, choices }, run.signal)).pipe(
    concatMap((answer) => {
      if (answer === CHOICE.stop) stop();
      return answer === CHOICE.verify ? verifyAgain(run) : EMPTY;
    }),
  );
}
