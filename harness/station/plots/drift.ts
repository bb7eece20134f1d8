import { basename, join } from 'node:path';
import { drawFigure } from '../../../reports/plots/draw.js';
import type { Source } from '../../bench/bench.js';
import type { DriftNight } from '../../records/events.js';
import { baselinesOf, driftLogOf } from '../../steps/drift/baselines.js';
import { controlChart } from '../../steps/drift/views.js';
import type { Kept } from '../../store/kept-calibration.js';
import { foldersIn, sourceFolder } from '../../store/reference-folder.js';
import type { Plot } from '../view.js';

const STAMPS: Record<Source, string | undefined> = { bench: undefined, simulator: 'SIMULATED', replay: 'REPLAY' };
const MOST_BASELINES = 4;
const LOCAL_TIME = new Intl.DateTimeFormat(undefined, { dateStyle: 'medium', timeStyle: 'short' });

/** The control charts of each bench's latest baselines, real benches first. */
export function driftCharts(store: string): Plot[] {
  return Object.entries(STAMPS).flatMap(([source, stamp]) =>
    foldersIn(join(sourceFolder(store, source as Source), 'benches')).flatMap((bench) => {
      const name = basename(bench).replace(/-\w+$/, '');
      const latest = baselinesOf(bench).slice(-MOST_BASELINES).reverse();
      return latest.flatMap((baseline) => chartOf(baseline, name, stamp) ?? []);
    }),
  );
}

function chartOf(baseline: Kept, bench: string, stamp: string | undefined): Plot | undefined {
  const { nights, limit } = driftLogOf(baseline);
  if (nights.length === 0 || limit === undefined) return undefined;
  const { madeAt, making } = baseline.label;
  const { figure, warnings } = controlChart(madeAt, nights, limit);
  const last = nights.at(-1)!;
  // A night of release 1 has no verdict of its own.
  const failed = last.passed === false || last.bound > limit;
  // The report's title has the date in UTC, and this page keeps to one time zone.
  const title = `Control chart since the baseline of ${LOCAL_TIME.format(new Date(madeAt))}`;
  return {
    title: `${bench}: ${making.method.words}; ${failed ? 'FAILED' : 'last checked'} on ${LOCAL_TIME.format(new Date(last.time))}`,
    svg: drawFigure({ ...figure, title }, { stamp, width: 620, height: 320 }),
    failed,
    warnings: failed ? [describeFailure(last, limit), ...warnings] : warnings,
  };
}

function describeFailure({ bound, ports }: DriftNight, limit: number): string {
  const why =
    bound > limit
      ? 'The last check was over the limit.'
      : 'The last check failed on something other than this bound: see its report.';
  return ports.length > 1 ? `${why} Port ${ports.indexOf(Math.max(...ports)) + 1} has moved the most.` : why;
}
