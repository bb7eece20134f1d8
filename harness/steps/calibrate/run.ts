import { InputError } from '../../base/errors.js';
import { settingKeys } from '../../bench/auxiliary.js';
import type { Target } from '../../bench/bench.js';
import { solveBudget } from '../../calibration/budget/estimate.js';
import type { Calibration, CalibrationRequest } from '../../calibration/calibration.js';
import { usesSwitchTerms } from '../../calibration/catalogue.js';
import { describeUntrusted } from '../../calibration/describe.js';
import { solvedFixture } from '../../calibration/planes/fixture.js';
import { statedResiduals } from '../../calibration/planes/residuals.js';
import { describeResult } from '../../calibration/provenance.js';
import { solveRecipe } from '../../calibration/recipe.js';
import { widenedBySwitchTerms } from '../../calibration/review/switch-residuals.js';
import { twelveTerms } from '../../calibration/terms.js';
import { connectionKey, type Connection } from '../../kit/connection.js';
import { settingsOf } from '../../records/recording.js';
import { formatTouchstone } from '../../rf/formats/index.js';
import type { Action } from '../../roles/actions.js';
import { calibrationSteps, type CalibrationStep, type Plan } from '../../sequence/plan.js';
import { readActions, readValues } from '../common/auxiliary.js';
import { adoptBudget, isStatistical } from '../common/budgets.js';
import { knownCalibration, type StepContext } from '../common/context.js';
import { explainFailure } from '../common/diagnosing.js';
import { failure, report } from '../common/judging.js';
import type { KeptSweep } from '../common/kept-sweeps.js';
import { analyserOf, connect, inFixture, takeSweep, withRf } from '../common/measuring.js';
import { isOuter } from '../common/observing.js';
import type { DryRun } from '../step-type.js';
import { judgeFixture } from './judging.js';
import type { CalibrateStep } from './plan.js';

export function calibrateActions(step: CalibrateStep, { plan, kept, serial }: DryRun): Action[] {
  const fresh = standardsOf(step, plan, serial).filter(({ key }) => !kept.has(key));
  for (const { key } of fresh) kept.add(key);
  const measured = fresh.flatMap(({ target }): Action[] => [
    { kind: 'connect', target },
    { kind: 'sweep', sweep: step.sweep, ports: step.ports },
    ...readActions(step),
  ]);
  const judged = (step.checks ?? []).map((check): Action => ({ kind: 'check', check, subject: serial || step.name }));
  return [...measured, ...judged, ...(step.upload ? [{ kind: 'upload' } as const] : [])];
}

export async function runCalibrate(step: CalibrateStep, context: StepContext): Promise<void> {
  const request = await measureStandards(step, context);
  const calibration = solveOrFail(step, context, request);
  const firstTier = firstTierOf(step, context);
  if (!calibration) return explainFailure(context, [{ request, firstTier, verified: new Map() }]);

  const outer = isOuter(context.plan, step.name);
  const residuals = widenedBySwitchTerms(statedResiduals(calibration, step.kit), request, calibration);
  context.state.calibrations.set(step.name, { calibration, request, firstTier, outer, residuals, verified: new Map() });
  announceCalibration(context, step.name, calibration);
  if (isStatistical(context.plan)) {
    adoptBudget(context, step.name, solveBudget({ request, firstTier, plane: step.plane }, calibration));
  }
  attachFixture(step, context, calibration);
  judgeFixture(step, context, { calibration, request, firstTier });
  if (step.upload) await upload(step, context, calibration);
}

/** Tells the record of a calibration, and the operator of its weaknesses. */
export function announceCalibration({ emit }: StepContext, name: string, calibration: Calibration): void {
  emit({ type: 'calibration', name, calibration });
  for (const text of [...describeUntrusted(calibration), ...calibration.warnings]) {
    emit({ type: 'note', note: { level: 'warning', text: `${name}: ${text}` } });
  }
}

function firstTierOf({ firstTier }: CalibrateStep, context: StepContext): Calibration | undefined {
  return firstTier === undefined ? undefined : knownCalibration(context, firstTier).calibration;
}

/** What lies between the planes of two tiers is the fixture. With leakage it has no halves. */
function attachFixture(step: CalibrateStep, context: StepContext, calibration: Calibration): void {
  const firstTier = firstTierOf(step, context);
  if (!firstTier || calibration.model.kind === 'leaky') return;
  const { warnings, ...halves } = solvedFixture(calibration, firstTier);
  for (const [side, half] of Object.entries(halves)) {
    const content = formatTouchstone(half, {
      comments: [`The ${side} fixture half of ${step.name}`, ...warnings, ...describeResult(calibration)],
    });
    context.emit({ type: 'attachment', name: `${step.name} ${side} half`, ending: '.s2p', content });
  }
}

/** Each standard with the key under which calibrations share its sweep. */
function standardsOf(
  step: CalibrateStep,
  plan: Plan,
  serial?: string,
): { key: string; target: Target & { kind: 'standards' } }[] {
  const { kit, sweep, ports, standards } = step;
  const outer = isOuter(plan, step.name);
  return standards.map((connection, index) => {
    const position = standards
      .slice(0, index)
      .filter((other) => connectionKey(other) === connectionKey(connection)).length;
    const key = JSON.stringify([
      kit.name,
      outer,
      connectionKey(connection),
      position,
      ports,
      settingsOf(sweep),
      settingKeys(step.settings),
    ]);
    return { key, target: { kind: 'standards', connection, kit, outer, ...inFixture(serial) } };
  });
}

const wantsSwitchTerms = (step: CalibrationStep): boolean =>
  step.switchTerms && step.ports === 2 && step.firstTier === undefined && usesSwitchTerms(step.method);

/** The connection with which the switch terms are measured: the thru, or else the first line. */
function thruOf({ standards, kit }: CalibrationStep): Connection | undefined {
  const ofType = (type: string): Connection | undefined =>
    standards.find(([first, second]) => first !== null && first === second && kit.standards.get(first)?.type === type);
  return ofType('thru') ?? ofType('line') ?? ofType('network');
}

async function measureStandards(step: CalibrateStep, context: StepContext): Promise<CalibrationRequest> {
  const { plan, state, signal } = context;
  // A later calibration may want the switch terms that this one does not, and the thru is connected only once.
  const thrus = calibrationSteps({ setup: context.unit ? plan.unit : plan.setup })
    .filter((other) => wantsSwitchTerms(other))
    .map(thruOf);
  const measured: KeptSweep[] = [];
  for (const { key, target } of standardsOf(step, plan, context.unit?.serial)) {
    const { connection } = target;
    const isThru = step.ports === 2 && thrus.some((thru) => thru && connectionKey(thru) === connectionKey(connection));
    const measure = async (): Promise<KeptSweep> => {
      await connect(context, target);
      const raw = await takeSweep(context, step.sweep, step.ports);
      await readValues(step, context);
      if (!isThru || !analyserOf(context).switchTerms) return { connection, raw };
      return { connection, raw, switchTerms: await withRf(context, (analyser) => analyser.switchTerms!(signal)) };
    };
    measured.push({ ...(await state.sweeps.get(key, measure)), connection });
  }
  const switchTerms = wantsSwitchTerms(step) ? measured.find((sweep) => sweep.switchTerms)?.switchTerms : undefined;
  return { method: step.method, kit: step.kit, measured, switchTerms, options: step.options };
}

/** Standards that were measured and fix nothing are a failed setup, not bad input: the bench has been used. */
function solveOrFail(step: CalibrateStep, context: StepContext, request: CalibrationRequest): Calibration | undefined {
  let reason: string;
  try {
    const calibration = solveRecipe({ request, firstTier: firstTierOf(step, context), plane: step.plane });
    if (calibration.trusted.includes(1)) return calibration;
    context.emit({ type: 'calibration', name: step.name, calibration });
    for (const text of calibration.warnings) context.emit({ type: 'note', note: { level: 'warning', text } });
    reason = `it can be trusted at no frequency: ${calibration.untrusted[0]?.reason}`;
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    reason = error.problems.map(({ cause, remedy }) => `${cause} ${remedy}`).join(' ');
  }
  report(context, { step: step.name, subject: context.unit?.serial ?? step.name }, failure('calibration', reason));
  return undefined;
}

export async function upload(step: CalibrationStep, context: StepContext, calibration: Calibration): Promise<void> {
  const analyser = analyserOf(context);
  const terms = twelveTerms(calibration);
  // A plan that a real analyser cannot store was refused beforehand; a replay has nowhere to store it.
  if (!analyser.loadCalibration || !terms) return;
  await analyser.configure(step.sweep, step.ports, context.signal);
  await analyser.loadCalibration(step.name, terms);
  context.emit({ type: 'note', note: { level: 'info', text: `${step.name} is stored in the analyser.` } });
}
