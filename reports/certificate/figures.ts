import { messageOf } from '../../harness/base/errors.js';
import type { Figure } from '../../harness/records/figure.js';
import type { CheckResult, StepRecord, TestRecord } from '../../harness/records/record.js';
import { dcSheet } from '../figures/sheets.js';
import { figureOfCheck, ownFigures } from '../figures/step.js';
import { RunFiles } from '../figures/sweep.js';

/** The plot of each check and each step's own. `missing` says why any sweep or plot could not be had. */
export function figuresOfTest(folder: string, { steps }: TestRecord): { figures: Figure[]; missing: string[] } {
  const files = new RunFiles(folder);
  const missing = new Set<string>();
  const figures = steps
    .flatMap((step) => makersOf(step, files))
    .flatMap((make) => {
      try {
        return make() ?? [];
      } catch (error) {
        missing.add(messageOf(error));
        return [];
      }
    });
  return { figures: [...new Map(figures.map((each) => [JSON.stringify(each), each])).values()], missing: [...missing] };
}

function makersOf(step: StepRecord, files: RunFiles): (() => Figure | readonly Figure[] | undefined)[] {
  const byCheck = new Map<string, CheckResult[]>();
  for (const result of step.checks) {
    const key = JSON.stringify(result.check);
    byCheck.set(key, [...(byCheck.get(key) ?? []), result]);
  }
  const subjects = [...new Set(step.observations.map(({ subject }) => subject))];
  return [
    ...[...byCheck.values()].map((results) => () => figureOfCheck(step, results, files)),
    ...subjects.map((subject) => () => dcSheet(step, subject).figures),
    () => ownFigures(step),
    // A raw sweep is not drawn, but the certificate rests on it.
    ...step.observations.map(
      ({ raw }) =>
        () =>
          void (raw !== undefined && files.network(raw)),
    ),
  ];
}
