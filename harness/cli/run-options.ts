import type { Command } from 'commander';
import { InputError } from '../base/errors.js';
import { lookAlikeNames, tidyName } from '../base/names.js';
import { printable } from '../base/safe-text.js';
import { readSerialList } from '../files/serial-list.js';
import type { LotDetails } from '../records/record.js';
import { DEFAULT_STORE, type RunRequest } from '../session/request.js';
import { collect, databaseOption, warn, wholeNumber } from './command.js';
import { addVariable } from './variables.js';

/** The flags of every command that runs a sequence. */
export interface RunFlags extends LotDetails {
  readonly bench?: string;
  readonly serial?: readonly string[];
  readonly serials?: string;
  readonly scan?: boolean;
  readonly out?: string;
  readonly store?: string;
  readonly database?: string;
  readonly set?: Readonly<Record<string, string>>;
  readonly step?: readonly string[];
  readonly tag?: readonly string[];
  readonly resume?: boolean;
  readonly setBaseline?: boolean;
  readonly setGolden?: boolean;
  readonly report?: boolean;
  readonly fault?: readonly string[];
  readonly realtime?: boolean;
  readonly seed?: number;
}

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
    .option('--realtime', 'let the simulator take real time')
    .option('--seed <number>', 'another seed is another simulated bench, with other devices', wholeNumber);
}

export function requestFrom(sequence: string, flags: RunFlags): RunRequest {
  const { bench, out, store, database, resume, setBaseline, setGolden, report, realtime, seed } = flags;
  const listed = flags.serials === undefined ? [] : readSerialList(flags.serials, warn);
  const serials = [...(flags.serial ?? []).map(tidyName), ...listed.map(({ serial }) => serial)];
  if (serials.includes('')) {
    throw new InputError({ cause: 'A serial number is empty.', remedy: 'Give --serial a value, such as --serial A1.' });
  }
  if (flags.scan && serials.length > 0) {
    throw new InputError({
      cause: '--scan cannot be combined with a list of serial numbers.',
      remedy: 'Give one or the other.',
    });
  }
  for (const alike of lookAlikeNames(serials)) {
    warn({
      cause: `${alike.map((serial) => `"${printable(serial)}"`).join(' and ')} look alike, but count as different units.`,
      remedy: 'If they are one unit, spell its serial number one way.',
    });
  }

  const detail = (key: keyof LotDetails): string | undefined => {
    const values = new Set([tidyName(flags[key] ?? ''), ...listed.map((row) => row[key])].filter(Boolean));
    if (values.size <= 1) return [...values].at(0);
    const cause = `A run has one ${key}, but several are given: ${[...values].join(', ')}.`;
    throw new InputError({
      at: { file: flags.serials! },
      cause,
      remedy: `Make one list, and one run, for each ${key}.`,
    });
  };
  const lot = { lot: detail('lot'), operator: detail('operator'), fixture: detail('fixture') };
  const choices = { variables: flags.set, steps: flags.step, tags: flags.tag, faults: flags.fault };
  const switches = { resume, setBaseline, setGolden, report, realtime };
  return {
    sequence,
    bench,
    units: flags.scan ? 'open' : serials,
    out,
    store,
    database,
    seed,
    ...lot,
    ...choices,
    ...switches,
  };
}
