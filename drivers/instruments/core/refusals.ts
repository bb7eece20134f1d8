import { BenchError } from '../../../harness/base/errors.js';
import type { Setting } from './queries.js';
import type { Session } from './session.js';

/** Sends the settings one at a time, so that each failure has one cause and hides no other. */
export async function refusalsAmong(
  session: Session,
  settings: readonly Setting[],
  signal: AbortSignal,
): Promise<string[]> {
  const refusals = new Map<string, string>();
  for (const setting of settings) {
    const key = [...setting.commands, setting.query].join();
    if (refusals.has(key)) continue;
    try {
      session.remember('trial', []);
      await session.ensure('trial', [setting], { signal });
    } catch (error) {
      if (signal.aborted || !(error instanceof BenchError)) throw error;
      refusals.set(key, error.message);
      // An instrument that has stopped answering altogether ends the trial here.
      await session.ask([], { signal });
    }
  }
  return [...new Set(refusals.values())];
}
