import { tidyName } from '../base/names.js';
import { plannedSteps } from '../pipeline/planned-steps.js';
import { refusalOf } from '../session/admission.js';
import type { FrontEnd } from '../session/execute.js';
import type { PreparedRun } from '../session/request.js';
import type { Question } from '../steps/common/context.js';
import { instructionFor } from '../steps/common/measuring.js';
import type { Board } from './board/board.js';
import type { FixtureWatch } from './board/fixture.js';
import { describeWaiting } from './board/tally.js';
import type { Desk } from './desk.js';
import type { SharedFiles } from './shared-files.js';

const CHOICE = {
  done: 'Done',
  another: 'Scan another',
  retest: 'Test it again',
  goOn: 'Go on testing',
  end: 'End the lot',
  setAside: 'Set aside and end the lot',
};

interface Parts {
  readonly desk: Desk;
  readonly files: SharedFiles;
  readonly fixture: FixtureWatch;
  readonly board: Board;
}

/** The page as a run's operator and scanner. */
export function attendLot(
  run: PreparedRun,
  { desk, files, fixture, board }: Parts,
): Pick<FrontEnd, 'operator' | 'scanner'> {
  /** What the operator has done ahead of the test. It holds for the very next question only. */
  let doneAhead: string | undefined;

  async function ask({ text, picture, choices }: Question, signal: AbortSignal): Promise<string> {
    const isDone = text === doneAhead;
    doneAhead = undefined;
    if (isDone) return '';
    // The first answer is the marked one, which a habitual Space presses.
    const offered = choices?.toSorted((a, b) => Number(a === 'stop') - Number(b === 'stop')) ?? [CHOICE.done];
    const shown = { text, picture: picture && files.picture(picture), choices: offered };
    const answer = await desk.ask({ kind: 'choice', ...shown }, signal);
    return choices ? answer : '';
  }

  /** A label that is read twice must not replace its unit's verdict unasked. */
  async function isWanted(serial: string, signal: AbortSignal): Promise<boolean> {
    const refusal = refusalOf(run.plan, serial, board.tally.attemptsAt(serial));
    if (refusal) board.refuseUnit(serial, refusal);
    const state = board.tally.unit(serial)?.standing.state;
    // A unit with no verdict, or on hold, is waiting for just this.
    if (refusal || (state !== 'passed' && state !== 'failed')) return !refusal;
    const text = `${serial} has been tested in this lot, and ${state}.`;
    return (await ask({ text, choices: [CHOICE.another, CHOICE.retest] }, signal)) === CHOICE.retest;
  }

  /** A unit's first question comes before its test begins, so that a wrong scan leaves nothing in the records. */
  async function isReady(serial: string, signal: AbortSignal): Promise<boolean> {
    const question = firstQuestion(run, serial);
    if (!question) return true;
    if ((await ask({ ...question, choices: [CHOICE.done, CHOICE.another] }, signal)) !== CHOICE.done) return false;
    doneAhead = question.text;
    return true;
  }

  /** A key is soon pressed by mistake. A label that says "end" is not. */
  async function mayEnd(byKey: boolean, signal: AbortSignal): Promise<boolean> {
    const { waiting } = board.tally;
    if (waiting.length > 0) board.askAboutWaiting();
    const question =
      waiting.length > 0
        ? { text: `Still to be tested: ${describeWaiting(waiting)}.`, choices: [CHOICE.goOn, CHOICE.setAside] }
        : byKey && { text: 'End the lot?', choices: [CHOICE.goOn, CHOICE.end] };
    if (question && (await ask(question, signal)) === CHOICE.goOn) return false;
    board.endLot();
    return true;
  }

  async function next(signal: AbortSignal): Promise<string | undefined> {
    doneAhead = undefined;
    fixture.gainSight();
    for (;;) {
      board.awaitUnit();
      const scanned = await desk.ask({ kind: 'serial', text: 'Scan the next serial number' }, signal);
      const serial = board.tally.spelt(tidyName(scanned));
      if (serial.toLowerCase() === 'end' || scanned === CHOICE.end) {
        if (await mayEnd(scanned === CHOICE.end, signal)) return undefined;
        continue;
      }
      board.scanned(serial);
      if ((await isWanted(serial, signal)) && (await isReady(serial, signal))) return serial;
    }
  }

  return { operator: { ask }, scanner: { next, isAttended: true } };
}

/** Undefined where nobody handles the units. An RF switch reaches the fixture, but cannot put a unit into it. */
function firstQuestion({ plan, bench, request }: PreparedRun, serial: string): Question | undefined {
  if (!request.byHand && (bench.kind !== 'live' || bench.connections === 'simulator')) return undefined;
  const [first] = plannedSteps(plan, serial).flatMap(({ actions }) => actions);
  if (first.kind === 'prompt') return { text: first.text };
  return first.kind === 'connect' ? instructionFor(first.target) : undefined;
}
