// What an analyser can be asked about itself. The bench uses these before a step may; no step sees them.
import type { Analyser, Sweep, WaveRequest } from './instruments.js';

/** A setting that an analyser was found with, and that a run undoes. */
export interface Leftover {
  /** Such as "a power offset on port 1". */
  readonly what: string;
  /** `routine` is for what an analyser is commonly left with, such as its own calibration or an external trigger. */
  readonly changes: 'power' | 'data' | 'routine';
  /** The query and its reply. */
  readonly evidence: string;
}

/** What one analyser says of itself, beyond its driver's capabilities. */
export interface AnalyserSurvey {
  readonly options?: string;
  readonly ports?: number;
  /** Why its receivers cannot be tuned to a harmonic, in words that follow "The analyser". */
  readonly noHarmonics?: string;
  /** As it was first found. */
  readonly leftovers: readonly Leftover[];
  /** The queries of settings that this model does not have, and that are therefore neither set nor checked. */
  readonly absent: readonly string[];
}

export interface CheckedAnalyser extends Analyser {
  /** Asks for its options and for what its last user left. It switches nothing and starts no sweep. */
  survey?(signal?: AbortSignal): Promise<AnalyserSurvey>;
  /**
   * With RF on: for each port (from 0), the most that its reference receiver reads while it drives, in dBm. That is
   * over the sweep in force, or under `tone` if one is given.
   */
  referenceLevels?(tone?: WaveRequest, signal?: AbortSignal): Promise<ReadonlyMap<number, number>>;
  /** With RF off: sends the settings of `sweep` and of `tone` one by one, and describes each that does not take. */
  trySettings?(sweep: Sweep, tone: WaveRequest, signal?: AbortSignal): Promise<string[]>;
}
