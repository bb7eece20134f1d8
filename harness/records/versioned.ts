import { InputError, messageOf } from '../base/errors.js';
import { readText } from '../files/read.js';

/** As opposed to one that is whole but newer than this refplane. */
export class DamagedRecord extends InputError {}

/** Reads a JSON file that refplane wrote, in any format up to `newest`. Without one of the `needed` keys it is damaged. */
export function readVersioned<T>(file: string, newest: number, needed: readonly (keyof T & string)[] = []): T {
  const record = requireVersion<T>(parseStored(readText(file), file), file, newest);
  const missing = needed.find((key) => record[key] === undefined || record[key] === null);
  if (missing) throw damaged(file, `it has no "${missing}"`);
  return record;
}

export function parseStored(
  text: string,
  file: string,
  line?: number,
  revive?: (key: string, value: unknown) => unknown,
): unknown {
  try {
    return JSON.parse(text, revive);
  } catch (error) {
    throw damaged(file, messageOf(error), line);
  }
}

export function damaged(file: string, how: string, line?: number): DamagedRecord {
  const cause = `This record is damaged: ${how}.`;
  return new DamagedRecord({ at: { file, line }, cause, remedy: 'Restore it from a copy.' });
}

export function requireVersion<T>(record: unknown, file: string, newest: number): T {
  const version = (record as { version?: unknown } | null)?.version;
  if (typeof version === 'number' && version <= newest) return record as T;
  const [cause, remedy] =
    typeof version === 'number'
      ? [`This record has format ${version}, which is newer than this refplane.`, 'Update refplane.']
      : ['This record has no format version.', 'Give a folder that refplane wrote.'];
  throw new InputError({ at: { file }, cause, remedy });
}
