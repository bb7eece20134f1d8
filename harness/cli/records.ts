import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import type { Command } from 'commander';
import { InputError } from '../base/errors.js';
import { DEFAULT_STORE } from '../session/request.js';
import { serveRecords } from '../station/records/serve.js';
import { databaseOption, portOption } from './command.js';

interface Flags {
  readonly store: string;
  readonly database?: string;
  readonly port?: number;
}

export function define(command: Command): void {
  command
    .description('Serves the records view on this computer. It needs no sequence, and reaches no bench.')
    .option('--store <folder>', 'the store that the runs were made with', DEFAULT_STORE)
    .addOption(databaseOption())
    .addOption(portOption())
    .action(serve);
}

async function serve({ store, database, port = 0 }: Flags): Promise<void> {
  if (database === undefined && !existsSync(store)) {
    throw new InputError({
      at: { file: store },
      cause: 'There is no store here.',
      remedy: 'Give --store or --database.',
    });
  }
  const server = await serveRecords({ store: resolve(store), database }, port);
  console.log(`Open the records in a browser on this computer. Ctrl-C closes them.\n\n  ${server.url}\n`);
  await new Promise((closed) => process.once('SIGINT', closed).once('SIGTERM', closed));
  server.close();
}
