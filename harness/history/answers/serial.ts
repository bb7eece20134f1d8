import { sql, type RawBuilder, type SqlBool } from 'kysely';
import { InputError } from '../../base/errors.js';
import { tidyName } from '../../base/names.js';
import { printable } from '../../base/safe-text.js';
import type { Source } from '../../bench/bench.js';
import type { RunHeader, StandingRecord } from '../../records/record.js';
import type { Proofs } from '../../statistics/lot/holds.js';
import { idOf } from '../../statistics/lot/lot.js';
import { latestUnit } from '../../statistics/lot/units.js';
import { orderIn } from '../database/packed.js';
import type { Database } from '../database/schema.js';
import { lineagesOf, type Lineage } from './lineage.js';
import { gather, runsBeside, type Gathered } from './lot.js';
import { findProofs } from './proofs.js';
import { describeRun, runWithId, type ListedRun } from './runs.js';
import { testsOfRun, type StoredTest } from './tests.js';

const SERIALS_TO_NAME = 10;

export interface Attempt extends Omit<StoredTest, 'steps' | 'title'> {
  readonly run: Omit<ListedRun, 'units'> & Pick<RunHeader, 'productVersion' | 'inputs'>;
  readonly part?: string;
  readonly instruments: RunHeader['bench']['instruments'];
  readonly bin?: string;
  /** The first attempt in the same lot, sequence and source, of which `attempt` counts on. */
  readonly retestOf?: { readonly run: string; readonly index: number };
  readonly sweeps: readonly string[];
  readonly calibrations: readonly Lineage[];
}

/** How a unit stands in one lot, or in one run that has no lot. */
export interface LotStanding extends Omit<StandingRecord, 'serial'> {
  readonly lot?: string;
  readonly source: Source;
  /** Why, for each attempt that is or was on hold, by its run's id and its index. */
  readonly holds: Readonly<Record<string, string>>;
  /** The run that it rests on. */
  readonly run: string;
}

/** Every attempt at a unit, from the first to the last. Paths are relative to the run's folder. */
export async function findAttempts(database: Database, serial: string, lot?: string): Promise<Attempt[]> {
  const rows = await database
    .selectFrom('tests')
    .innerJoin('runs', 'runs.id', 'tests.run_id')
    .select(['run_id', 'position', 'bin', 'packed'])
    .where('serial', '=', tidyName(serial))
    .$if(lot !== undefined, (query) => query.where('lot', '=', tidyName(lot!)))
    .execute();
  const ordered = rows
    .map((row) => ({ ...row, order: orderIn(row.packed) }))
    .sort((a, b) => a.order - b.order || a.position - b.position);
  const attempts: Attempt[] = [];
  const series = new Map<string, Attempt[]>();
  for (const { run_id: id, position, bin } of ordered) {
    const run = await runWithId(database, id);
    const { header } = run;
    const [{ index, verdict, error, startedAt, finishedAt, folder, checks, steps }] = await testsOfRun(database, id, [
      position,
    ]);
    const described = describeRun(run);
    const key = JSON.stringify([lotKey(described), described.sequence]);
    if (!series.has(key)) series.set(key, []);
    const earlier = series.get(key)!;
    const attempt = {
      ...{ index, verdict, bin: bin ?? undefined, error, startedAt, finishedAt, folder },
      attempt: earlier.length + 1,
      retestOf: earlier.length > 0 ? { run: earlier[0].run.id, index: earlier[0].index } : undefined,
      run: { ...described, productVersion: header.productVersion, inputs: header.inputs },
      part: header.device?.part,
      instruments: header.bench.instruments,
      checks,
      sweeps: steps.flatMap(({ sweeps }) => sweeps),
      calibrations: await lineagesOf(database, run, [...new Set(steps.flatMap(({ correctedBy }) => correctedBy))]),
    };
    earlier.push(attempt);
    attempts.push(attempt);
  }
  return attempts;
}

/** A run with no lot stands alone. */
const lotKey = ({ id, lot, source }: Pick<ListedRun, 'id' | 'lot' | 'source'>): string =>
  lot === undefined ? id : JSON.stringify([tidyName(lot), source]);

/** One for each lot that the attempts belong to, in the order of their last attempts. */
export async function gatherUnit(
  database: Database,
  serial: string,
  attempts: readonly Attempt[],
): Promise<Gathered[]> {
  const lots = new Map<string, Attempt['run']>();
  for (const { run } of attempts) {
    lots.delete(lotKey(run));
    lots.set(lotKey(run), run);
  }
  const proofs = new Map<Source, Proofs>();
  const gathered: Gathered[] = [];
  for (const { id, lot, source } of lots.values()) {
    if (!proofs.has(source)) proofs.set(source, await findProofs(database, source));
    const rows = await runsBeside(database, { id, lot, source });
    gathered.push(await gather(database, rows, source, { serial: tidyName(serial), proofs: proofs.get(source) }));
  }
  return gathered;
}

/** In the same order. A measurement for a correlation gives no standing. */
export async function findStandings(
  database: Database,
  serial: string,
  all: readonly Attempt[],
): Promise<LotStanding[]> {
  const counting = (await gatherUnit(database, serial, all)).filter(givesStanding);
  return counting.map(({ attempts, evidence }) => {
    const { state, bin, reason, attempt } = latestUnit(attempts, evidence).standing;
    const holds = Object.fromEntries(attempts.flatMap((each) => (each.hold ? [[idOf(each), each.hold]] : [])));
    const { lot, source } = attempts.at(-1)!.run.header;
    return { holds, lot, source, standing: state, bin, reason, run: attempt.run.header.id };
  });
}

export const givesStanding = ({ attempts }: Gathered): boolean => attempts[0].run.header.correlation === undefined;

export async function noSuchUnit(database: Database, serial: string, lot?: string): Promise<InputError> {
  const similar = (await serialsLike(database, serial)).filter((other) => other !== serial);
  return new InputError({
    cause: printable(`The history holds no unit "${serial}"${lot === undefined ? '' : ` in lot ${lot}`}.`),
    remedy: printable(`${similar.length > 0 ? `It holds ${similar.join(', ')}. ` : ''}Check --store and --database.`),
  });
}

export interface UnitHistory {
  readonly attempts: readonly Attempt[];
  readonly standings: readonly LotStanding[];
}

export async function findUnitHistory(database: Database, serial: string): Promise<UnitHistory> {
  const attempts = await findAttempts(database, serial);
  return { attempts, standings: await findStandings(database, serial, attempts) };
}

/** The text's own % and _ are no wildcards. SQLite lowers only ASCII, so the text is tried as it stands too. */
export function serialHolds(text: string): RawBuilder<SqlBool> {
  const pattern = `%${text.replace(/[%_!]/g, '!$&')}%`;
  return sql`(lower(serial) like ${pattern.toLowerCase()} escape '!' or serial like ${pattern} escape '!')`;
}

/** Serial numbers that hold this text, in any case. */
export async function serialsLike(database: Database, text: string): Promise<string[]> {
  const rows = await database
    .selectFrom('tests')
    .select('serial')
    .distinct()
    .where(serialHolds(text))
    .orderBy('serial')
    .limit(SERIALS_TO_NAME)
    .execute();
  return rows.map(({ serial }) => serial!);
}
