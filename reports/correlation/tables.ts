// The one wording of a correlation, for the terminal and the page.
import { formatValue } from '../../harness/base/format.js';
import { describeBand } from '../../harness/checks/describe.js';
import type { Candidate, CorrelatedCheck, Correlation } from '../../harness/statistics/correlation/correlation.js';
import type { Parameter } from '../../harness/statistics/lot/lot.js';
import { CONFIDENCE } from '../../harness/statistics/offset.js';
import { stampOfLot, type TextTable } from '../lot/tables.js';
import type { Headline } from '../page.js';

const NONE = '-';
const OUTCOMES = { within: 'within', beyond: 'BEYOND', unproven: 'UNPROVEN', 'no limit': 'not judged' };

/** Two levels differ by a ratio. */
export const offsetUnits = ({ units }: Parameter): string =>
  units.startsWith('dB') && !units.includes('/') ? 'dB' : units;

export function labelOf({ step, check }: Parameter): string {
  const { name, of, min, max, bias, from, to } = check;
  const isOneSided = (min === undefined) !== (max === undefined) && (from === undefined || from !== to);
  const words = [name ?? of, describeBand(check), bias !== undefined && `at bias ${bias}`];
  return `${step}: ${words.filter(Boolean).join(' ')}${isOneSided ? (min === undefined ? ', highest' : ', lowest') : ''}`;
}

export const titleOf = ({ lot, by, reference }: Correlation): string =>
  `Lot ${lot}: correlation with ${by} ${reference}`;

export function headlineOf(correlation: Correlation): Headline {
  const { qualified, candidates, damage, by } = correlation;
  const stamp = stampOfLot(correlation);
  const alone = candidates.length === 0 ? [`No other ${by} has measured a unit of this lot.`] : [];
  return {
    isPass: qualified,
    stamp,
    words: `${qualified ? 'QUALIFIED' : 'NOT QUALIFIED'}${stamp ? ` (${stamp})` : ''}`,
    reasons: [...alone, ...damage, ...candidates.map(describeCandidate)],
  };
}

function describeCandidate({ name, checks }: Candidate): string {
  if (checks.length === 0) return `${name}: nothing was compared, since no unit has a sound test in both.`;
  const count = (outcome: CorrelatedCheck['outcome']): number =>
    checks.filter((each) => each.outcome === outcome).length;
  if (count('no limit') === checks.length)
    return `${name}: nothing was judged. Give a limit, such as --limit "S21.db=0.2 dB".`;
  const counts = Object.entries({
    'within the limit': count('within'),
    'beyond the limit': count('beyond'),
    unproven: count('unproven'),
    'with no limit': count('no limit'),
  });
  return `${name}: of its checks, ${counts.flatMap(([words, number]) => (number > 0 ? `${number} ${words}` : [])).join(', ')}.`;
}

export function offsetTable({ name, checks }: Candidate, { reference }: Correlation): TextTable {
  return {
    title: `${name} less ${reference}`,
    columns: ['Check', 'Units', 'Offset', `${100 * CONFIDENCE} % interval`, 'Std dev', 'Limit', 'Result'],
    rows: checks.map(({ parameter, pairs, offset, limit, outcome }) => {
      const units = offsetUnits(parameter);
      const signed = (value: number): string => `${value > 0 ? '+' : ''}${formatValue(value, units, 3)}`;
      return [
        labelOf(parameter),
        String(pairs.length),
        offset ? signed(offset.mean) : NONE,
        offset?.interval ? `${signed(offset.interval.low)} to ${signed(offset.interval.high)}` : NONE,
        offset?.deviation === undefined ? NONE : formatValue(offset.deviation, units, 2),
        limit ? `±${formatValue(limit, units, 3)}` : NONE,
        OUTCOMES[outcome],
      ];
    }),
  };
}

/** What is said of several checks alike is said once. */
export function notesOn({ checks }: Candidate): string[] {
  const labels = new Map<string, string[]>();
  for (const { parameter, objections, remarks } of checks)
    for (const note of [...objections, ...remarks]) labels.set(note, [...(labels.get(note) ?? []), labelOf(parameter)]);
  return [...labels].map(
    ([note, of]) => `${of.length > 1 && of.length === checks.length ? 'Every check' : of.join('; ')}: ${note}.`,
  );
}
