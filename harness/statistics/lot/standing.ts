// The one place that says how a unit stands. Every output shows what this gives.
import { describeCheck } from '../../checks/describe.js';
import { wasJudged } from '../../records/attempts.js';
import type { StandingName, StandingRecord } from '../../records/record.js';
import { idOf, type IndexedRun, type LotEvidence, type LotTest } from './lot.js';
import { lacksConditions, whyNotAnswered } from './retest.js';

export interface Standing {
  readonly state: StandingName;
  /** The attempt that it rests on. */
  readonly attempt: LotTest;
  readonly bin?: string;
  /** Given whenever the last attempt alone does not explain it. */
  readonly reason?: string;
  /** What a reader should know of a pass. */
  readonly caveat?: 'clock' | 'conditions';
}

export const STANDING_WORDS = { passed: 'passed', failed: 'failed', hold: 'on hold', none: 'no verdict' } as const;
export const HOLD_BIN = 'on hold';
const REJECTED_BIN = 'rejected';

/** A partial run can fail a unit, but cannot pass it. */
export const isPartialPass = ({ verdict, run }: LotTest): boolean => verdict === 'pass' && run.header.partial === true;

/** A check that failed stays failed, even if the test then broke or was stopped. */
export const hasFailed = ({ verdict, failed }: LotTest): boolean => verdict === 'fail' || failed.length > 0;

/** Whether the attempt passed or failed the unit. */
export const decides = (attempt: LotTest): boolean =>
  !attempt.hold && (hasFailed(attempt) || (attempt.verdict === 'pass' && !isPartialPass(attempt)));

/** A decision names a hold apart from its attempt, so that accepting a failure does not cover a hold that comes later. */
export const holdIdOf = (attempt: LotTest): string => `${idOf(attempt)} on hold`;

export function failingBin({ bin, failed, parameterIds }: LotTest, { parameters }: LotEvidence): string {
  const check = parameters.get(parameterIds[failed[0]])?.check;
  return bin ?? check?.bin ?? check?.name ?? check?.of ?? 'fail';
}

/** `all` are the unit's attempts in its lot, in order, under any sequence. There is at least one. */
export function standingOf(all: readonly LotTest[], evidence: LotEvidence): Standing {
  const last = all.at(-1)!;
  // A replay judges the same data again, on purpose, so it takes the place of the replays before it.
  const attempts = evidence.source === 'replay' ? all.filter(({ run }) => run === last.run) : all;
  const decisions = evidence.decisions.filter(({ header }) => header.decision!.serials.includes(last.serial!));
  const accepting = decisions.filter(({ header }) => header.decision!.as === 'pass');
  const acceptance = (id: string): IndexedRun | undefined =>
    accepting.findLast(({ header }) => header.decision!.inViewOf.includes(id));
  const passes = attempts.filter((attempt) => decides(attempt) && !hasFailed(attempt) && !isInDoubt(attempt, evidence));

  const objections = [
    ...attempts
      .filter((attempt) => !acceptance(attempt.hold ? holdIdOf(attempt) : idOf(attempt)))
      .flatMap((attempt) => objectionIn(attempt, attempts, passes, evidence) ?? []),
    ...decisions
      .filter(({ header }) => !acceptance(header.id))
      .flatMap((run) => decidedAgainst(run, attempts, passes, evidence) ?? []),
  ];
  const objection = objections.findLast(({ state }) => state === 'failed') ?? objections.at(-1);
  if (objection) return objection;

  const counting = attempts.findLast((attempt) => !isPartialPass(attempt));
  if (!counting) return { state: 'none', attempt: last, reason: 'Only some of its steps were run.' };
  const isPass = passes.includes(counting);
  const accepted = isPass
    ? attempts.map((attempt) => acceptance(idOf(attempt))).findLast(Boolean)
    : acceptance(idOf(counting));
  if (accepted) return { state: 'passed', attempt: counting, bin: 'pass', reason: describeDecision(accepted) };
  if (isPass)
    return { state: 'passed', attempt: counting, bin: counting.bin ?? 'pass', caveat: caveatOn(counting, attempts) };
  const reason =
    counting.verdict === 'pass' ? 'Its lot has lost records of later tests, in which it may have failed.' : undefined;
  return { state: 'none', attempt: counting, reason };
}

/** A test that has left no trace may have been a failed retest of this unit. */
export function isInDoubt({ order, run }: LotTest, { incomplete }: LotEvidence): boolean {
  return incomplete.some((other) => other === run || !(order > Date.parse(other.ending?.finishedAt ?? '')));
}

/** The failure or the hold of one attempt, unless a later pass answers for it. */
function objectionIn(
  attempt: LotTest,
  attempts: readonly LotTest[],
  passes: readonly LotTest[],
  evidence: LotEvidence,
): Standing | undefined {
  const isHeld =
    attempt.hold !== undefined && (hasFailed(attempt) || (attempt.verdict === 'pass' && !isPartialPass(attempt)));
  if (!isHeld && !hasFailed(attempt)) return undefined;
  const later = passes.filter((pass) => attempts.indexOf(pass) > attempts.indexOf(attempt));
  const whys = later.map((pass) => whyNotAnswered(attempt, pass, isHeld ? 'hold' : 'retest', evidence.parameters));
  if (whys.includes(undefined)) return undefined;
  const unanswered = whys.length > 0 ? ` It passed later, but ${whys.at(-1)}.` : '';
  if (isHeld) return { state: 'hold', attempt, bin: HOLD_BIN, reason: `${attempt.hold}${unanswered}` };
  const isPlain = attempt === attempts.at(-1) && attempt.verdict === 'fail';
  const reason = isPlain ? undefined : `It failed ${describeFailure(attempt, evidence)}.${unanswered}`;
  return { state: 'failed', attempt, bin: failingBin(attempt, evidence), reason };
}

function describeFailure({ failed, parameterIds, run: { header } }: LotTest, { parameters }: LotEvidence): string {
  const parameter = parameters.get(parameterIds[failed[0]]);
  const what = parameter ? `"${parameter.step}: ${describeCheck(parameter.check)}"` : 'a test';
  return `${what} of "${header.sequence.name}" on ${header.bench.name}`;
}

/** A retest lifts a hold, if it answers for the unit's last whole test under each sequence. A rejection stands until it is decided otherwise. */
function decidedAgainst(
  run: IndexedRun,
  attempts: readonly LotTest[],
  passes: readonly LotTest[],
  { parameters }: LotEvidence,
): Standing | undefined {
  const { as, order, inViewOf } = run.header.decision!;
  const [attempt, reason] = [attempts.at(-1)!, describeDecision(run)];
  if (as === 'fail') return { state: 'failed', attempt, bin: REJECTED_BIN, reason };
  if (as !== 'hold') return undefined;
  const later = passes.filter((pass) => pass.order > order && !inViewOf.includes(idOf(pass)));
  if (later.length === 0) return { state: 'hold', attempt, bin: HOLD_BIN, reason };
  const whole = attempts.filter((each) => inViewOf.includes(idOf(each)) && wasJudged(each) && !each.run.header.partial);
  for (const held of new Map(whole.map((each) => [each.run.header.sequence.name, each])).values()) {
    const whys = later.map((pass) => whyNotAnswered(held, pass, 'hold', parameters));
    if (!whys.includes(undefined))
      return { state: 'hold', attempt, bin: HOLD_BIN, reason: `${reason} (it passed later, but ${whys.at(-1)})` };
  }
  return undefined;
}

export function describeDecision({ header: { decision, startedAt } }: Pick<IndexedRun, 'header'>): string {
  const { as, by, reason } = decision!;
  const done = { pass: 'Accepted', fail: 'Rejected', hold: 'Put on hold' }[as];
  return `${done} by ${by} on ${startedAt.slice(0, 10)}: ${reason}`;
}

function caveatOn(pass: LotTest, attempts: readonly LotTest[]): Standing['caveat'] {
  const cleared = attempts.filter((attempt) => hasFailed(attempt) && attempt.run !== pass.run);
  // A run numbers its attempts on from those that it knows of.
  const wasUnknown = ({ lotAttempt, run }: LotTest): boolean =>
    lotAttempt === undefined || pass.lotAttempt === undefined
      ? run.host !== pass.run.host
      : pass.lotAttempt <= lotAttempt;
  if (cleared.some(wasUnknown)) return 'clock';
  return cleared.some((failure) => lacksConditions(failure, pass)) ? 'conditions' : undefined;
}

/** For a run's ending and its report: undefined where the attempt's own verdict says it all. */
export function exceptionTo(attempt: LotTest, { state, bin, reason }: Standing): StandingRecord | undefined {
  const natural = isPartialPass(attempt)
    ? ['none', 'passed']
    : [{ pass: 'passed', fail: 'failed', error: 'none', aborted: 'none' }[attempt.verdict]];
  return natural.includes(state) ? undefined : { serial: attempt.serial!, standing: state, bin, reason };
}
