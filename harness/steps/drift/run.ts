import { formatValue } from '../../base/format.js';
import { compareCalibrations, type Comparison } from '../../calibration/quality/compare.js';
import type { Check, CheckOutcome } from '../../checks/check.js';
import { judge } from '../../checks/judge.js';
import type { Action } from '../../roles/actions.js';
import { referenceFor } from '../../store/stored-references.js';
import { knownCalibration, type StepContext } from '../common/context.js';
import { report } from '../common/judging.js';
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
  const tonight = knownCalibration(context, step.calibration);
  const baseline = referenceFor<Baseline>(context.stored, step);
  const { calibration } = baseline ?? tonight;
  state.calibrations.set(step.baselineName, { calibration, outer: tonight.outer, verified: new Map() });
  emit({ type: 'calibration', name: step.baselineName, calibration });
  emit({ type: 'remembered', madeAt: baseline?.madeAt ?? new Date().toISOString() });
  const text = baseline
    ? `The baseline is from ${baseline.madeAt}.`
    : 'This calibration becomes the baseline if the run passes.';
  emit({ type: 'note', note: { level: 'info', text } });

  const comparison = compareCalibrations(calibration, tonight.calibration, step.transistor?.network);
  const outcomes = judgeDrift(step, comparison);
  for (const outcome of outcomes) report(context, { step: step.name, subject: step.calibration }, outcome);
  if (baseline) describeDrift(step, context, baseline, comparison, outcomes[0]);
  if (step.lines) await runVerify({ ...step.lines, settings: step.settings }, context);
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
  outcome: CheckOutcome,
): void {
  emit({ type: 'table', table: changeTable(comparison, step.bound) });
  for (const figure of changeFigures(step, comparison)) emit({ type: 'figure', figure });
  if (outcome.worst === null || outcome.max === null) return;

  const ports = comparison.ports.map(({ bound }) => largestOf(bound, comparison, step.bound));
  const night = { time: new Date().toISOString(), bound: outcome.worst, ports };
  emit({ type: 'drifted', night, limit: outcome.max });
  const { figure, warnings } = controlChart(baseline.madeAt, [...baseline.nights, night], outcome.max);
  emit({ type: 'figure', figure });
  for (const text of warnings) emit({ type: 'note', note: { level: 'warning', text } });
}
