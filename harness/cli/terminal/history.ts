import { hostname } from 'node:os';
import { join } from 'node:path';
import { nameOf, stamped, timeOf } from '../../../reports/lot/tables.js';
import { plural } from '../../base/format.js';
import { printable } from '../../base/safe-text.js';
import { describeOutcome } from '../../checks/describe.js';
import type { Lineage } from '../../history/answers/lineage.js';
import { lineageFacts, utc } from '../../history/answers/lineage-words.js';
import type { ListedRun } from '../../history/answers/runs.js';
import type { Attempt, LotStanding } from '../../history/answers/serial.js';
import { STANDING_WORDS } from '../../statistics/lot/standing.js';
import { paintStanding, paintVerdict, tabulate } from './style.js';

const indented = (lines: readonly string[]): string[] => lines.map((line) => `  ${line}`);

export function runLines(runs: readonly ListedRun[]): string[] {
  if (runs.length === 0) return ['The history holds no such run.'];
  const elsewhere = runs.some(({ host }) => host !== hostname());
  return tabulate([
    ['Started (UTC)', 'Verdict', 'Sequence', 'Bench', 'Lot', 'Units', 'Folder'],
    ...runs.map(({ startedAt, verdict, stamp, sequence, bench, lot = '-', units, host, folder, decision }) => [
      timeOf(startedAt),
      stamped(decision ? 'decision' : verdict, stamp),
      ...[sequence, bench, lot, String(units)],
      elsewhere ? `${host}: ${folder}` : folder,
    ]),
  ]);
}

export function attemptLines(
  serial: string,
  attempts: readonly Attempt[],
  standings: readonly LotStanding[],
): string[] {
  return [
    printable(`${serial}: ${plural(attempts.length, 'attempt')}`),
    ...standings.map(standingLine),
    ...attempts.flatMap((attempt) => ['', headline(attempt, standings), ...indented(detailLines(attempt))]),
  ];
}

function standingLine({ lot, source, standing, bin, reason, run }: LotStanding): string {
  const where = `${lot === undefined ? `run ${run}` : `lot ${lot}`}${source === 'bench' ? '' : ` (${source})`}`;
  const said = `${STANDING_WORDS[standing]}${standing === 'failed' ? `, bin ${bin}` : ''}`;
  return `${printable(`Standing in ${where}:`)} ${paintStanding(standing, printable(said))}${printable(reason ? `. ${reason}` : '')}`;
}

function headline(
  { startedAt, verdict, bin, attempt, run, index }: Attempt,
  standings: readonly LotStanding[],
): string {
  const isHeld = standings.some(({ holds }) => Object.hasOwn(holds, `${run.id} ${index}`));
  const outcome = isHeld
    ? paintStanding('hold', stamped('HOLD', run.stamp))
    : paintVerdict(verdict, stamped(verdict.toUpperCase(), run.stamp));
  const facts = [run.sequence, `attempt ${attempt}`, verdict === 'fail' && `bin ${bin}`];
  return `${utc(startedAt)}  ${outcome}  ${printable(facts.filter(Boolean).join(', '))}`;
}

function detailLines({ run, part, instruments, error, folder, checks, calibrations }: Attempt): string[] {
  const facts = [
    ['Error', error?.replaceAll('\n', ' ')],
    ['Part', part],
    ['Lot', run.lot],
    ['Operator', run.operator],
    ['Fixture', run.fixture],
    ['Bench', run.bench],
    ...Object.entries(instruments).map(([role, { identity }]) => [`  ${role}`, identity]),
    ['Run', `${run.id}, refplane ${run.productVersion}`],
    ['Folder', `${run.host}: ${join(run.folder, folder)}`],
  ];
  return [
    ...tabulate(facts.filter((fact): fact is string[] => fact[1] !== undefined)),
    ...tabulate(checks.map((result) => [result.verdict, `${nameOf(result)}: ${describeOutcome(result)}`])),
    ...calibrations.flatMap(lineageLines),
  ];
}

function lineageLines(lineage: Lineage): string[] {
  return [printable(`Calibration ${lineage.name}`), ...indented(tabulate(lineageFacts(lineage)))];
}
