import { messageOf } from '../base/errors.js';
import type { BenchEvent } from '../bench/bench.js';
import type { Gathered } from '../history/answers/lot.js';
import { lotAttempts } from '../history/background/client.js';
import { runFoldersOf } from '../history/indexing/register.js';
import type { PreparedRun } from './request.js';

/** A history that takes longer than this is done without. */
const PATIENCE_MS = 120_000;

/** What the history holds of a run's lot. A shared database that is away leaves the station's own runs. */
export async function knownLot(
  { request: { lot, database }, store, bench }: PreparedRun,
  { signal, onEvent }: { signal: AbortSignal; onEvent?: (event: BenchEvent) => void },
): Promise<Gathered[]> {
  if (lot === undefined || bench.kind === 'replay') return [];
  const places = [...(database ? [{ store, database }] : []), ...(runFoldersOf(store).length > 0 ? [{ store }] : [])];
  for (const place of places) {
    try {
      return await lotAttempts(place, lot, AbortSignal.any([signal, AbortSignal.timeout(PATIENCE_MS)]));
    } catch (error) {
      if (signal.aborted) return [];
      const lack = 'database' in place ? 'what other stations found' : 'what earlier runs found';
      onEvent?.({
        type: 'notice',
        level: 'warning',
        text: `This run does not know ${lack} in lot ${lot}; "refplane lot" will. ${messageOf(error)}`,
      });
    }
  }
  return [];
}
