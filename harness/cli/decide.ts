import { Option, type Command } from 'commander';
import { tidyName } from '../base/names.js';
import { printable } from '../base/safe-text.js';
import type { Source } from '../bench/bench.js';
import { findLot, SOURCES } from '../history/answers/lot.js';
import { recordDecision } from '../history/decision.js';
import { askHistory } from '../history/history.js';
import type { Decision } from '../records/record.js';
import { DEFAULT_STORE } from '../session/request.js';
import { STANDING_WORDS } from '../statistics/lot/standing.js';
import { bySerial, inOrder, latestUnit } from '../statistics/lot/units.js';
import { databaseOption, warn } from './command.js';

interface Flags extends Pick<Decision, 'as' | 'by' | 'reason'> {
  readonly lot: string;
  readonly source?: Source;
  readonly store: string;
  readonly database?: string;
}

export function define(command: Command): void {
  command
    .description("Records somebody's decision on units of a lot: to accept them, reject them or put them on hold.")
    .argument('<serials...>', 'the serial numbers')
    .requiredOption('--lot <name>', 'their lot')
    .addOption(
      new Option('--as <standing>', 'what they are to be').choices(['pass', 'fail', 'hold']).makeOptionMandatory(),
    )
    .requiredOption('--by <name>', 'who decides')
    .requiredOption('--reason <text>', 'why')
    .addOption(
      new Option('--source <source>', 'which runs are meant (default: the first of these that has any)').choices(
        SOURCES,
      ),
    )
    .option('--store <folder>', 'the store that the runs were made with', DEFAULT_STORE)
    .addOption(databaseOption())
    .action(decide);
}

async function decide(serials: string[], flags: Flags): Promise<void> {
  const folder = await askHistory(flags, { warn }, async (database) =>
    recordDecision(database, flags.store, await findLot(database, flags), { ...flags, serials }),
  );
  // Other stations hear of it only once it is indexed.
  const decided = await askHistory(flags, { warn: () => undefined }, (database) => findLot(database, flags));
  const attempts = bySerial(inOrder([...decided.tests, ...decided.otherTests]));
  for (const serial of new Set(serials.map(tidyName))) {
    const { state } = latestUnit(attempts.get(serial)!, decided).standing;
    console.log(printable(`${serial}: ${STANDING_WORDS[state]}`));
  }
  console.log(`Recorded in ${folder}`);
}
