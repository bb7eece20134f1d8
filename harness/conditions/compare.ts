import type { Conditions } from './condition.js';
import { CONDITIONS, type Reuse } from './table.js';

export interface Comparison {
  /** Such as `its fixture was "F1", not "F2"`. The result may be used again only if there is none. */
  readonly differences: readonly string[];
  /** The labels of the conditions that only the result's record lacks, as a record of release 1 may. */
  readonly uncompared: readonly string[];
}

/** Holds what a result was measured under against what it is wanted for. */
export function compareConditions(reuse: Reuse, had: Conditions, wanted: Conditions): Comparison {
  const differences: string[] = [];
  const uncompared: string[] = [];
  for (const [name, { label, for: reuses }] of CONDITIONS) {
    const [was, now] = [had[name], wanted[name]];
    if (!reuses.includes(reuse) || !now) continue;
    if (!was) uncompared.push(label);
    else if (was.key === now.key) continue;
    else
      differences.push(
        was.words === now.words ? `its ${label} has changed since` : `its ${label} was ${was.words}, not ${now.words}`,
      );
  }
  return { differences, uncompared };
}

export const describeDifferences = ({ differences }: Comparison): string => differences.join(', and ');

/** Completes "The record of ...". Undefined when all could be compared. */
export const describeUncompared = ({ uncompared }: Comparison): string | undefined =>
  uncompared.length > 0 ? `does not hold its ${uncompared.join(', ')}, so that could not be compared` : undefined;
