import { dirname, join } from 'node:path';
import { Option, type Command } from 'commander';
import { headlineOf } from '../../reports/certificate/certificate.js';
import { halfFiles, isOfFixture } from '../../reports/certificate/halves.js';
import { certificateHtml, NO_HALVES } from '../../reports/certificate/html.js';
import { printable, safeFileName } from '../base/safe-text.js';
import type { Source } from '../bench/bench.js';
import { writeOutput } from '../files/write.js';
import { findCertificate } from '../history/answers/certificate.js';
import { SOURCES } from '../history/answers/lot.js';
import { askHistory } from '../history/history.js';
import { DEFAULT_STORE } from '../session/request.js';
import { databaseOption, warn } from './command.js';

interface Flags {
  readonly output?: string;
  readonly calibration?: string;
  readonly lot?: string;
  readonly source?: Source;
  readonly store: string;
  readonly database?: string;
}

export function define(command: Command): void {
  command
    .description("Writes one unit's test certificate: its standing, checks, plots and traceability, as one HTML page.")
    .argument('<serial>', 'a serial number')
    .option('-o, --output <file>', 'the page (default: SERIAL-certificate.html)')
    .option('--lot <lot>', "show this lot's measurements; the verdict still covers every lot")
    .option('--calibration <name>', 'of a fixture: the calibration whose halves are written (default: its first)')
    .addOption(
      new Option('--source <source>', 'which runs count (default: the first of these that has any)').choices(SOURCES),
    )
    .option('--store <folder>', 'the store that the runs were made with', DEFAULT_STORE)
    .addOption(databaseOption())
    .action(certify);
}

async function certify(serial: string, flags: Flags): Promise<void> {
  const certificate = await askHistory(flags, { warn }, (database, unreadable) =>
    findCertificate(database, { ...flags, serial, unreadable }),
  );
  const path = flags.output ?? `${safeFileName(certificate.serial)}-certificate.html`;
  const { words, reasons } = headlineOf(certificate);
  const halves = halfFiles(certificate, flags.calibration);
  if (isOfFixture(certificate) && halves.length === 0) warn(NO_HALVES);
  const files = [
    [path, certificateHtml(certificate, halves)],
    ...halves.map(({ name, text }) => [join(dirname(path), name), text]),
  ];
  for (const [file, text] of files) writeOutput(file, text);
  const lines = [
    `${certificate.serial}: ${words}`,
    ...reasons.map((reason) => `  ${reason}`),
    ...files.map(([file]) => `Written: ${file}`),
  ];
  console.log(lines.map(printable).join('\n'));
}
