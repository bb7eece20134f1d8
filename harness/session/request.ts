import type { FolderArchive } from '../../drivers/replay/folder-archive.js';
import type { Archive } from '../../drivers/replay/recorded-reading.js';
import type { Problem } from '../base/errors.js';
import { tidyName } from '../base/names.js';
import type { LiveBenchDescription } from '../bench/description.js';
import type { LotDetails } from '../records/record.js';
import type { Plan } from '../sequence/plan.js';

export const DEFAULT_STORE = 'refplane-data';

/** A run as the command line, the station or a Playwright project asks for it. */
export interface RunRequest extends LotDetails {
  /** A path, or the name of a shipped file. */
  readonly sequence: string;
  readonly bench?: string;
  /** The lot's serial numbers, or `open` when they arrive one by one. */
  readonly units: readonly string[] | 'open';
  readonly out?: string;
  readonly store?: string;
  /** The URL of a PostgreSQL history database. It may hold a password, so it is never recorded or printed. */
  readonly database?: string;
  readonly variables?: Readonly<Record<string, string>>;
  /** Run only the steps with these names or tags. */
  readonly steps?: readonly string[];
  readonly tags?: readonly string[];
  /** Continue the run in `out`, or else this sequence's last run in the store. */
  readonly resume?: boolean;
  /** Store this run's calibration as the drift baseline, or its golden unit's sweeps as the reference. */
  readonly setBaseline?: boolean;
  readonly setGolden?: boolean;
  /** In place of `lot`: the lot whose units are measured for a correlation, which leaves their standing alone. */
  readonly correlation?: string;
  /** False leaves the report to `refplane report`. */
  readonly report?: boolean;
  readonly faults?: readonly string[];
  readonly realtime?: boolean;
  /** A simulator asks the operator for each connection. */
  readonly byHand?: boolean;
  readonly seed?: number;
}

export type ChosenBench =
  | LiveBenchDescription
  | { readonly kind: 'simulator' }
  | { readonly kind: 'replay'; readonly archive: Archive; readonly run?: FolderArchive };

/** A request that has been read and checked. No instrument has been touched and nothing has been written. */
export interface PreparedRun {
  readonly request: RunRequest;
  readonly plan: Plan;
  readonly bench: ChosenBench;
  readonly units: readonly string[] | 'open';
  readonly partial: boolean;
  /** An absolute path. */
  readonly store: string;
  readonly warnings: readonly (Problem | string)[];
}

/** Names that differ only by blanks are one name, whoever asks for the run. */
export function withTidyNames(request: RunRequest): RunRequest {
  const [lot, operator, fixture] = [request.lot, request.operator, request.fixture].map(
    (name) => tidyName(name ?? '') || undefined,
  );
  return { ...request, lot, operator, fixture, units: request.units === 'open' ? 'open' : request.units.map(tidyName) };
}
