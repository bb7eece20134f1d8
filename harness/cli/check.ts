import { isAbsolute, resolve } from 'node:path';
import type { Command } from 'commander';
import { DRIVERS } from '../../drivers/catalogue.js';
import { resourceKey } from '../../drivers/transports/resource.js';
import { formatProblem, InputError, type Problem } from '../base/errors.js';
import { plural } from '../base/format.js';
import { printable } from '../base/safe-text.js';
import { instrumentsOf, type LiveBenchDescription } from '../bench/description.js';
import { loadBench } from '../loading/bench.js';
import { expiredKits, kitsOf } from '../loading/expiry.js';
import { kindOfFile, type FileKind } from '../loading/kinds.js';
import { loadPlan } from '../loading/sequence.js';
import { roleOf } from '../roles/index.js';
import { loadKit } from '../sequence/kit-file.js';
import { loadRecipe } from '../sequence/recipe-file.js';
import { Reading } from '../sequence/yaml/reading.js';
import { EXIT, warn } from './command.js';
import { addVariable } from './variables.js';

type Variables = Record<string, string>;

interface Checked {
  readonly file: string;
  readonly kind?: FileKind;
  readonly reading: Reading;
}

export function define(command: Command): void {
  command
    .description('Reports every mistake in sequences, kits, benches and recipes. It touches no instrument.')
    .argument('<files...>', 'YAML files, or the names of shipped ones')
    .option('--set <name=value>', "set one of a sequence's variables (repeatable)", addVariable)
    .action(async (files: string[], { set = {} }: { set?: Variables }) => {
      const results: Checked[] = [];
      for (const file of files) results.push(await checkFile(file, set));
      const shown = new Set<string>();
      for (const result of results) {
        if (!report(result, results, shown)) process.exitCode = EXIT.badInput;
      }
    });
}

async function checkFile(file: string, variables: Variables): Promise<Checked> {
  const reading = new Reading();
  let kind: FileKind | undefined;
  await collectInto(reading, async () => {
    kind = kindOfFile(file);
    if (kind) return load(file, kind, variables, reading);
    const remedy = 'If a sequence includes it, check that sequence. `refplane init` makes an example of each.';
    reading.complain({ at: { file }, cause: 'This is not a sequence, a kit, a bench or a recipe.', remedy });
  });
  return { file, kind, reading };
}

async function load(file: string, kind: FileKind, variables: Variables, reading: Reading): Promise<void> {
  if (kind === 'recipe') loadRecipe(file, { reading });
  else if (kind === 'bench') {
    const bench = loadBench(file, DRIVERS, { reading, resourceKey });
    if (bench.kind === 'live') await askDrivers(bench, reading);
  } else {
    const kits = kind === 'kit' ? [loadKit(file, { reading })] : kitsOf(loadPlan(file, { variables, reading }));
    for (const warning of expiredKits(kits, new Date())) reading.warn(warning);
  }
}

/** A user's own driver is not loaded: checking a file runs none of its author's code. */
async function askDrivers(bench: LiveBenchDescription, reading: Reading): Promise<void> {
  for (const config of instrumentsOf(bench).filter(({ driver }) => !isAbsolute(driver))) {
    await collectInto(reading, async () => roleOf(config.role).checkEntry?.(config, bench), config.at);
  }
}

async function collectInto(reading: Reading, work: () => Promise<unknown>, at?: Problem['at']): Promise<void> {
  try {
    await work();
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    reading.take(error, at);
  }
}

/** Whether the file is sound. What `shown` holds was printed for another file, such as a kit's mistake. */
function report({ file, kind, reading }: Checked, results: readonly Checked[], shown: Set<string>): boolean {
  const includer = results.find((other) =>
    other.reading.sources.some(({ role, path }) => role === 'include' && path === resolve(file)),
  );
  const { problems, warnings } = reading;
  if (includer && problems.length > 0) {
    console.log(printable(`${file}: checked as a part of ${includer.file}`));
    return true;
  }
  const isNew = (text: string): boolean => shown.size < shown.add(text).size;
  for (const text of problems.map(formatProblem).filter(isNew)) console.error(`${text}\n`);
  for (const text of warnings.map(formatProblem).filter(isNew)) warn(`${text}\n`);
  const verdict = problems.length > 0 ? plural(problems.length, 'mistake') : `a valid ${kind}`;
  const summary = `${file}: ${verdict}${warnings.length > 0 ? `, ${plural(warnings.length, 'warning')}` : ''}`;
  (problems.length > 0 ? console.error : console.log)(printable(summary));
  return problems.length === 0;
}
