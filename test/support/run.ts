import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { RunResult } from '../../harness/records/record.js';
import { executeRun, type FrontEnd, type SessionEvent } from '../../harness/session/execute.js';
import { prepareRun } from '../../harness/session/prepare.js';
import type { RunRequest } from '../../harness/session/request.js';
import { scratch } from './cli.js';

export const readResult = (folder: string): RunResult => JSON.parse(readFileSync(join(folder, 'result.json'), 'utf8'));

/** Runs a sequence in this process: on the simulator, with no report, in a scratch store, unless the request differs. */
export async function runSequence(
  request: Partial<RunRequest> & { sequence: string },
  frontEnd: Partial<FrontEnd> = {},
) {
  const events: SessionEvent[] = [];
  const store = request.store ?? scratch();
  const prepared = await prepareRun({ bench: 'simulator', units: [], report: false, ...request, store });
  const outcome = await executeRun(prepared, {
    signal: new AbortController().signal,
    ...frontEnd,
    onEvent(event) {
      events.push(event);
      frontEnd.onEvent?.(event);
    },
  });
  const result = readResult(outcome.folder);
  return { ...outcome, store, events, result, failed: result.checks.filter((check) => check.verdict !== 'pass') };
}
