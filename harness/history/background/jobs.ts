import { halfFiles } from '../../../reports/certificate/halves.js';
import { certificateHtml } from '../../../reports/certificate/html.js';
import { lotHtml } from '../../../reports/lot/html.js';
import { InputError, messageOf, type Problem } from '../../base/errors.js';
import { summariseLot } from '../../statistics/lot/summary.js';
import { findCertificate } from '../answers/certificate.js';
import { findLot, gatherBySource, type Gathered, type LotChoice } from '../answers/lot.js';
import { findLotName, findRuns, type RunFilter } from '../answers/runs.js';
import { searchHistory, type Search } from '../answers/search.js';
import { findUnitHistory } from '../answers/serial.js';
import type { HistoryPlace } from '../database/address.js';
import type { Database } from '../database/schema.js';
import { askHistory } from '../history.js';

// The main module of the process that client.ts starts. It does one job, after catching up.

export type Job =
  | { readonly kind: 'index' }
  | { readonly kind: 'runs'; readonly filter: RunFilter }
  | { readonly kind: 'search'; readonly search: Search }
  | { readonly kind: 'unit' | 'certificate'; readonly serial: string }
  | { readonly kind: 'attempts'; readonly lot: string }
  | { readonly kind: 'lot'; readonly choice: LotChoice };

/** What a run needs to know of the lot that it joins. */
export interface LotSoFar {
  readonly name: string;
  /** Of a new lot: an old one whose name is nearly the same. */
  readonly alike?: string;
  readonly bySource: Gathered[];
}

export type Reply = { readonly answer: unknown } | { readonly error: string; readonly problems?: readonly Problem[] };

async function answerTo(
  job: Job,
  database: Database,
  warnings: readonly string[],
  unreadable: readonly string[],
): Promise<unknown> {
  if (job.kind === 'runs') return findRuns(database, job.filter);
  if (job.kind === 'search') return searchHistory(database, job.search);
  if (job.kind === 'unit') return findUnitHistory(database, job.serial);
  if (job.kind === 'certificate') {
    const certificate = await findCertificate(database, { serial: job.serial, unreadable });
    return certificateHtml(certificate, halfFiles(certificate, undefined));
  }
  if (job.kind === 'attempts') {
    const found = await findLotName(database, job.lot);
    return { ...found, bySource: await gatherBySource(database, found.name) } satisfies LotSoFar;
  }
  if (job.kind === 'lot') return lotHtml(summariseLot(await findLot(database, job.choice, unreadable)), warnings);
  return null;
}

async function replyTo({ place, job }: { place: HistoryPlace; job: Job }): Promise<Reply> {
  const warnings: string[] = [];
  const warn = (warning: string): void => void warnings.push(warning);
  try {
    return {
      answer: await askHistory(place, { warn }, (database, unreadable) =>
        answerTo(job, database, warnings, unreadable),
      ),
    };
  } catch (error) {
    return { error: messageOf(error), problems: error instanceof InputError ? error.problems : undefined };
  }
}

process.on('disconnect', () => process.exit());
process.once('message', (request: Parameters<typeof replyTo>[0]) => {
  void replyTo(request).then((reply) => process.send!(reply, () => process.exit()));
});
