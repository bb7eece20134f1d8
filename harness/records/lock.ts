import { readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { hostname, uptime } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { InputError } from '../base/errors.js';
import { RUN_FILES } from './layout.js';

const POLL_MS = 100;
/** Time for the holder to write its name into a lock that it has just made. */
const SIGNING_MS = 2000;

/** Keeps other processes from writing to a run folder, and gives the function that lets go. */
export async function lockRunFolder(folder: string, patienceSeconds = 0): Promise<() => void> {
  const file = join(folder, RUN_FILES.lock);
  const deadline = Date.now() + patienceSeconds * 1000;
  for (;;) {
    try {
      writeFileSync(file, JSON.stringify({ pid: process.pid, host: hostname() }), { flag: 'wx' });
      return () => rmSync(file, { force: true });
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'EEXIST') throw error;
    }
    if (!isHeld(file)) rmSync(file, { force: true });
    else if (Date.now() < deadline) await sleep(POLL_MS);
    else {
      const remedy = `Wait for it to end. If there is no such process, delete ${file}.`;
      throw new InputError({ at: { file: folder }, cause: 'Another refplane is writing to this folder.', remedy });
    }
  }
}

export function isLocked(folder: string): boolean {
  return isHeld(join(folder, RUN_FILES.lock));
}

function isHeld(file: string): boolean {
  const written = statSync(file, { throwIfNoEntry: false })?.mtimeMs ?? 0;
  try {
    const { pid, host } = JSON.parse(readFileSync(file, 'utf8')) as { pid: number; host: string };
    if (host !== hostname()) return true;
    // After a restart the number may belong to another process.
    return written > Date.now() - uptime() * 1000 - SIGNING_MS && process.kill(pid, 0);
  } catch (error) {
    if (error instanceof SyntaxError) return Date.now() - written < SIGNING_MS;
    return (error as NodeJS.ErrnoException).code === 'EPERM';
  }
}
