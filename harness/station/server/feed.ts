import type { ServerResponse } from 'node:http';
import { asyncScheduler, interval, merge, throttleTime, type Observable, type Subscription } from 'rxjs';
import { Refusal } from '../refusal.js';
import type { View } from '../view.js';
import { begin } from './respond.js';

const HEARTBEAT_MS = 1000;
const SHORTEST_GAP_MS = 50;
/** A browser opens six connections to one server, and Stop must always find a free one. */
const MOST_PAGES = 4;

/**
 * Keeps the open pages up to date. Each line is JSON that holds the parts of the view that have changed. One is sent
 * every second even if none has, so that a page can tell a quiet bench from a frozen station.
 */
export class Feed {
  /** What each page was last sent, by part. */
  private readonly pages = new Map<ServerResponse, Map<string, string>>();
  private readonly subscription: Subscription;

  constructor(
    private readonly view: () => View,
    changes: Observable<void>,
  ) {
    this.subscription = merge(changes, interval(HEARTBEAT_MS))
      .pipe(throttleTime(SHORTEST_GAP_MS, asyncScheduler, { leading: true, trailing: true }))
      .subscribe(() => this.send());
  }

  add(response: ServerResponse): void {
    if (this.pages.size >= MOST_PAGES) throw new Refusal(429, `${MOST_PAGES} station pages are open. Close one.`);
    begin(response, { kind: 'data', type: 'application/x-ndjson' }).on('close', () => this.pages.delete(response));
    this.pages.set(response, new Map());
    this.send();
  }

  /** The pages get the last view, which tells them that the station was closed and not lost. */
  close(): void {
    this.send();
    this.subscription.unsubscribe();
    // A write alone waits for the next tick, and by then the server has cut the connection.
    for (const response of this.pages.keys()) response.end();
  }

  private send(): void {
    if (this.pages.size === 0) return;
    const parts = Object.entries(this.view()).map(([name, part]) => [name, JSON.stringify(part)]);
    for (const [response, sent] of this.pages) {
      // Nothing piles up for a page that does not read. It gets the present when it does.
      if (response.writableNeedDrain) continue;
      const changed = parts.filter(([name, json]) => sent.get(name) !== json);
      for (const [name, json] of changed) sent.set(name, json);
      response.write(`{${changed.map(([name, json]) => `"${name}":${json}`).join(',')}}\n`);
    }
  }
}
