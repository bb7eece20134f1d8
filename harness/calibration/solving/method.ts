import type { ByProducts, CalibrationOptions, SParameter, ErrorModel } from '../calibration.js';
import type { Lineup, MethodNeeds } from './lineup.js';
import type { Sweeps } from './sweeps.js';

export interface Solution {
  readonly model: ErrorModel;
  readonly byProducts?: ByProducts;
  /** Results refer to the impedance of a line that the method could not tell. */
  readonly refersToLines?: boolean;
  readonly remainingErrors?: readonly string[];
}

/** Solves every frequency, and tells `sweeps.trust` of each that is in doubt. */
export type Solver = (sweeps: Sweeps) => Solution;

export interface Method extends MethodNeeds {
  readonly aliases?: readonly string[];
  readonly usesSwitchTerms: boolean;
  /** What it solves for itself, taking the kit's definition as a mere estimate. Lines give the propagation constant. */
  readonly selfCalibrates?: 'reflects' | 'reflects and lines';
  readonly options?: readonly (keyof CalibrationOptions)[];
  /** It leaves errors in, and may be made on an analyser that has no reverse sweep. */
  readonly partial?: boolean;
  /** It takes a fixture off sweeps that are corrected already, and its standards do not fix an analyser's errors. */
  readonly deembeds?: boolean;
  /** Whether a correction also takes the device turned round. */
  readonly needsReverseSweep?: boolean;
  /** Of a partial correction: the entries that these standards correct. */
  entries?(lineup: Lineup): SParameter[];
  /** Gives each standard its role, before anything is measured. It throws an InputError if one is lacking. */
  prepare(lineup: Lineup): Solver;
}
