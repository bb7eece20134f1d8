import { nameOf, timeOf, type TextTable } from '../../../reports/lot/tables.js';
import { formatBand, plural } from '../../base/format.js';
import { describeOutcome } from '../../checks/describe.js';
import type { CheckResult } from '../../records/record.js';
import type { Lineage, Verification } from './lineage.js';

export const utc = (time: string): string => `${timeOf(time)} UTC`;

export function lineageTable(lineage: Lineage): TextTable {
  const verified = new Set(lineage.verifications.flatMap(({ checks }) => checks.map(({ subject }) => subject)));
  return {
    title: `Calibration ${lineage.name}`,
    columns: ['Item', 'Value'],
    rows: [...lineageFacts(lineage), ...(verified.size > 0 ? [['Checked with', [...verified].join(', ')]] : [])],
  };
}

/** Rows of a name and a value. */
export function lineageFacts(lineage: Lineage): string[][] {
  const { method, standards, sweep, madeAt, madeIn, recalledAt, kit, file, verifications } = lineage;
  const origin = madeIn ? `in ${madeIn.host}: ${madeIn.folder}` : 'in a run that is no longer in the history';
  const kitFacts = [
    kit.name,
    kit.serial && `serial number ${kit.serial}`,
    kit.fingerprint && `fingerprint ${kit.fingerprint}`,
  ];
  return [
    ['Method', `${method} with ${standards.join('; ')}`],
    ['Sweep', `${formatBand(sweep.from, sweep.to)}, ${plural(sweep.points, 'point')}`],
    ['Made', recalledAt ? `${utc(madeAt)}, ${origin}` : `${utc(madeAt)}, in this run`],
    ...(recalledAt ? [['Recalled', utc(recalledAt)]] : []),
    ['Kit', kitFacts.filter(Boolean).join(', ')],
    ['Files', [file, ...kit.files].join(', ')],
    ...(verifications.length > 0 ? verifications.flatMap(verificationRows) : [['Checked', 'by no step on record']]),
  ];
}

/** For each check, the subject that did worst. */
function verificationRows({ title, verdict, finishedAt, checks, setsReference }: Verification): string[][] {
  const worst = new Map<string, CheckResult>();
  const rank = (result?: CheckResult): number =>
    !result ? Infinity : result.reason ? -Infinity : (result.margin ?? -Infinity);
  for (const result of checks) if (rank(result) < rank(worst.get(nameOf(result)))) worst.set(nameOf(result), result);
  return [
    [
      'Checked',
      `${utc(finishedAt)}, ${title}: ${setsReference ? `set its reference, and compared nothing. ${setsReference}` : verdict}`,
    ],
    ...[...worst.values()].map((result) => {
      const caveat = result.repeatabilityOnly ? '; repeatability only' : '';
      return ['', `  ${result.of} of ${result.subject}: ${describeOutcome(result)}${caveat}`];
    }),
  ];
}
