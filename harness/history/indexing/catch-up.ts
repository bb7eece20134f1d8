import { fingerprint } from '../../records/fingerprint.js';
import { indexOfTest } from '../../records/read.js';
import type { Database } from '../database/schema.js';
import {
  damageOf,
  findRun,
  forgetRun,
  indexedTests,
  indexRun,
  noteDamage,
  sharedUpTo,
  signatureOf,
  type FoundRun,
  type OnTrouble,
} from './index-run.js';
import { runFoldersOf } from './register.js';

export interface CatchUp {
  readonly store: string;
  readonly owner: string;
  /** Reads every run afresh. */
  readonly rebuild?: boolean;
  readonly onTrouble: OnTrouble;
}

/** One folder of a run. It is read only when it has to be. */
interface Copy {
  readonly folder: string;
  readonly isIndexed: boolean;
  readonly found: () => FoundRun;
}

/**
 * Makes the database agree with a store's run folders, and gives the folders that say nothing of which run they are.
 * It never takes out a test of another store's.
 */
export async function catchUp(database: Database, options: CatchUp): Promise<string[]> {
  const { store, owner, rebuild, onTrouble } = options;
  // The database is read before the folders, so that a run that begins meanwhile is not taken for a deleted one.
  const indexed = await database
    .selectFrom('runs')
    .select(['id', 'owner', 'folder', 'signature', 'damage'])
    .where('owner', '=', owner)
    .execute();
  const byFolder = new Map(indexed.map((run) => [run.folder, run]));
  const copies = new Map<string, Copy[]>();
  const kept = new Set<string>();
  const unreadable: string[] = [];
  for (const folder of runFoldersOf(store)) {
    const known = byFolder.get(folder);
    try {
      const isIndexed = !rebuild && !!known?.signature && known.signature === signatureOf(folder) && !isFork(known.id);
      let found = isIndexed ? undefined : findRun(folder, owner);
      const id = found?.row.id ?? known!.id;
      copies.set(id, [
        ...(copies.get(id) ?? []),
        { folder, isIndexed, found: () => (found ??= findRun(folder, owner)) },
      ]);
    } catch (error) {
      onTrouble(folder, error);
      // The database is then all that is left of the run.
      if (known) await noteDamage(database, known.id, { ...damageOf(known), isDamaged: true });
      if (known) kept.add(known.id);
      else unreadable.push(folder);
    }
  }
  const changed: FoundRun[] = [];
  for (const [id, folders] of copies) {
    const { due, current } = await toIndex(database, id, folders, owner);
    changed.push(...due);
    if (current) kept.add(id);
  }
  const due = new Set(changed.map(({ row }) => row.id));
  for (const run of indexed) if (!kept.has(run.id) && (rebuild || !due.has(run.id))) await forgetRun(database, run);
  for (const found of changed) await indexRun(database, found, onTrouble);
  return unreadable;
}

/** Of copies of a run, the one that got furthest is the run. One that went another way is a run of its own from there. */
async function toIndex(
  database: Database,
  id: string,
  copies: readonly Copy[],
  owner: string,
): Promise<{ due: FoundRun[]; current: boolean }> {
  if (copies.length === 1 && copies[0].isIndexed) return { due: [], current: true };
  const worth = ({ run }: FoundRun): number => run.count - (run.troubles.length > 0 ? 0.5 : 0);
  const [main, ...others] = copies.toSorted(
    (a, b) => worth(b.found()) - worth(a.found()) || Number(b.isIndexed) - Number(a.isIndexed),
  );
  const forks = others.flatMap((other) => forkOf(other.found(), partingOf(other.found(), main.found())) ?? []);
  if (main.isIndexed) return { due: forks, current: true };

  const known = await database.selectFrom('runs').select('owner').where('id', '=', id).executeTakeFirst();
  if (!known || known.owner === owner) return { due: [main.found(), ...forks], current: false };
  // Another store answers for the run. A copy takes it over only if it holds all that the database does.
  const { whole } = await indexedTests(database, id);
  const { run } = main.found();
  const shared = sharedUpTo(run, whole);
  const holdsAll = shared === (whole.at(-1)?.position ?? -1) + 1 && run.troubles.length === 0;
  const own = holdsAll ? main.found() : forkOf(main.found(), shared);
  return { due: [...(own ? [own] : []), ...forks], current: false };
}

function partingOf({ run }: FoundRun, { run: main }: FoundRun): number {
  const tests = main.tests.filter((test) => indexOfTest(test) < run.count);
  const isShared = (test: string): boolean => {
    const record = main.read(test)?.record;
    return !!record && sharedUpTo(run, [{ position: record.index, started_at: record.startedAt }]) > 0;
  };
  const last = tests.findLast(isShared);
  return last === undefined ? 0 : indexOfTest(last) + 1;
}

const FORK = '~';
const isFork = (id: string): boolean => id.includes(FORK);

/** Undefined for a copy that has no test of its own. */
function forkOf({ row, run }: FoundRun, from: number): FoundRun | undefined {
  const first = run.tests.find((test) => indexOfTest(test) >= from);
  if (first === undefined) return undefined;
  const id = `${row.id}${FORK}${fingerprint([first, run.read(first)?.record.startedAt ?? '']).slice(0, 8)}`;
  run.troubles.push(new Error('it is a copy that went on apart from the run, so the tests of both are counted'));
  return { row: { ...row, id, header: JSON.stringify({ ...run.header, id }) }, run, from };
}
