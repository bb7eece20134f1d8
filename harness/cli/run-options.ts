import type { Command } from 'commander';
import { requestOfFlags, type RunFlags } from '../session/flags.js';
import { DEFAULT_STORE, type RunRequest } from '../session/request.js';
import { collect, databaseOption, warn, wholeNumber } from './command.js';
import { addVariable } from './variables.js';

export type { RunFlags };

export function addRunOptions(command: Command): Command {
  return command
    .argument('<sequence>', 'a sequence file, or the name of a shipped one')
    .option('--bench <bench>', 'a bench file, an earlier run folder, or "simulator"')
    .option('--out <folder>', 'the run folder (default: a new dated folder in the store)')
    .option('--store <folder>', `what outlives a run: history, baselines, calibrations (default: ${DEFAULT_STORE})`)
    .addOption(databaseOption())
    .option('--lot <name>', 'the lot, for the records')
    .option('--operator <name>', 'the operator, for the records')
    .option('--fixture <name>', 'the fixture, for the records')
    .option('--set <name=value>', "set one of the sequence's variables (repeatable)", addVariable)
    .option('--resume', "continue the run in --out, or the sequence's last run in the store")
    .option('--set-baseline', "store this run's calibration as the bench's drift baseline")
    .option('--set-golden', "store the golden unit's sweeps as its reference")
    .option('--no-report', 'leave the report to `refplane report`')
    .option('--fault <name>', 'spoil the simulator (repeatable)', collect)
    .option('--by-hand', 'let the simulator ask for each connection, to rehearse a bench that has no switch')
    .option('--realtime', 'let the simulator take real time')
    .option('--seed <number>', 'another seed is another simulated bench, with other devices', wholeNumber);
}

export const requestFrom = (sequence: string, flags: RunFlags): RunRequest => requestOfFlags(sequence, flags, warn);
