import { setTimeout as sleep } from 'node:timers/promises';
import type { HostedRun } from './hosted-run.js';

const POLL_MS = 25;
/** How long a run is kept for its next test while another run waits. After a failure, a new worker must start first. */
const KEPT_MS = { afterPass: 2000, afterFailure: 15_000 };

/** What outlasts a worker: the run under way, and whose turn it is. One test at a time holds the bench. */
export class Desk<Worker> {
  current?: { readonly key: string; readonly run: Promise<HostedRun>; readonly workers: Set<Worker> };
  /** Whoever holds the bench or held it last. Questions and warnings go there. */
  attendant?: Worker;
  private isHeld = false;
  private keptUntil = 0;

  isHeldBy(worker: Worker): boolean {
    return this.isHeld && this.attendant === worker;
  }

  /** Waits for the bench. Ending another worker's run costs a calibration, so that waits until it is no longer used. */
  async take(worker: Worker, key: string, isAlone: boolean, signal: AbortSignal): Promise<void> {
    const isKept = (): boolean =>
      !isAlone && this.attendant !== worker && (this.current?.key ?? key) !== key && Date.now() < this.keptUntil;
    while (isKept() || !this.tryTake(worker)) await sleep(POLL_MS, undefined, { signal });
  }

  tryTake(worker: Worker): boolean {
    if (this.isHeld) return this.attendant === worker;
    [this.isHeld, this.attendant] = [true, worker];
    return true;
  }

  giveBack(worker: Worker, failed: boolean): void {
    if (!this.isHeldBy(worker)) return;
    this.isHeld = false;
    this.keptUntil = Date.now() + KEPT_MS[failed ? 'afterFailure' : 'afterPass'];
  }
}
