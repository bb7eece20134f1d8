import { statSync } from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { setImmediate as breathe } from 'node:timers/promises';
import { messageOf } from '../../base/errors.js';
import { tidyName } from '../../base/names.js';
import { RUN_FILES } from '../../records/layout.js';
import { begunTestFolders, indexOfTest } from '../../records/read.js';
import { salvageRun, type SalvagedRun } from '../../records/salvage.js';
import { batchesOf, type Database, type RunDamage, type RunRow, type Tables } from '../database/schema.js';
import { Rows, storable } from './rows.js';

const TESTS_AT_ONCE = 50;

/** Hears of a record that cannot be read. Indexing goes on without it. */
export type OnTrouble = (folder: string, error: unknown) => void;

/** Changes whenever an ended run does. Null for a run that has not ended. */
export function signatureOf(folder: string): string | null {
  const [header, ending, tests] = [RUN_FILES.header, RUN_FILES.ending, RUN_FILES.tests].map((name) =>
    statSync(join(folder, name), { throwIfNoEntry: false }),
  );
  return ending ? [header?.mtimeMs, ending.mtimeMs, ending.size, tests?.mtimeMs].join(' ') : null;
}

/** A run folder, as it is to be indexed. */
export interface FoundRun {
  readonly row: RunRow;
  readonly run: SalvagedRun;
  /** Of a copy that went its own way: the position from which its tests are its own. */
  readonly from?: number;
}

export function findRun(folder: string, owner: string): FoundRun {
  // Taken first: if the run changes while it is read, it is read again next time.
  const signature = signatureOf(folder);
  const run = salvageRun(folder);
  const { header, ending } = run;
  const row = storable({
    id: header.id,
    owner,
    host: hostname(),
    folder,
    signature,
    started_at: header.startedAt,
    source: header.source,
    sequence: header.sequence.name,
    lot: header.lot === undefined ? null : tidyName(header.lot),
    header: JSON.stringify(header),
    ending: ending ? JSON.stringify(ending) : null,
    damage: null,
  });
  return { row, run };
}

/** Makes the database agree with the folder. It may be cut short, repeated, or done by several processes at once. */
export async function indexRun(
  database: Database,
  { row, run, from = 0 }: FoundRun,
  onTrouble: OnTrouble,
): Promise<void> {
  const { id, folder, ending } = row;
  // A row that is there keeps its ending for now, since another process may be answering from it.
  const kept = { signature: undefined, ending: undefined, damage: undefined };
  await database
    .insertInto('runs')
    .values({ ...row, signature: null, ending: null })
    .onConflict((conflict) => conflict.column('id').doUpdateSet({ ...row, ...kept }))
    .execute();

  const indexed = await standingRows(database, row, run);
  const salvaged: number[] = [];
  const missing = run.tests.filter((test) => indexOfTest(test) >= from && !indexed.has(indexOfTest(test)));
  for (const batch of batchesOf(missing, TESTS_AT_ONCE)) {
    const rows = new Rows(row, (error) => run.troubles.push(error));
    for (const found of batch.flatMap((test) => run.read(test) ?? [])) {
      try {
        rows.add(found.record);
        indexed.add(found.record.index);
        if (!found.whole) salvaged.push(found.record.index);
      } catch (error) {
        run.troubles.push(error);
      }
    }
    // Noted first, so that no row that was pieced together is ever taken for the record itself.
    if (salvaged.length > 0) await noteDamage(database, id, { isDamaged: run.troubles.length > 0, salvaged, lost: 0 });
    await insertRows(database, rows);
    // The embedded database never lets the process hear that it should end.
    await breathe();
  }
  for (const message of new Set(run.troubles.map(messageOf))) onTrouble(folder, new Error(message));
  const lost = Math.max(0, run.count - from - indexed.size);
  const damage: RunDamage = { isDamaged: run.troubles.length > 0 || lost > 0, salvaged, lost };
  const isWhole = !damage.isDamaged && salvaged.length === 0;
  const state = isWhole
    ? { signature: row.signature, damage: null }
    : { signature: null, damage: JSON.stringify(damage) };
  await database
    .updateTable('runs')
    .set({ ...state, ending })
    .where('id', '=', id)
    .execute();
}

export async function noteDamage(database: Database, id: string, damage: RunDamage): Promise<void> {
  await database
    .updateTable('runs')
    .set({ signature: null, damage: JSON.stringify(damage) })
    .where('id', '=', id)
    .execute();
}

export const damageOf = ({ damage }: Pick<RunRow, 'damage'>): RunDamage =>
  damage === null ? { isDamaged: false, salvaged: [], lost: 0 } : (JSON.parse(damage) as RunDamage);

export interface IndexedTest {
  readonly position: number;
  readonly started_at: string;
}

/** The rows that were read from whole records, in order, and the positions of the others. */
export async function indexedTests(
  database: Database,
  id: string,
): Promise<{ whole: IndexedTest[]; salvaged: readonly number[] }> {
  const rows = await database
    .selectFrom('tests')
    .select(['position', 'started_at'])
    .where('run_id', '=', id)
    .orderBy('position')
    .execute();
  const known = await database.selectFrom('runs').select('damage').where('id', '=', id).executeTakeFirst();
  const { salvaged } = damageOf(known ?? { damage: null });
  return { whole: rows.filter(({ position }) => !salvaged.includes(position)), salvaged };
}

/** The position after the last test that the folder shares with `tests`. Copies of a run only ever part at their ends. */
export function sharedUpTo(run: SalvagedRun, tests: readonly IndexedTest[]): number {
  const folders = new Map(run.tests.map((test) => [indexOfTest(test), test]));
  const isShared = ({ position, started_at: startedAt }: IndexedTest): boolean => {
    const found = folders.has(position) ? run.read(folders.get(position)!) : undefined;
    // What the folder has lost is still the same test.
    return found?.whole ? found.record.startedAt === startedAt : position < run.count;
  };
  return (tests.findLast(isShared)?.position ?? -1) + 1;
}

/** Drops the rows that the folder no longer stands behind, and gives the positions of the rest. */
async function standingRows(database: Database, { id, folder }: RunRow, run: SalvagedRun): Promise<Set<number>> {
  const { whole, salvaged } = await indexedTests(database, id);
  const positions = whole.map(({ position }) => position);
  // Another process may have indexed tests that ended after this one had read the folder.
  const isNewer = (position: number): boolean => position >= run.count && position < begunTestFolders(folder).length;
  const end = sharedUpTo(run, whole);
  const standing = new Set(positions.filter((position) => position < end || isNewer(position)));
  const gone = [...salvaged, ...positions.filter((position) => !standing.has(position))];
  for (const batch of batchesOf(gone)) {
    await database.transaction().execute(async (transaction) => {
      for (const table of ['tests', 'checks'] as const) {
        await transaction.deleteFrom(table).where('run_id', '=', id).where('position', 'in', batch).execute();
      }
    });
  }
  return standing;
}

async function insertRows(database: Database, { parameters, tests, checks }: Rows): Promise<void> {
  // Stations share these rows. Outside the transaction and in one order, none waits long for another.
  const shared = parameters.sort((a, b) => a.id - b.id);
  await insertNew(database, 'parameters', shared);
  await database.transaction().execute(async (transaction) => {
    await insertNew(transaction, 'tests', tests);
    await insertNew(transaction, 'checks', checks);
  });
}

async function insertNew(
  database: Database,
  table: keyof Tables,
  rows: readonly Tables[keyof Tables][],
): Promise<void> {
  for (const batch of batchesOf(rows)) {
    await database
      .insertInto(table)
      .values(batch)
      .onConflict((conflict) => conflict.doNothing())
      .execute();
  }
}

/** It leaves a run alone that another store has taken over meanwhile. */
export async function forgetRun(database: Database, { id, owner }: Pick<RunRow, 'id' | 'owner'>): Promise<void> {
  await database.transaction().execute(async (transaction) => {
    const run = transaction.deleteFrom('runs').where('id', '=', id).where('owner', '=', owner);
    if ((await run.executeTakeFirst()).numDeletedRows === 0n) return;
    for (const table of ['tests', 'checks'] as const)
      await transaction.deleteFrom(table).where('run_id', '=', id).execute();
  });
}
