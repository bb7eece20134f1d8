import { plural } from '../../base/format.js';
import { describeOutcome } from '../../checks/describe.js';
import { wasJudged } from '../../records/attempts.js';
import type { CheckResult, RunEnding, StandingRecord, TestRecord } from '../../records/record.js';
import { STANDING_WORDS } from '../../statistics/lot/standing.js';
import type { Banner } from '../view.js';
import { failureInWords } from './failure-words.js';

const MOST_REASONS = 2;

/** The verdict of a unit, or of a failed setup step. */
export function verdictBanner(test: TestRecord, exception?: StandingRecord): Banner {
  const { serial, title, lotAttempt: attempt = test.attempt, bin, verdict } = test;
  const subject = `${serial ?? title}${attempt > 1 ? ` (attempt ${attempt})` : ''}`;
  const lines = reasonsOf(test);
  if (exception && exception.standing !== 'passed') {
    const word = exception.standing === 'failed' ? 'FAIL' : STANDING_WORDS[exception.standing].toUpperCase();
    return { tone: 'fail', word, subject, bin: exception.bin ?? '', lines: [exception.reason ?? '', ...lines] };
  }
  if (verdict === 'pass') return { tone: 'pass', word: 'PASS', subject, bin, lines };
  if (serial === undefined) return { tone: 'fail', word: 'SETUP FAILED', subject, bin, lines };
  return { tone: 'fail', word: 'FAIL', subject, bin, why: whyFailed(test), lines };
}

function whyFailed({ steps }: TestRecord): string | undefined {
  const words = steps.flatMap(({ checks, observations }) =>
    checks
      .filter(({ verdict, notMeasured }) => verdict === 'fail' && !notMeasured)
      .map((check) =>
        failureInWords(
          check,
          observations.some(({ bias }) => bias !== undefined),
        ),
      ),
  );
  return [...new Set(words)].slice(0, MOST_REASONS).join('. ') || undefined;
}

/** Why it failed, or where it passed narrowly. */
function reasonsOf({ kind, verdict, steps }: TestRecord): string[] {
  const matters = (check: CheckResult): boolean | undefined =>
    verdict === 'pass' ? check.marginal : check.verdict === 'fail';
  const checks = steps.flatMap((step) => step.checks).filter(matters);
  const measured = checks.filter(({ notMeasured }) => !notMeasured);
  const telling = measured.length > 0 ? measured : checks;
  const reasons = telling.slice(0, MOST_REASONS).map((check) => {
    const name = [kind === 'setup' && check.subject, check.check.name ?? check.of].filter(Boolean).join(' ');
    return `${name}: ${describeOutcome(check)}`;
  });
  const diagnoses = steps.flatMap(({ notes }) => notes).filter(({ level }) => level === 'diagnosis');
  return [
    ...diagnoses.map(({ text }) => `Diagnosis: ${text}`),
    ...reasons,
    ...(telling.length > reasons.length ? [`And ${plural(telling.length - reasons.length, 'more check')}.`] : []),
  ];
}

interface Ended {
  readonly ending: RunEnding;
  readonly lastTest?: TestRecord;
  /** Absent when the sequence tests no units. */
  readonly lot?: {
    readonly name?: string;
    readonly yield: string;
    /** Empty when no unit waits. */
    readonly waiting: string;
    /** By the operator, as opposed to being stopped. */
    readonly wasEnded: boolean;
  };
}

/** A lot's ending never says PASS, which would be read as the verdict of the unit in the fixture. */
export function endingBanner({ ending: { verdict, error }, lastTest, lot }: Ended): Banner {
  const unjudged = lastTest?.serial !== undefined && !wasJudged(lastTest);
  const lines = [...(unjudged ? [`${lastTest.serial} was not judged.`] : []), ...(error?.split('\n') ?? [])];
  if (lot?.wasEnded && lot.waiting) {
    const left = [`${lot.yield}.`, `Set aside, and not passed: ${lot.waiting}.`];
    return {
      tone: 'trouble',
      word: 'Lot left open',
      subject: lot.name,
      lines: [...left, ...(verdict === 'error' ? lines : [])],
    };
  }
  if (verdict === 'error') return { tone: 'trouble', word: 'ERROR', lines };
  if (verdict === 'aborted') return { tone: 'trouble', word: 'STOPPED', lines };
  if (lastTest?.kind === 'setup' && lastTest.verdict === 'fail') return verdictBanner(lastTest);
  if (error !== undefined) return { tone: 'trouble', word: 'STOPPED', lines };
  if (!lot) return { tone: verdict, word: verdict.toUpperCase(), subject: 'The whole sequence', lines };
  return { tone: 'calm', word: 'Lot finished', subject: lot.name, lines: [`${lot.yield}.`] };
}
