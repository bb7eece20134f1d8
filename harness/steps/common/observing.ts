import { missingSpread, spreadOf } from '../../calibration/budget/spread.js';
import type { Calibration } from '../../calibration/calibration.js';
import { needsReverseSweep } from '../../calibration/catalogue.js';
import { correct, correctedEntries, onFrequencies, unmeasuredIn } from '../../calibration/correct.js';
import { uncertaintyOf, type Residuals } from '../../calibration/quality/uncertainty.js';
import { referenceWarnings } from '../../calibration/reference.js';
import { describeUnmeasured } from '../../calibration/unmeasured/device.js';
import type { Observation } from '../../checks/check.js';
import type { Observed } from '../../records/events.js';
import { complex } from '../../rf/complex.js';
import { entryAt, networkFrom, type Network } from '../../rf/network.js';
import { calibrationSteps, type Plan } from '../../sequence/plan.js';
import { budgetFor, isStatistical } from './budgets.js';
import { knownCalibration, type StepContext } from './context.js';

/** A replay gets its recalled calibration from the record, whatever the sequence asks for. */
const NO_BUDGET = missingSpread('the calibration was stored without an uncertainty budget');

export interface RawSweeps {
  readonly raw: Network;
  /** The same thing turned round, for a one-path calibration. */
  readonly reverse?: Network;
  /** A computed sweep of one-port standards has no transmission at all, and that is as it should be. */
  readonly ofStandards?: boolean;
}

export type Corrected = Pick<Observed, 'raw' | 'calibration' | 'residuals' | 'budget' | 'overlays' | 'applied'> & {
  readonly observation: Observation & { readonly network: Network };
};

/** Corrects a sweep with a named calibration, and with any others that are only drawn, each at the plane `at` picks. */
export function correctSweep(
  context: StepContext,
  name: string,
  overlay: readonly string[],
  sweeps: RawSweeps,
  worstCase: Residuals | undefined,
  at = (calibration: Calibration): Calibration => calibration,
): Corrected {
  const named = (each: string): Calibration => at(knownCalibration(context, each).calibration);
  const applied = Object.fromEntries(
    [name, ...overlay].map((each) => [each, onFrequencies(named(each), sweeps.raw.frequencies)]),
  );
  const { network, invalid } = applyCalibration(applied[name], sweeps);
  const overlays = overlay.map((other) => [other, applyCalibration(applied[other], sweeps).network] as const);
  const { trusted } = applied[name];
  for (const text of referenceWarnings(applied[name], sweeps.raw))
    context.emit({ type: 'note', note: { level: 'warning', text } });
  const residuals = isStatistical(context.plan) ? undefined : worstCase;
  const budget = budgetFor(context, name, applied[name]);
  const spread = isStatistical(context.plan) ? (budget ? spreadOf(network, budget) : NO_BUDGET) : undefined;
  return {
    raw: sweeps.raw,
    calibration: name,
    applied,
    residuals,
    budget,
    overlays: overlays.length > 0 ? Object.fromEntries(overlays) : undefined,
    observation: { network, trusted, invalid, uncertainty: residuals && uncertaintyOf(network, residuals), spread },
  };
}

function applyCalibration(
  calibration: Calibration,
  { raw, reverse, ofStandards }: RawSweeps,
): { network: Network; invalid?: string } {
  const network = correct(calibration, raw, { reverse });
  const unmeasured = unmeasuredIn(calibration, raw, { reverse });
  if (unmeasured?.spoilsAll) return { network: keepOnly(network, []), invalid: describeUnmeasured(unmeasured) };
  const lacking = (ofStandards ? undefined : unmeasured)?.entries.map(String) ?? [];
  return {
    network: keepOnly(
      network,
      correctedEntries(calibration).filter((entry) => !lacking.includes(String(entry))),
    ),
  };
}

/** What was not measured, or what a partial correction leaves uncorrected, must not pass a check. */
function keepOnly(network: Network, entries: readonly (readonly [number, number])[]): Network {
  if (entries.length >= network.ports ** 2) return network;
  const kept = (row: number, column: number): boolean => entries.some(([r, c]) => r === row && c === column);
  const { s } = networkFrom(network.frequencies, network.ports, (point, row, column) =>
    kept(row, column) ? entryAt(network, point, row, column) : complex(NaN, NaN),
  );
  return { ...network, s };
}

/** Whether any of these calibrations needs its subject measured both ways round. */
export function needsTurning(plan: Plan, calibrations: readonly string[]): boolean {
  return calibrationSteps(plan).some((step) => calibrations.includes(step.name) && needsReverseSweep(step.method));
}

/** Whether a calibration is made at the cable ends: it is the first tier of another, or no fixture is there yet. */
export function isOuter({ setup, unit, unitType }: Plan, calibration: string): boolean {
  const shared = calibrationSteps({ setup }).find(({ name }) => name === calibration);
  if (unitType === 'fixture' && shared && shared.firstTier === undefined) return true;
  return calibrationSteps({ setup, unit }).some((step) => step.firstTier === calibration);
}
