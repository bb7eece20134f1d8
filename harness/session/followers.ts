import { historyFileIn } from '../../reports/allure/history.js';
import { HistoryFollower } from '../history/background/follower.js';
import { setupTest, unitTest } from '../pipeline/test.js';
import { Attempts } from '../records/attempts.js';
import type { TestOutcome } from '../records/events.js';
import type { TestHeading, TestRecord } from '../records/record.js';
import { startReporting } from '../runner/reporting.js';
import type { PreparedRun } from './request.js';

/** What reads the finished records beside the run, without ever holding the bench up. */
export interface Followers {
  testFinished(record: TestRecord): void;
  /** Called once result.json is written. Gives the report's path. */
  finish(): Promise<string | undefined>;
}

/** `fromTheStart` is false when the tests that will come cannot be foreseen. */
export function followRun(folder: string, run: PreparedRun, fromTheStart: boolean): Followers {
  const {
    store,
    request: { database, report = true },
  } = run;
  const history = new HistoryFollower({ store, database }, folder, (warning) => console.error(`warning: ${warning}`));
  const reporting = report
    ? startReporting(folder, {
        historyFile: historyFileIn(store),
        expected: fromTheStart ? expectedTests(run) : undefined,
      })
    : undefined;
  return {
    testFinished(record) {
      reporting?.testFinished(record);
      history.testFinished();
    },
    async finish() {
      // Other stations wait for a shared history. The store's own can wait, unless it is made while the report is.
      const indexed = history.finish(report || Boolean(database));
      try {
        return await reporting?.finish();
      } finally {
        await indexed;
      }
    },
  };
}

function expectedTests({ plan, units }: PreparedRun): TestHeading[] {
  const attempts = new Attempts<TestOutcome>();
  const subjects = [
    ...plan.setup.map(setupTest),
    ...(units === 'open' ? [] : units).map((serial) => unitTest(plan, serial)),
  ];
  return subjects.map((subject) => {
    const heading = attempts.next(subject);
    attempts.add({ ...heading, verdict: 'aborted' });
    return heading;
  });
}
