import { Option, type Command } from 'commander';
import { formatBenchFile } from '../../drivers/simulator/bench-file.js';
import { FAULTS } from '../../drivers/simulator/faults.js';
import { startSimulator } from '../../drivers/simulator/index.js';
import { DEFAULT_DIALECTS } from '../../drivers/simulator/rack.js';
import type { Protocol } from '../../drivers/transports/servers/index.js';
import { instrumentsOf } from '../bench/description.js';
import { writeOutput } from '../files/write.js';
import { collect, warn, wholeNumber } from './command.js';

const STOP_SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGBREAK'] as const;

interface SimFlags {
  readonly writeBench: string;
  readonly journal?: string;
  readonly fault?: readonly string[];
  readonly seed?: number;
  readonly night?: number;
  readonly protocol: Protocol;
  readonly vna: string;
  readonly gate: string;
  readonly drain: string;
  readonly powerMeter: string;
  readonly singleClient?: boolean;
}

export function define(command: Command): void {
  const faults = Object.entries(FAULTS).map(([name, effect]) => `  ${name.padEnd(20)}${effect}`);
  command
    .description('Serves simulated instruments in real time on free loopback ports, until it is stopped.')
    .requiredOption('--write-bench <file>', 'the bench file to write for them, once they are serving')
    .option('--journal <file>', "write a JSON line for each change at the device's terminals")
    .option('--fault <name>', 'spoil the simulator (repeatable)', collect)
    .option('--seed <number>', 'another seed is another bench, with other devices', wholeNumber)
    .option('--night <number>', 'the same bench on another night', wholeNumber)
    .addOption(
      new Option('--protocol <name>', 'the transport').choices(['socket', 'hislip', 'vxi11']).default('socket'),
    )
    .option('--vna <driver>', 'the analyser', DEFAULT_DIALECTS.vna)
    .option('--gate <driver>', 'the gate supply', DEFAULT_DIALECTS.gate)
    .option('--drain <driver>', 'the drain supply', DEFAULT_DIALECTS.drain)
    .option('--power-meter <driver>', 'the power meter', DEFAULT_DIALECTS.powerMeter)
    .option('--single-client', 'let each supply take one client only')
    .addHelpText('after', `\nFaults:\n${faults.join('\n')}`)
    .action(serveUntilStopped);
}

async function serveUntilStopped(flags: SimFlags): Promise<void> {
  const { writeBench, fault: faults, vna, gate, drain, powerMeter, ...options } = flags;
  // The handlers come first, so that whoever has seen the bench file can stop the simulator cleanly.
  const stopped = new Promise((resolve) => STOP_SIGNALS.forEach((signal) => process.on(signal, resolve)));
  const simulator = await startSimulator({
    ...options,
    faults,
    dialects: { vna, gate, drain, powerMeter },
    realtime: true,
  });
  try {
    writeOutput(writeBench, formatBenchFile(simulator.description));
    for (const { role, driver, resource } of instrumentsOf(simulator.description)) {
      console.log(`${role.padEnd(13)}${driver.padEnd(19)}${resource}`);
    }
    console.log(`\nSIMULATOR serving. Run a sequence with --bench ${writeBench}; Ctrl-C stops it.`);
    await stopped;
  } finally {
    await simulator.close();
  }
  for (const harm of simulator.truth.harm) warn(`a simulated device was ruined: ${harm}`);
}
