import { createRequire } from 'node:module';
import { messageOf } from '../base/errors.js';
import { builtPath } from '../files/package.js';
import { Child } from './child.js';
import { keyOf, RUN_ITEM, type ReportItem, type ItemName } from './report-items.js';
import { ReportQueue, type Slot } from './report-queue.js';

/** Playwright holds every result in memory until it exits. */
const LARGEST_BATCH = 500;
/** Tests that were not foreseen wait for company, since each start of Playwright costs over a second. */
const SMALLEST_BATCH = 20;

type Foreseen = ItemName & Pick<ReportItem, 'at'>;

/** Has Playwright Test follow a run, one batch of tests after another. Nothing here waits for Playwright but `close`. */
export class Follower {
  private readonly queue = ReportQueue.create();
  /** Slots that wait for their item. */
  private readonly empty = new Map<string, Slot>();
  /** Slots that no batch has taken yet. */
  private waiting: Slot[] = [];
  private slots = 0;
  private filling: Promise<void> = Promise.resolve();
  private running?: Promise<void>;
  private child?: Child;
  private closed = false;
  private trouble?: string;

  constructor(
    private readonly runFolder: string,
    foreseen: readonly Foreseen[] = [],
  ) {
    // The run's own test is seldom needed, but a batch for it alone would keep the user waiting.
    const tests = foreseen.length === 0 ? [] : [...foreseen, { ...RUN_ITEM, at: foreseen[0].at }];
    for (const test of tests) if (!this.empty.has(keyOf(test))) this.empty.set(keyOf(test), this.newSlot(test));
    this.startBatch();
  }

  add(item: ReportItem): void {
    if (!this.empty.has(keyOf(item))) {
      // This needs a further batch, which cannot start while the first waits for the run to end.
      this.fill(RUN_ITEM, null);
      this.empty.set(keyOf(item), this.newSlot(item));
    }
    this.fill(item, item);
    if (!this.closed && this.waiting.length >= SMALLEST_BATCH) this.startBatch();
  }

  /** Takes the last items and waits for Playwright. It gives Playwright's latest complaint, if it had one. */
  async close(last: readonly ReportItem[]): Promise<string | undefined> {
    this.closed = true;
    for (const item of last) this.add(item);
    await this.filling;
    this.queue.close();
    const unused = new Set(this.empty.values());
    this.waiting = this.waiting.filter((slot) => !unused.has(slot));
    this.startBatch();
    while (this.running) await Promise.all([this.running, this.child?.finish()]);
    this.queue.remove();
    return this.trouble;
  }

  abandon(): void {
    this.waiting = [];
    this.child?.kill();
    this.queue.remove();
  }

  private fill(name: ItemName, item: ReportItem | null): void {
    const slot = this.empty.get(keyOf(name));
    this.empty.delete(keyOf(name));
    if (slot) this.filling = this.filling.then(() => this.queue.fill(slot, item));
  }

  private newSlot({ title, at }: Foreseen): Slot {
    const slot = { number: ++this.slots, title, at };
    this.waiting.push(slot);
    return slot;
  }

  private startBatch(): void {
    if (this.running || this.waiting.length === 0) return;
    this.running = this.runBatch(this.waiting.splice(0, LARGEST_BATCH))
      .catch(messageOf)
      .then((trouble) => {
        this.trouble = trouble ?? this.trouble;
        this.running = undefined;
        if (this.closed || this.waiting.length >= SMALLEST_BATCH) this.startBatch();
      });
  }

  private async runBatch(slots: readonly Slot[]): Promise<string | undefined> {
    this.queue.writeBatch({ runFolder: this.runFolder, slots });
    const playwright = createRequire(import.meta.url).resolve('@playwright/test/cli');
    this.child = new Child([playwright, 'test', '--config', builtPath('harness/runner/playwright/config.js')], {
      // The tests are compiled already, and Playwright starts much sooner without its own compiler.
      environment: { ...this.queue.environment, PW_DISABLE_TS_ESM: '1', PLAYWRIGHT_NO_COPY_PROMPT: '1' },
      background: !this.closed,
    });
    return this.child.ended;
  }
}
