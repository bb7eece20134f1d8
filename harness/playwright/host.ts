// Holds the bench for one Playwright runner. A worker cannot: it restarts after each failure, and its test's body
// outlives a timeout.
import { once } from 'node:events';
import { rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { abortOnProcessTrouble } from '../session/signals.js';
import { Desk } from './desk.js';
import { WorkerTurn } from './worker-turn.js';
import { hostAddress } from './wire.js';

const POLL_MS = 200;
/** With no worker for so long, the runner has gone on to other things, or is watching for changes. */
const IDLE_MS = 60_000;

const runnerPid = Number(process.argv[2]);
const { path, folder } = hostAddress(runnerPid);
const desk = new Desk<WorkerTurn>();
const stop = new AbortController();
let workers = 0;
let idleSince = Date.now();

const server = createServer((socket) => {
  const workerTurn = new WorkerTurn(socket, desk);
  void new Promise((resolve) => socket.on('close', resolve))
    .then(() => workerTurn.leave('its worker ended', true))
    .catch(() => undefined)
    .finally(() => ([workers, idleSince] = [workers - 1, Date.now()]));
  workers++;
});

function isNeeded(): boolean {
  try {
    return process.kill(runnerPid, 0) && (workers > 0 || Date.now() - idleSince < IDLE_MS);
  } catch {
    return false;
  }
}

// If another worker's host came first, this one has nothing to do.
await once(server.listen(path), 'listening').catch(() => process.exit());
abortOnProcessTrouble(stop, () => undefined);
while (isNeeded() && !stop.signal.aborted) await new Promise((resolve) => setTimeout(resolve, POLL_MS));

server.close();
const run = await desk.current?.run.catch(() => undefined);
if (stop.signal.aborted) run?.abort(stop.signal.reason);
await run?.conclude().catch(() => undefined);
if (folder) rmSync(folder, { recursive: true, force: true });
process.exit();
