import { truncateSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { InputError, messageOf } from '../base/errors.js';
import type { HistoryPlace } from './database/address.js';
import { embedded, shared, withDatabase, type Connection } from './database/open.js';
import type { Database } from './database/schema.js';
import { catchUp } from './indexing/catch-up.js';
import { findRun, indexRun, type OnTrouble } from './indexing/index-run.js';
import { isFolder, ownerOf } from './indexing/register.js';

const FILE = 'history.sqlite';
/** An embedded database has one store, wherever the two are moved. */
const SOLE_OWNER = 'store';

export interface HistoryOptions {
  readonly rebuild?: boolean;
  /** Hears of each record that had to be left out. */
  readonly warn: (warning: string) => void;
}

/** `unreadable` are the store's run folders that are in no answer, since nothing says which runs they are. */
type Question<T> = (database: Database, unreadable: readonly string[]) => Promise<T>;

/** Brings the history up to date with the store, and then asks it. A shared one can be asked without any store. */
export async function askHistory<T>(place: HistoryPlace, options: HistoryOptions, question: Question<T>): Promise<T> {
  const { rebuild, warn } = options;
  const store = resolve(place.store);
  const hasStore = isFolder(store);
  if (!hasStore && (!place.database || rebuild)) {
    const remedy = 'Give the store that the runs were made with, as --store DIR.';
    throw new InputError({ at: { file: place.store }, cause: 'There is no store here.', remedy });
  }
  const ask = (connection: Connection): Promise<T> =>
    withDatabase(connection, async (database) => {
      if (!hasStore) return question(database, []);
      const owner = place.database ? ownerOf(store) : SOLE_OWNER;
      return question(database, await catchUp(database, { store, owner, rebuild, onTrouble: warningOf(warn) }));
    });
  if (place.database) return ask(await shared(place.database));

  const file = join(store, FILE);
  return ask(await embedded(file)).catch(async (error: unknown) => {
    if (!rebuild || error instanceof InputError) throw error;
    // The file is damaged. It is emptied, since Windows may not let go of it yet.
    truncateSync(file);
    return ask(await embedded(file));
  });
}

/** Asks about one run folder, through an index that lives in memory. */
export async function askRunFolder<T>(folder: string, { warn }: HistoryOptions, question: Question<T>): Promise<T> {
  const run = findRun(resolve(folder), SOLE_OWNER);
  return withDatabase(await embedded(':memory:'), async (database) => {
    await indexRun(database, run, warningOf(warn));
    return question(database, []);
  });
}

function warningOf(warn: HistoryOptions['warn']): OnTrouble {
  return (folder, error) => warn(`The history is incomplete, because of the run in ${folder}: ${messageOf(error)}`);
}
