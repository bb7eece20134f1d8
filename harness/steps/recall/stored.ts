import { formatDuration } from '../../base/duration.js';
import { plural } from '../../base/format.js';
import type { UncertaintyBudget } from '../../calibration/budget/budget.js';
import type { Calibration } from '../../calibration/calibration.js';
import type { Residuals } from '../../calibration/quality/residuals.js';
import type { Check } from '../../checks/check.js';
import { calibrationSettingsOf } from '../../conditions/calibration.js';
import { runConditions } from '../../conditions/table.js';
import type { Plan, Step } from '../../sequence/plan.js';
import { stateOf } from '../../store/bench-state.js';
import { budgetOf, calibrationsOf, readBudget, readResiduals, residualsOf } from '../../store/calibrations.js';
import { calibrationOf, readCalibration } from '../../store/kept-calibration.js';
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
  isOptional: ({ otherwise }) => otherwise === 'calibrate',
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
  const conditions = { ...runConditions(wanted), ...calibrationSettingsOf(step) };
  const { kept, caveat } = newestMatch(calibrationsOf(bench), 'recall', conditions, (lack) =>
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
  const residuals = residualsOf(kept);
  if (!residuals && !isStatistical(wanted.plan) && needsUncertainty(step, wanted.plan)) {
    const advice = 'Verify it with a line when it is made, or in this sequence.';
    unusable(`a calibration from ${madeAt}, which was stored without the uncertainty that a guard band needs`, advice);
  }
  const budget = isStatistical(wanted.plan)
    ? (budgetOf(kept) ??
      unusable(
        `a calibration from ${madeAt}, which was stored without the budget that "uncertainty: statistical" needs`,
        'Calibrate and verify again, in a sequence that has "uncertainty: statistical" too.',
      ))
    : undefined;
  return { kept, caveat, madeAt, expiry, calibration: calibrationOf(kept), residuals, budget };
}

/** Whether a guard band rests on the stored calibration's uncertainty alone. */
function needsUncertainty({ name }: RecallStep, { setup, unit }: Plan): boolean {
  type User = Step & { calibration?: string; rf?: { calibration: string }; checks?: readonly Check[] };
  const isVerifiedHere = setup.some((step: User) => step.calibration === name && step.checks);
  const guards = ({ rf, checks = [] }: User): boolean =>
    rf?.calibration === name && checks.some(({ guardBand }) => guardBand);
  return !isVerifiedHere && [...setup, ...unit].some(guards);
}
