import { createHash, timingSafeEqual } from 'node:crypto';
import type { IncomingMessage } from 'node:http';
import { Refusal } from '../refusal.js';

const OWN_NAMES = ['127.0.0.1', 'localhost'];
const MOST_BODY_BYTES = 4096;

/** Gives the request's address. Another site can reach loopback through the operator's browser, by its own name too. */
export function requireOwnSite({ headers: { host, origin }, socket, url = '' }: IncomingMessage): URL {
  const own = OWN_NAMES.map((name) => new URL(`http://${name}:${socket.localPort}`));
  const site = own.find((each) => each.host === host?.toLowerCase());
  if (!site) throw new Refusal(403, `The station answers only as ${OWN_NAMES.join(' or ')}.`);
  if (origin !== undefined && origin !== site.origin) throw new Refusal(403, 'The station answers only its own page.');
  if (!url.startsWith('/')) throw new Refusal(400, 'That is not a path.');
  return new URL(site.origin + url);
}

export function requireToken(address: URL, token: string): void {
  const digest = (text: string): Buffer => createHash('sha256').update(text).digest();
  if (timingSafeEqual(digest(address.searchParams.get('token') ?? ''), digest(token))) return;
  throw new Refusal(403, 'The token is missing or old. Open the address that refplane printed.');
}

export async function readJson(request: IncomingMessage): Promise<unknown> {
  const chunks: Buffer[] = [];
  let size = 0;
  // Left open, so that the refusal can still be sent.
  for await (const chunk of request.iterator({ destroyOnReturn: false }) as AsyncIterable<Buffer>) {
    size += chunk.length;
    if (size > MOST_BODY_BYTES) throw new Refusal(413, `A request may have ${MOST_BODY_BYTES} bytes at most.`);
    chunks.push(chunk);
  }
  try {
    return JSON.parse(Buffer.concat(chunks).toString());
  } catch {
    throw new Refusal(400, 'The request is not JSON.');
  }
}
