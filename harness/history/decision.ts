import { randomUUID } from 'node:crypto';
import { InputError, type Problem } from '../base/errors.js';
import { tidyName } from '../base/names.js';
import { printable } from '../base/safe-text.js';
import { productVersion } from '../files/package.js';
import { wasJudged } from '../records/attempts.js';
import { beginRun, claimDatedFolder } from '../records/create.js';
import type { Decision } from '../records/record.js';
import { removeLotReports } from '../records/reports.js';
import { writeResult } from '../records/result.js';
import { idOf, type Lot, type LotTest } from '../statistics/lot/lot.js';
import { holdIdOf } from '../statistics/lot/standing.js';
import { bySerial, inOrder } from '../statistics/lot/units.js';
import { testsOfRun } from './answers/tests.js';
import type { Database } from './database/schema.js';

/** Writes a decision into the store as a run with no tests, so that it is kept, copied and shared like any record. */
export async function recordDecision(
  database: Database,
  store: string,
  lot: Lot,
  asked: Pick<Decision, 'serials' | 'as' | 'by' | 'reason'>,
): Promise<string> {
  const [serials, by, reason] = [[...new Set(asked.serials.map(tidyName))], tidyName(asked.by), asked.reason.trim()];
  if (by === '' || reason === '')
    throw new InputError({
      cause: 'A decision needs a name and a reason.',
      remedy: 'Give --by and --reason some text.',
    });
  const all = inOrder([...lot.tests, ...lot.otherTests]);
  const attempts = bySerial(all);
  const problems: Problem[] = [];
  for (const serial of serials) {
    const problem = !attempts.has(serial)
      ? noSuchUnit(serial, lot)
      : asked.as === 'pass' && (await gapIn(database, attempts.get(serial)!));
    if (problem) problems.push(problem);
  }
  if (problems.length > 0) throw new InputError(problems);

  const earlier = lot.decisions.map(({ header }) => header);
  const seen = serials.flatMap((serial) => attempts.get(serial)!);
  const inViewOf = [
    ...seen.map(idOf),
    ...seen.filter(({ hold }) => hold).map(holdIdOf),
    ...earlier.map(({ id }) => id),
  ];
  const order = Math.max(Date.now(), all.at(-1)!.order + 1, (earlier.at(-1)?.decision!.order ?? 0) + 1);
  const { sequence, bench, source } = lot.runs.at(-1)!.header;
  const startedAt = new Date().toISOString();
  const { path, release } = await claimDatedFolder(store, 'decision');
  try {
    const details = {
      ...{
        id: randomUUID(),
        productVersion: productVersion(),
        startedAt,
        source,
        sequence,
        lot: lot.name,
        operator: by,
      },
      ...{ bench: { ...bench, instruments: {} }, benchLimits: {}, powerPath: {}, steps: [] },
      decision: { serials, as: asked.as, by, reason, order, inViewOf },
    };
    beginRun(path, details, [], []);
    writeResult(path, { verdict: asked.as === 'pass' ? 'pass' : 'fail', finishedAt: startedAt, untested: [] });
  } finally {
    release();
  }
  removeLotReports(store, source, lot.name);
  return path;
}

const noSuchUnit = (serial: string, { name }: Lot): Problem => ({
  cause: printable(`Lot ${name} has no unit "${serial}".`),
  remedy: 'Check the serial number, --lot and --source.',
});

/** Accepting a failure must not pass checks that were never measured, under any sequence that the unit was begun in. */
async function gapIn(database: Database, attempts: readonly LotTest[]): Promise<Problem | undefined> {
  const sequenceOf = ({ run }: LotTest): string => run.header.sequence.name;
  for (const sequence of new Set(attempts.map(sequenceOf))) {
    const whole = attempts.filter(
      (each) => sequenceOf(each) === sequence && wasJudged(each) && !each.run.header.partial,
    );
    const unmeasured: (string | undefined)[] = [];
    for (const { run, index } of whole) {
      const [{ checks }] = await testsOfRun(database, run.header.id, [index]);
      unmeasured.push(checks.find(({ notMeasured }) => notMeasured)?.step);
    }
    if (unmeasured.includes(undefined)) continue;
    const gap = whole.length > 0 ? `: "${unmeasured.at(-1)}" was not measured` : '';
    return {
      cause: printable(
        `${attempts[0].serial} has never been through the whole test "${sequence}"${gap}. It cannot be accepted.`,
      ),
      remedy:
        whole.length > 0
          ? 'Test it so that every step is measured: without stop_on_failure, if the sequence has that.'
          : 'Test it first.',
    };
  }
  return undefined;
}
