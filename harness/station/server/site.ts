import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { createServer, type IncomingMessage, type Server, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { extname, join } from 'node:path';
import { InputError, messageOf } from '../../base/errors.js';
import { builtPath } from '../../files/package.js';
import { Refusal } from '../refusal.js';
import type { SharedFiles } from '../shared-files.js';
import { requireOwnSite, requireToken } from './guard.js';
import { HTML, sendFile, sendRefusal, type Content } from './respond.js';
import type { Route } from './route.js';

const LOOPBACK = '127.0.0.1';
const PAGE_TYPES: Readonly<Record<string, string>> = {
  '.css': 'text/css; charset=utf-8',
  '.js': 'text/javascript; charset=utf-8',
};

export interface StationServer {
  /** With the token, which is new at each start. */
  readonly url: string;
  close(): void;
}

export interface Site {
  /** The page file that `/` gives. */
  readonly home: string;
  readonly files: SharedFiles;
  /** All that needs the token, by method and path. */
  readonly routes: Readonly<Record<string, Route>>;
  close(): void;
}

/** Serves a site on loopback, under the guards that every page of refplane has. Port 0 is any free one. */
export async function serveSite(site: Site, port: number): Promise<StationServer> {
  const token = randomBytes(24).toString('hex');
  const page = pageFiles(site.home);
  const routes = new Map(Object.entries(site.routes));
  const server = await listen(port).catch((error: unknown) => {
    site.close();
    throw error;
  });

  async function respond(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const address = requireOwnSite(request);
    const { pathname } = address;
    const file = request.method === 'GET' && (page.get(pathname) ?? site.files.find(pathname));
    if (file) return sendFile(response, file);
    const route = routes.get(`${request.method} ${pathname}`);
    if (!route) throw new Refusal(404, 'The station has no such page.');
    requireToken(address, token);
    const abandoned = new AbortController();
    response.on('close', () => abandoned.abort());
    await route({ request, response, address, signal: abandoned.signal });
  }

  // No request, however it fails, may end the run.
  server.on('request', (request: IncomingMessage, response: ServerResponse) => {
    respond(request, response).catch((error: unknown) => {
      if (response.headersSent) response.destroy();
      else sendRefusal(response, refusalOf(error));
    });
  });
  return {
    url: `http://${LOOPBACK}:${(server.address() as AddressInfo).port}/?token=${token}`,
    close() {
      site.close();
      server.close().closeAllConnections();
    },
  };
}

/** The page's own files, by path. They hold nothing of the user's, so they need no token. */
function pageFiles(home: string): Map<string, Content & { readonly path: string }> {
  const folder = builtPath('harness/station/page');
  return new Map(
    readdirSync(folder)
      .filter((name) => name === home || extname(name) in PAGE_TYPES)
      .map((name) => [
        name === home ? '/' : `/${name}`,
        { kind: 'page', type: PAGE_TYPES[extname(name)] ?? HTML, path: join(folder, name) },
      ]),
  );
}

async function listen(port: number): Promise<Server> {
  try {
    const server = createServer().listen(port, LOOPBACK);
    await once(server, 'listening');
    return server;
  } catch (error) {
    const isTaken = (error as NodeJS.ErrnoException).code === 'EADDRINUSE';
    throw new InputError({
      cause: isTaken ? `Port ${port} is in use.` : `Port ${port} cannot be used: ${messageOf(error)}`,
      remedy: 'Give another --port, or none to take any free one.',
    });
  }
}

function refusalOf(error: unknown): Refusal {
  if (error instanceof Refusal) return error;
  return new Refusal(error instanceof InputError ? 404 : 500, messageOf(error));
}
