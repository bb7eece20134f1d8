import type { Command } from 'commander';
import { Aborted } from '../base/errors.js';
import { portOption, warn } from './command.js';
import { addRunOptions, requestFrom, type RunFlags } from './run-options.js';
import { exitCodeOf } from './run.js';

export function define(command: Command): void {
  addRunOptions(command)
    .description("Serves the operator's page on this computer, and runs one lot after another from it.")
    .addOption(portOption())
    .action(serve);
}

async function serve(sequence: string, flags: RunFlags & { port?: number }): Promise<void> {
  const { prepareRun } = await import('../session/prepare.js');
  const prepared = await prepareRun(requestFrom(sequence, { ...flags, scan: true }));
  const [{ Station }, { serveStation }, { abortOnProcessTrouble }, { RunDisplay }] = await Promise.all([
    import('../station/station.js'),
    import('../station/server/server.js'),
    import('../session/signals.js'),
    import('./terminal/run-display.js'),
  ]);
  const closing = new AbortController();
  let display: InstanceType<typeof RunDisplay> | undefined;
  const station = new Station(prepared, closing.signal, (run, signal) => {
    run.warnings.forEach((warning) => warn(warning));
    return (display = new RunDisplay(run, signal));
  });
  const server = await serveStation(station, flags.port ?? 0);
  const restore = abortOnProcessTrouble(closing, () => display?.stillStopping());
  try {
    console.log(`Open the station in a browser on this computer. Ctrl-C closes it.\n\n  ${server.url}\n`);
    const { verdict, signal } = await station.work();
    process.exitCode = exitCodeOf(verdict, signal);
    // What broke between lots is in no record.
    if (!signal.aborted && !(closing.signal.reason instanceof Aborted)) closing.signal.throwIfAborted();
  } finally {
    server.close();
    restore();
  }
}
