import { formatDuration } from '../../base/duration.js';
import { plural } from '../../base/format.js';
import type { UncertaintyBudget } from '../../calibration/budget/budget.js';
import type { Calibration } from '../../calibration/calibration.js';
import type { Residuals } from '../../calibration/quality/residuals.js';
import { budgetOf, calibrationsOf, readBudget, readResiduals, residualsOf, stateOf } from '../../store/calibrations.js';
import { calibrationOf, calibrationSettingsOf, readCalibration } from '../../store/kept-calibration.js';
import { benchFolder } from '../../store/reference-folder.js';
import {
  newestMatch,
  refuseRun,
  type Reference,
  type StoredUse,
  type StoreRequest,
} from '../../store/stored-references.js';
import { isStatistical } from '../common/budgets.js';
import type { RecallStep } from './plan.js';

/** A clock that is kept set may step back by less than this. */
const CLOCK_SLACK_MS = 60_000;

export interface Recalled extends Reference {
  readonly calibration: Calibration;
  readonly residuals?: Residuals;
  readonly budget?: UncertaintyBudget;
}

export const storedCalibration: StoredUse<RecallStep> = {
  find: findCalibration,
  fromRecord({ remembered, calibrations }, pathOf): Recalled {
    const { madeAt, residuals, budget } = remembered!;
    return {
      madeAt,
      calibration: readCalibration(pathOf(Object.values(calibrations)[0])),
      residuals: residuals === undefined ? undefined : readResiduals(pathOf(residuals)),
      budget: budget === undefined ? undefined : readBudget(pathOf(budget)),
    };
  },
};

function findCalibration(step: RecallStep, wanted: StoreRequest): Recalled {
  const bench = benchFolder(wanted.store, wanted.bench);
  const { insertions, lastDrift } = stateOf(bench);
  const remedy = 'Run a sequence that makes this calibration with a calibrate step, and verifies it.';
  const unusable = (why: string, advice = remedy): never => refuseRun(step, why, wanted, advice);
  const kept = newestMatch(calibrationsOf(bench), calibrationSettingsOf(step), wanted, (lack) =>
    unusable(`no verified calibration ${lack === 'yet' ? 'yet, or only one that has since failed a check' : lack}`),
  );
  const { madeAt } = kept.label;
  const expiry = {
    time: Date.parse(madeAt) + 1000 * step.maxAge,
    insertionsLeft: step.maxInsertions - (insertions - kept.label.insertions),
  };

  if (lastDrift && !lastDrift.passed) {
    unusable(
      `failed its last drift check, at ${lastDrift.time}`,
      'Mend the bench, and run the drift check until it passes or a new baseline is set.',
    );
  }
  if (Date.parse(madeAt) > Date.now() + CLOCK_SLACK_MS) {
    const advice = "Set this computer's clock. If it is right, calibrate and verify again.";
    unusable(`a calibration from ${madeAt}, which is in the future, so its age is unknown`, advice);
  }
  if (!(Date.now() <= expiry.time))
    unusable(`a calibration from ${madeAt}, which is older than ${formatDuration(step.maxAge)}`);
  if (expiry.insertionsLeft < Math.max(1, wanted.insertions)) {
    const left = plural(Math.max(0, expiry.insertionsLeft), 'insertion');
    unusable(
      `a calibration with ${left} left of ${step.maxInsertions}, and this run needs ${Math.max(1, wanted.insertions)}`,
    );
  }
  const budget = isStatistical(wanted.plan)
    ? (budgetOf(kept) ??
      unusable(
        `a calibration from ${madeAt}, which was stored without the budget that "uncertainty: statistical" needs`,
        'Calibrate and verify again, in a sequence that has "uncertainty: statistical" too.',
      ))
    : undefined;
  return { kept, madeAt, expiry, calibration: calibrationOf(kept), residuals: residualsOf(kept), budget };
}
