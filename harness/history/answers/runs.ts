import { sql } from 'kysely';
import { stampOf } from '../../../reports/provenance.js';
import { likenessOf, Spellings, tidyName } from '../../base/names.js';
import type { Verdict } from '../../base/verdict.js';
import type { RunEnding, RunHeader } from '../../records/record.js';
import type { IndexedRun } from '../../statistics/lot/lot.js';
import { describeDecision } from '../../statistics/lot/standing.js';
import type { Database, RunRow } from '../database/schema.js';
import { damageOf } from '../indexing/index-run.js';

export interface ListedRun extends Pick<RunHeader, 'id' | 'startedAt' | 'source' | 'lot' | 'operator' | 'fixture'> {
  readonly sequence: string;
  readonly bench: string;
  readonly partial: boolean;
  /** Of a run that measured nothing, but holds somebody's decision on units. */
  readonly decision?: string;
  /** Such as "SIMULATED, PARTIAL", to stand beside the verdict. */
  readonly stamp?: string;
  /** Absent while the run goes on, or after it was killed. */
  readonly verdict?: Verdict;
  /** How many different serial numbers it tested. */
  readonly units: number;
  readonly host: string;
  readonly folder: string;
}

export interface RunFilter {
  readonly lot?: string;
  readonly limit?: number;
}

export function runOf(row: RunRow): IndexedRun {
  const { header, ending, signature, host, folder } = row;
  const { isDamaged, lost } = damageOf(row);
  return {
    header: JSON.parse(header) as RunHeader,
    ending: ending === null ? undefined : (JSON.parse(ending) as RunEnding),
    // A database of release 1 says it by the signature alone.
    damaged: isDamaged || (row.damage === null && ending !== null && signature === null),
    lost: lost || undefined,
    host,
    folder,
  };
}

export async function runWithId(database: Database, id: string): Promise<IndexedRun> {
  return runOf(await database.selectFrom('runs').selectAll().where('id', '=', id).executeTakeFirstOrThrow());
}

/** A lot's name as the history spells it. A new lot's stays as it is, and `alike` is one that was perhaps meant. */
export async function findLotName(database: Database, given: string): Promise<{ name: string; alike?: string }> {
  const rows = await database.selectFrom('runs').select('lot').distinct().orderBy('lot').execute();
  const lots = rows.flatMap(({ lot }) => lot ?? []);
  const name = new Spellings(lots).of(tidyName(given));
  return { name, alike: lots.includes(name) ? undefined : lots.find((lot) => likenessOf(lot) === likenessOf(name)) };
}

/** A serial number as the history spells it, in one lot or in any. */
export async function findSerialName(database: Database, given: string, lot?: string): Promise<string> {
  const serial = tidyName(given);
  const tests = database
    .selectFrom('tests')
    .innerJoin('runs', 'runs.id', 'tests.run_id')
    .select('serial')
    .$if(lot !== undefined, (query) => query.where('lot', '=', lot!));
  // The second question reads every test, so it is asked only when it has to be.
  if (await tests.where('serial', '=', serial).limit(1).executeTakeFirst()) return serial;
  const alike = await tests
    .distinct()
    .where(sql`replace(serial, ' ', '')`, '=', serial.replaceAll(' ', ''))
    .execute();
  return new Spellings(alike.map((row) => row.serial!)).of(serial);
}

/** The newest first. */
export async function findRuns(database: Database, { lot, limit }: RunFilter = {}): Promise<ListedRun[]> {
  const name = lot === undefined ? undefined : (await findLotName(database, lot)).name;
  const rows = await database
    .selectFrom('runs')
    .selectAll()
    .select((query) =>
      query
        .selectFrom('tests')
        .select(({ fn }) => fn.count<number>('serial').distinct().as('count'))
        .whereRef('run_id', '=', 'runs.id')
        .as('units'),
    )
    .$if(name !== undefined, (query) => query.where('lot', '=', name!))
    .$if(limit !== undefined, (query) => query.limit(limit!))
    .orderBy('started_at', 'desc')
    .execute();
  return rows.map((row) => ({ ...describeRun(runOf(row)), units: row.units ?? 0 }));
}

export function describeRun({ header, ending, host, folder }: IndexedRun): Omit<ListedRun, 'units'> {
  const { id, startedAt, source, lot, operator, fixture, partial = false } = header;
  const names = {
    sequence: header.sequence.name,
    decision: header.decision && `${header.decision.serials.join(', ')}: ${describeDecision({ header })}`,
    bench: header.bench.name,
    lot,
    operator,
    fixture,
  };
  return { id, startedAt, ...names, source, partial, stamp: stampOf(header), verdict: ending?.verdict, host, folder };
}
