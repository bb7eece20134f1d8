import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { SourceLocation } from '../base/errors.js';
import type { ReportItem } from './report-items.js';

/** A Playwright test that is declared before its item exists. */
export interface Slot {
  readonly number: number;
  readonly title: string;
  readonly at: SourceLocation;
}

/** What one start of Playwright is to do. */
export interface Batch {
  readonly runFolder: string;
  readonly slots: readonly Slot[];
}

const VARIABLE = 'REFPLANE_REPORT_QUEUE';
const POLL_MS = 15;

/** A temporary folder through which Playwright gets its work. Unlike a pipe it never fills, and it outlives a worker. */
export class ReportQueue {
  private constructor(readonly folder: string) {}

  static create(): ReportQueue {
    const queue = new ReportQueue(mkdtempSync(join(tmpdir(), 'refplane-report-')));
    writeFileSync(queue.path('open'), '');
    return queue;
  }

  /** In a process that was started with a queue's `environment`. */
  static inherited(): ReportQueue {
    const folder = process.env[VARIABLE];
    if (!folder) throw new Error('These tests are started by refplane itself: use "refplane report RUN".');
    return new ReportQueue(folder);
  }

  get environment(): Record<string, string> {
    return { [VARIABLE]: this.folder };
  }

  writeBatch(batch: Batch): void {
    mkdirSync(this.folder, { recursive: true });
    writeFileSync(this.path('batch.json'), JSON.stringify(batch));
  }

  readBatch(): Batch {
    return JSON.parse(readFileSync(this.path('batch.json'), 'utf8')) as Batch;
  }

  /** Null withdraws the slot. It never rejects: an item that got lost is found missing at the end, and made again. */
  async fill({ number }: Slot, item: ReportItem | null): Promise<void> {
    await writeFile(this.path(`${number}.json`), JSON.stringify(item)).catch(() => undefined);
  }

  /** Undefined when the slot was withdrawn, or the queue was closed with the slot still empty. */
  async itemOf({ number }: Slot): Promise<ReportItem | undefined> {
    for (;;) {
      const open = existsSync(this.path('open'));
      const item = this.peek(number);
      if (item !== undefined || !open) return item ?? undefined;
      await sleep(POLL_MS);
    }
  }

  /** From now on nobody waits for an empty slot. */
  close(): void {
    rmSync(this.path('open'), { force: true });
  }

  remove(): void {
    rmSync(this.folder, { recursive: true, force: true, maxRetries: 3 });
  }

  path(name: string): string {
    return join(this.folder, name);
  }

  private peek(number: number): ReportItem | null | undefined {
    const file = this.path(`${number}.json`);
    try {
      return existsSync(file) ? (JSON.parse(readFileSync(file, 'utf8')) as ReportItem | null) : undefined;
    } catch {
      // It is still being written.
      return undefined;
    }
  }
}
