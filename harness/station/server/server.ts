import * as z from 'zod';
import { recordsRoutes } from '../records/routes.js';
import type { Station } from '../station.js';
import { Feed } from './feed.js';
import { readJson } from './guard.js';
import { sendJson } from './respond.js';
import { parse, type Route } from './route.js';
import { serveSite, type StationServer } from './site.js';

const ANSWER = z.object({ prompt: z.number(), answer: z.string() });

/** Port 0 is any free one. */
export async function serveStation(station: Station, port: number): Promise<StationServer> {
  const { files, painter, first } = station;
  const feed = new Feed(() => station.view(), station.changes);
  const routes = {
    ...benchRoutes(station, feed),
    ...recordsRoutes({ store: first.store, database: first.request.database }, files, painter),
  };
  return serveSite({ home: 'index.html', files, routes, close: () => feed.close() }, port);
}

function benchRoutes(station: Station, feed: Feed): Record<string, Route> {
  return {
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
  };
}
