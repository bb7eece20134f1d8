import { existsSync, readdirSync, rmSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { folderArchive, type FolderArchive } from '../../drivers/replay/folder-archive.js';
import { InputError } from '../base/errors.js';
import type { Bench } from '../bench/bench.js';
import type { RunOptions } from '../pipeline/run.js';
import { remainingUnits, wasJudged } from '../records/attempts.js';
import { changedInput, saveHeader, writePlannedUnits, type ClaimedFolder } from '../records/create.js';
import { RUN_FILES } from '../records/layout.js';
import { lockRunFolder } from '../records/lock.js';
import { holdsRun, readEnding, readHeader, readPlannedUnits } from '../records/read.js';
import type { RunHeader, TestSummary } from '../records/record.js';
import { closeAbandonedRun } from '../records/recover.js';
import { calibrationSteps } from '../sequence/plan.js';
import { referenceFor, type StoredReferences } from '../store/stored-references.js';
import { expectedIdentity } from './open-bench.js';
import { replayBench } from './replay-bench.js';
import type { PreparedRun } from './request.js';
import { recordedReferences } from './stored-references.js';

/** After a crash, the guardian may still be making the report. */
const PATIENCE_SECONDS = 120;

export interface Resumed extends ClaimedFolder {
  readonly header: RunHeader;
  /** The whole lot as far as it is known, with the units that are done. */
  readonly units: readonly string[];
  readonly earlier: NonNullable<RunOptions['earlier']>;
}

/** Takes hold of an interrupted run, if it is this sequence's and has something left to do. */
export async function claimResumed(run: PreparedRun, stored: StoredReferences): Promise<Resumed> {
  const path = run.request.out === undefined ? lastRunOf(run) : resolve(run.request.out);
  const header = readHeader(path);
  requireSameRequest(run, path, header);

  const release = await lockRunFolder(path, PATIENCE_SECONDS);
  try {
    closeAbandonedRun(path);
    const archive = folderArchive(path);
    requireSameRecalled(run, archive, stored);
    const units = wholeLot(readPlannedUnits(path), archive.tests, run.units === 'open' ? [] : run.units);
    const left = run.units === 'open' || remainingUnits(units, archive.tests.filter(wasJudged)).length > 0;
    if (!left && wasJudged(readEnding(path)!)) refuse(path, 'This run is finished.', 'There is nothing to resume.');
    return { path, release, header, units, earlier: { tests: archive.tests, recorded: replayBench(archive) } };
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
  for (const key of ['lot', 'operator', 'fixture'] as const) {
    const [was, now] = [header[key], run.request[key]];
    if (!now || now === was) continue;
    const cause = `A run has one ${key}, and this one began with ${was === undefined ? 'none' : `"${was}"`}, not "${now}".`;
    refuse(path, cause, `Leave --${key} out, or test the units that are left in a run of their own.`);
  }
}

/** One run has one calibration of each name, or it could not be judged again. */
function requireSameRecalled({ plan }: PreparedRun, { path, tests }: FolderArchive, stored: StoredReferences): void {
  if (!tests.some(({ kind }) => kind === 'unit')) return;
  const recorded = recordedReferences(plan, path, tests);
  for (const step of calibrationSteps(plan).filter(({ name }) => recorded.has(name))) {
    const { name } = step;
    if (referenceFor(stored, step)?.madeAt === recorded.get(name)!.madeAt) continue;
    const cause = `The stored calibration "${name}" has been replaced since this run began.`;
    refuse(path, cause, 'Test the units that are left under the same --lot.');
  }
}

/** Takes the ending off the run, once the bench has proved to be the same. */
export function reopen({ path, header, units }: Resumed, bench: Bench): RunHeader {
  const { name, source, instruments } = bench.identity;
  const wasNeverOpened = Object.keys(header.bench.instruments).length === 0;
  const sameInstruments = wasNeverOpened || isDeepStrictEqual(instruments, header.bench.instruments);
  if (name !== header.bench.name || source !== header.source || !sameInstruments) {
    refuse(path, `This run began on "${header.bench.name}", with other instruments.`, 'Resume it on that bench.');
  }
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
  const last = folders.findLast((folder) => holdsRun(folder) && isOwn(readHeader(folder)));
  return (
    last ?? refuse(store, 'The store holds no run of this sequence on this bench.', 'Name the run folder with --out.')
  );
}

function refuse(folder: string, cause: string, remedy: string): never {
  throw new InputError({ at: { file: folder }, cause, remedy: `${remedy} Without --resume, a new run starts.` });
}
