import type { AnalyserCapabilities, Sweep, UploadTerms, WaveRequest } from '../../../harness/bench/instruments.js';
import type { Trace } from '../../../harness/rf/trace.js';
import type { Setting } from '../core/queries.js';
import type { CallOptions, Session } from '../core/session.js';
import type { Syntax } from '../core/syntax.js';
import type { NeutralSetting } from './leftovers.js';

export type Wave = 'a1' | 'b1' | 'a2' | 'b2';

/** Something to measure. Ports count from 1 here, as on the instrument. */
export type Parameter =
  | { readonly kind: 's'; readonly receiver: number; readonly source: number }
  /** b at the `receiver` port over a at the `source`: an S-parameter that no correction of S-parameters can reach. */
  | { readonly kind: 'ratio'; readonly receiver: number; readonly source: number }
  /** a/b at the `idle` port. */
  | { readonly kind: 'switch-term'; readonly idle: number; readonly source: number }
  | { readonly kind: 'wave'; readonly wave: Wave; readonly source: number };

export interface Acquisition {
  readonly parameters: readonly Parameter[];
  readonly points: number;
  readonly averages: number;
  /** Whether the analyser's own calibration is to be applied. */
  readonly corrected: boolean;
  /** The waves are wanted as levels, so with whatever the factory did to make them read true. */
  readonly levels?: boolean;
}

/** What this model and its options allow. */
export interface Fitted {
  readonly options?: string;
  readonly ports?: number;
  readonly noHarmonics?: string;
  /** Whatever else would change the power, the data or the triggering, in the order in which it must be undone. */
  readonly neutral: readonly NeutralSetting[];
}

/** How one family of analysers is spoken to. */
export interface AnalyserCommands {
  /** Asks the analyser what it has. It is called before any of the members that make settings, `rf` apart. */
  examine?(options: CallOptions): Promise<Fitted>;
  /** Whether a two-port's raw S-parameters are to be read as ratios of receivers, as its switch terms are. */
  readonly ratios?: boolean;
  /** True if single receivers can be read as levels, and false if this model has S-parameters and nothing else. */
  readonly receivers?: boolean;
  /** The model's own, where that is below the family's. */
  readonly maxPoints?: number;
  /** Accepted only if the last sweep was levelled and locked. */
  readonly status?: readonly Setting[];
  /** Switches the source. Left out where there is no such command. */
  rf?(on: boolean): Setting;
  /** Stops a sweep that is under way. */
  readonly abort?: string;
  /** Triggering, number format, traces and averaging. */
  measuring(acquisition: Acquisition): readonly Setting[];
  /** The analyser's own calibration. */
  correction(on: boolean): Setting;
  power(dBm: number): Setting;
  /** Left out where it is fixed. */
  ifBandwidth?(hertz: number): Setting;
  stimulus(sweep: Sweep): readonly Setting[];
  /** One point at the request's frequency, with the receivers on its `harmonic`. */
  tone?(request: WaveRequest, harmonic: number): readonly Setting[];
  /** Whether a driving port's receivers stay with its source, so that only the other port hears a harmonic. */
  readonly receiversFollowSource?: boolean;
  /** Takes one fresh sweep, and gives a trace for each parameter. Waves are in √W. */
  acquire(acquisition: Acquisition, options: CallOptions): Promise<Trace[]>;
  /** The frequencies of the sweep that has just been taken. */
  frequencies(acquisition: Acquisition, options: CallOptions): Promise<Float64Array>;
  /** `name` holds only letters, digits and underscores. */
  loadCalibration?(name: string, terms: UploadTerms, options: CallOptions): Promise<void>;
}

export interface AnalyserDialect {
  readonly models: RegExp;
  readonly capabilities: AnalyserCapabilities;
  readonly syntax?: Syntax;
  /** The least time that one point takes, in seconds, where that is more than a modern synthesiser's. */
  readonly secondsPerPoint?: number;
  /** Why an analyser of this identity cannot be driven, though it is of the family. */
  objectionTo?(identity: string): string | undefined;
  commands(session: Session): AnalyserCommands;
}
