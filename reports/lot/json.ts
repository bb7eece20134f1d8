import type { LotSummary } from '../../harness/statistics/lot/summary.js';
import { caveatsOf } from './caveats.js';

const VERSION = 1;

/** The summary without the readings themselves, which the CSV export has. */
export function lotJson(summary: LotSummary): string {
  const { name, sequence, source, leftOut, untested, bins, pareto, appraiser } = summary;
  const runs = summary.runs.map(({ header: { id, startedAt, partial }, ending, damaged, host, folder }) => {
    return { id, startedAt, verdict: ending?.verdict, partial, damaged, host, folder };
  });
  const parameters = summary.parameters.map(({ values, ...statistics }) => ({ ...statistics, count: values.length }));
  const standings = summary.notable.map(({ run, ...unit }) => ({ ...unit, run: run.header.id, history: undefined }));
  const lot = {
    lot: name,
    sequence,
    source,
    runs,
    leftOut,
    yield: summary.yield,
    untested,
    standings,
    caveats: caveatsOf(summary),
    unreadable: summary.unreadable,
  };
  return JSON.stringify({ version: VERSION, ...lot, bins, pareto, appraiser, parameters }, null, 2);
}
