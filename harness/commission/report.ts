// What a visit leaves behind: a report, the figures for the bench file, and a transcript.
import { parseResource } from '../../drivers/transports/resource.js';
import { messageOf } from '../base/errors.js';
import { formatBand, formatValue, plural } from '../base/format.js';
import { printable } from '../base/safe-text.js';
import { instrumentsOf, type LiveBenchDescription } from '../bench/description.js';
import type { SupplyTraits } from '../bench/instruments.js';
import type { Commissioning } from './commission.js';
import type { Finding, Outcome } from './findings.js';
import type { TrialSettings } from './settings.js';
import type { Figures } from './visit.js';

export const MARKS: Readonly<Record<Outcome, string>> = {
  ok: 'ok',
  warning: 'WARNING',
  failed: 'FAILED',
  skipped: 'SKIPPED',
};
const INDENT = 11;
const WIDTH = 110;

/** The bench file's key for each figure, and its unit. */
const KEYS: readonly (readonly [keyof SupplyTraits, string, string])[] = [
  ['resolution', 'resolution', 'A'],
  ['offset', 'offset', 'A'],
  ['noise', 'noise', 'A'],
  ['voltageError', 'voltage_error', 'V'],
  ['readingAge', 'reading_age', 's'],
];

export function formatFinding({ outcome, text }: Finding, mark = (padded: string): string => padded): string {
  const lines = text
    .split('\n')
    .flatMap((line) => printable(line).match(new RegExp(`\\S(.{0,${WIDTH - INDENT - 1}}(?= |$)|\\S*)`, 'g')) ?? []);
  return `  ${mark(MARKS[outcome].padEnd(INDENT - 2))}${lines.join(`\n${' '.repeat(INDENT)}`)}`;
}

export function summaryOf({ findings, stoppedBy }: Commissioning): string {
  const count = (outcome: Outcome): number => findings.filter((finding) => finding.outcome === outcome).length;
  const tally = `${plural(count('failed'), 'failure')}, ${plural(count('warning'), 'warning')}, ${plural(count('skipped'), 'check')} skipped`;
  if (stoppedBy !== undefined)
    return `STOPPED before the end, with ${tally}. ${messageOf(stoppedBy).replace(/\.?$/, '.')}`;
  if (count('failed') > 0) return `FAILED: ${tally}. Put no transistor in until every failure is put right.`;
  if (count('skipped') > 0) return `INCOMPLETE: ${tally}. What was skipped is not known to work.`;
  return `PASSED: ${tally}.`;
}

/** As keys of a bench file. Undefined if nothing was measured. */
export function formatFigures(figures: Figures): string | undefined {
  const entries = Object.entries(figures).flatMap(([terminal, traits]) => [
    `  ${terminal}:`,
    ...KEYS.flatMap(([trait, key, units]) => {
      const value = traits[trait];
      return value === undefined ? [] : [`    ${key}: ${formatValue(value, units, 2).replace('µ', 'u')}`];
    }),
  ]);
  const heading = "# Measured by refplane commission. Add these keys to each supply's entry in the bench file.";
  return entries.length > 0 ? [heading, 'instruments:', ...entries, ''].join('\n') : undefined;
}

export interface Heading {
  readonly bench: LiveBenchDescription;
  readonly settings: TrialSettings;
  readonly version: string;
  readonly started: Date;
}

export function formatReport({ bench, settings, version, started }: Heading, result: Commissioning): string {
  const { start, stop, power, vgs, vds } = settings;
  const failures = result.findings.filter(({ outcome }) => outcome === 'failed');
  const section = (title: string, findings: readonly Finding[]): string[] => [
    '',
    title,
    ...findings.map((each) => formatFinding(each)),
  ];
  const figures = formatFigures(result.figures);
  return [
    `Commissioning of the bench "${printable(bench.name)}"`,
    `${started.toISOString()}, refplane ${version}`,
    `Settings: ${formatBand(start, stop)} at ${formatValue(power, 'dBm')}, vgs ${formatValue(vgs, 'V')}, vds ${formatValue(vds, 'V')}`,
    '',
    summaryOf(result),
    ...(failures.length > 0 ? section('To put right', failures) : []),
    ...[...new Set(result.findings.map((finding) => finding.section))].flatMap((title) =>
      section(
        title,
        result.findings.filter((finding) => finding.section === title),
      ),
    ),
    '',
    ...(figures ? [figures] : []),
  ].join('\n');
}

/** The lines of three writers in the order of time, under a heading, and without the instruments' addresses. */
export function formatTranscript({ bench, version }: Heading, traffic: string): string {
  const instruments = instrumentsOf(bench);
  const heading = [
    `# refplane ${version} commission, Node ${process.version} on ${process.platform} ${process.arch}`,
    ...instruments.map(({ role, driver, resource, channel }) => {
      const ownName = driver.replace(/^.*[/\\]/, '');
      return `# ${role}: ${ownName} at ${resource}${channel === undefined ? '' : `, channel ${channel}`}`;
    }),
    '# ">" was sent, "<" was received, and "!" is a note.',
  ];
  const timeOf = (line: string): string => line.slice(0, line.indexOf(' '));
  const lines = traffic.split('\n').filter(Boolean);
  lines.sort((one, other) => Number(timeOf(one) > timeOf(other)) - Number(timeOf(one) < timeOf(other)));
  const hosts = instruments
    .map(({ resource }) => parseResource(resource))
    .flatMap((at) => ('host' in at ? [at.host] : []));
  const hide = (text: string, host: string): string =>
    // A host's name may be a word such as "vna", so only its places in a resource and in a system's error are hidden.
    text.replace(new RegExp(`(?<=::\\[?|E[A-Z_]+ )${host.replace(/\W/g, '\\$&')}(?![\\w.-])`, 'g'), 'HOST');
  return hosts.reduce(hide, `${[...heading.map(printable), ...lines].join('\n')}\n`);
}
