import { createHash, randomUUID } from 'node:crypto';
import { appendFileSync, existsSync, mkdirSync, readdirSync, realpathSync, statSync } from 'node:fs';
import { hostname } from 'node:os';
import { dirname, join, relative, resolve } from 'node:path';
import { readText } from '../../files/read.js';
import { holdsRun } from '../../records/read.js';
import { requireVersion } from '../../records/versioned.js';

const FILE = 'history-register.jsonl';
const VERSION = 1;

/** A folder outside the store, or the store's name for itself. Lines are only added, so runs need no lock. */
interface RegisterLine {
  readonly folder?: string;
  /** Finds the folder again when it was moved together with the store. */
  readonly fromStore?: string;
  readonly storeId?: string;
}

/** Notes a run folder, or a folder of runs, that the store would not find by itself. */
export function registerFolder(store: string, folder: string): void {
  if (dirname(resolve(folder)) === resolve(store)) return;
  append(store, { folder: resolve(folder), fromStore: relative(store, folder) });
}

/** The store's runs, and those of the registered folders that are there now. */
export function runFoldersOf(store: string): string[] {
  const registered = entriesOf(store).flatMap(({ folder, fromStore }) => [folder ?? [], fromStore ?? []].flat());
  const places = new Set([store, ...registered.map((path) => resolve(store, path))]);
  return [...new Set([...places].flatMap(runsAt))];
}

/** The folder itself if it is a run, and the runs directly in it. */
export function runsAt(place: string): string[] {
  const names = isFolder(place) ? ['', ...readdirSync(place)] : [];
  return names.map((name) => resolve(place, name)).filter((folder) => holdsRun(folder));
}

export const isFolder = (path: string): boolean => existsSync(path) && statSync(path).isDirectory();

/** Tells this store from every other that shares a database: from a copy of it, and from an earlier one in its place. */
export function ownerOf(store: string): string {
  const stored = (): string | undefined => entriesOf(store).find(({ storeId }) => storeId)?.storeId;
  if (stored() === undefined) append(store, { storeId: randomUUID() });
  return createHash('sha256')
    .update(JSON.stringify([hostname(), realpathSync(store), stored()]))
    .digest('hex')
    .slice(0, 16);
}

/** The line end goes first, so that a line cut off by a crash spoils no other. */
function append(store: string, entry: RegisterLine): void {
  mkdirSync(store, { recursive: true });
  appendFileSync(join(store, FILE), `\n${JSON.stringify({ version: VERSION, ...entry })}`);
}

function entriesOf(store: string): RegisterLine[] {
  const file = join(store, FILE);
  return (existsSync(file) ? readText(file).split('\n') : []).flatMap((line) => {
    try {
      return [requireVersion<RegisterLine>(JSON.parse(line), file, VERSION)];
    } catch (error) {
      if (error instanceof SyntaxError) return [];
      throw error;
    }
  });
}
