import { describeDiagnosis, diagnose } from '../../calibration/quality/diagnose.js';
import { connectionKey, standardsIn, type Measurement } from '../../kit/connection.js';
import { sameGrid } from '../../rf/grid.js';
import type { KnownCalibration, StepContext } from './context.js';

/** Says what most likely went wrong with these calibrations' standards, and which of them to measure again. */
export function explainFailure(
  context: StepContext,
  doubted: readonly Pick<KnownCalibration, 'request' | 'verified' | 'firstTier'>[],
): void {
  const { request, firstTier } = doubted.find((known) => known.request) ?? {};
  if (!request) return;
  // The standards of the run's other calibrations are evidence too.
  const grid = request.measured[0].raw.frequencies;
  const related = [...doubted, ...context.state.calibrations.values()].filter(
    (known) => known.request?.kit === request.kit,
  );
  const evidence = (measurements: readonly Measurement[], known: readonly Measurement[] = []): Measurement[] => {
    const found = [...known];
    for (const each of measurements) {
      const isNew = !found.some(({ connection }) => connectionKey(connection) === connectionKey(each.connection));
      if (isNew) found.push(each);
    }
    return found;
  };
  const others = related
    .flatMap((known) => known.request!.measured)
    .filter(({ raw }) => sameGrid(raw.frequencies, grid));
  const diagnosis = diagnose({
    request: { ...request, measured: evidence(others, request.measured) },
    verified: evidence(related.flatMap(({ verified }) => [...verified.values()])),
    firstTier,
  });
  for (const text of describeDiagnosis(diagnosis)) context.emit({ type: 'note', note: { level: 'diagnosis', text } });
  context.state.suspects = [...new Set(diagnosis.remeasure.flatMap(({ connection }) => standardsIn(connection)))];
}
