import { Kysely, PostgresDialect, SqliteDialect, type Dialect } from 'kysely';
import { InputError, messageOf } from '../../base/errors.js';
import { describeServer, parseDatabaseUrl, withoutPassword } from './address.js';
import { migrate, type Engine } from './migrations.js';
import type { Database, Tables } from './schema.js';

const CONNECT_MS = 5000;
const QUERY_MS = 60_000;
/** Any number would do, as long as every station takes the same. */
const MIGRATION_LOCK = 0x72656670;

export interface Connection extends Engine {
  readonly dialect: Dialect;
  /** An error's message, with what to do about it. */
  readonly explain: (message: string) => string;
}

/** Opens and migrates the database, and closes it after `work`. */
export async function withDatabase<T>(connection: Connection, work: (database: Database) => Promise<T>): Promise<T> {
  const database = new Kysely<Tables>({ dialect: connection.dialect });
  try {
    await migrate(database, connection);
    return await work(database);
  } catch (error) {
    if (error instanceof InputError) throw error;
    // A host with several addresses fails with one error for each, and no message of its own.
    const message = connection.explain(messageOf(error instanceof AggregateError ? error.errors[0] : error));
    // eslint-disable-next-line preserve-caught-error -- The cause may hold the password.
    throw new Error(`The history database ${connection.name} cannot be used: ${message}`);
  } finally {
    await database.destroy();
  }
}

/** Its calls block the process, so it is never opened in one that holds a bench. */
export async function embedded(file: string): Promise<Connection> {
  const { default: Sqlite } = await import('libsql').catch((error: unknown) => {
    // Windows reports a missing VCRUNTIME140.dll as a missing module.
    const hint = process.platform === 'win32' ? ' Install the Microsoft Visual C++ Redistributable.' : '';
    throw new Error(`The history's database library cannot be loaded: ${messageOf(error)}${hint}`, { cause: error });
  });
  return {
    name: file,
    dialect: new SqliteDialect({ database: () => Promise.resolve(new Sqlite(file, { timeout: QUERY_MS })) }),
    beginAlone: 'begin immediate',
    explain: (message) => `${message}\n  If it is damaged, "refplane history --rebuild" makes it again.`,
  };
}

export async function shared(connectionString: string): Promise<Connection> {
  const url = parseDatabaseUrl(connectionString);
  const { Pool, TypeOverrides, types } = await import('pg');
  const numbers = new TypeOverrides();
  numbers.setTypeParser(types.builtins.INT8, Number);
  const timeouts = { connectionTimeoutMillis: CONNECT_MS, query_timeout: QUERY_MS };
  const pool = new Pool({ connectionString, max: 1, types: numbers, application_name: 'refplane', ...timeouts });
  // A lost connection also fails the query that needs it, and is reported there.
  pool.on('error', () => undefined).on('connect', (client) => client.on('error', () => undefined));
  return {
    name: describeServer(url),
    dialect: new PostgresDialect({ pool }),
    beginAlone: `begin; select pg_advisory_xact_lock(${MIGRATION_LOCK})`,
    explain: (message) => withoutPassword(message, url),
  };
}
