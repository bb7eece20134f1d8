import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { connect, type Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { builtPath } from '../files/package.js';
import type { Question } from '../steps/common/context.js';
import { converse, hostAddress, type Remote } from './wire.js';
import type { WorkerSide, WorkerTurn } from './worker-turn.js';

const BEAT_MS = 500;
const START = { pollMs: 50, attempts: 1200 };

/** A worker's line to the host. */
export interface Link {
  readonly host: Remote<WorkerTurn>;
  /** Of the test that is running. */
  operator?: (question: Question) => Promise<string | void>;
  /** The last test failed, so Playwright replaces this worker, and the run must stay open for the next. */
  restarting: boolean;
  close(): Promise<void>;
}

/** Connects to this runner's host, and starts it if there is none. */
export async function openLink(): Promise<Link> {
  const socket = await reachHost();
  const own: WorkerSide = {
    ask: async (question) => (await link.operator?.(question)) ?? question.choices?.[0] ?? '',
    warn: (text) => console.error(text),
  };
  const host = converse<WorkerTurn>(socket, own);
  const beating = setInterval(() => void host.beat().catch(() => undefined), BEAT_MS);
  const link: Link = {
    host,
    restarting: false,
    async close() {
      try {
        const trouble = link.restarting ? undefined : await host.close();
        if (trouble) throw new Error(trouble);
      } finally {
        clearInterval(beating);
        socket.destroy();
      }
    },
  };
  return link;
}

async function reachHost(): Promise<Socket> {
  const runner = process.ppid;
  for (let attempt = 0; attempt < START.attempts; attempt++) {
    const socket = connect(hostAddress(runner).path);
    if (await once(socket, 'connect').catch(() => undefined)) return socket;
    if (attempt === 0) {
      // Detached, so that neither Ctrl-C nor the end of Playwright's processes cuts a power-down short.
      const options = {
        detached: true,
        stdio: 'ignore',
        windowsHide: true,
        env: { ...process.env, NODE_OPTIONS: '' },
      } as const;
      spawn(process.execPath, [builtPath('harness/playwright/host.js'), String(runner)], options).unref();
    }
    await sleep(START.pollMs);
  }
  throw new Error('The process that holds the bench did not start.');
}
