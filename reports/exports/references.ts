import { formatBand } from '../../harness/base/format.js';
import type { DetailedTest, StepReference } from '../../harness/statistics/lot/lot.js';

export const untrustedOf = ({ untrusted }: StepReference): string =>
  untrusted.map(({ from, to }) => formatBand(from, to)).join('; ');

/** A line for each fact of each step that has a calibration. */
export function referenceLines({ references }: DetailedTest): string[] {
  return [...references].flatMap(([step, reference]) => [
    `${step}: reference plane: ${reference.plane}`,
    `${step}: reference impedance: ${reference.impedance}`,
    ...reference.untrusted.map(({ from, to }) => `${step}: untrusted at ${formatBand(from, to)}`),
  ]);
}
