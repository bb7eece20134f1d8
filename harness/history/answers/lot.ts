import { basename } from 'node:path';
import { sql } from 'kysely';
import { InputError } from '../../base/errors.js';
import { tidyName } from '../../base/names.js';
import { printable } from '../../base/safe-text.js';
import type { Source } from '../../bench/bench.js';
import type { RunHeader } from '../../records/record.js';
import { placeHolds, type Proofs } from '../../statistics/lot/holds.js';
import type { DetailedTest, IndexedRun, Lot, LotEvidence, LotTest } from '../../statistics/lot/lot.js';
import { inOrder } from '../../statistics/lot/units.js';
import { unpack } from '../database/packed.js';
import { batchesOf, type Database, type RunRow } from '../database/schema.js';
import { findProofs } from './proofs.js';
import { referencesOf } from './references.js';
import { findLotName, runOf } from './runs.js';
import { parametersWithIds, testsOfRun, type StoredTest } from './tests.js';

/** In order of preference. */
export const SOURCES: readonly Source[] = ['bench', 'simulator', 'replay'];
const LOTS_TO_NAME = 10;
const TESTS_TO_JOIN = 2000;

export interface LotChoice {
  /** Absent for every run in the database. */
  readonly lot?: string;
  readonly source?: Source;
  readonly sequence?: string;
}

/** The runs of one source and one sequence: unless told, the real bench's, and the sequence that last tested a unit. */
export async function findLot(database: Database, choice: LotChoice, unreadable: readonly string[] = []): Promise<Lot> {
  const name = choice.lot === undefined ? undefined : (await findLotName(database, choice.lot)).name;
  const rows = await database
    .selectFrom('runs')
    .selectAll()
    .select((query) =>
      query
        .exists(
          query
            .selectFrom('tests')
            .select('position')
            .whereRef('run_id', '=', 'runs.id')
            .where('serial', 'is not', null),
        )
        .as('has_units'),
    )
    .$if(name !== undefined, (query) => query.where('lot', '=', name!))
    .orderBy('started_at')
    .execute();
  const all = rows.filter((row) => !runOf(row).header.decision);
  const allowed = all.filter(
    ({ source, sequence }) => source === (choice.source ?? source) && sequence === (choice.sequence ?? sequence),
  );
  const source = SOURCES.find((each) => allowed.some((run) => run.source === each));
  if (!source) throw await noSuchLot(database, choice, all);
  const ofSource = allowed.filter((run) => run.source === source);
  const { sequence, lot, folder } = ofSource.findLast((run) => run.has_units) ?? ofSource.at(-1)!;
  const isChosen = (run: RunRow): boolean => run.source === source && run.sequence === sequence;

  const { attempts, evidence, runs } = await gather(
    database,
    rows.filter((row) => row.source === source),
    source,
  );
  const isOwn = ({ header }: IndexedRun): boolean => header.sequence.name === sequence && !header.decision;
  return {
    ...evidence,
    ...{ name: lot ?? basename(folder), sequence, unreadable },
    partOf: choice.lot === undefined ? (lot ?? undefined) : undefined,
    runs: runs.filter(isOwn),
    tests: attempts.filter(({ run }) => isOwn(run)),
    otherTests: attempts.filter(({ run }) => !isOwn(run)),
    leftOut: groupsOf(all.filter((run) => !isChosen(run))),
  };
}

/** The tests of a lot's runs of one source, under any sequence, with all that their units' standings rest on. */
export interface Gathered {
  readonly runs: readonly IndexedRun[];
  readonly attempts: readonly LotTest[];
  readonly evidence: LotEvidence;
}

export async function gather(
  database: Database,
  rows: readonly RunRow[],
  source: Source,
  { serial, proofs }: { serial?: string; proofs?: Proofs } = {},
): Promise<Gathered> {
  const runs = rows.map(runOf);
  const attempts = await testsOf(database, runs, serial);
  placeHolds(attempts, proofs ?? (await findProofs(database, source)));
  const lists = new Set(attempts.map(({ parameterIds }) => parameterIds));
  const evidence = {
    source,
    parameters: await parametersWithIds(database, new Set([...lists].flat())),
    decisions: runs
      .filter(({ header }) => header.decision)
      .sort((a, b) => a.header.decision!.order - b.header.decision!.order),
    incomplete: runs.filter(({ lost }) => lost),
  };
  return { runs, attempts, evidence };
}

/** The runs that a run's units are judged together with: its lot's of the same source, or else itself alone. */
export function runsBeside(
  database: Database,
  { id, lot, source }: Pick<RunHeader, 'id' | 'lot' | 'source'>,
): Promise<RunRow[]> {
  const ofSource = database.selectFrom('runs').selectAll().where('source', '=', source).orderBy('started_at');
  return (lot === undefined ? ofSource.where('id', '=', id) : ofSource.where('lot', '=', tidyName(lot))).execute();
}

/** For a run that is about to join the lot, and does not know yet whether its instruments are simulated. */
export async function gatherBySource(database: Database, lot: string): Promise<Gathered[]> {
  const found: Gathered[] = [];
  for (const source of SOURCES.filter((each) => each !== 'replay')) {
    const own = await runsBeside(database, { id: '', lot, source });
    if (own.length > 0) found.push(await gather(database, own, source));
  }
  return found;
}

async function testsOf(database: Database, runs: readonly IndexedRun[], serial?: string): Promise<LotTest[]> {
  const tests: LotTest[][] = [];
  const layouts = new Map<string, number[]>();
  for (const run of runs) {
    const ofRun = database
      .selectFrom('tests')
      .where('run_id', '=', run.header.id)
      .$if(serial !== undefined, (query) => query.where('serial', '=', serial!));
    const last = await ofRun.select('position').orderBy('position', 'desc').limit(1).executeTakeFirst();
    const texts: string[] = [];
    for (let first = 0; last && first <= last.position; first += TESTS_TO_JOIN) {
      const { text } = await ofRun
        .select(sql<string | null>`string_agg(packed, ',')`.as('text'))
        .where((query) => query.between('position', first, first + TESTS_TO_JOIN - 1))
        .executeTakeFirstOrThrow();
      texts.push(text ?? '');
    }
    tests.push(await unpack(run, texts, (index) => parameterIdsOf(database, run, index), layouts));
  }
  return inOrder(tests.flat());
}

async function parameterIdsOf(database: Database, { header }: IndexedRun, index: number): Promise<number[]> {
  const checks = await database
    .selectFrom('checks')
    .select('parameter_id')
    .where('run_id', '=', header.id)
    .where('position', '=', index)
    .orderBy('ordinal')
    .execute();
  return checks.map((check) => check.parameter_id);
}

function groupsOf(runs: readonly RunRow[]): Lot['leftOut'] {
  const groups = new Map<string, Lot['leftOut'][number]>();
  for (const { source, sequence } of runs) {
    const key = `${source} ${sequence}`;
    groups.set(key, { source, sequence, runs: (groups.get(key)?.runs ?? 0) + 1 });
  }
  return [...groups.values()];
}

async function noSuchLot(database: Database, { lot }: LotChoice, runs: readonly RunRow[]): Promise<InputError> {
  if (runs.length > 0) {
    const choices = groupsOf(runs).map(({ source, sequence }) => `--source ${source} --sequence "${sequence}"`);
    return new InputError({
      cause: 'No run has that source and sequence.',
      remedy: printable(`Give ${choices.join(', or ')}.`),
    });
  }
  const latest = await database
    .selectFrom('runs')
    .select('lot')
    .where('lot', 'is not', null)
    .groupBy('lot')
    .orderBy(({ fn }) => fn.max('started_at'), 'desc')
    .limit(LOTS_TO_NAME)
    .execute();
  const known =
    latest.length > 0 ? `The latest lots are ${latest.map((row) => row.lot).join(', ')}.` : 'No run was given a --lot.';
  return new InputError({
    cause: printable(`"${lot}" is neither a lot in the history nor a run folder.`),
    remedy: printable(`${known} Check --store and --database.`),
  });
}

/** The lot's tests with all their checks, fetched a batch at a time. */
export async function* detailedTests(database: Database, lot: Lot): AsyncGenerator<DetailedTest> {
  const setups = new Map<IndexedRun, StoredTest[]>();
  for (const batch of batchesOf(lot.tests)) {
    const stored = new Map<IndexedRun, StoredTest[]>();
    for (const run of new Set(batch.map((test) => test.run))) {
      const positions = batch.filter((test) => test.run === run).map(({ index }) => index);
      stored.set(run, await testsOfRun(database, run.header.id, positions));
      if (!setups.has(run)) setups.set(run, await testsOfRun(database, run.header.id, 'setup'));
    }
    for (const test of batch) {
      const details = stored.get(test.run)!.find(({ index }) => index === test.index)!;
      yield { ...details, ...test, references: referencesOf(details, setups.get(test.run)!) };
    }
  }
}
