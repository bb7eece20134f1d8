import type { RunHeader } from '../../records/record.js';
import type { IndexedRun } from '../../statistics/lot/lot.js';
import type { CalibrationFacts, Database, StepOutline } from '../database/schema.js';
import { runWithId } from './runs.js';
import { testsOfRun, type StoredTest } from './tests.js';

/** A setup test that put a calibration to the proof: a verification, a comparison, a drift check or a golden unit. */
export interface Verification extends Pick<StoredTest, 'title' | 'verdict' | 'finishedAt' | 'checks'> {
  readonly run: string;
  /** It set its reference, and compared nothing. */
  readonly setsReference?: string;
}

export interface Lineage extends Omit<CalibrationFacts, 'kit' | 'digest'> {
  readonly madeAt: string;
  /** The run that measured its standards. Absent when that run is no longer in the history. */
  readonly madeIn?: { readonly id: string; readonly host: string; readonly folder: string };
  /** When it was taken from the store, if an earlier run made it. */
  readonly recalledAt?: string;
  /** `files` are the copies of the kit's definition, in the folder of the unit's run. */
  readonly kit: Partial<RunHeader['kit']> & { readonly name: string; readonly files: readonly string[] };
  readonly verifications: readonly Verification[];
}

interface Setup {
  readonly run: IndexedRun;
  readonly tests: readonly StoredTest[];
}

/**
 * Where the calibrations in these files of a run came from, and what vouches for them. `own` are the tests that made and
 * verified a fixture's own calibrations.
 */
export async function lineagesOf(
  database: Database,
  run: IndexedRun,
  files: readonly string[],
  own: readonly StoredTest[] = [],
): Promise<Lineage[]> {
  const setup = { run, tests: [...(await setupOf(database, run)).tests, ...own] };
  const known = setup.tests.flatMap(calibrationsOf);
  const calibrations = files.flatMap((file) => known.find((each) => each.file === file) ?? []);
  return Promise.all(calibrations.map((calibration) => lineageOf(database, setup, calibration)));
}

async function lineageOf(
  database: Database,
  setup: Setup,
  { digest, kit, ...facts }: CalibrationFacts,
): Promise<Lineage> {
  // A resumed run solves its calibrations again, but they are as old as their first appearance.
  const first = setup.tests.find((test) => holds(test.steps, digest))!;
  const storedAt = first.steps.find(({ name }) => name === facts.name)?.rememberedFrom;
  const origin = storedAt === undefined ? setup : await findOrigin(database, digest, storedAt);
  const { header } = setup.run;
  return {
    ...facts,
    madeAt: storedAt ?? first.finishedAt,
    madeIn: origin && { id: origin.run.header.id, host: origin.run.host, folder: origin.run.folder },
    recalledAt: storedAt && first.finishedAt,
    kit: {
      ...(header.kit?.name === kit && header.kit),
      name: kit,
      files: header.inputs.filter(({ role }) => role === 'kit').map(({ copy }) => copy),
    },
    verifications: [...new Set([origin ?? setup, setup])].flatMap((each) => verificationsOf(each, digest)),
  };
}

async function findOrigin(database: Database, digest: string, madeAt: string): Promise<Setup | undefined> {
  const underWay = await database
    .selectFrom('tests')
    .select(['run_id', 'steps'])
    .where('serial', 'is', null)
    .where('started_at', '<=', madeAt)
    .where('finished_at', '>=', madeAt)
    .execute();
  const maker = underWay.find(({ steps }) => holds(JSON.parse(steps) as StepOutline[], digest));
  return maker && setupOf(database, await runWithId(database, maker.run_id));
}

function verificationsOf({ run, tests }: Setup, digest: string): Verification[] {
  const files = tests.flatMap(calibrationsOf).flatMap((each) => (each.digest === digest ? each.file : []));
  const relies = ({ steps }: StoredTest): boolean =>
    holds(steps, digest) || steps.some(({ correctedBy }) => correctedBy.some((file) => files.includes(file)));
  return tests
    .filter((test) => (test.checks.length > 0 || test.steps[0]?.setsReference) && relies(test))
    .map(({ title, verdict, finishedAt, checks, steps }) => ({
      run: run.header.id,
      title,
      verdict,
      finishedAt,
      checks,
      setsReference: steps[0].setsReference,
    }));
}

async function setupOf(database: Database, run: IndexedRun): Promise<Setup> {
  return { run, tests: await testsOfRun(database, run.header.id, 'setup') };
}

const calibrationsOf = ({ steps }: Pick<StoredTest, 'steps'>): CalibrationFacts[] =>
  steps.flatMap(({ calibrations }) => calibrations);

const holds = (steps: readonly StepOutline[], digest: string): boolean =>
  calibrationsOf({ steps }).some((calibration) => calibration.digest === digest);
