import { accessSync, constants, mkdirSync } from 'node:fs';
import { basename, extname, join } from 'node:path';
import { InputError, messageOf } from '../base/errors.js';
import { readBytes } from '../files/read.js';
import { writeAtomically } from '../files/write.js';
import { FileNames, RUN_FILES, shortName } from './layout.js';
import { lockRunFolder } from './lock.js';
import { holdsRun } from './read.js';
import { RUN_FORMAT_VERSION, type RunHeader } from './record.js';

/** A run folder that this process alone writes to. */
export interface ClaimedFolder {
  readonly path: string;
  readonly release: () => void;
}

export interface Input {
  readonly role: string;
  readonly path: string;
  readonly bytes: Uint8Array;
}

/** Makes the folder if it is missing, and refuses one that holds a run. */
export async function claimFolder(path: string): Promise<ClaimedFolder> {
  const refuseIfUsed = (): void => {
    if (!holdsRun(path)) return;
    const remedy = 'Give another folder with --out, or continue that run with --resume.';
    throw new InputError({
      at: { file: path },
      cause: 'This folder already holds a run, which is never overwritten.',
      remedy,
    });
  };
  refuseIfUsed();
  const release = await orBadFolder(path, () => {
    mkdirSync(path, { recursive: true });
    return lockRunFolder(path);
  });
  try {
    refuseIfUsed();
  } catch (error) {
    release();
    throw error;
  }
  return { path, release };
}

/** A new folder in the store, named by the local time and the sequence. */
export async function claimDatedFolder(store: string, sequenceName: string): Promise<ClaimedFolder> {
  const now = new Date();
  const local = new Date(now.getTime() - now.getTimezoneOffset() * 60_000).toISOString();
  const stem = `${local.slice(0, 19).replace('T', '_').replaceAll(':', '-')}_${shortName(sequenceName)}`;
  const path = await orBadFolder(store, () => {
    mkdirSync(store, { recursive: true });
    for (let count = 1; ; count++) {
      const candidate = join(store, count === 1 ? stem : `${stem}_${count}`);
      // Only the process that made the folder is told its path.
      if (mkdirSync(candidate, { recursive: true }) !== undefined) return candidate;
    }
  });
  return claimFolder(path);
}

/** Refuses a store that cannot be written now, and not once the bench has been used. */
export function requireWritable(store: string): Promise<void> {
  return orBadFolder(store, () => {
    mkdirSync(store, { recursive: true });
    accessSync(store, constants.W_OK);
  });
}

async function orBadFolder<T>(path: string, work: () => T | Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    if (error instanceof InputError) throw error;
    const remedy = 'Give a folder that can be written, with --out or --store.';
    throw new InputError({ at: { file: path }, cause: `The run cannot be kept here: ${messageOf(error)}.`, remedy });
  }
}

/** Writes the inputs and the lot, and then run.json, from which moment the folder holds a run. */
export function beginRun(
  folder: string,
  details: Omit<RunHeader, 'version' | 'inputs'>,
  inputs: readonly Input[],
  serials: readonly string[],
): RunHeader {
  mkdirSync(join(folder, RUN_FILES.inputs), { recursive: true });
  const names = new FileNames();
  const copies = inputs.map(({ role, path, bytes }) => {
    const copy = `${RUN_FILES.inputs}/${names.next(basename(path, extname(path)), extname(path))}`;
    writeAtomically(join(folder, copy), bytes, { flush: true });
    return { role, original: path, copy };
  });
  writePlannedUnits(folder, serials);
  return saveHeader(folder, { version: RUN_FORMAT_VERSION, ...details, inputs: copies });
}

export function saveHeader(folder: string, header: RunHeader): RunHeader {
  writeAtomically(join(folder, RUN_FILES.header), `${JSON.stringify(header, null, 2)}\n`, { flush: true });
  writeAtomically(join(folder, RUN_FILES.spareHeader), JSON.stringify(header));
  return header;
}

export function writePlannedUnits(folder: string, serials: readonly string[]): void {
  writeAtomically(join(folder, RUN_FILES.units), JSON.stringify({ version: RUN_FORMAT_VERSION, serials }), {
    flush: true,
  });
}

/** The first of these inputs that is not, byte for byte, what the run was begun with. */
export function changedInput(folder: string, header: RunHeader, inputs: readonly Input[]): Input | undefined {
  const copies = header.inputs.filter(({ role }) => role !== 'bench');
  return inputs.find(
    ({ bytes }, index) => !copies[index] || Buffer.compare(readBytes(join(folder, copies[index].copy)), bytes) !== 0,
  );
}
