import type { Verdict } from '../base/verdict.js';
import { planFor, type Plan, type Step } from '../sequence/plan.js';
import { setupInsertions } from './planned-steps.js';
import { verificationsOf, verifyAgain } from './setup.js';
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
  /** Somebody puts each unit in as it is named, so a pause comes before the next is asked for. */
  readonly isAttended?: boolean;
  /** Undefined ends the lot. It is asked only when the bench is safe and ready for the next unit. */
  next(signal: AbortSignal): Promise<string | ScriptedUnit | undefined>;
}

export function listedUnits(serials: readonly string[]): UnitSource {
  let position = 0;
  return { next: () => Promise.resolve(serials.at(position++)) };
}

const DEFAULT_FAILURES_IN_A_ROW = 5;
const CHOICE = { verify: 'verify', carryOn: 'continue', stop: 'stop' };
/** After so many tries at a part that makes no contact, the default answer is to skip it. */
const MOST_TRIES = 3;

/** Tests one unit after another. A failed unit does not stop the lot, but several in a row pause it. */
export async function runLot(run: RunScope, units: UnitSource): Promise<void> {
  if (run.plan.unit.length === 0) return;
  const mostFailures = run.plan.pauseAfterFailures ?? DEFAULT_FAILURES_IN_A_ROW;
  const failedInARow = new Set<string | undefined>();
  const mayGoOn = async (): Promise<boolean> => {
    if (failedInARow.size < mostFailures) return true;
    if (run.bench.identity.source !== 'replay') await pause(run, failedInARow.size);
    failedInARow.clear();
    return !run.stopped;
  };
  let insertions = setupInsertions(run.plan);
  while (!run.stopped && !run.signal.aborted) {
    if (units.isAttended && !(await mayGoOn())) return;
    const unit = await units.next(run.signal);
    if (unit === undefined || !(await mayGoOn())) return;
    const { subject, steps, script } = testOf(run.plan, unit);
    let verdict: Verdict;
    let tries = 0;
    do {
      requireUnexpired(run, ++insertions, subject);
      ({ verdict } = await runTest(run, subject, steps, { script }));
    } while (!script && (await triesAgain(run, subject, ++tries)));
    if (verdict === 'fail') failedInARow.add(subject.serial);
    else failedInARow.clear();
  }
}

/** After a contact fault the whole unit is tested again, since its earlier steps measured an empty socket. */
async function triesAgain(run: RunScope, { serial }: TestSubject, tries: number): Promise<boolean> {
  if (!run.stopped?.noContact || !run.operator) return false;
  const choices = tries < MOST_TRIES ? ['retry', 'skip', CHOICE.stop] : ['skip', 'retry', CHOICE.stop];
  const text = `${serial} makes no contact. Check the socket and seat the part again. Retry?`;
  const answer = (await run.operator.ask({ text, choices }, run.signal)) || choices[0];
  if (answer !== CHOICE.stop) run.stopped = undefined;
  return answer === 'retry';
}

function testOf(
  plan: Plan,
  unit: string | ScriptedUnit,
): { subject: TestSubject; steps: readonly Step[]; script?: Script } {
  if (typeof unit === 'string') return { subject: unitTest(plan, unit), steps: planFor(plan, unit).unit };
  const { serial, title, script } = unit;
  return { subject: { ...unitTest(plan, serial), title }, steps: [{ ...plan.unit[0], name: title }], script };
}

function requireUnexpired({ stored }: RunScope, insertions: number, { serial }: TestSubject): void {
  for (const [name, reference] of stored) {
    const expiry = reference === 'new' ? undefined : reference.expiry;
    const cause =
      expiry && (Date.now() > expiry.time ? 'age' : insertions > expiry.insertionsLeft && 'number of insertions');
    if (!cause) continue;
    const expired = `The stored calibration "${name}" has expired by its ${cause}`;
    throw new Error(`${expired}, so ${serial} was not tested. Calibrate and verify again.`);
  }
}

async function pause(run: RunScope, failures: number): Promise<void> {
  const doubt = `${failures} units in a row have failed, so the fixture or the calibration may be at fault.`;
  const stop = (): void => {
    run.stopped = {
      verdict: 'fail',
      error: `${doubt} Check the fixture. A lot that is resumed verifies again first.`,
    };
  };
  if (!run.operator) {
    // With nobody to ask, a lot stops only if its sequence says so.
    if (run.plan.pauseAfterFailures !== undefined) return stop();
    return run.emit({ type: 'notice', level: 'warning', text: `${doubt} Verify the calibration again.` });
  }
  const canVerify = verificationsOf(run.plan).length > 0;
  const choices = Object.values(CHOICE).filter((choice) => canVerify || choice !== CHOICE.verify);
  const text = `${doubt} ${canVerify ? 'Verify the calibration again?' : 'Continue?'}`;
  const answer = await run.operator.ask({ text, choices }, run.signal);
  if (answer === CHOICE.stop) stop();
  if (answer === CHOICE.verify) await verifyAgain(run);
}
