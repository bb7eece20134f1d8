import { createInterface, type Interface } from 'node:readline';
import { Aborted } from '../../base/errors.js';
import { printable } from '../../base/safe-text.js';
import type { UnitSource } from '../../pipeline/lot.js';
import type { Operator, Question } from '../../steps/common/context.js';
import { paint } from './style.js';

/** Standard input, as the operator's answers and as a barcode scanner. */
export class Keyboard implements Operator, UnitSource {
  readonly attended = process.stdin.isTTY === true;
  private reader?: Interface;
  private ended = false;
  private readonly unread: string[] = [];
  private wake?: () => void;

  constructor(private readonly beforeAsking: () => void) {
    if (this.attended) this.listen();
  }

  async ask({ text, choices }: Question, signal: AbortSignal): Promise<string> {
    const hint = choices ? `[${choices.join(' / ')}; Enter for ${choices[0]}]` : 'Then press Enter.';
    const sentence = /[.?!:]$/.test(text) ? text : `${text}.`;
    for (;;) {
      const answer = await this.readLine(`${sentence} ${hint}`, signal);
      if (answer === undefined) throw new Aborted('SIGINT', 'The input ended at a prompt');
      if (!choices) return '';
      const chosen =
        answer === ''
          ? choices[0]
          : (choices.find((choice) => choice === answer) ??
            choices.find((choice) => choice.toLowerCase() === answer.toLowerCase()));
      if (chosen !== undefined) return chosen;
    }
  }

  async next(signal: AbortSignal): Promise<string | undefined> {
    for (;;) {
      const serial = await this.readLine('Scan the next serial number, or type "end".', signal);
      // Scanners send an empty line after a code often enough that it cannot mean anything.
      if (serial !== '') return serial?.toLowerCase() === 'end' ? undefined : serial;
    }
  }

  close(): void {
    this.reader?.close();
  }

  private listen(): void {
    // Not in terminal mode, in which Ctrl-C would no longer be a signal.
    this.reader ??= createInterface({ input: process.stdin, terminal: false })
      .on('line', (line) => {
        // An Enter pressed early must not confirm a connection that has not been asked for yet.
        if (this.wake || !this.attended) this.unread.push(line.trim());
        this.wake?.();
      })
      .on('error', () => this.close())
      .on('close', () => {
        this.ended = true;
        this.wake?.();
      });
  }

  private async readLine(prompt: string, signal: AbortSignal): Promise<string | undefined> {
    signal.throwIfAborted();
    this.listen();
    if (this.attended) {
      this.beforeAsking();
      this.unread.length = 0;
      process.stdout.write(`${paint(['bold', 'cyan'], `? ${printable(prompt)}`)} `);
    }
    if (this.unread.length === 0 && !this.ended) {
      const wake = (): void => this.wake?.();
      signal.addEventListener('abort', wake);
      await new Promise<void>((resolve) => (this.wake = resolve));
      signal.removeEventListener('abort', wake);
      this.wake = undefined;
    }
    signal.throwIfAborted();
    // Ctrl-D leaves the cursor after the prompt.
    if (this.attended && this.ended) process.stdout.write('\n');
    return this.unread.shift();
  }
}
