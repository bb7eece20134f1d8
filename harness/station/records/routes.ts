// The routes of the records view. None of them knows of a bench.
import { extname } from 'node:path';
import * as z from 'zod';
import { relinked } from '../../../reports/lot/links.js';
import { SEARCH_FIELDS } from '../../history/answers/search.js';
import { certificatePage, listRuns, lotReport, searchRecords, unitHistory } from '../../history/background/client.js';
import type { HistoryPlace } from '../../history/database/address.js';
import type { Painter } from '../plots/painter.js';
import { Refusal } from '../refusal.js';
import { begin, HTML, sendJson } from '../server/respond.js';
import { parseQuery, type Route } from '../server/route.js';
import type { SharedFiles } from '../shared-files.js';
import type { SearchResult } from '../view.js';
import { pastRun } from './past-runs.js';
import { unitView } from './unit-view.js';

const LATEST_RUNS = 200;
const SEARCH = z.object({
  text: z.string().optional(),
  field: z.enum(SEARCH_FIELDS).optional(),
  from: z.iso.datetime().optional(),
  before: z.iso.datetime().optional(),
  page: z.coerce.number().int().nonnegative().optional(),
});
const UNIT = z.object({ serial: z.string() });
const LOT_CHOICE = z.object({
  lot: z.string(),
  source: z.enum(['bench', 'simulator', 'replay']).optional(),
  sequence: z.string().optional(),
});

export function recordsRoutes(history: HistoryPlace, files: SharedFiles, painter: Painter): Record<string, Route> {
  return {
    'GET /runs': async ({ response, signal }) => {
      const runs = await listRuns(history, { limit: LATEST_RUNS }, signal);
      sendJson(response, await Promise.all(runs.map((run) => pastRun(run, files))));
    },
    'GET /search': async ({ response, address, signal }) => {
      const found = await searchRecords(history, parseQuery(SEARCH, address), signal);
      const runs = await Promise.all(found.runs.map((run) => pastRun(run, files)));
      sendJson(response, { ...found, runs } satisfies SearchResult);
    },
    'GET /unit': async ({ response, address, signal }) => {
      const { serial } = parseQuery(UNIT, address);
      const known = await unitHistory(history, serial, signal);
      if (known.attempts.length === 0) throw new Refusal(404, `The history holds no unit "${serial}".`);
      sendJson(response, unitView(serial, known));
    },
    'GET /certificate': async ({ response, address, signal }) => {
      const page = await certificatePage(history, parseQuery(UNIT, address).serial, signal);
      begin(response, { kind: 'lot', type: HTML }).end(page);
    },
    'GET /drift': async ({ response }) =>
      sendJson(response, await painter.draw({ kind: 'drift', store: history.store })),
    'GET /lot': async ({ response, address, signal }) => {
      const page = await lotReport(history, parseQuery(LOT_CHOICE, address), signal);
      const served = relinked(page, (path) => (extname(path) === '.html' ? files.report(path) : undefined));
      begin(response, { kind: 'lot', type: HTML }).end(served);
    },
  };
}
