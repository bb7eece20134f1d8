import { sql } from 'kysely';
import { identityOf, likenessOf, tidyName } from '../../base/names.js';
import type { RunHeader } from '../../records/record.js';
import type { Database } from '../database/schema.js';
import { describeRun, runOf, type ListedRun } from './runs.js';
import { serialHolds, serialsLike } from './serial.js';

export const SEARCH_FIELDS = ['serial', 'lot', 'fixture', 'part', 'operator'] as const;
export type SearchField = (typeof SEARCH_FIELDS)[number];

export interface Search {
  /** Any part of a name, in any case. */
  readonly text?: string;
  /** Absent for all of them. */
  readonly field?: SearchField;
  /** ISO times in UTC: runs that began from the one, and before the other. */
  readonly from?: string;
  readonly before?: string;
  /** From 0. */
  readonly page?: number;
}

export interface Found {
  /** The unit whose serial number is the whole text. One that only holds the text is another unit. */
  readonly unit?: string;
  /** A few of the serial numbers that match, one that matches whole first. */
  readonly serials: readonly string[];
  /** The newest first. */
  readonly runs: readonly (ListedRun & { readonly part?: string })[];
  readonly hasMore: boolean;
}

const RUNS_A_PAGE = 50;
const ROWS_AT_ONCE = 500;

const NAMES: Record<Exclude<SearchField, 'serial'>, (header: RunHeader) => string | undefined> = {
  lot: ({ lot }) => lot,
  fixture: ({ fixture }) => fixture,
  part: ({ device }) => device?.part,
  operator: ({ operator }) => operator,
};

export async function searchHistory(database: Database, search: Search): Promise<Found> {
  const text = tidyName(search.text ?? '');
  const fields = search.field ? [search.field] : SEARCH_FIELDS;
  const bySerial = text !== '' && fields.includes('serial');
  const unit = bySerial ? await unitNamed(database, text) : undefined;
  const withSerial = new Set(bySerial ? await runsWithSerial(database, text, unit) : []);
  const matches = (header: RunHeader): boolean =>
    text === '' ||
    withSerial.has(header.id) ||
    fields.some((field) => field !== 'serial' && likenessOf(NAMES[field](header) ?? '').includes(likenessOf(text)));

  const first = (search.page ?? 0) * RUNS_A_PAGE;
  const found = await firstRuns(database, search, matches, first + RUNS_A_PAGE + 1);
  const shown = found.slice(first, first + RUNS_A_PAGE);
  const units = await unitCounts(
    database,
    shown.map(({ header }) => header.id),
  );
  return {
    unit,
    serials: bySerial ? [...new Set([...(unit ? [unit] : []), ...(await serialsLike(database, text))])] : [],
    runs: shown.map((run) => ({
      ...describeRun(run),
      part: NAMES.part(run.header),
      units: units.get(run.header.id) ?? 0,
    })),
    hasMore: found.length > first + RUNS_A_PAGE,
  };
}

/** The fixture and the part are inside the header, so runs are read in batches until enough match. */
async function firstRuns(
  database: Database,
  { from, before }: Search,
  matches: (header: RunHeader) => boolean,
  wanted: number,
): Promise<ReturnType<typeof runOf>[]> {
  const found = [];
  for (let offset = 0; found.length < wanted; offset += ROWS_AT_ONCE) {
    const rows = await database
      .selectFrom('runs')
      .selectAll()
      .$if(from !== undefined, (query) => query.where('started_at', '>=', from!))
      .$if(before !== undefined, (query) => query.where('started_at', '<', before!))
      .orderBy('started_at', 'desc')
      .orderBy('id')
      .limit(ROWS_AT_ONCE)
      .offset(offset)
      .execute();
    found.push(...rows.map(runOf).filter(({ header }) => matches(header)));
    if (rows.length < ROWS_AT_ONCE) break;
  }
  return found;
}

async function runsWithSerial(database: Database, text: string, unit = text): Promise<string[]> {
  const rows = await database
    .selectFrom('tests')
    .select('run_id')
    .distinct()
    .where((where) => where.or([serialHolds(text), where('serial', '=', unit)]))
    .execute();
  return rows.map(({ run_id: id }) => id);
}

/** As at the bench, a label that is read with other blanks is the same unit. */
async function unitNamed(database: Database, text: string): Promise<string | undefined> {
  const rows = await database
    .selectFrom('tests')
    .select('serial')
    .distinct()
    .where(sql`replace(serial, ' ', '')`, '=', text.replaceAll(' ', ''))
    .execute();
  const same = rows.map(({ serial }) => serial!).filter((serial) => identityOf(serial) === identityOf(text));
  return same.includes(text) ? text : same[0];
}

async function unitCounts(database: Database, ids: readonly string[]): Promise<Map<string, number>> {
  if (ids.length === 0) return new Map();
  const rows = await database
    .selectFrom('tests')
    .select(({ fn }) => ['run_id', fn.count<number>('serial').distinct().as('units')])
    .where('run_id', 'in', ids)
    .groupBy('run_id')
    .execute();
  return new Map(rows.map(({ run_id: id, units }) => [id, Number(units)]));
}
