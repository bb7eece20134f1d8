import { Subject } from 'rxjs';
import { Aborted, InputError } from '../base/errors.js';
import type { Verdict } from '../base/verdict.js';
import { executeRun, type RunOutcome, type SessionEvent } from '../session/execute.js';
import { prepareRun } from '../session/prepare.js';
import type { PreparedRun, RunRequest } from '../session/request.js';
import { Board } from './board/board.js';
import { FixtureWatch } from './board/fixture.js';
import { Desk } from './desk.js';
import { askLotDetails } from './new-lot.js';
import { attendLot } from './operator.js';
import { Painter } from './plots/painter.js';
import { Refusal } from './refusal.js';
import { SharedFiles } from './shared-files.js';
import type { View } from './view.js';

const NEXT = {
  resume: 'Continue the lot',
  shift: 'Change the shift',
  restart: 'Start a new lot',
  close: 'Close the station',
};
const OUT_OF_REACH =
  'The station does not hold the bench. Switch the drain off by hand, and the gate only once the drain has discharged.';

/** Another subscriber to a lot's events: the terminal. */
export interface RunListener {
  show(event: SessionEvent): void;
  conclude(outcome: RunOutcome): void;
}

export interface EndedLot {
  readonly request: RunRequest;
  readonly folder: string;
  readonly verdict: Verdict;
  readonly signal: AbortSignal;
}

/** Runs one lot after another for the operator at the page. */
export class Station {
  /** Fires whenever `view()` may have changed. */
  readonly changes = new Subject<void>();
  private readonly changed = (): void => this.changes.next();
  readonly desk = new Desk(this.changed);
  readonly files = new SharedFiles();
  readonly painter = new Painter();
  /** It outlives a lot, as a danger does. */
  private readonly fixture = new FixtureWatch();
  private board: Board;
  private isClosed = false;
  /** Present while a lot runs. */
  private stopper?: AbortController;

  constructor(
    readonly first: PreparedRun,
    private readonly closing: AbortSignal,
    private readonly listenerFor: (run: PreparedRun, signal: AbortSignal) => RunListener,
  ) {
    this.board = new Board(first, this.painter, this.changed);
    closing.addEventListener('abort', () => this.abort(closing.reason));
  }

  view(): View {
    return { ...this.board.view(), fixture: this.fixture.view(), prompt: this.desk.prompt, isClosed: this.isClosed };
  }

  /** Ends the lot, which powers down. The station stays. */
  stop(): void {
    if (!this.stopper && this.fixture.view().state !== 'off') throw new Refusal(409, OUT_OF_REACH);
    this.abort(new Aborted('SIGINT', 'Stopped at the station'));
  }

  /** Works until it is closed, and gives the last lot. It rejects when the first lot cannot begin. */
  async work(): Promise<EndedLot> {
    let last: EndedLot | undefined;
    try {
      let request: RunRequest | undefined = await this.firstRequest();
      while (request) {
        try {
          last = await this.runLot(request);
        } catch (error) {
          if (!last) throw error;
          this.stopper = undefined;
          const isBroken = !(error instanceof InputError || error instanceof Aborted);
          this.board.refuse(error, isBroken ? 'ERROR' : 'NOT STARTED');
          // The exit code must tell of a bench that was lost, though the lot's own record is as it was.
          if (isBroken) last = { ...last, verdict: 'error' };
        }
        request = await this.nextRequest(last).catch(() => undefined);
      }
      return last!;
    } finally {
      this.isClosed = true;
      this.changed();
      await this.painter.close();
    }
  }

  private abort(reason: unknown): void {
    if (!this.stopper) return;
    this.stopper.abort(reason);
    this.board.stopping();
  }

  private async runLot(request: RunRequest): Promise<EndedLot> {
    const { signal } = (this.stopper = new AbortController());
    if (this.closing.aborted) this.abort(this.closing.reason);
    // Read afresh, since the sequence may have been edited, or the kit may have expired.
    const run = request === this.first.request ? this.first : await prepareRun(request);
    const board = (this.board = new Board(run, this.painter, this.changed, request.resume ? this.board : undefined));
    const { desk, files, fixture } = this;
    const listener = this.listenerFor(run, signal);
    const onEvent = (event: SessionEvent): void => {
      if (event.type === 'run-finished') this.stopper = undefined;
      fixture.follow(event);
      board.follow(event);
      listener.show(event);
    };
    fixture.loseSight();
    this.changed();
    const outcome = await executeRun(run, { ...attendLot(run, { desk, files, fixture, board }), signal, onEvent });
    board.conclude(outcome.ending, outcome.report && files.report(outcome.report));
    listener.conclude(outcome);
    return { request, folder: outcome.folder, verdict: outcome.ending.verdict, signal };
  }

  /** Asks for what the command line has left out. A station that is closed meanwhile records an aborted run. */
  private async firstRequest(): Promise<RunRequest> {
    const { request, plan, bench } = this.first;
    const isOfFixtures = plan.unitType === 'fixture';
    const isGiven = request.lot && request.operator && (request.fixture ?? isOfFixtures);
    const isKnown = request.resume || bench.kind === 'replay' || isGiven;
    if (isKnown || plan.unit.length === 0) return request;
    this.board.awaitDetails();
    const details = await askLotDetails(this.desk, { given: request, isOfFixtures }, this.closing).catch(
      () => undefined,
    );
    return details ? { ...request, ...details } : request;
  }

  /** Undefined closes the station. It rejects when the process is told to end. */
  private async nextRequest(last: EndedLot): Promise<RunRequest | undefined> {
    const { request, folder } = last;
    const { desk, closing } = this;
    // A baseline or a reference is set once, by whoever started the station.
    const { lot, operator, fixture } = this.board.header ?? request;
    const again = { ...request, lot, operator, fixture, setBaseline: false, setGolden: false };
    const fresh = { ...again, resume: false, out: undefined };
    const hasUnits = this.first.plan.unit.length > 0;
    const offered = Object.values(NEXT).filter((choice) => choice !== NEXT.shift || lot !== undefined);
    const choices = hasUnits ? offered : ['Run again', NEXT.close];
    const choice = await desk.ask({ kind: 'choice', text: 'What next?', choices }, closing);
    switch (choice) {
      case NEXT.close:
        return undefined;
      case NEXT.resume:
        return { ...again, resume: true, out: folder };
      case NEXT.shift:
      case NEXT.restart: {
        const given = choice === NEXT.shift ? { lot } : {};
        const isOfFixtures = this.first.plan.unitType === 'fixture';
        const details = await askLotDetails(
          desk,
          { given, lastFixture: fixture, isOfFixtures, mayGoBack: true },
          closing,
        );
        return details ? { ...fresh, ...details } : this.nextRequest(last);
      }
      default:
        return fresh;
    }
  }
}
