import { Option, type Command } from 'commander';
import { wearHtml, wearWarnings } from '../../reports/wear.js';
import { InputError } from '../base/errors.js';
import type { Source } from '../bench/bench.js';
import { writeOutput } from '../files/write.js';
import { findLotName, findRuns, findSerialName } from '../history/answers/runs.js';
import { findAttempts, findStandings, noSuchUnit } from '../history/answers/serial.js';
import { findWear, WEARING_SOURCES } from '../history/answers/wear.js';
import type { Database } from '../history/database/schema.js';
import { askHistory } from '../history/history.js';
import { registerFolder, runsAt } from '../history/indexing/register.js';
import { DEFAULT_STORE } from '../session/request.js';
import { collect, databaseOption, warn, wholeNumber } from './command.js';
import { attemptLines, runLines } from './terminal/history.js';
import { wearLines } from './terminal/wear.js';

const JSON_VERSION = 1;
const USUAL_LIMIT = 50;

interface Flags {
  readonly store: string;
  readonly database?: string;
  readonly lot?: string;
  readonly fixture?: string;
  readonly source?: Source;
  readonly output?: string;
  readonly limit: number;
  readonly json?: boolean;
  readonly add?: readonly string[];
  readonly rebuild?: boolean;
}

export function define(command: Command): void {
  command
    .description(
      'Shows every attempt at a unit, with the calibration and kit behind it. With no serial, lists the runs.',
    )
    .argument('[serial]', 'a serial number')
    .option('--store <folder>', 'the store that the runs were made with', DEFAULT_STORE)
    .addOption(databaseOption())
    .option('--lot <lot>', "show only this lot's runs or attempts")
    .addOption(
      new Option('--fixture <name>', "show a fixture's insertions, launches and margins over time").conflicts('lot'),
    )
    .addOption(
      new Option(
        '--source <source>',
        'with --fixture: which runs count (default: the first of these that has any)',
      ).choices(WEARING_SOURCES),
    )
    .option('-o, --output <file>', 'with --fixture: also write an HTML page with plots')
    .option('--limit <count>', 'list at most this many runs', wholeNumber, USUAL_LIMIT)
    .option('--json', 'print JSON')
    .option('--add <folder>', 'take in a run folder, or a folder of runs, from outside the store (repeatable)', collect)
    .option('--rebuild', "index the store's runs again from their folders")
    .action(history);
}

async function history(serial: string | undefined, flags: Flags): Promise<void> {
  const { store, add = [], rebuild, fixture } = flags;
  if (fixture !== undefined && serial !== undefined)
    throw new InputError({
      cause: '--fixture cannot be combined with a serial number.',
      remedy: 'Give one or the other.',
    });
  if (fixture === undefined && (flags.source ?? flags.output) !== undefined)
    throw new InputError({ cause: '--source and --output apply only to a fixture.', remedy: 'Add --fixture NAME.' });
  const empty = add.find((folder) => runsAt(folder).length === 0);
  if (empty !== undefined) {
    const remedy = 'Give a run folder, or the folder that holds run folders.';
    throw new InputError({ at: { file: empty }, cause: 'There is no run here.', remedy });
  }
  for (const folder of add) registerFolder(store, folder);
  const answer = await askHistory(flags, { rebuild, warn }, (database) => {
    if (fixture !== undefined) return aboutFixture(database, fixture, flags);
    return serial === undefined ? aboutRuns(database, flags) : aboutUnit(database, serial, flags);
  });
  console.log(answer);
}

async function aboutRuns(database: Database, { lot, limit, json }: Flags): Promise<string> {
  const found = await findRuns(database, { lot, limit: limit + 1 });
  const runs = found.slice(0, limit);
  const more = found.length > limit;
  if (json) return asJson({ runs, more });
  return [...runLines(runs), ...(more ? ['There are older runs; --limit shows more.'] : [])].join('\n');
}

async function aboutUnit(database: Database, given: string, { lot: givenLot, json }: Flags): Promise<string> {
  const lot = givenLot === undefined ? undefined : (await findLotName(database, givenLot)).name;
  const serial = await findSerialName(database, given, lot);
  const attempts = await findAttempts(database, serial, lot);
  const standings = await findStandings(database, serial, attempts);
  if (attempts.length === 0) throw await noSuchUnit(database, serial, lot);
  return json ? asJson({ serial, standings, attempts }) : attemptLines(serial, attempts, standings).join('\n');
}

async function aboutFixture(database: Database, name: string, { source, limit, output, json }: Flags): Promise<string> {
  const wear = await findWear(database, name, source);
  if (output !== undefined) writeOutput(output, wearHtml(wear, limit));
  return json ? asJson({ ...wear, warnings: wearWarnings(wear) }) : wearLines(wear, limit).join('\n');
}

const asJson = (answer: object): string => JSON.stringify({ version: JSON_VERSION, ...answer }, null, 2);
