import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import type { BenchIdentity, Source } from '../bench/bench.js';
import { writeAtomically } from '../files/write.js';
import { fingerprint } from '../records/fingerprint.js';
import { shortName } from '../records/layout.js';
import { readVersioned } from '../records/versioned.js';

const STORE_FORMAT_VERSION = 1;

export function readStored<T>(file: string, ...needed: (keyof T & string)[]): T | undefined {
  return existsSync(file) ? readVersioned<T>(file, STORE_FORMAT_VERSION, needed) : undefined;
}

export function writeStored(file: string, content: object): void {
  writeAtomically(file, `${JSON.stringify({ version: STORE_FORMAT_VERSION, ...content })}\n`, { flush: true });
}

/** The folders inside one, in order of their names. */
export function foldersIn(folder: string): string[] {
  const entries = existsSync(folder) ? readdirSync(folder, { withFileTypes: true }) : [];
  return entries
    .filter((entry) => entry.isDirectory())
    .map(({ name }) => join(folder, name))
    .sort();
}

/** A time as a name that sorts, and that Windows accepts. */
export const timeName = (time: string): string => time.replace(/[:.]/g, '-');

/** Each source has a folder of its own, so nothing simulated or replayed can reach a real bench. */
export function sourceFolder(store: string, source: Source): string {
  return join(store, 'kept', source);
}

export function benchFolder(store: string, { name, source }: Pick<BenchIdentity, 'name' | 'source'>): string {
  return join(sourceFolder(store, source), 'benches', `${shortName(name)}-${fingerprint(name).slice(0, 8)}`);
}
