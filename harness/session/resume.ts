import { existsSync, readdirSync, rmSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { folderArchive, type FolderArchive } from '../../drivers/replay/folder-archive.js';
import { InputError } from '../base/errors.js';
import { identityOf, Spellings, tidyName } from '../base/names.js';
import type { Bench } from '../bench/bench.js';
import { compareConditions, describeDifferences } from '../conditions/compare.js';
import { fixtureCondition, runConditions } from '../conditions/table.js';
import { runFoldersOf } from '../history/indexing/register.js';
import type { RunOptions } from '../pipeline/run.js';
import { remainingUnits, wasJudged } from '../records/attempts.js';
import { changedInput, saveHeader, writePlannedUnits, type ClaimedFolder } from '../records/create.js';
import { RUN_FILES } from '../records/layout.js';
import { lockRunFolder } from '../records/lock.js';
import { begunTestFolders, holdsRun, readEnding, readHeader, readPlannedUnits } from '../records/read.js';
import type { RunHeader, TestSummary } from '../records/record.js';
import { closeAbandonedRun } from '../records/recover.js';
import { removeReports } from '../records/reports.js';
import { calibrationSteps } from '../sequence/plan.js';
import { referenceFor } from '../store/stored-references.js';
import { expectedIdentity } from './open-bench.js';
import { playerFor, replayBench } from './replay-bench.js';
import { withTidyNames, type PreparedRun } from './request.js';
import { recordedReferences, requireReferences } from './stored-references.js';

/** After a crash, the guardian may still be making the report. */
const PATIENCE_SECONDS = 120;

export interface Resumed extends ClaimedFolder {
  readonly header: RunHeader;
  /** The whole lot as far as it is known, with the units that are done. */
  readonly units: readonly string[];
  /** The steps that could have taken something from the store, and made their own instead. */
  readonly made: readonly string[];
  readonly earlier: NonNullable<RunOptions['earlier']>;
}

/** Takes hold of an interrupted run, if it is this sequence's and has something left to do. */
export async function claimResumed(run: PreparedRun): Promise<Resumed> {
  const path = run.request.out === undefined ? lastRunOf(run) : resolve(run.request.out);
  const header = readHeader(path);
  requireSameRequest(run, path, header);
  requireFurthestCopy(run.store, path, header);

  const release = await lockRunFolder(path, PATIENCE_SECONDS);
  try {
    closeAbandonedRun(path);
    const archive = folderArchive(path);
    const made = requireSameReferences(asResumed(run, header), archive);
    const planned = readPlannedUnits(path).map(tidyName);
    const spellings = new Spellings([...planned, ...archive.tests.flatMap(({ serial }) => serial ?? [])]);
    const asked = run.units === 'open' ? [] : run.units.map((serial) => spellings.take(serial));
    const units = wholeLot(planned, archive.tests, asked);
    // A unit that is done is not tested again by being named, unless it is on hold.
    const held = readEnding(path)!.standings?.filter(({ standing }) => standing === 'hold') ?? [];
    const waiting = remainingUnits(units, archive.tests.filter(wasJudged));
    units.push(
      ...held.map(({ serial }) => serial).filter((serial) => asked.includes(serial) && !waiting.includes(serial)),
    );
    const left = run.units === 'open' || remainingUnits(units, archive.tests.filter(wasJudged)).length > 0;
    if (!left && wasJudged(readEnding(path)!)) refuse(path, 'This run is finished.', 'There is nothing to resume.');
    const earlier = { tests: archive.tests, recorded: replayBench(playerFor(run.plan, archive)) };
    return { path, release, header, units, made, earlier };
  } catch (error) {
    release();
    throw error;
  }
}

/** Units that were scanned, and those that are named now, join the lot. None that was planned or begun is dropped. */
function wholeLot(planned: readonly string[], tests: readonly TestSummary[], asked: readonly string[]): string[] {
  const begun = tests.filter((test) => wasJudged(test) || !test.superseded).flatMap(({ serial }) => serial ?? []);
  const joined = (lot: readonly string[], more: readonly string[]): string[] => {
    const known = lot.map((serial) => ({ serial }));
    return [...lot, ...remainingUnits(more, known)];
  };
  return joined(joined(planned, begun), asked);
}

function requireSameRequest(run: PreparedRun, path: string, header: RunHeader): void {
  const changed = changedInput(path, header, run.plan.sources);
  if (changed)
    refuse(
      path,
      `${changed.path} has changed since this run began.`,
      `Put back the copy in its ${RUN_FILES.inputs} folder.`,
    );
  if (
    !isDeepStrictEqual({ ...header.sequence.variables }, { ...run.plan.variables }) ||
    header.partial ||
    run.partial
  ) {
    refuse(
      path,
      'Only a whole run can be resumed, and only with the variables that it began with.',
      'Give the same --set flags, and no --step or --tag.',
    );
  }
  const { correlation = run.request.lot === undefined ? header.correlation : undefined } = run.request;
  if (correlation !== header.correlation) {
    const began = header.correlation === undefined ? 'without' : `with --lot "${header.correlation}" and`;
    refuse(path, `This run began ${began} --correlation.`, 'Resume it with the flags that it began with.');
  }
  for (const key of ['lot', 'operator'] as const) {
    const [was, now] = [header[key], run.request[key]];
    if (!now || identityOf(now) === identityOf(tidyName(was ?? ''))) continue;
    const cause = `A run has one ${key}, and this one began with ${was === undefined ? 'none' : `"${was}"`}, not "${now}".`;
    refuse(path, cause, `Leave --${key} out, or test the units that are left in a run of their own.`);
  }
  const { fixture } = run.request;
  const comparison = compareConditions(
    'resume',
    runConditions(header),
    fixture ? { fixture: fixtureCondition(fixture) } : {},
  );
  if (comparison.differences.length > 0) {
    refuse(
      path,
      `A run has one fixture, and ${describeDifferences(comparison)}.`,
      'Leave --fixture out, or test the units that are left in a run of their own.',
    );
  }
}

/** What a resume leaves out is as the run began. */
export const asResumed = (run: PreparedRun, { lot, operator, fixture }: RunHeader): PreparedRun => ({
  ...run,
  request: withTidyNames({ ...run.request, lot, operator, fixture }),
});

/** Two copies of a run that both go on would each have tests that the other lacks. */
function requireFurthestCopy(store: string, path: string, { id }: RunHeader): void {
  const begun = begunTestFolders(path).length;
  const further = runFoldersOf(store).find(
    (other) => headerOf(other)?.id === id && begunTestFolders(other).length > begun,
  );
  if (further) refuse(path, `This is a copy of the run in ${further}, which has gone further.`, 'Resume that one.');
}

function headerOf(folder: string): RunHeader | undefined {
  try {
    return readHeader(folder);
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

/** One run has one reference for each step, or it could not be judged again. Gives the steps that made their own. */
function requireSameReferences(run: PreparedRun, { path, tests }: FolderArchive): string[] {
  const stored = requireReferences(run);
  if (!tests.some(({ kind }) => kind === 'unit')) return [];
  const recorded = recordedReferences(run.plan, path, tests);
  const made = calibrationSteps(run.plan)
    .filter(({ name }) => recorded.get(name) === 'new')
    .map(({ name }) => name);
  for (const step of calibrationSteps(run.plan).filter(({ name }) => recorded.has(name) && !made.includes(name))) {
    if (referenceFor(stored, step)?.madeAt === referenceFor(recorded, step)!.madeAt) continue;
    const cause = `The stored calibration "${step.name}" has been replaced, or has expired, since this run began.`;
    refuse(path, cause, 'Test the units that are left under the same --lot.');
  }
  return made;
}

/** Takes the ending off the run, once the bench has proved to be the same. */
export function reopen({ path, header, units }: Resumed, bench: Bench): RunHeader {
  const wasNeverOpened = Object.keys(header.bench.instruments).length === 0;
  const comparison = compareConditions(
    'resume',
    runConditions(header),
    runConditions({ ...header, bench: bench.identity }),
  );
  if (comparison.differences.length > 0 || bench.identity.source !== header.source) {
    const cause = `This run began on "${header.bench.name}", with other instruments: ${describeDifferences(comparison)}.`;
    refuse(path, cause, 'Resume it on that bench.');
  }
  removeReports(path);
  writePlannedUnits(path, units);
  for (const file of [RUN_FILES.ending, RUN_FILES.result]) rmSync(join(path, file), { force: true });
  if (!wasNeverOpened) return header;
  return saveHeader(path, { ...header, bench: bench.identity, benchLimits: bench.limits, powerPath: bench.powerPath });
}

/** Another bench's runs and replays may share the store. */
function lastRunOf({ store, plan, bench }: PreparedRun): string {
  const isOwn = ({ sequence, source, bench: { name } }: RunHeader): boolean =>
    sequence.file === plan.file &&
    name === expectedIdentity(bench).name &&
    (source === 'replay') === (bench.kind === 'replay');
  const folders = (existsSync(store) ? readdirSync(store) : []).sort().map((name) => join(store, name));
  const own = folders.flatMap((folder) => {
    const header = holdsRun(folder) ? headerOf(folder) : undefined;
    return header && isOwn(header) ? [{ folder, header }] : [];
  });
  // Of the copies of the last run, the one that got furthest, and of equals the one with the plainest name.
  const copies = own.filter(({ header }) => header.id === own.at(-1)!.header.id).map(({ folder }) => folder);
  const last = copies.sort((a, b) => begunTestFolders(b).length - begunTestFolders(a).length).at(0);
  return (
    last ?? refuse(store, 'The store holds no run of this sequence on this bench.', 'Name the run folder with --out.')
  );
}

function refuse(folder: string, cause: string, remedy: string): never {
  throw new InputError({ at: { file: folder }, cause, remedy: `${remedy} Without --resume, a new run starts.` });
}
