import { runConditions } from '../../conditions/table.js';
import type { RecordedEvent } from '../../records/recorder.js';
import { changeState, stateOf } from '../../store/bench-state.js';
import { calibrationsOf } from '../../store/calibrations.js';
import { readCalibration, withdraw } from '../../store/kept-calibration.js';
import { benchFolder } from '../../store/reference-folder.js';
import {
  newestMatch,
  refuseRun,
  settingsNamed,
  type KeepingRun,
  type ReferenceKeeper,
  type StoredUse,
} from '../../store/stored-references.js';
import { addBaseline, addNight, baselinesOf, loadBaseline, mendNights, type Baseline } from './baselines.js';
import type { DriftStep } from './plan.js';

export const storedBaseline: StoredUse<DriftStep> = {
  setBy: 'setBaseline',
  find(step, wanted) {
    const all = baselinesOf(benchFolder(wanted.store, wanted.bench));
    const remedy = 'Check that the bench is in good order, then run the same command once with --set-baseline.';
    const lacking = (lack: string): never => refuseRun(step, `no baseline ${lack}`, wanted, remedy);
    const conditions = { ...runConditions(wanted), ...settingsNamed(wanted.plan, step.calibration) };
    return loadBaseline(newestMatch(all, 'baseline', conditions, lacking).kept);
  },
  fromRecord: ({ remembered, calibrations }, pathOf): Baseline => ({
    madeAt: remembered!.madeAt,
    calibration: readCalibration(pathOf(Object.values(calibrations)[0])),
    nights: [],
  }),
  nightOf: (baseline) => (baseline && !baseline.isReplaced ? (baseline as Baseline).nights.length + 1 : 0),
  mend: mendNights,
  keep: keepDrift,
};

function keepDrift(step: DriftStep, run: KeepingRun): ReferenceKeeper {
  const bench = benchFolder(run.store, run.bench);
  let passed: boolean | undefined;
  const note = (hasPassed: boolean): void => {
    passed = hasPassed;
    changeState(bench, () => ({ lastDrift: { time: new Date().toISOString(), passed: hasPassed } }));
  };
  let tonight: Extract<RecordedEvent, { type: 'drifted' }> | undefined;
  return {
    follow(event) {
      if (event.type === 'drifted') tonight = event;
    },
    // A night that cannot even calibrate has failed its drift check too.
    setupFailed: () => (run.setBaseline ? undefined : note(false)),
    setupPassed() {
      if (run.setBaseline) withdrawDrifted(bench);
      note(true);
      if (!run.setBaseline) return;
      const { label, calibration } = run.made(step.calibration);
      addBaseline(bench, label, calibration);
    },
    runFinished: () =>
      tonight &&
      addNight(run.reference!.kept!, { ...tonight.night, passed: passed ?? tonight.night.passed }, tonight.limit),
  };
}

/** A new baseline after a failed check accepts that the bench has moved, which ends the calibrations from before. */
function withdrawDrifted(bench: string): void {
  const { lastDrift } = stateOf(bench);
  if (!lastDrift || lastDrift.passed) return;
  for (const { folder, label } of calibrationsOf(bench)) if (label.madeAt < lastDrift.time) withdraw(folder);
}
