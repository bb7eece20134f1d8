import { readdirSync } from 'node:fs';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { extname, join } from 'node:path';
import * as z from 'zod';
import { relinked } from '../../../reports/lot/links.js';
import { builtPath } from '../../files/package.js';
import { lotReport } from '../../history/background/client.js';
import { pastRuns } from '../past-runs.js';
import { Refusal } from '../refusal.js';
import type { Station } from '../station.js';
import type { Feed } from './feed.js';
import { readJson } from './guard.js';
import { begin, HTML, sendJson, type Content } from './respond.js';

const PAGE_TYPES: Readonly<Record<string, string>> = {
  '.html': HTML,
  '.css': 'text/css; charset=utf-8',
  '.js': 'text/javascript; charset=utf-8',
};
const ANSWER = z.object({ prompt: z.number(), answer: z.string() });
const LOT_CHOICE = z.object({
  lot: z.string(),
  source: z.enum(['bench', 'simulator', 'replay']).optional(),
  sequence: z.string().optional(),
});

export interface Exchange {
  readonly request: IncomingMessage;
  readonly response: ServerResponse;
  readonly address: URL;
  /** Fires when nobody waits for the response any more. */
  readonly signal: AbortSignal;
}

export type Route = (exchange: Exchange) => void | Promise<void>;

/** The page's own files, by path. They hold nothing of the user's, so they need no token. */
export function pageFiles(): Map<string, Content & { readonly path: string }> {
  const folder = builtPath('harness/station/page');
  return new Map(
    readdirSync(folder)
      .filter((name) => extname(name) in PAGE_TYPES)
      .map((name) => [
        name === 'index.html' ? '/' : `/${name}`,
        { kind: 'page', type: PAGE_TYPES[extname(name)], path: join(folder, name) },
      ]),
  );
}

/** All that needs the token, by method and path. */
export function routesOf(station: Station, feed: Feed): Map<string, Route> {
  const { store, request } = station.first;
  const history = { store, database: request.database };
  const routes: Record<string, Route> = {
    'GET /feed': ({ response }) => feed.add(response),
    'POST /stop': ({ response }) => {
      station.stop();
      sendJson(response, {});
    },
    'POST /answer': async ({ request, response }) => {
      const { prompt, answer } = parse(ANSWER, await readJson(request));
      station.desk.answer(prompt, answer);
      sendJson(response, {});
    },
    'GET /runs': async ({ response, signal }) => sendJson(response, await pastRuns(history, station.files, signal)),
    'GET /drift': async ({ response }) => sendJson(response, await station.painter.draw({ kind: 'drift', store })),
    'GET /lot': async ({ response, address, signal }) => {
      const page = await lotReport(history, parse(LOT_CHOICE, Object.fromEntries(address.searchParams)), signal);
      const served = relinked(page, (path) => (extname(path) === '.html' ? station.files.report(path) : undefined));
      begin(response, { kind: 'lot', type: HTML }).end(served);
    },
  };
  return new Map(Object.entries(routes));
}

function parse<T>(shape: z.ZodType<T>, value: unknown): T {
  const result = shape.safeParse(value);
  if (!result.success) throw new Refusal(400, z.prettifyError(result.error));
  return result.data;
}
