import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { packagePath } from '../../harness/files/package.js';
import { scratch } from '../support/cli.js';

export const pinnedPath = (...parts: string[]) => packagePath('test', 'fixtures', 'release-1', ...parts);
export const readPinned = (...parts: string[]) => JSON.parse(readFileSync(pinnedPath(...parts), 'utf8'));

/** A copy that a test may change. */
export function releasedStore() {
  const store = join(scratch(), 'store');
  cpSync(pinnedPath('store'), store, { recursive: true });
  return store;
}
