import { existsSync, readdirSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { safeFileName } from '../base/safe-text.js';
import type { Source } from '../bench/bench.js';

/** What is made from a run folder's records, within it. */
export const REPORT_FILES = { allure: 'report', results: 'allure-results', lot: 'lot.html' } as const;

/** For a run whose records are about to change. `refplane report` and `refplane lot` make them again. */
export function removeReports(folder: string): void {
  for (const name of Object.values(REPORT_FILES))
    rmSync(join(folder, name), { recursive: true, force: true, maxRetries: 3 });
}

const LOTS = 'lots';

/** A simulated lot's report never replaces a real one's. */
export function lotReportPath(store: string, lot: string, sequence: string, source: Source): string {
  return join(store, LOTS, safeFileName(lot), `${safeFileName(sequence.replaceAll(' ', '_'))}.${source}.html`);
}

/** Removes the store's pages of one lot, or of every lot, once they are out of date. */
export function removeLotReports(store: string, source: Source, lot?: string): void {
  const lots = join(store, LOTS);
  const folders = lot === undefined ? (existsSync(lots) ? readdirSync(lots) : []) : [safeFileName(lot)];
  for (const folder of folders
    .map((name) => join(lots, name))
    .filter((path) => statSync(path, { throwIfNoEntry: false })?.isDirectory())) {
    for (const name of readdirSync(folder).filter((each) => each.endsWith(`.${source}.html`)))
      rmSync(join(folder, name), { force: true });
  }
}
