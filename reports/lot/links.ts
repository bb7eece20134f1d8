// From a lot's page to its runs. The page is made with file addresses, which suit it wherever it is opened on this computer.
import { existsSync } from 'node:fs';
import { hostname } from 'node:os';
import { dirname, isAbsolute, join, relative, resolve, sep } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { escapeMarkup } from '../../harness/base/safe-text.js';
import { REPORT_FILES } from '../../harness/records/reports.js';
import type { IndexedRun } from '../../harness/statistics/lot/lot.js';
import { FIRST_PAGE } from '../allure/pages.js';

/** A run's report, at a unit if one is given, or else its folder. Undefined when this computer has neither. */
export function addressOf({ host, folder }: IndexedRun, serial?: string): string | undefined {
  if (host !== hostname() || !existsSync(folder)) return undefined;
  const report = join(folder, REPORT_FILES.allure, FIRST_PAGE);
  // An apostrophe would be escaped in the page, and `relinked` must read the address back.
  const address = (path: string): string => pathToFileURL(path).href.replaceAll("'", '%27').replaceAll('&', '%26');
  if (!existsSync(report)) return address(resolve(folder) + sep);
  return address(report) + (serial === undefined ? '' : `?${new URLSearchParams({ unit: serial }).toString()}`);
}

/** The page with another address for each file. A link to a file that gets none becomes plain text. */
export function relinked(html: string, addressFor: (path: string) => string | undefined): string {
  return html.replace(/ href="(file:[^"?]*)([^"]*)"/g, (_, file: string, query: string) => {
    const address = addressFor(fileURLToPath(file));
    return address === undefined ? '' : ` href="${escapeMarkup(address)}${query}"`;
  });
}

/** The page with links that still hold when it is moved together with its runs. */
export function savedAs(html: string, page: string): string {
  return relinked(html, (path) => {
    const way = relative(dirname(resolve(page)), path);
    // On another drive there is no relative way.
    return isAbsolute(way) ? pathToFileURL(path).href : way.split(sep).map(encodeURIComponent).join('/') || '.';
  });
}
