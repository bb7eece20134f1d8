import { messageOf } from '../base/errors.js';
import { Spellings } from '../base/names.js';
import { printable } from '../base/safe-text.js';
import type { BenchEvent } from '../bench/bench.js';
import type { Gathered } from '../history/answers/lot.js';
import { lotAttempts } from '../history/background/client.js';
import type { HistoryPlace } from '../history/database/address.js';
import { signatureOf } from '../history/indexing/index-run.js';
import { runFoldersOf } from '../history/indexing/register.js';
import { testFolders } from '../records/read.js';
import { expectedIdentity } from './open-bench.js';
import type { PreparedRun } from './request.js';

/** A history that takes longer than this is done without: at the start of a run, and between its units. */
const PATIENCE_MS = { first: 120_000, again: 10_000 };

interface Listener {
  readonly signal: AbortSignal;
  readonly onEvent?: (event: BenchEvent) => void;
}

/** What the history holds of a run's lot. Other runs and decisions add to that while this run goes on. */
export class KnownLot {
  bySource: readonly Gathered[] = [];
  private name?: string;
  private place?: HistoryPlace;
  /** The state of the store's other runs when the history was last asked. */
  private seen = '';

  /** `folder` is the run's own. */
  constructor(
    private readonly run: PreparedRun,
    private readonly folder: string,
    private readonly listener: Listener,
  ) {}

  /** A shared database that is away leaves the station's own runs. */
  async read(): Promise<void> {
    const { request, store, bench } = this.run;
    if (request.lot === undefined || bench.kind === 'replay') return;
    this.name = request.lot;
    this.seen = this.otherRuns();
    if (request.database && (await this.ask({ store, database: request.database }, PATIENCE_MS.first))) return;
    if (runFoldersOf(store).length === 0) this.place = { store };
    else await this.ask({ store }, PATIENCE_MS.first);
  }

  /** Whether `bySource` was read anew. The store's own history is asked only if another run there has changed. */
  async readAgain(): Promise<boolean> {
    const { place, seen } = this;
    if (!place || this.listener.signal.aborted) return false;
    this.seen = this.otherRuns();
    return (Boolean(place.database) || this.seen !== seen) && this.ask(place, PATIENCE_MS.again);
  }

  /** The run, with its lot and its units spelt as the lot has them already. `own` are the tests of a resumed run. */
  respelt(own: readonly { serial?: string }[] = []): PreparedRun {
    const { run } = this;
    if (run.bench.kind === 'replay') return run;
    const { source } = expectedIdentity(run.bench);
    const attempts = this.bySource.find(({ evidence }) => evidence.source === source)?.attempts ?? [];
    const spellings = new Spellings([...attempts, ...own].flatMap(({ serial }) => serial ?? []));
    const units = run.units === 'open' ? 'open' : run.units.map((serial) => spellings.take(serial));
    return { ...run, units, request: { ...run.request, lot: this.name } };
  }

  /** A history that has failed once is not asked again, so that it cannot hold up every unit. */
  private async ask(place: HistoryPlace, patience: number): Promise<boolean> {
    const { signal } = this.listener;
    const isFirst = !this.place;
    this.place = undefined;
    try {
      const found = await lotAttempts(place, this.name!, AbortSignal.any([signal, AbortSignal.timeout(patience)]));
      [this.place, this.name, this.bySource] = [place, found.name, found.bySource];
      if (isFirst && found.alike !== undefined)
        this.warn(`There is a lot "${found.alike}" already. "${found.name}" counts as another lot.`);
      return true;
    } catch (error) {
      const lack = `what other ${place.database ? 'stations' : 'runs'} ${isFirst ? 'found' : 'find from here on'}`;
      if (!signal.aborted)
        this.warn(`This run does not know ${lack} in lot ${this.name}; "refplane lot" will. ${messageOf(error)}`);
      return false;
    }
  }

  private otherRuns(): string {
    try {
      const others = runFoldersOf(this.run.store).filter((folder) => folder !== this.folder);
      return others.map((folder) => `${folder} ${signatureOf(folder) ?? testFolders(folder).length}`).join();
    } catch {
      // A folder went away while it was read. That must not end the run, and the next look will differ.
      return '';
    }
  }

  private warn(text: string): void {
    this.listener.onEvent?.({ type: 'notice', level: 'warning', text: printable(text) });
  }
}
