import { subjectOf, type ReportedTest } from '../../reports/allure/test.js';
import { plural } from '../base/format.js';
import { VERDICTS, type Verdict } from '../base/verdict.js';
import type { RunEnding, RunHeader, StandingRecord, TestHeading, TestRecord } from '../records/record.js';
import { STANDING_WORDS } from '../statistics/lot/standing.js';

/** What is to become one Allure test: a record, a unit that was not reached, or an error outside any test. */
export interface ReportItem extends ReportedTest {
  /** Whether it gets plots and files. */
  readonly illustrated: boolean;
}

/** How many units get plots and files. The run folder keeps the data of the rest. */
const ILLUSTRATED = { passed: 100, failed: 500 };
/** More units than this that were not reached are shown as one test. */
const UNTESTED_SINGLY = 50;

/** The name of the test that stands for the run as a whole. */
export const RUN_ITEM = { kind: 'run', title: 'The run', attempt: 1 } as const;

export type ItemName = Pick<ReportItem, 'kind' | 'title' | 'serial' | 'attempt'>;

export const keyOf = (name: ItemName): string => `${name.attempt} ${subjectOf(name)}`;

/** The items of one run, in order. It keeps no record, so memory stays flat. */
export class ReportItems {
  private readonly byIndex = new Map<number, ReportItem>();
  private readonly latest = new Map<string, ReportItem>();
  private readonly illustrated = { passed: 0, failed: 0 };

  constructor(private readonly allPlots: boolean) {}

  has({ index }: TestHeading): boolean {
    return this.byIndex.has(index);
  }

  add(record: TestRecord): ReportItem {
    const { index, kind, title, at, serial, attempt, folder, verdict, error } = record;
    const subject = subjectOf(record);
    const earlier = this.latest.get(subject);
    // Allure counts the attempt that started last, whatever the computer's clock did in between.
    const earliest = earlier && earlier.attempt < attempt ? earlier.start + 1 : -Infinity;
    const start = Math.max(Date.parse(record.startedAt), earliest);
    const item: ReportItem = {
      ...{ id: String(index + 1).padStart(5, '0'), kind, title, at, serial, attempt, folder },
      outcome: verdict,
      message: error,
      start,
      stop: Math.max(Date.parse(record.finishedAt), start),
      illustrated: this.illustrates(record),
    };
    this.byIndex.set(index, item);
    if (!earlier || earlier.attempt < attempt) this.latest.set(subject, item);
    return item;
  }

  /** Those of the records, in order, and then those that only the run's ending shows. */
  all(header: RunHeader, ending: RunEnding): ReportItem[] {
    for (const standing of ending.standings ?? []) this.showStanding(standing);
    const recorded = [...this.byIndex].sort(([a], [b]) => a - b).map(([, item]) => item);
    const end = Date.parse(ending.finishedAt);
    const blank = { at: { file: header.sequence.file }, attempt: 1, start: end, stop: end, illustrated: false };
    const error = this.errorOutsideTests(recorded, ending);
    return [...recorded, ...[...this.untested(ending), ...error].map((item) => ({ ...blank, ...item }))];
  }

  private showStanding(standing: StandingRecord): void {
    const subject = subjectOf({ kind: 'unit', title: standing.serial });
    const last = this.latest.get(subject);
    if (!last) return;
    const outcome = ({ passed: 'pass', failed: 'fail', hold: 'error', none: 'error' } as const)[standing.standing];
    const message = [
      `${standing.serial} stands as ${STANDING_WORDS[standing.standing]}.`,
      standing.reason,
      last.message,
    ]
      .filter(Boolean)
      .join(' ');
    const item = { ...last, outcome, message, standing };
    this.latest.set(subject, item);
    this.byIndex.set(Number(last.id) - 1, item);
  }

  private illustrates({ kind, verdict }: TestRecord): boolean {
    if (kind === 'setup' || this.allPlots) return true;
    const group = verdict === 'pass' ? 'passed' : 'failed';
    return ++this.illustrated[group] <= ILLUSTRATED[group];
  }

  private untested({ untested, error }: RunEnding): Unrecorded[] {
    // A unit that was begun already shows as broken, and a skipped retry would hide that.
    const serials = [...new Set(untested)].filter(
      (serial) => !this.latest.has(subjectOf({ kind: 'unit', title: serial })),
    );
    const message = `Not tested: ${error ?? 'the run ended before its turn'}`;
    const skipped = { kind: 'unit', outcome: 'untested', message } as const;
    if (serials.length <= UNTESTED_SINGLY) {
      return serials.map((serial, index) => ({
        ...skipped,
        id: `untested-${index + 1}`,
        title: `unit ${serial}`,
        serial,
      }));
    }
    const title = `${plural(serials.length, 'unit')} not reached, from ${serials[0]} to ${serials.at(-1)}`;
    return [{ ...skipped, id: 'untested', title, units: serials.length }];
  }

  /** The report may never look better than the run's verdict. */
  private errorOutsideTests(recorded: readonly ReportItem[], { verdict, error }: RunEnding): Unrecorded[] {
    const counted = [...this.latest.values()];
    const rank = (outcome: ReportItem['outcome']): number => VERDICTS.indexOf(outcome as Verdict);
    const verdictShown = verdict === 'pass' || counted.some(({ outcome }) => rank(outcome) >= rank(verdict));
    const errorShown =
      error === undefined || verdict === 'fail' || recorded.some(({ message }) => message?.endsWith(error));
    if (verdictShown && errorShown) return [];
    const message = error ?? `The run's verdict is "${verdict}"`;
    return [{ ...RUN_ITEM, id: 'run', outcome: verdict === 'pass' ? 'error' : verdict, message }];
  }
}

type Unrecorded = Pick<ReportItem, 'id' | 'kind' | 'title' | 'serial' | 'outcome' | 'message' | 'units'>;
