import { sql } from 'kysely';
import { InputError } from '../../base/errors.js';
import { firstSchema } from './first-schema.js';
import type { Database } from './schema.js';
import { secondSchema } from './second-schema.js';

export interface Engine {
  /** Of the database, for messages. */
  readonly name: string;
  /** The statement that begins a transaction which no other migration can enter. */
  readonly beginAlone: string;
}

type Migration = (database: Database) => Promise<void>;

/** A schema's version is the number of these that it has had. A released one is never changed. */
const MIGRATIONS: readonly Migration[] = [firstSchema, secondSchema];

/** Brings the schema up to date, wholly or not at all, however many stations try at once. */
export function migrate(pool: Database, { name, beginAlone }: Engine): Promise<void> {
  return pool.connection().execute(async (database) => {
    // An empty database has no such table. Any other trouble shows again below.
    if (missingAfter(await versionOf(database).catch(() => 0), name).length === 0) return;
    await sql.raw(beginAlone).execute(database);
    try {
      await database.schema.createTable('schema_version').ifNotExists().addColumn('version', 'integer').execute();
      for (const migration of missingAfter(await versionOf(database), name)) await migration(database);
      await database.deleteFrom('schema_version').execute();
      await database.insertInto('schema_version').values({ version: MIGRATIONS.length }).execute();
      await sql`commit`.execute(database);
    } catch (error) {
      await sql`rollback`.execute(database).catch(() => undefined);
      throw error;
    }
  });
}

async function versionOf(database: Database): Promise<number> {
  return (await database.selectFrom('schema_version').select('version').executeTakeFirst())?.version ?? 0;
}

function missingAfter(version: number, name: string): readonly Migration[] {
  if (version <= MIGRATIONS.length) return MIGRATIONS.slice(version);
  const cause = `The history database ${name} has schema ${version}; this refplane knows up to ${MIGRATIONS.length}.`;
  throw new InputError({ cause, remedy: 'Update refplane.' });
}
