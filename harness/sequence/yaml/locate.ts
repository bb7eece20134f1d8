import { readdirSync, readFileSync, statSync, type Stats } from 'node:fs';
import { dirname, isAbsolute, join, relative } from 'node:path';
import { InputError } from '../../base/errors.js';
import { suggestName } from '../../base/suggest.js';
import { packagePath } from '../../files/package.js';
import { readBytes } from '../../files/read.js';

const FOLDERS = { sequence: 'sequences', kit: 'calkits', bench: 'config' } as const;
const EXTENSION = '.yaml';

type ShippedKind = keyof typeof FOLDERS;
export const SHIPPED_KINDS = Object.keys(FOLDERS) as ShippedKind[];

/** A path typed inside `file`. Backslashes count as slashes, so that a file written on Windows works anywhere. */
export function pathFrom(file: string, typed: string): string {
  const path = typed.replaceAll('\\', '/');
  return isAbsolute(path) ? path : join(dirname(file), path);
}

export function shippedNames(kind: ShippedKind): string[] {
  return readdirSync(packagePath(FOLDERS[kind]))
    .filter((file) => file.endsWith(EXTENSION))
    .map((file) => file.slice(0, -EXTENSION.length));
}

export function shippedPath(kind: ShippedKind, name: string): string {
  return packagePath(FOLDERS[kind], name + EXTENSION);
}

/** The user's file at `path` if there is one, or else the shipped file that is called `typed`. */
export function locate(kind: ShippedKind, typed: string, path = typed): { file: string; shipped: boolean } {
  if (isFile(path)) return { file: path, shipped: false };
  const names = shippedNames(kind);
  if (names.includes(typed)) {
    requireUnshadowed(kind, typed, path);
    return { file: shippedPath(kind, typed), shipped: true };
  }
  if (/[./\\]/.test(typed)) return { file: path, shipped: false };
  const remedy = isFile(path + EXTENSION)
    ? `Did you mean "${typed}${EXTENSION}"?`
    : `${suggestName(typed, kind === 'bench' ? ['simulator', ...names] : names)} Or give a file's path.`;
  throw new InputError({ cause: `"${typed}" is neither a file nor a shipped ${kind}.`, remedy });
}

/** A team often keeps an example's name for its own edited copy, and the example's limits would then judge its parts. */
function requireUnshadowed(kind: ShippedKind, name: string, path: string): void {
  const shipped = readFileSync(shippedPath(kind, name));
  const here = dirname(path);
  // A sequence names its kit from its own folder, which may stand beside that of the kits.
  const folders = [here, join(here, FOLDERS[kind]), ...(kind === 'kit' ? [join(here, '..', FOLDERS[kind])] : [])];
  const own = folders
    .flatMap((folder) => [EXTENSION, '.yml'].map((extension) => join(folder, name + extension)))
    .find((file) => isFile(file) && !shipped.equals(readBytes(file)));
  if (own === undefined) return;
  throw new InputError({
    cause: `"${name}" is ambiguous: it is the name of a shipped ${kind}, and also of your ${own}.`,
    remedy: `Write "${relative(here, own).replaceAll('\\', '/')}" for yours. For the shipped one, rename yours.`,
  });
}

export const isFile = (path: string): boolean => statusOf(path)?.isFile() ?? false;
export const isFolder = (path: string): boolean => statusOf(path)?.isDirectory() ?? false;

function statusOf(path: string): Stats | undefined {
  try {
    return statSync(path);
  } catch {
    return undefined;
  }
}
