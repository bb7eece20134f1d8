import { BenchError } from '../../base/errors.js';
import { onFrequencies } from '../../calibration/correct.js';
import { largerResiduals } from '../../calibration/quality/residuals.js';
import { describeFinding } from '../../calibration/review/finding.js';
import { reviewSwitchTerms } from '../../calibration/review/review.js';
import { switchResiduals } from '../../calibration/review/switch-residuals.js';
import type { Kit } from '../../kit/kit.js';
import { sameGrid } from '../../rf/grid.js';
import type { KnownCalibration, StepContext } from '../common/context.js';
import { failure, report } from '../common/judging.js';

/**
 * A calibration with only a thru cannot test its switch terms, and lines can pass their limits under wrong ones. Their
 * raw sweeps show the fault all the same. False if it leaves no doubt, which fails the step. Otherwise the
 * uncertainty is widened by what the fault may leave.
 */
export function verifySwitchTerms(
  step: { name: string; kit: Kit },
  context: StepContext,
  known: KnownCalibration,
): boolean {
  const { calibration, request } = known;
  const lines = [...known.verified.values()];
  const grid = lines.at(-1)?.raw.frequencies;
  if (!grid || calibration.model.kind !== 'eight-term' || calibration.kitName !== step.kit.name) return true;
  const measured = [...(request?.measured ?? []), ...lines].filter(({ raw }) => sameGrid(raw.frequencies, grid));
  const onGrid = onFrequencies(calibration, grid);
  const { method, switchTerms, trusted, warnings } = onGrid;
  const all = { method, kit: step.kit, measured, switchTerms };
  const [finding] = reviewSwitchTerms(all, trusted);
  if (!finding) return true;
  const text = describeFinding(finding);
  // The analyser's switch is no part of a fixture, so no fixture is binned for it.
  if (finding.distrust && context.unit) throw new BenchError(text);
  if (finding.distrust) report(context, { step: step.name, subject: step.name }, failure('switch_terms', text));
  else if (!warnings.some((warning) => warning.startsWith(finding.cause))) {
    context.emit({ type: 'note', note: { level: 'warning', text } });
  }
  known.residuals = largerResiduals(known.residuals, switchResiduals(all, onGrid));
  return !finding.distrust;
}
