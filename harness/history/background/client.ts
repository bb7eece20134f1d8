import { spawn } from 'node:child_process';
import { InputError } from '../../base/errors.js';
import { builtPath } from '../../files/package.js';
import type { LotChoice } from '../answers/lot.js';
import type { ListedRun, RunFilter } from '../answers/runs.js';
import type { Found, Search } from '../answers/search.js';
import type { UnitHistory } from '../answers/serial.js';
import type { HistoryPlace } from '../database/address.js';
import type { Job, LotSoFar, Reply } from './jobs.js';

// The history, for a process that holds a bench and so must never block. Each call is a process of its own.

/** The newest first. */
export function listRuns(place: HistoryPlace, filter: RunFilter = {}, signal?: AbortSignal): Promise<ListedRun[]> {
  return inBackground(place, { kind: 'runs', filter }, signal);
}

export function searchRecords(place: HistoryPlace, search: Search, signal: AbortSignal): Promise<Found> {
  return inBackground(place, { kind: 'search', search }, signal);
}

export function unitHistory(place: HistoryPlace, serial: string, signal: AbortSignal): Promise<UnitHistory> {
  return inBackground(place, { kind: 'unit', serial }, signal);
}

export function certificatePage(place: HistoryPlace, serial: string, signal: AbortSignal): Promise<string> {
  return inBackground(place, { kind: 'certificate', serial }, signal);
}

/** A lot's report, as one page with no script. An unknown lot is an InputError. */
export function lotReport(
  place: HistoryPlace,
  choice: LotChoice & { lot: string },
  signal?: AbortSignal,
): Promise<string> {
  return inBackground(place, { kind: 'lot', choice }, signal);
}

export function lotAttempts(place: HistoryPlace, lot: string, signal: AbortSignal): Promise<LotSoFar> {
  return inBackground(place, { kind: 'attempts', lot }, signal);
}

export function indexStore(place: HistoryPlace, signal: AbortSignal): Promise<void> {
  return inBackground(place, { kind: 'index' }, signal);
}

function inBackground<T>({ store, database }: HistoryPlace, job: Job, signal?: AbortSignal): Promise<T> {
  return new Promise((resolve, reject) => {
    const child = spawn(process.execPath, [builtPath('harness/history/background/jobs.js')], {
      stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
      // In a group of its own, so that Ctrl-C reaches the bench's owner alone. It ends when the channel closes.
      detached: process.platform !== 'win32',
      windowsHide: true,
      serialization: 'advanced',
      killSignal: 'SIGKILL',
      signal,
    });
    let reply: Reply = { error: 'The process that reads the history ended without an answer.' };
    child.on('error', reject).on('message', (message: Reply) => (reply = message));
    child.on('close', () => {
      if ('answer' in reply) resolve(reply.answer as T);
      else reject(reply.problems ? new InputError(reply.problems) : new Error(reply.error));
    });
    // The URL travels here, since any user can read a process's arguments.
    child.send({ place: { store, database }, job });
  });
}
