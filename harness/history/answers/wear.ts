// A fixture's wear is worked out from the runs that name it, and never stored, so it is as whole as the run folders.
import { nameOf } from '../../../reports/lot/tables.js';
import { InputError } from '../../base/errors.js';
import { tidyName } from '../../base/names.js';
import { printable } from '../../base/safe-text.js';
import type { Source } from '../../bench/bench.js';
import { recordedConditions } from '../../conditions/table.js';
import { provedBy } from '../../records/attempts.js';
import { readRecordings } from '../../records/read.js';
import type { RunHeader } from '../../records/record.js';
import { isTrusted, type IndexedRun } from '../../statistics/lot/lot.js';
import { wearTrendOf, type FixtureUse, type Wear, type WearPoint, type WearSeries } from '../../statistics/wear.js';
import { orderIn } from '../database/packed.js';
import type { Database } from '../database/schema.js';
import { launchReadings } from './launches.js';
import { runOf } from './runs.js';
import { testsOfRun, type StoredTest } from './tests.js';

/** A replay puts nothing into a fixture. */
export const WEARING_SOURCES: readonly Source[] = ['bench', 'simulator'];
const FIXTURES_TO_NAME = 10;
/** The launches are read from files, and years of them would be slow. */
const CALIBRATIONS_TO_OPEN = 240;

/** One test in the fixture. Only one that says something of the fixture itself is read in full. */
interface Use {
  readonly run: IndexedRun;
  readonly order: number;
  readonly inserts: number;
  readonly test?: StoredTest;
}

interface Reading extends Pick<WearSeries, 'name' | 'units' | 'better'> {
  readonly step: string;
  readonly point: Pick<WearPoint, 'value' | 'margin' | 'passed'>;
}

const nameIn = ({ header }: IndexedRun): string => tidyName(header.fixture ?? '');

export async function findWear(database: Database, name: string, asked?: Source): Promise<Wear> {
  const fixture = tidyName(name);
  const { source, runs } = await runsWith(database, fixture, asked);
  const uses: Use[][] = [];
  for (const run of runs) uses.push(await usesIn(database, run, fixture));

  const ordered = uses.flat().sort((a, b) => a.order - b.order);
  const calibrating = ordered.filter(({ test }) => test?.steps.some(({ calibrations }) => calibrations.length > 0));
  const opened = new Set(calibrating.slice(-CALIBRATIONS_TO_OPEN));

  const series = new Map<string, WearSeries & { points: WearPoint[] }>();
  const byRun = new Map<IndexedRun, FixtureUse>();
  let total = 0;
  for (const use of ordered) {
    const { run, inserts, test } = use;
    const { header } = run;
    const readings = test ? [...(opened.has(use) ? launchesIn(run, test) : []), ...checksIn(test, fixture)] : [];
    for (const { step, point, ...heading } of readings) {
      const key = JSON.stringify([heading.name, ...conditionKeys(header, step, fixture)]);
      if (!series.has(key)) series.set(key, { ...heading, bench: header.bench.name, points: [] });
      series.get(key)!.points.push({ time: test!.finishedAt, insertions: total, ...point });
    }
    total += inserts;
    const insertions = (byRun.get(run)?.insertions ?? 0) + inserts;
    const names = { run: header.id, sequence: header.sequence.name, bench: header.bench.name };
    byRun.set(run, { time: header.startedAt, ...names, insertions, total });
  }
  return {
    ...{ fixture, source, insertions: total, runs: [...byRun.values()] },
    series: [...series.values()].map((each) => ({ ...each, trend: wearTrendOf(each.points, each.better) })),
    damaged: runs.filter(({ damaged }) => damaged).map(({ folder }) => folder),
  };
}

/** How many insertions each fixture that the simulator has tested as a unit has had, as `findWear` counts them. */
export async function simulatedInsertions(database: Database): Promise<Map<string, number>> {
  const runs = (await database.selectFrom('runs').selectAll().where('source', '=', 'simulator').execute()).map(runOf);
  const counts = new Map<string, number>();
  const count = async (run: IndexedRun, fixture: string): Promise<void> => {
    for (const { inserts } of await usesIn(database, run, fixture))
      counts.set(fixture, (counts.get(fixture) ?? 0) + inserts);
  };
  for (const run of runs.filter(({ header }) => header.unitType === 'fixture')) {
    const tests = database.selectFrom('tests').select('serial').distinct().where('run_id', '=', run.header.id);
    for (const { serial } of await tests.execute()) if (serial) await count(run, serial);
  }
  for (const run of runs.filter(({ header }) => header.unitType !== 'fixture')) {
    if (counts.has(nameIn(run))) await count(run, nameIn(run));
  }
  return counts;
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
    const inserts = isAcceptance ? clampingsIn(run, test!, fixture) : Number(!test || isGolden);
    return { run, order, inserts, test: isGolden ? undefined : test };
  });
}

/** A fixture's own test clamps many standards into it. Only its log says how many, and without that it counts as one. */
function clampingsIn({ folder }: IndexedRun, test: StoredTest, fixture: string): number {
  try {
    const sweeps = readRecordings(folder, test.folder)?.recordings.filter(({ kind }) => kind === 'sweep') ?? [];
    const targets = sweeps.map(({ target }) => target ?? '');
    const clamped = targets.filter(
      (target, place) => target.includes(` in ${fixture}`) && target !== targets[place - 1],
    );
    return Math.max(1, clamped.length);
  } catch (error) {
    if (error instanceof InputError) return 1;
    throw error;
  }
}

/** Another bench, sweep, method or kit would show as a step in the margin, so each begins a series of its own. */
function conditionKeys(header: RunHeader, step: string, fixture: string): (string | undefined)[] {
  const { bench, sweep, method, kit, values } = recordedConditions(header, step, fixture);
  return [bench, sweep, method, kit, values].map((condition) => condition?.key);
}

function checksIn({ checks }: StoredTest, fixture: string): Reading[] {
  return checks
    .filter(({ notMeasured }) => !notMeasured)
    .map((result) => {
      const { step, subject, units, verdict } = result;
      const name = `${nameOf(result)}${[step, fixture].includes(subject) ? '' : `, of ${subject}`}`;
      const [value, margin] = isTrusted(result) ? [result.worst, result.margin] : [null, null];
      return { step, name, units, point: { value, margin, passed: verdict === 'pass' } };
    });
}

/** A check of both launches gives only the worse, and most sequences have none. */
const launchesIn = (run: IndexedRun, test: StoredTest): Reading[] =>
  launchReadings(run, test).map(({ step, of, value, better }) => {
    return { step, name: `${step}: worst ${of}`, units: 'dB', better, point: { value, margin: null, passed: true } };
  });
