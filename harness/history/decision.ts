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
import { bySerial, inOrder } from '../statistics/lot/units.js';

/** Writes a decision into the store as a run with no tests, so that it is kept, copied and shared like any record. */
export async function recordDecision(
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
  const problems = serials.flatMap((serial) => problemWith(serial, attempts.get(serial), asked.as, lot) ?? []);
  if (problems.length > 0) throw new InputError(problems);

  const earlier = lot.decisions.map(({ header }) => header);
  const inViewOf = [...serials.flatMap((serial) => attempts.get(serial)!.map(idOf)), ...earlier.map(({ id }) => id)];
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

function problemWith(
  serial: string,
  attempts: readonly LotTest[] | undefined,
  as: Decision['as'],
  { name }: Lot,
): Problem | undefined {
  if (!attempts)
    return {
      cause: printable(`Lot ${name} has no unit "${serial}".`),
      remedy: 'Check the serial number, --lot and --source.',
    };
  if (as !== 'pass' || attempts.some((attempt) => wasJudged(attempt) && !attempt.run.header.partial)) return undefined;
  return {
    cause: printable(`${serial} has never been through the whole test, so it cannot be accepted.`),
    remedy: 'Test it first.',
  };
}
