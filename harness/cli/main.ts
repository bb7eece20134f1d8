#!/usr/bin/env node
import { Command, CommanderError } from 'commander';
import { InputError, messageOf } from '../base/errors.js';
import { DiskError } from '../files/file-error.js';
import { productVersion } from '../files/package.js';
import { EXIT, type CommandModule } from './command.js';
import { warnOfDroppedValues } from './repeated-flags.js';
import { failIfOutputIsLost } from './standard-output.js';

/** Loaded one at a time, so that a command pays only for what it uses. */
const COMMANDS: Record<string, { readonly summary: string; readonly load: () => Promise<CommandModule> }> = {
  run: { summary: 'run a sequence', load: () => import('./run.js') },
  check: { summary: 'validate sequences, kits, benches and recipes', load: () => import('./check.js') },
  init: { summary: 'make a working folder', load: () => import('./init.js') },
  doctor: { summary: "check a bench's instruments, switching nothing on", load: () => import('./doctor.js') },
  commission: { summary: 'try a bench with no transistor in it', load: () => import('./commission.js') },
  station: { summary: "serve the operator's page", load: () => import('./station.js') },
  history: { summary: 'find all that is known of a serial number or a fixture', load: () => import('./history.js') },
  records: { summary: 'serve the records view, with no bench', load: () => import('./records.js') },
  lot: { summary: "report on a lot's yield and spread, or export it", load: () => import('./lot.js') },
  decide: { summary: 'accept, reject or hold units, with a name and a reason', load: () => import('./decide.js') },
  certificate: { summary: "write one unit's test certificate", load: () => import('./certificate.js') },
  correlate: { summary: 'qualify a fixture or bench against another', load: () => import('./correlate.js') },
  report: { summary: "make a run's report again", load: () => import('./report.js') },
  calibrate: { summary: 'solve a calibration from files', load: () => import('./calibrate.js') },
  correct: { summary: 'correct a raw sweep', load: () => import('./correct.js') },
  convert: { summary: 'rewrite network data', load: () => import('./convert.js') },
  time: { summary: 'show or gate a sweep in the time domain', load: () => import('./time.js') },
  plot: { summary: 'draw network data files over one another', load: () => import('./plot.js') },
  kit: { summary: "design a TRL kit, or import a maker's", load: () => import('./kit.js') },
  sim: { summary: 'serve the simulated instruments', load: () => import('./sim.js') },
};

async function main(args: readonly string[]): Promise<void> {
  const program = new Command('refplane')
    .description('Runs RF test sequences against a network analyser and bias supplies.')
    .version(productVersion())
    .exitOverride()
    .showHelpAfterError('Add --help to see the usage.');
  const wanted = args[0] === 'help' ? args[1] : args[0];
  for (const [name, { summary, load }] of Object.entries(COMMANDS)) {
    const command = program.command(name).summary(summary);
    if (name === wanted) (await load()).define(command);
  }
  warnOfDroppedValues(program);
  await program.parseAsync(args, { from: 'user' });
}

function exitCodeFor(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? EXIT.pass : EXIT.badInput;
  console.error(error instanceof InputError ? error.message : `error: ${messageOf(error)}`);
  if (process.env.REFPLANE_DEBUG) console.error(error);
  return error instanceof InputError && !(error instanceof DiskError) ? EXIT.badInput : EXIT.error;
}

failIfOutputIsLost();
await main(process.argv.slice(2)).catch((error: unknown) => {
  process.exitCode = exitCodeFor(error);
});
