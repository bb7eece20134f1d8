import { constants } from 'node:os';
import type { Command } from 'commander';
import { Aborted, InputError } from '../base/errors.js';
import type { Verdict } from '../base/verdict.js';
import type { RunRequest } from '../session/request.js';
import { collect, EXIT, warn } from './command.js';
import { addRunOptions, requestFrom, type RunFlags } from './run-options.js';

export function define(command: Command): void {
  addRunOptions(command)
    .description('Runs a sequence: its setup once, then its unit steps for each serial number.')
    .option('--serial <number>', 'a unit to test (repeatable; the same number again is a retest)', collect)
    .option('--serials <file>', 'a text or CSV file of serial numbers')
    .option('--scan', 'read serial numbers from standard input, as from a barcode scanner')
    .option('--step <name>', 'run only this step, as a partial run (repeatable)', collect)
    .option('--tag <tag>', 'run only the steps with this tag, as a partial run (repeatable)', collect)
    .option('--correlation', "measure the lot's units for `refplane correlate`, leaving their standing alone")
    .option('--dry-run', 'list the connections, bias points and checks, and touch nothing')
    .action(run);
}

async function run(sequence: string, flags: RunFlags & { dryRun?: boolean; correlation?: boolean }): Promise<void> {
  const { prepareRun } = await import('../session/prepare.js');
  const request = requestFrom(sequence, flags);
  const prepared = await prepareRun(flags.correlation ? asCorrelation(request) : request, flags);
  prepared.warnings.forEach((warning) => warn(warning));
  if (flags.dryRun) return (await import('./terminal/dry-run.js')).printDryRun(prepared);

  const [{ executeRun }, { abortOnProcessTrouble }, { Keyboard }, { RunDisplay }] = await Promise.all([
    import('../session/execute.js'),
    import('../session/signals.js'),
    import('./terminal/keyboard.js'),
    import('./terminal/run-display.js'),
  ]);
  const stop = new AbortController();
  const { signal } = stop;
  const display = new RunDisplay(prepared, signal);
  const keyboard = new Keyboard(() => display.clearStatus());
  const restore = abortOnProcessTrouble(stop, () => display.stillStopping());
  try {
    const operator = keyboard.attended ? keyboard : undefined;
    const outcome = await executeRun(prepared, {
      signal,
      operator,
      scanner: prepared.units === 'open' ? keyboard : undefined,
      onEvent: (event) => display.show(event),
    });
    display.conclude(outcome);
    process.exitCode = exitCodeOf(outcome.ending.verdict, signal);
  } finally {
    keyboard.close();
    restore();
  }
}

function asCorrelation({ lot, ...request }: RunRequest): RunRequest {
  if (lot !== undefined) return { ...request, correlation: lot };
  throw new InputError({ cause: '--correlation needs a lot.', remedy: 'Add --lot with the lot of the units.' });
}

/** An abort with no signal behind it, such as the end of input at a prompt, counts as SIGINT. */
export function exitCodeOf(verdict: Verdict, signal: AbortSignal): number {
  if (verdict !== 'aborted') return EXIT[verdict];
  const name = signal.reason instanceof Aborted ? signal.reason.signal : 'SIGINT';
  return 128 + constants.signals[name as keyof typeof constants.signals];
}
