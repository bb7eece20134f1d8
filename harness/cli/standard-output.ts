import { fstatSync, writeFileSync } from 'node:fs';
import { fileError } from '../files/file-error.js';
import { EXIT } from './command.js';

/** `console.log` ignores a failed write, so a result that went to a full disk would be lost with exit code 0. */
export function failIfOutputIsLost(): void {
  const { stdout } = process;
  // Node takes a write to a file that was cut short for a whole one.
  if (fstatSync(stdout.fd).isFile()) stdout._write = writeWhole;
  let lost: Error | undefined;
  // A reader that has had enough, such as `head`, closes the pipe.
  stdout.on('error', (error: NodeJS.ErrnoException) => (lost ??= error.code === 'EPIPE' ? undefined : error));
  process.on('exit', (code) => {
    if (!lost) return;
    console.error(`error: ${fileError('write', 'the standard output', lost).message}`);
    if (code === EXIT.pass || code === EXIT.fail) process.exitCode = EXIT.error;
  });
}

function writeWhole(chunk: Uint8Array, _: string, done: (error?: Error) => void): void {
  try {
    writeFileSync(process.stdout.fd, chunk);
  } catch (error) {
    return done(error as Error);
  }
  done();
}
