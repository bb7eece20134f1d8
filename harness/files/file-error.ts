import { readdirSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { InputError, messageOf, type SourceLocation } from '../base/errors.js';
import { closestName } from '../base/suggest.js';

const NO_PERMISSION = ['permission is denied', 'Check its permissions, and close any program that holds it.'] as const;
const NOT_A_FOLDER = ['a part of the path is not a folder', 'Check the path.'] as const;
const REASONS: Record<string, readonly [cause: string, remedy: string] | undefined> = {
  EACCES: NO_PERMISSION,
  EPERM: NO_PERMISSION,
  EBUSY: ['another program holds it', 'Close that program.'],
  EISDIR: ['it is a folder', 'Name a file.'],
  ENOTDIR: NOT_A_FOLDER,
  EEXIST: NOT_A_FOLDER,
  ENAMETOOLONG: ['the name is too long', 'Choose a shorter one.'],
  ENOSPC: ['the disk is full', 'Free some space, or choose another disk.'],
  EDQUOT: ['the quota is used up', 'Free some space, or choose another disk.'],
  EROFS: ['the disk is read-only', 'Choose another folder.'],
};

const DISK_FAULTS = ['ENOSPC', 'EDQUOT', 'EFBIG', 'EIO'];

/** The path was good, and the disk failed. A command then exits as when the harness broke. */
export class DiskError extends InputError {}

/** What the operating system's refusal of a path means to the user who gave it. */
export function fileError(action: 'read' | 'write', path: string, error: unknown, at?: SourceLocation): InputError {
  const { code = '' } = error as NodeJS.ErrnoException;
  const [cause, remedy] =
    code === 'ENOENT'
      ? ['there is no such file', missingFileRemedy(path, at)]
      : (REASONS[code] ?? [messageOf(error), 'Check the path and the disk.']);
  const Kind = action === 'write' && DISK_FAULTS.includes(code) ? DiskError : InputError;
  return new Kind({ at, cause: `Cannot ${action} ${path}: ${cause}.`, remedy });
}

function missingFileRemedy(path: string, at?: SourceLocation): string {
  const advice = at ? 'A path inside a file is relative to that file.' : 'Check the path.';
  try {
    const guess = closestName(basename(path), readdirSync(dirname(path)));
    return guess === undefined ? advice : `Did you mean "${guess}"? ${advice}`;
  } catch {
    return `The folder ${dirname(path)} is missing too. ${advice}`;
  }
}
