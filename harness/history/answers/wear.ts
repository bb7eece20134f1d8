// A fixture's wear is worked out from the runs that name it, and never stored, so it is as whole as the run folders.
import { nameOf } from '../../../reports/lot/tables.js';
import { InputError } from '../../base/errors.js';
import { tidyName } from '../../base/names.js';
import { printable } from '../../base/safe-text.js';
import type { Source } from '../../bench/bench.js';
import { recordedConditions } from '../../conditions/table.js';
import { provedBy } from '../../records/attempts.js';
import type { CheckResult, RunHeader } from '../../records/record.js';
import { isTrusted, type IndexedRun } from '../../statistics/lot/lot.js';
import { wearTrendOf, type FixtureUse, type Wear, type WearPoint, type WearSeries } from '../../statistics/wear.js';
import { orderIn } from '../database/packed.js';
import type { Database } from '../database/schema.js';
import { runOf } from './runs.js';
import { testsOfRun, type StoredTest } from './tests.js';

/** A replay puts nothing into a fixture. */
export const WEARING_SOURCES: readonly Source[] = ['bench', 'simulator'];
const FIXTURES_TO_NAME = 10;

/** One test in the fixture. Only one that says something of the fixture itself is read in full. */
interface Use {
  readonly run: IndexedRun;
  readonly order: number;
  readonly inserts: boolean;
  readonly test?: StoredTest;
}

export async function findWear(database: Database, name: string, asked?: Source): Promise<Wear> {
  const fixture = tidyName(name);
  const { source, runs } = await runsWith(database, fixture, asked);
  const uses: Use[][] = [];
  for (const run of runs) uses.push(await usesIn(database, run, fixture));

  const series = new Map<string, WearSeries & { points: WearPoint[] }>();
  const byRun = new Map<IndexedRun, FixtureUse>();
  let total = 0;
  for (const { run, inserts, test } of uses.flat().sort((a, b) => a.order - b.order)) {
    const { header } = run;
    for (const result of test?.checks.filter(({ notMeasured }) => !notMeasured) ?? []) {
      const { key, ...heading } = seriesOf(header, result, fixture);
      if (!series.has(key)) series.set(key, { ...heading, points: [] });
      series.get(key)!.points.push(pointOf(result, test!.finishedAt, total));
    }
    total += Number(inserts);
    const insertions = (byRun.get(run)?.insertions ?? 0) + Number(inserts);
    const names = { run: header.id, sequence: header.sequence.name, bench: header.bench.name };
    byRun.set(run, { time: header.startedAt, ...names, insertions, total });
  }
  return {
    ...{ fixture, source, insertions: total, runs: [...byRun.values()] },
    series: [...series.values()].map((each) => ({ ...each, trend: wearTrendOf(each.points) })),
    damaged: runs.filter(({ damaged }) => damaged).map(({ folder }) => folder),
  };
}

/** The runs that were given it as their --fixture, and those that tested it as a unit. */
async function runsWith(
  database: Database,
  fixture: string,
  asked?: Source,
): Promise<{ source: Source; runs: IndexedRun[] }> {
  const sources = asked ? [asked] : WEARING_SOURCES;
  const all = (await database.selectFrom('runs').selectAll().where('source', 'in', sources).execute()).map(runOf);
  const tested = await database.selectFrom('tests').select('run_id').where('serial', '=', fixture).execute();
  const ids = new Set(tested.map((row) => row.run_id));
  const nameIn = ({ header }: IndexedRun): string => tidyName(header.fixture ?? '');
  const own = all.filter((run) =>
    run.header.unitType === 'fixture' ? ids.has(run.header.id) : fixture !== '' && nameIn(run) === fixture,
  );
  const source = sources.find((each) => own.some(({ header }) => header.source === each));
  if (source) return { source, runs: own.filter(({ header }) => header.source === source) };
  const known = [...new Set(all.map(nameIn))].filter(Boolean).sort().slice(0, FIXTURES_TO_NAME);
  throw new InputError({
    cause: printable(`The history holds no run with the fixture "${fixture}".`),
    remedy: printable(
      `${known.length > 0 ? `It holds ${known.join(', ')}.` : 'No run was given a --fixture.'} Check --store and --database.`,
    ),
  });
}

/** As for a bench, an insertion is a unit's test or a golden unit's. */
async function usesIn(database: Database, run: IndexedRun, fixture: string): Promise<Use[]> {
  const { header } = run;
  const isAcceptance = header.unitType === 'fixture';
  const rows = await database
    .selectFrom('tests')
    .select(['position', 'serial', 'packed'])
    .where('run_id', '=', header.id)
    .$if(isAcceptance, (query) => query.where('serial', '=', fixture))
    .orderBy('position')
    .execute();
  const read = await testsOfRun(database, header.id, isAcceptance ? rows.map((row) => row.position) : 'setup');
  const tests = new Map(read.map((test) => [test.index, test]));
  let order = 0;
  return rows.map(({ position, packed }) => {
    const test = tests.get(position);
    const isGolden = test?.steps.some((step) => provedBy(header, step) === 'bench') ?? false;
    order = Math.max(order, orderIn(packed));
    return { run, order, inserts: !test || isGolden, test: isGolden ? undefined : test };
  });
}

/** Another bench, sweep, method, kit or limit would show as a step in the margin, so each begins a series of its own. */
function seriesOf(
  header: RunHeader,
  result: CheckResult,
  fixture: string,
): Omit<WearSeries, 'points'> & { key: string } {
  const { step, subject, units } = result;
  const name = `${nameOf(result)}${[step, fixture].includes(subject) ? '' : `, of ${subject}`}`;
  const { sweep, method, kit, values } = recordedConditions(header, step);
  const bench = header.bench.name;
  return { key: JSON.stringify([name, bench, sweep?.key, method?.key, kit?.key, values?.key]), name, bench, units };
}

function pointOf(result: CheckResult, time: string, insertions: number): WearPoint {
  const { worst, margin, verdict } = result;
  const [value, left] = isTrusted(result) ? [worst, margin] : [null, null];
  return { time, insertions, value, margin: left, passed: verdict === 'pass' };
}
