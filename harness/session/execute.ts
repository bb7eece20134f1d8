import { readdirSync, rmdirSync, rmSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { lastValueFrom, tap } from 'rxjs';
import { InputError, messageOf, type Problem } from '../base/errors.js';
import { plural } from '../base/format.js';
import { printable } from '../base/safe-text.js';
import { UnsafeBench, type Bench } from '../bench/bench.js';
import type { Gathered } from '../history/answers/lot.js';
import type { UnitSource } from '../pipeline/lot.js';
import { runPlan } from '../pipeline/run.js';
import { outcomeOfError, worseOutcome } from '../pipeline/step.js';
import { remainingUnits, wasJudged } from '../records/attempts.js';
import { claimDatedFolder, claimFolder, requireWritable, type ClaimedFolder } from '../records/create.js';
import { RUN_FILES } from '../records/layout.js';
import type { RunEnding, RunHeader, TestHeading } from '../records/record.js';
import { recordTo, type RecordedEvent } from '../records/recorder.js';
import { removeLotReports } from '../records/reports.js';
import { writeResult } from '../records/result.js';
import { bySerial } from '../statistics/lot/units.js';
import type { Operator } from '../steps/common/context.js';
import { latestOrder } from '../store/bench-state.js';
import { admitting, refusalOf, requireAdmissible } from './admission.js';
import { followRun, type Followers } from './followers.js';
import { writeHeader } from './header.js';
import { KnownLot } from './known-lot.js';
import { LotLedger } from './lot-ledger.js';
import { expectedIdentity, openBench } from './open-bench.js';
import { operatorNeed } from './operator-need.js';
import { recordedHolds } from './replay-bench.js';
import type { PreparedRun } from './request.js';
import { asResumed, claimResumed, reopen, type Resumed } from './resume.js';
import { nightOf, referencesOf, requireReferences } from './stored-references.js';

export type SessionEvent =
  | { readonly type: 'run-started'; readonly header: RunHeader; readonly folder: string; readonly lot: LotLedger }
  /** A scanned unit that may not be tested. The lot goes on. */
  | { readonly type: 'unit-refused'; readonly serial: string; readonly problem: Problem }
  /** `run-finished` comes once the bench is closed and result.json is written; the report is still being made. */
  | RecordedEvent;

/** Whoever attends the run: the terminal, the station page or a Playwright project. */
export interface FrontEnd {
  /** Its reason is an Aborted, or the error that must end the run. */
  readonly signal: AbortSignal;
  readonly operator?: Operator;
  /** Gives the units one by one. A lot whose units are `open` needs it. */
  readonly scanner?: UnitSource;
  readonly onEvent?: (event: SessionEvent) => void;
}

export interface RunOutcome {
  readonly folder: string;
  readonly ending: RunEnding;
  readonly report?: string;
}

/** Opens the bench, runs, records and reports. It rejects only for bad input, or when no record can be begun. */
export async function executeRun(asked: PreparedRun, frontEnd: FrontEnd): Promise<RunOutcome> {
  let run = asked;
  // What a resumed run needs of the store depends on how it began.
  if (!run.request.resume || run.request.setBaseline || run.request.setGolden) requireReferences(run);
  const need = frontEnd.operator ? undefined : operatorNeed(run);
  if (need) throw new InputError(need);

  // A run that is judged again leaves nothing in the store that it could not do without.
  if (!(run.bench.kind === 'replay' && run.bench.run)) await requireWritable(run.store);
  const resumed = run.request.resume ? await claimResumed(run) : undefined;
  const { path, release } = resumed ?? (await claimNew(run));
  try {
    if (resumed) run = { ...asResumed(run, resumed.header), units: run.units === 'open' ? 'open' : resumed.units };
    const known = new KnownLot(run, path, frontEnd);
    await known.read();
    run = known.respelt(resumed?.earlier.tests);
    requireAttemptsLeft(run, known.bySource, resumed);
    const session = new Session(run, frontEnd, path, known, resumed);
    return await session.conclude(await session.useBench(nightOf(run.plan, requireReferences(run))));
  } finally {
    release();
    removeIfUnused(path);
  }
}

function requireAttemptsLeft({ plan, units, bench }: PreparedRun, known: readonly Gathered[], resumed?: Resumed): void {
  if (units === 'open' || bench.kind === 'replay' || plan.maxAttempts === undefined) return;
  const { source } = expectedIdentity(bench);
  const attempts = bySerial(known.find(({ evidence }) => evidence.source === source)?.attempts ?? []);
  const lot = resumed && new LotLedger(resumed.header, resumed.path, known);
  const left = remainingUnits(units, resumed?.earlier.tests.filter(wasJudged) ?? []);
  requireAdmissible(plan, left, (serial) => lot?.attemptsAt(serial) ?? attempts.get(serial) ?? []);
}

function claimNew({ request: { out }, store, plan }: PreparedRun): Promise<ClaimedFolder> {
  return out === undefined ? claimDatedFolder(store, plan.name) : claimFolder(resolve(out));
}

class Session {
  private followers?: Followers;
  private lot!: LotLedger;

  constructor(
    private readonly run: PreparedRun,
    private readonly frontEnd: FrontEnd,
    private readonly folder: string,
    private readonly known: KnownLot,
    private readonly resumed?: Resumed,
  ) {}

  /** A bench that cannot be opened is a run too, which ends in an error. */
  async useBench(night: number | undefined): Promise<RunEnding> {
    const { run, frontEnd } = this;
    let bench: Bench;
    try {
      bench = await openBench(run, this.folder, { signal: frontEnd.signal, onUnheard: frontEnd.onEvent }, night);
    } catch (error) {
      if (error instanceof InputError || this.resumed) throw error;
      this.begin(undefined);
      const outcome = outcomeOfError(
        frontEnd.signal.aborted && !(error instanceof UnsafeBench) ? frontEnd.signal.reason : error,
      );
      return { ...outcome, finishedAt: new Date().toISOString(), untested: run.units === 'open' ? [] : run.units };
    }
    const ending = await this.measure(bench).catch(async (error: unknown) => {
      await bench.close();
      throw error;
    });
    return bench.close().then(
      () => ending,
      (error: unknown) => withError(ending, error),
    );
  }

  /** A record or report that cannot be written shows in the verdict, since production would otherwise lose it unseen. */
  async conclude(reached: RunEnding): Promise<RunOutcome> {
    const { folder } = this;
    await this.catchUp();
    const ending = this.save(this.withStandings(reached));
    this.removeStaleReports();
    this.frontEnd.onEvent?.({ type: 'run-finished', ending });
    try {
      return { folder, ending, report: await this.followers?.finish() };
    } catch (error) {
      return { folder, ending: this.save(withError(ending, error)) };
    }
  }

  /** Those that are known beforehand. */
  private get units(): readonly string[] {
    return this.run.units === 'open' ? (this.resumed?.units ?? []) : this.run.units;
  }

  private begin(bench: Bench | undefined): RunHeader {
    const { folder, run, resumed } = this;
    const header =
      resumed && bench ? reopen({ ...resumed, units: this.units }, bench) : writeHeader(folder, run, bench);
    const latest = run.bench.kind === 'replay' ? 0 : latestOrder(run.store, header.bench);
    this.lot = new LotLedger(header, folder, this.known.bySource, latest);
    this.removeStaleReports();
    this.frontEnd.onEvent?.({ type: 'run-started', header, folder, lot: this.lot });
    this.followers = followRun(folder, run, !resumed && bench !== undefined);
    return header;
  }

  private async measure(bench: Bench): Promise<RunEnding> {
    const { run, frontEnd, folder, resumed } = this;
    const { stored, keeper } = referencesOf(run, bench.identity, resumed?.made);
    const header = this.begin(bench);
    const failure = new AbortController();
    const recordedHold = recordedHolds(run.bench);
    const events = runPlan(run.plan, bench, {
      units: this.units,
      source: frontEnd.scanner && this.admitted(frontEnd.scanner),
      place: (test) => ({ ...this.lot.place(test), hold: recordedHold(test) }),
      signal: AbortSignal.any([frontEnd.signal, failure.signal]),
      operator: frontEnd.operator,
      earlier: resumed?.earlier,
      stored,
    });
    const subscribers = [
      (event: RecordedEvent) => event.type === 'test-started' && this.warnOfLookAlike(event.test),
      (event: RecordedEvent) => event.type === 'test-finished' && this.lot.add(event.test),
      keeper({ header, folder, restored: resumed?.earlier.tests.some(({ kind }) => kind === 'unit') ?? false }),
      (event: RecordedEvent) => event.type === 'test-finished' && this.followers?.testFinished(event.test),
      (event: RecordedEvent) => event.type !== 'run-finished' && frontEnd.onEvent?.(event),
    ];
    // A subscriber that throws must stop the run in order, and not keep the others from hearing of it.
    const deliver = (event: RecordedEvent): void => {
      for (const subscriber of subscribers) {
        try {
          subscriber(event);
        } catch (error) {
          failure.abort(error);
        }
      }
    };
    const last = await lastValueFrom(
      events.pipe(
        recordTo(folder, header, (error) => failure.abort(error)),
        tap(deliver),
      ),
    );
    const { ending } = last as Extract<RecordedEvent, { type: 'run-finished' }>;
    return failure.signal.aborted ? withError(ending, failure.signal.reason) : ending;
  }

  private admitted(scanner: UnitSource): UnitSource {
    const { run, frontEnd } = this;
    return admitting(
      scanner,
      async (serial) => {
        await this.catchUp();
        return this.lot.spelt(serial);
      },
      (serial) => refusalOf(run.plan, serial, this.lot.attemptsAt(serial)),
      (serial, problem) => frontEnd.onEvent?.({ type: 'unit-refused', serial, problem }),
    );
  }

  /** Another station may have failed a unit, or somebody may have rejected it, since this run began. */
  private async catchUp(): Promise<void> {
    if (await this.known.readAgain()) this.lot.takeIn(this.known.bySource);
  }

  private warnOfLookAlike({ serial }: TestHeading): void {
    const other = serial === undefined ? undefined : this.lot.lookAlike(serial);
    if (other === undefined) return;
    const text = printable(
      `The lot has a unit "${other}" already. "${serial}" counts as another unit, not as its retest.`,
    );
    this.frontEnd.onEvent?.({ type: 'notice', level: 'warning', text });
  }

  /** A run does not pass while one of its own units is on hold or stands as failed, since parts are sorted by exit codes too. */
  private withStandings(ending: RunEnding): RunEnding {
    const standings = this.lot.exceptions();
    if (standings.length === 0) return ending;
    const held = standings.filter(({ standing }) => standing === 'hold').length;
    const error = `${plural(held, 'unit')} of this run must be tested again before the hold is lifted.`;
    const isBarred = ending.verdict === 'pass' && standings.some(({ standing }) => standing !== 'passed');
    return { ...ending, standings, ...(isBarred && { verdict: 'fail', ...(held > 0 && { error }) }) };
  }

  /** A failed proof may put the units of any lot on hold. */
  private removeStaleReports(): void {
    const { store, bench } = this.run;
    const { source, lot } = this.lot.header;
    if (this.lot.hasFailedProof && bench.kind !== 'replay') removeLotReports(store, source);
    else if (lot !== undefined) removeLotReports(store, source, lot);
  }

  private save(ending: RunEnding): RunEnding {
    try {
      writeResult(this.folder, ending);
      return ending;
    } catch (error) {
      return withError(ending, `${RUN_FILES.result} could not be written: ${messageOf(error)}`);
    }
  }
}

function withError(ending: RunEnding, error: unknown): RunEnding {
  return { ...ending, ...worseOutcome(ending, outcomeOfError(error)) };
}

/** Bad input leaves no empty run behind. */
function removeIfUnused(folder: string): void {
  try {
    if (readdirSync(folder).some((name) => name !== RUN_FILES.transcript)) return;
    rmSync(join(folder, RUN_FILES.transcript), { force: true });
    rmdirSync(folder);
  } catch {
    // It is gone already, or in use as somebody's working folder.
  }
}
