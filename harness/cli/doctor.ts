import type { Command } from 'commander';
import { DRIVERS } from '../../drivers/catalogue.js';
import { plural } from '../base/format.js';
import { printable } from '../base/safe-text.js';
import { instrumentsOf, type LiveBenchDescription } from '../bench/description.js';
import { lockInstruments } from '../guardian/lock.js';
import { loadBench } from '../loading/bench.js';
import type { Finding } from '../roles/examine.js';
import { examine } from '../roles/index.js';
import { EXIT } from './command.js';

interface Options {
  readonly transcript?: boolean;
}

export function define(command: Command): void {
  command
    .description('Connects to each instrument of a bench and reports what it finds. It switches nothing on or off.')
    .argument('<bench>', 'a bench file, the name of a shipped one, or "simulator"')
    .option('--transcript', 'show the traffic on standard error')
    .action(doctor);
}

async function doctor(name: string, options: Options): Promise<void> {
  const bench = loadBench(name, DRIVERS);
  if (bench.kind === 'live') return report(bench, options);
  if (bench.kind !== 'simulator') return console.log(`${printable(name)} is a replay: it has no instruments to check.`);
  const { startSimulator } = await import('../../drivers/simulator/index.js');
  const simulator = await startSimulator();
  await report(simulator.description, options).finally(() => simulator.close());
}

async function report(bench: LiveBenchDescription, options: Options): Promise<void> {
  // Connecting empties an instrument's queues, which would spoil a run that is using it.
  const lock = await lockInstruments(instrumentsOf(bench));
  const transcript = options.transcript ? console.error : undefined;
  const findings = await examine(bench, { transcript }).finally(() => lock.release());
  console.log(printable(`Bench ${bench.name}`));
  for (const finding of findings) console.log(layOut(finding));

  const count = (state: Finding['state']): number => findings.filter((finding) => finding.state === state).length;
  const [failed, warned] = [count('failed'), count('warning')];
  const summary =
    failed > 0 ? `${failed} of ${plural(findings.length, 'instrument')} failed` : 'Every instrument answered';
  console.log(`${summary}${warned > 0 ? `, with ${plural(warned, 'warning')}` : ''}. No output was switched.`);
  if (failed > 0) process.exitCode = EXIT.error;
}

function layOut({ config: { role, driver, resource, channel }, state, notes }: Finding): string {
  const heading = `${role}: ${driver} at ${resource}${channel === undefined ? '' : `, channel ${channel}`}`;
  const mark = state === 'ok' ? state : state.toUpperCase();
  const lines = [`  ${mark.padEnd(8)}${heading}`, ...notes.map((note) => `${' '.repeat(10)}${note}`)];
  return lines.map((line) => printable(line)).join('\n');
}
