import { readFileSync, rmSync } from 'node:fs';
import { constants } from 'node:os';
import { join } from 'node:path';
import type { Command } from 'commander';
import { DRIVERS } from '../../drivers/catalogue.js';
import { Aborted, InputError } from '../base/errors.js';
import { printable } from '../base/safe-text.js';
import { instrumentsOf, type LiveBenchDescription } from '../bench/description.js';
import { commission, type Commissioning } from '../commission/commission.js';
import type { Finding } from '../commission/findings.js';
import { formatFigures, formatFinding, formatReport, formatTranscript, summaryOf } from '../commission/report.js';
import { DEFAULTS, trialSettings, type TrialSettings } from '../commission/settings.js';
import { productVersion } from '../files/package.js';
import { writeOutput } from '../files/write.js';
import { lockInstruments } from '../guardian/lock.js';
import { loadBench } from '../loading/bench.js';
import { abortOnProcessTrouble } from '../session/signals.js';
import { collect, EXIT, warn, wholeNumber } from './command.js';
import { quantityIn } from './quantities.js';
import { Keyboard } from './terminal/keyboard.js';
import { paint } from './terminal/style.js';

interface Flags extends Partial<Omit<TrialSettings, 'voltmeters'>> {
  readonly yes?: boolean;
  readonly out?: string;
  readonly fault?: readonly string[];
  readonly gateVoltmeter?: string;
  readonly drainVoltmeter?: string;
}

const FILES = { report: 'report.txt', figures: 'figures.yaml', transcript: 'transcript.log' };
/** A script must not take a bench whose polarity nobody checked for a sound one. */
const EXIT_INCOMPLETE = 4;
const COLOURS = { ok: 'green', warning: 'yellow', failed: 'red', skipped: 'cyan' } as const;

export function define(command: Command): void {
  command
    .description('Tries every instrument of a bench, with no transistor in the fixture, and reports what it finds.')
    .argument('<bench>', 'a bench file, the name of a shipped one, or "simulator"')
    .option('--yes', 'confirm that the fixture is empty, and ask nothing: checks that need hands are skipped')
    .option('--out <folder>', 'for the report, the figures and the transcript (default: a new dated folder)')
    .option('--start <frequency>', 'of the sweeps, and the frequency of the tones (default: 1 GHz)', quantityIn('Hz'))
    .option('--stop <frequency>', 'of the sweeps (default: 3 GHz)', quantityIn('Hz'))
    .option('--power <level>', `the source's setting (default: ${DEFAULTS.power} dBm, or less)`, quantityIn('dBm'))
    .option('--harmonics <count>', 'how many to read (default: 3 with a power meter, otherwise 1)', wholeNumber)
    .option('--vgs <voltage>', `applied once the fixture is shown empty (default: ${DEFAULTS.vgs} V)`, quantityIn('V'))
    .option('--vds <voltage>', `the same for the drain (default: ${DEFAULTS.vds} V)`, quantityIn('V'))
    .option('--thru <name>', `the thru among the switch's paths (default: ${DEFAULTS.thru})`)
    .option('--gate-voltmeter <value>', "an auxiliary value that reads the fixture's gate, such as dmm.vgs")
    .option('--drain-voltmeter <value>', 'the same for the drain')
    .option('--fault <name>', 'spoil the simulator (repeatable)', collect)
    .action(commissionBench);
}

async function commissionBench(name: string, flags: Flags): Promise<void> {
  const bench = loadBench(name, DRIVERS);
  if (bench.kind === 'live' && !flags.fault) return visit(bench, flags);
  if (bench.kind === 'live')
    throw new InputError({
      cause: '--fault is for the bench "simulator".',
      remedy: 'Give it to "refplane sim" instead.',
    });
  if (bench.kind !== 'simulator')
    throw new InputError({
      cause: `${printable(name)} is a replay, which has no instruments.`,
      remedy: 'Name a bench file.',
    });
  const { startSimulator } = await import('../../drivers/simulator/index.js');
  const simulator = await startSimulator({ faults: flags.fault, realtime: true });
  console.log('SIMULATOR: no real instrument takes part.');
  await visit(simulator.description, { ...flags, yes: true }).finally(() => simulator.close());
}

async function visit(bench: LiveBenchDescription, flags: Flags): Promise<void> {
  const { yes, out, gateVoltmeter: gate, drainVoltmeter: drain } = flags;
  const settings = await trialSettings(bench, {
    ...flags,
    voltmeters: { ...(gate && { gate }), ...(drain && { drain }) },
  });
  const heading = { bench, settings, version: productVersion(), started: new Date() };
  const folder =
    out ?? `commission-${heading.started.toISOString().slice(0, 19).replace('T', '_').replaceAll(':', '-')}`;
  const transcriptFile = join(folder, FILES.transcript);
  // A bench that is in use is refused before any file is touched.
  await (await lockInstruments(instrumentsOf(bench))).release();
  writeOutput(transcriptFile, '');
  // An earlier visit's verdict must not outlive a visit that is killed.
  for (const file of [FILES.report, FILES.figures]) rmSync(join(folder, file), { force: true });

  const stop = new AbortController();
  const restore = abortOnProcessTrouble(stop, () => warn('the bench is being powered down'));
  const operator = yes ? undefined : new Keyboard(() => undefined);
  console.log(printable(`Commissioning the bench ${bench.name}`));
  const request = { settings, operator, transcriptFile, signal: stop.signal, onFinding: showFindings() };
  const result = await commission(bench, request).finally(() => [operator?.close(), restore()]);

  console.log(`\n${paint('bold', summaryOf(result))}`);
  if (result.stoppedBy instanceof Aborted && operator?.attended === false)
    console.log('With nobody at a terminal, give --yes.');
  const figures = formatFigures(result.figures);
  writeOutput(join(folder, FILES.report), formatReport(heading, result));
  if (figures) writeOutput(join(folder, FILES.figures), figures);
  writeOutput(transcriptFile, formatTranscript(heading, readFileSync(transcriptFile, 'utf8')));
  console.log(
    printable(`The report${figures ? ', the figures for the bench file' : ''} and the transcript are in ${folder}`),
  );
  process.exitCode = exitCodeOf(result);
}

function showFindings(): (finding: Finding) => void {
  let section = '';
  return (finding) => {
    if (finding.section !== section) console.log(`\n${paint('bold', (section = finding.section))}`);
    console.log(formatFinding(finding, (mark) => paint(COLOURS[finding.outcome], mark)));
  };
}

function exitCodeOf({ findings, stoppedBy }: Commissioning): number {
  if (stoppedBy instanceof Aborted) return 128 + (constants.signals[stoppedBy.signal as NodeJS.Signals] ?? 2);
  if (stoppedBy !== undefined) return EXIT.error;
  if (findings.some(({ outcome }) => outcome === 'failed')) return EXIT.fail;
  return findings.some(({ outcome }) => outcome === 'skipped') ? EXIT_INCOMPLETE : EXIT.pass;
}
