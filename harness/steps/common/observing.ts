import type { Calibration } from '../../calibration/calibration.js';
import { needsReverseSweep } from '../../calibration/catalogue.js';
import { correct, correctedEntries, onFrequencies } from '../../calibration/correct.js';
import { uncertaintyOf, type Residuals } from '../../calibration/quality/uncertainty.js';
import type { Observation } from '../../checks/check.js';
import type { Observed } from '../../records/events.js';
import { complex } from '../../rf/complex.js';
import { entryAt, networkFrom, type Network } from '../../rf/network.js';
import { calibrationSteps, type Plan } from '../../sequence/plan.js';
import { knownCalibration, type StepContext } from './context.js';

export interface RawSweeps {
  readonly raw: Network;
  /** The same thing turned round, for a one-path calibration. */
  readonly reverse?: Network;
}

export type Corrected = Pick<Observed, 'raw' | 'calibration' | 'residuals' | 'overlays'> & {
  readonly observation: Observation & { readonly network: Network };
};

/** Corrects a sweep with a named calibration, and with any others that are only drawn, each at the plane `at` picks. */
export function correctSweep(
  context: StepContext,
  name: string,
  overlay: readonly string[],
  sweeps: RawSweeps,
  residuals: Residuals | undefined,
  at = (calibration: Calibration): Calibration => calibration,
): Corrected {
  const named = (each: string): Calibration => at(knownCalibration(context, each).calibration);
  const { network, trusted } = applyCalibration(named(name), sweeps);
  const overlays = overlay.map((other) => [other, applyCalibration(named(other), sweeps).network] as const);
  return {
    raw: sweeps.raw,
    calibration: name,
    residuals,
    overlays: overlays.length > 0 ? Object.fromEntries(overlays) : undefined,
    observation: { network, trusted, uncertainty: residuals && uncertaintyOf(network, residuals) },
  };
}

function applyCalibration(whole: Calibration, { raw, reverse }: RawSweeps): { network: Network; trusted: Uint8Array } {
  const calibration = onFrequencies(whole, raw.frequencies);
  const network = correct(calibration, raw, { reverse });
  return { network: keepOnly(network, correctedEntries(calibration)), trusted: calibration.trusted };
}

/** What a partial correction leaves uncorrected must not pass a check. */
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

/** Whether a calibration is the first tier of another, and so made at the cable ends. */
export function isOuter(plan: Plan, calibration: string): boolean {
  return calibrationSteps(plan).some((step) => step.firstTier === calibration);
}
