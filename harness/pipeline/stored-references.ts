import type { Calibration } from '../calibration/calibration.js';
import type { Residuals } from '../calibration/quality/uncertainty.js';
import type { Network } from '../rf/network.js';

/** What one drift check found: the largest bounds over the trusted frequencies. It is plain JSON. */
export interface DriftNight {
  readonly time: string;
  readonly bound: number;
  /** For each port alone. */
  readonly ports: readonly number[];
}

export interface Baseline {
  readonly madeAt: string;
  readonly calibration: Calibration;
  /** The checks against it so far. */
  readonly nights: readonly DriftNight[];
}

export interface Recalled {
  readonly madeAt: string;
  readonly calibration: Calibration;
  readonly residuals?: Residuals;
  /** Absent in a replay, where nothing ages. */
  readonly expiry?: { readonly time: number; readonly insertionsLeft: number };
}

export interface GoldenReference {
  readonly madeAt: string;
  /** Corrected, one for each bias point. */
  readonly sweeps: readonly Network[];
}

/**
 * What earlier runs left for this run's steps, by the step's name. It is looked up before the run, so that the pipeline
 * reads no file. `new` stands for a baseline or reference that this run is to set.
 */
export interface StoredReferences {
  readonly baselines: ReadonlyMap<string, Baseline | 'new'>;
  readonly calibrations: ReadonlyMap<string, Recalled>;
  readonly references: ReadonlyMap<string, GoldenReference | 'new'>;
}

export const NO_REFERENCES: StoredReferences = { baselines: new Map(), calibrations: new Map(), references: new Map() };

/** Undefined only for what is new. */
export function recollect<T>(folder_: ReadonlyMap<string, T | 'new'>, step: string): T | undefined {
  const found = folder_.get(step);
  if (found === undefined) throw new Error(`Nothing was stored or recorded for the step "${step}".`);
  return found === 'new' ? undefined : found;
}
