import { formatValue } from '../../base/format.js';
import type { Calibration } from '../../calibration/calibration.js';
import { compareCalibrations, type Comparison } from '../../calibration/quality/compare.js';
import type { Check, CheckOutcome } from '../../checks/check.js';
import { judge } from '../../checks/judge.js';
import type { Action } from '../../roles/actions.js';
import { calibrationSteps } from '../../sequence/plan.js';
import { referenceFor } from '../../store/stored-references.js';
import { runCalibrate } from '../calibrate/run.js';
import { knownCalibration, type StepContext } from '../common/context.js';
import { report } from '../common/judging.js';
import { KeptSweeps } from '../common/kept-sweeps.js';
import type { DryRun } from '../step-type.js';
import { runVerify, verifyActions } from '../verify/run.js';
import type { Baseline } from './baselines.js';
import type { DriftStep } from './plan.js';
import { changeFigures, changeTable, controlChart, largestOf } from './views.js';

/** A port is named when it has moved this many times as much as any other. */
const STANDS_OUT = 2;

const checksOf = ({ bound, transistor }: DriftStep): Check[] => (transistor ? [bound, transistor.check] : [bound]);

export function driftActions(step: DriftStep, dryRun: DryRun): Action[] {
  return [
    ...checksOf(step).map((check): Action => ({ kind: 'check', check, subject: step.calibration })),
    ...(step.lines ? verifyActions({ ...step.lines, settings: step.settings }, dryRun) : []),
  ];
}

export async function runDrift(step: DriftStep, context: StepContext): Promise<void> {
  const { emit, state } = context;
  const made = knownCalibration(context, step.calibration);
  const stored = referenceFor<Baseline>(context.stored, step);
  const baseline = stored?.isReplaced ? undefined : stored;
  const { calibration } = baseline ?? made;
  state.calibrations.set(step.baselineName, { calibration, outer: made.outer, verified: new Map() });
  emit({ type: 'calibration', name: step.baselineName, calibration });
  emit({ type: 'remembered', madeAt: baseline?.madeAt ?? new Date().toISOString() });
  if (baseline) await compareWithBaseline(step, context, baseline);
  else announceBaseline(step, context, calibration, stored);
  if (step.lines) await runVerify({ ...step.lines, settings: step.settings }, context);
}

/** A calibration cannot fail against itself, so nothing is judged. */
function announceBaseline(step: DriftStep, { emit }: StepContext, calibration: Calibration, last?: Baseline): void {
  const comparison = last && compareCalibrations(last.calibration, calibration);
  const distance = comparison && formatValue(largestOf(comparison.bound, comparison, step.bound), '', 2);
  const against = last
    ? `It differs from the last, of ${last.madeAt}, by up to ${distance}.`
    : 'There was none before.';
  emit({
    type: 'setting-reference',
    unjudged: checksOf(step),
    text: `This calibration becomes the baseline if the setup passes. ${against}`,
  });
}

async function compareWithBaseline(step: DriftStep, context: StepContext, baseline: Baseline): Promise<void> {
  context.emit({ type: 'note', note: { level: 'info', text: `The baseline is from ${baseline.madeAt}.` } });
  const tonight = await presentCalibration(step, context);
  if (!tonight) return;
  const comparison = compareCalibrations(baseline.calibration, tonight, step.transistor?.network);
  const outcomes = judgeDrift(step, comparison);
  for (const outcome of outcomes) report(context, { step: step.name, subject: step.calibration }, outcome);
  describeDrift(step, context, baseline, comparison, outcomes);
}

/**
 * A resumed run's calibration comes from its old sweeps, which say nothing of the bench today. So the standards are
 * measured again, for this step alone. Undefined when they give no calibration.
 */
async function presentCalibration(
  { calibration: name }: DriftStep,
  context: StepContext,
): Promise<Calibration | undefined> {
  const { state, plan } = context;
  if (!state.restored.has(name)) return knownCalibration(context, name).calibration;
  const calibrations = new Map(state.calibrations);
  calibrations.delete(name);
  const made = calibrationSteps(plan).find((step) => step.name === name)!;
  await runCalibrate(
    { ...made, type: 'calibrate', upload: false },
    {
      ...context,
      state: { ...state, calibrations, sweeps: new KeptSweeps() },
      emit: (event) => (event.type === 'calibration' ? undefined : context.emit(event)),
    },
  );
  return calibrations.get(name)?.calibration;
}

function judgeDrift(step: DriftStep, comparison: Comparison): CheckOutcome[] {
  const { frequencies, trusted, bound, deviceBound } = comparison;
  const derived = {
    bound: { frequencies, values: bound },
    ...(deviceBound && { device_bound: { frequencies, values: deviceBound } }),
  };
  return checksOf(step).map((check) => {
    const outcome = judge(check, [{ trusted, derived }]);
    return outcome.verdict === 'pass' || outcome.reason
      ? outcome
      : { ...outcome, reason: whereItMoved(comparison, check) };
  });
}

function whereItMoved(comparison: Comparison, check: Check): string {
  const sizes = comparison.ports.map(({ port, bound }) => ({ port, size: largestOf(bound, comparison, check) }));
  const [most, next] = sizes.toSorted((a, b) => b.size - a.size);
  if (next && most.size < STANDS_OUT * next.size) return 'no single port accounts for the change';
  const others = next ? `, against ${formatValue(next.size, '', 2)} elsewhere` : '';
  return `port ${most.port + 1} has changed (by ${formatValue(most.size, '', 2)}${others}): check its cable, connectors and launch`;
}

function describeDrift(
  step: DriftStep,
  { emit }: StepContext,
  baseline: Baseline,
  comparison: Comparison,
  outcomes: readonly CheckOutcome[],
): void {
  const [outcome] = outcomes;
  emit({ type: 'table', table: changeTable(comparison, step.bound) });
  for (const figure of changeFigures(step, comparison)) emit({ type: 'figure', figure });
  if (outcome.worst === null || outcome.max === null) return;

  const ports = comparison.ports.map(({ bound }) => largestOf(bound, comparison, step.bound));
  const night = {
    time: new Date().toISOString(),
    bound: outcome.worst,
    ports,
    passed: outcomes.every(({ verdict }) => verdict === 'pass'),
  };
  emit({ type: 'drifted', night, limit: outcome.max });
  const { figure, warnings } = controlChart(baseline.madeAt, [...baseline.nights, night], outcome.max);
  emit({ type: 'figure', figure });
  for (const text of warnings) emit({ type: 'note', note: { level: 'warning', text } });
}
