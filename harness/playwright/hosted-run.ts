import { Aborted, InputError } from '../base/errors.js';
import type { ScriptedUnit } from '../pipeline/lot.js';
import { setupTest, unitTest } from '../pipeline/test.js';
import type { TestRecord } from '../records/record.js';
import type { Plan } from '../sequence/plan.js';
import { benchProblems } from '../session/bench-fit.js';
import { executeRun, type RunOutcome, type SessionEvent } from '../session/execute.js';
import { prepareRun } from '../session/prepare.js';
import type { PreparedRun, RunRequest } from '../session/request.js';
import type { Operator } from '../steps/common/context.js';
import { anyMeasurement } from '../steps/measure/plan.js';
import { Mailbox } from './mailbox.js';

export interface HostedRequest extends RunRequest {
  /** Its units are tested by code, not by the sequence's unit steps. */
  readonly scripted: boolean;
  readonly attended: boolean;
}

export interface Finished {
  readonly folder: string;
  readonly test: TestRecord;
}

/** A run that goes on at the pace of a Playwright project's tests, and outlives its workers. */
export class HostedRun {
  readonly outcome: Promise<RunOutcome>;
  private readonly stop = new AbortController();
  private readonly units = new Mailbox<string | ScriptedUnit | undefined>();
  private readonly records = new Map<string, TestRecord>();
  private readonly waiting = new Map<string, (test: TestRecord) => void>();
  private folder = '';

  static async start(request: HostedRequest, operator: Operator, warn: (text: string) => void): Promise<HostedRun> {
    const prepared = await prepareRun(request);
    return new HostedRun(
      request.scripted ? await forScripts(prepared) : prepared,
      request.attended ? operator : undefined,
      warn,
    );
  }

  private constructor(
    private readonly run: PreparedRun,
    operator: Operator | undefined,
    private readonly warn: (text: string) => void,
  ) {
    const scanner = { next: (signal: AbortSignal) => this.units.take(signal) };
    this.outcome = executeRun(run, {
      signal: this.stop.signal,
      operator,
      scanner,
      onEvent: (event) => this.note(event),
    });
    this.outcome.catch(() => undefined);
  }

  /** Whether a test is waiting for the bench. */
  get busy(): boolean {
    return this.waiting.size > 0;
  }

  async setupStep(index: number): Promise<Finished> {
    const { title } = setupTest(this.run.plan.setup[index]);
    const test = this.records.get(title);
    return test ? { folder: this.folder, test } : this.nextRecord(title);
  }

  /** Rejects unless every setup step has passed. */
  async setUp(): Promise<void> {
    for (const index of this.run.plan.setup.keys()) {
      const { test, folder } = await this.setupStep(index);
      if (test.verdict !== 'pass')
        throw new Error(`The setup step "${test.title}" did not pass. ${test.error ?? `See ${folder}.`}`);
    }
  }

  test(unit: string | ScriptedUnit): Promise<Finished> {
    this.units.put(unit);
    return this.nextRecord(typeof unit === 'string' ? unitTest(this.run.plan, unit).title : unit.title);
  }

  /** Ends the lot. What is under way is aborted. */
  conclude(): Promise<RunOutcome> {
    if (this.busy) this.stop.abort(new Aborted('SIGINT', 'Aborted, because its Playwright test ended first'));
    this.units.put(undefined);
    return this.outcome;
  }

  abort(reason: unknown): void {
    this.stop.abort(reason);
  }

  private note(event: SessionEvent): void {
    if (event.type === 'run-started') this.folder = event.folder;
    if (event.type === 'notice' && event.level !== 'info') this.warn(`${event.level}: ${event.text}`);
    if (event.type !== 'test-finished') return;
    if (event.test.kind === 'setup') this.records.set(event.test.title, event.test);
    this.waiting.get(event.test.title)?.(event.test);
  }

  private async nextRecord(title: string): Promise<Finished> {
    const notReached = async (): Promise<never> => {
      const { ending, folder } = await this.outcome;
      const why = ending.error?.replace(/\.$/, '') ?? ending.verdict;
      throw new Error(`Not tested, because the run has ended: ${why}. See ${folder}.`);
    };
    try {
      const test = await Promise.race([
        new Promise<TestRecord>((resolve) => this.waiting.set(title, resolve)),
        notReached(),
      ]);
      return { folder: this.folder, test };
    } finally {
      this.waiting.delete(title);
    }
  }
}

/** Code may ask for any bias within the ratings, so the bench must be fit for that. Such a run is no full pass. */
async function forScripts(run: PreparedRun): Promise<PreparedRun> {
  const plan: Plan = { ...run.plan, unit: [anyMeasurement(run.plan)], pauseAfterFailures: Infinity };
  const problems = run.bench.kind === 'live' ? await benchProblems(plan, run.bench) : [];
  if (problems.length > 0) throw new InputError(problems);
  return { ...run, plan, units: 'open', partial: true };
}
