import { InputError } from '../../base/errors.js';
import { plural } from '../../base/format.js';
import { tidyName } from '../../base/names.js';
import { printable } from '../../base/safe-text.js';
import type { Source } from '../../bench/bench.js';
import { wasJudged } from '../../records/attempts.js';
import type { Study } from '../../statistics/correlation/correlation.js';
import { pairChecks, placeOf, type ComparedBy } from '../../statistics/correlation/pairs.js';
import type { IndexedRun, LotTest } from '../../statistics/lot/lot.js';
import type { Database, RunRow } from '../database/schema.js';
import { withChecks } from './checked.js';
import { findLot, gather, SOURCES } from './lot.js';
import { runOf } from './runs.js';

export interface StudyChoice {
  readonly lot: string;
  readonly by: ComparedBy;
  readonly reference: string;
  /** By default, every other fixture or bench of the lot. */
  readonly candidate?: readonly string[];
  readonly source?: Source;
  readonly sequence?: string;
}

export async function findStudy(
  database: Database,
  choice: StudyChoice,
  unreadable: readonly string[],
): Promise<Study> {
  const { by } = choice;
  const [lot, reference] = [choice.lot, choice.reference].map(tidyName);
  const { rows, source } = await runsOfStudy(database, lot, choice);
  const { runs: all, attempts, evidence } = await gather(database, rows, source);
  const at = ({ header }: IndexedRun): string => placeOf(header, by);
  const units = attempts.filter(({ serial }) => serial !== undefined);
  const names = chooseCandidates([...new Set(units.map(({ run }) => at(run)))].filter(Boolean), reference, choice);
  const runs = all.filter((run) => [reference, ...names].includes(at(run)));
  const ownUnits = units.filter(({ run }) => runs.includes(run));
  const sound = ownUnits.filter((attempt) => wasJudged(attempt) && !attempt.hold);
  const [old, ...others] = [reference, ...names].map((name) => sound.filter(({ run }) => at(run) === name));

  const candidates: Study['candidates'][number][] = [];
  for (const [place, fresh] of others.entries()) {
    const [was, now] = [await inBoth(database, old, fresh), await inBoth(database, fresh, old)];
    candidates.push({ name: names[place], checks: pairChecks(was, now, evidence.parameters, by) });
  }
  const damage = [...runs.filter(({ damaged }) => damaged).map(({ folder }) => folder), ...unreadable];
  const [unsound, unnamed] = [ownUnits.length - sound.length, all.filter((run) => at(run) === '').length];
  const counting = runs.filter((run) => at(run) !== reference && run.header.correlation === undefined).length;
  return {
    ...{ lot, by, reference, source, runs, candidates },
    damage: damage.map((folder) => `Records are missing or damaged in ${folder}.`),
    remarks: [
      unsound > 0 && `Left out: ${plural(unsound, 'test')} that broke or went on hold.`,
      unnamed > 0 && `Left out: ${plural(unnamed, 'run')} with no --fixture.`,
      counting > 0 &&
        `${plural(counting, 'run')} of a candidate had no --correlation, so a unit that failed there has failed in the lot.`,
    ].filter((remark) => remark !== false),
  };
}

/** The lot's own runs, and those that measured its units with --correlation, which belong to no lot. */
async function runsOfStudy(
  database: Database,
  lot: string,
  choice: StudyChoice,
): Promise<{ rows: RunRow[]; source: Source }> {
  const found = await database
    .selectFrom('runs')
    .selectAll()
    .where((query) => query.or([query('lot', '=', lot), query('header', 'like', '%"correlation":%')]))
    .orderBy('started_at')
    .execute();
  const rows = found.filter((row) => {
    const { decision, correlation = row.lot, unitType } = runOf(row).header;
    const isChosen = row.sequence === (choice.sequence ?? row.sequence) && row.source === (choice.source ?? row.source);
    return correlation === lot && isChosen && !decision && unitType !== 'fixture';
  });
  const source = SOURCES.find((each) => rows.some((row) => row.source === each));
  if (source) return { source, rows: rows.filter((row) => row.source === source) };
  // It says which lots, sources and sequences there are.
  await findLot(database, choice);
  throw new InputError({ cause: printable(`Lot ${lot} holds no transistors.`), remedy: 'Give a lot of transistors.' });
}

function chooseCandidates(known: readonly string[], reference: string, { lot, by, candidate }: StudyChoice): string[] {
  const asked = candidate && [...new Set(candidate.map(tidyName))];
  const unknown = [reference, ...(asked ?? [])].find((name) => !known.includes(name));
  if (unknown !== undefined) {
    throw new InputError({
      cause: printable(`No unit of lot ${lot} was measured with the ${by} "${unknown}".`),
      remedy: printable(known.length > 0 ? `Its runs name ${known.join(', ')}.` : 'Give each run a --fixture.'),
    });
  }
  if (asked?.includes(reference))
    throw new InputError({ cause: `A ${by} cannot be qualified against itself.`, remedy: 'Give another --candidate.' });
  return asked ?? known.filter((name) => name !== reference);
}

/** Only the units that both measured are fetched in full, since they may be ten of a lot's ten thousand. */
function inBoth(
  database: Database,
  own: readonly LotTest[],
  others: readonly LotTest[],
): ReturnType<typeof withChecks> {
  const serials = new Set(others.map(({ serial }) => serial));
  return withChecks(
    database,
    own.filter(({ serial }) => serials.has(serial)),
  );
}
