import type { Figure } from '../../harness/records/figure.js';
import type { StepRecord } from '../../harness/records/record.js';

/** The first release did not say which check a figure shows, or which is a trend. Its titles do. */
const RELEASED = {
  trend: /^Control chart since /,
  checks: { bound: /: bound for any passive device$/, device_bound: /: bound for the stated transistor$/ },
};

/** The figures in a step's record, whichever release wrote it. */
export function recordedFigures({ figures, checks: results }: StepRecord): Figure[] {
  return figures.map((figure) => {
    if (figure.kind !== 'lines' || figure.checks) return figure;
    const of = Object.entries(RELEASED.checks).find(([, title]) => title.test(figure.title))?.[0];
    const checks = results.filter((result) => result.of === of).map(({ check }) => ({ check }));
    return { ...figure, checks, isTrend: figure.isTrend ?? RELEASED.trend.test(figure.title) };
  });
}
