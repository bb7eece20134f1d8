import { Aborted, InputError } from '../base/errors.js';
import { identityOf, tidyName } from '../base/names.js';
import { worseVerdict, type Verdict } from '../base/verdict.js';
import type { ScriptedUnit } from '../pipeline/lot.js';
import { setupTest, unitTest } from '../pipeline/test.js';
import { wasJudged } from '../records/attempts.js';
import { readTest } from '../records/read.js';
import type { StandingRecord, TestRecord, TestSummary } from '../records/record.js';
import { readAttempts } from '../records/result.js';
import { executeRun, type RunOutcome, type SessionEvent } from '../session/execute.js';
import type { LotLedger } from '../session/lot-ledger.js';
import { prepareRun } from '../session/prepare.js';
import type { PreparedRun, RunRequest } from '../session/request.js';
import type { Operator } from '../steps/common/context.js';
import { Mailbox } from './mailbox.js';
import { warningText } from './options.js';
import { forScripts, type ScriptedBench } from './scripted-run.js';

export interface HostedRequest extends RunRequest {
  /** Its units are tested by code, not by the sequence's unit steps. */
  readonly scripted: boolean;
  readonly attended: boolean;
}

export interface Finished {
  readonly folder: string;
  readonly test: TestRecord;
  /** How the unit stands in its lot, if this test's verdict does not say so. */
  readonly standing?: StandingRecord;
}

/** A run that goes on at the pace of a Playwright project's tests, and outlives its workers. */
export class HostedRun {
  readonly outcome: Promise<RunOutcome>;
  private readonly stop = new AbortController();
  private readonly units = new Mailbox<string | ScriptedUnit | undefined>();
  private readonly records = new Map<string, TestRecord>();
  /** By title, less the blanks, since the lot may spell a serial number its own way. */
  private readonly waiting = new Map<string, (test: TestRecord) => void>();
  private onStarted?: () => void;
  private readonly started = new Promise<void>((resolve) => (this.onStarted = resolve));
  private folder = '';
  private lot?: LotLedger;
  private refuse?: (error: InputError) => void;
  /** The units that a resumed run had judged already. */
  private earlier: readonly TestSummary[] = [];
  /** A unit that made no contact may be tried again, so its test waits until the run has gone on. */
  private unjudged?: TestRecord;
  /** The worst that a Playwright test has failed with. */
  private told: Verdict = 'pass';

  static async start(request: HostedRequest, operator: Operator, warn: (text: string) => void): Promise<HostedRun> {
    const prepared = await prepareRun(request);
    for (const each of prepared.warnings) warn(warningText(each));
    const { run, bench } = request.scripted ? await forScripts(prepared) : { run: prepared, bench: undefined };
    return new HostedRun(run, bench, request.attended ? operator : undefined, warn);
  }

  private constructor(
    private readonly run: PreparedRun,
    readonly bench: ScriptedBench | undefined,
    operator: Operator | undefined,
    private readonly warn: (text: string) => void,
  ) {
    const next = (signal: AbortSignal): Promise<string | ScriptedUnit | undefined> => {
      this.releaseUnjudged();
      return this.units.take(signal);
    };
    this.outcome = executeRun(run, {
      signal: this.stop.signal,
      operator,
      scanner: { next },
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
    return test ? this.handOver(test) : this.nextRecord(title);
  }

  /** Rejects unless every setup step has passed. */
  async setUp(): Promise<void> {
    for (const index of this.run.plan.setup.keys()) {
      const { test, folder } = await this.setupStep(index);
      if (test.verdict !== 'pass')
        throw new Error(`The setup step "${test.title}" did not pass. ${test.error ?? `See ${folder}.`}`);
    }
  }

  /** The record of a unit that a resumed run need not test again. */
  async judgedBefore(serial: string, retest: number): Promise<Finished | undefined> {
    if (!this.run.request.resume) return undefined;
    await Promise.race([this.started, this.outcome]);
    const summary = this.earlier.filter((test) => identityOf(test.serial ?? '') === identityOf(serial)).at(retest);
    return summary && this.handOver(readTest(this.folder, summary.folder));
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

  /** Once the run has ended: what is wrong with it that no test has failed for, as when `-g` left out a setup step. */
  async untold(): Promise<string | undefined> {
    const outcome = await this.outcome.catch(() => undefined);
    if (!outcome) return undefined;
    const { verdict, error = `The run's verdict is ${verdict}.` } = outcome.ending;
    // Units that Playwright did not choose stay untested, which is no fault.
    const isOnlyShort = verdict === 'aborted' && !this.stop.signal.aborted && this.run.plan.unit.length > 0;
    if (isOnlyShort || worseVerdict(this.told, verdict) === this.told) return undefined;
    this.told = verdict;
    return `${error} See ${outcome.folder}.`;
  }

  abort(reason: unknown): void {
    this.stop.abort(reason);
  }

  private handOver(test: TestRecord): Finished {
    this.told = worseVerdict(this.told, test.verdict);
    const standing = test.serial === undefined ? undefined : this.lot?.exception(tidyName(test.serial));
    if (standing?.standing === 'failed' && !this.run.partial) this.told = worseVerdict(this.told, 'fail');
    return { folder: this.folder, test, standing };
  }

  private note(event: SessionEvent): void {
    if (event.type === 'run-started') {
      this.folder = event.folder;
      this.lot = event.lot;
      if (this.run.request.resume) this.earlier = readAttempts(event.folder).all().filter(wasJudged);
      this.onStarted?.();
    }
    if (event.type === 'note' && ['warning', 'danger'].includes(event.note.level)) {
      this.warn(`${event.note.level}: ${event.note.text}`);
    }
    if (event.type === 'notice' && event.level !== 'info') this.warn(`${event.level}: ${event.text}`);
    if (event.type === 'unit-refused') this.refuse?.(new InputError(event.problem));
    if (event.type === 'run-finished') this.releaseUnjudged();
    if (event.type !== 'test-finished') return;
    if (event.test.kind === 'setup') this.records.set(event.test.title, event.test);
    this.unjudged = event.test.kind === 'unit' && !wasJudged(event.test) ? event.test : undefined;
    if (!this.unjudged) this.waiting.get(identityOf(event.test.title))?.(event.test);
  }

  private releaseUnjudged(): void {
    if (this.unjudged) this.waiting.get(identityOf(this.unjudged.title))?.(this.unjudged);
    this.unjudged = undefined;
  }

  private async nextRecord(title: string): Promise<Finished> {
    let isAnswered = false;
    const notReached = async (): Promise<never> => {
      const { ending, folder } = await this.outcome;
      if (!isAnswered) this.told = worseVerdict(this.told, ending.verdict);
      const why = ending.error?.replace(/\.$/, '') ?? ending.verdict;
      throw new Error(`Not tested, because the run has ended: ${why}. See ${folder}.`);
    };
    try {
      const test = await Promise.race([
        new Promise<TestRecord>((resolve, reject) => {
          this.waiting.set(identityOf(title), resolve);
          this.refuse = reject;
        }),
        notReached(),
      ]);
      return this.handOver(test);
    } finally {
      isAnswered = true;
      this.waiting.delete(identityOf(title));
    }
  }
}
