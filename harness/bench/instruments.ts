import type { Network, SwitchTerms } from '../rf/network.js';
import type { Trace } from '../rf/trace.js';

export interface SweepSegment {
  readonly start: number;
  readonly stop: number;
  readonly points: number;
}

export interface Sweep {
  /** A `linear` or `log` sweep has one segment. */
  readonly type: 'linear' | 'log' | 'segmented';
  readonly segments: readonly SweepSegment[];
  /** The frequencies that the segments ask for. The instrument's own list is the one that is recorded. */
  readonly frequencies: Float64Array;
  /** In dBm. */
  readonly power: number;
  readonly ifBandwidth: number;
  readonly averages: number;
}

export interface Instrument {
  /** The instrument's own answer: maker, model, serial number, firmware. */
  readonly identity: string;
  close(): Promise<void>;
}

/** What an analyser can do, known from its driver before any instrument is touched. */
export interface AnalyserCapabilities {
  readonly maxPorts: number;
  readonly maxPoints: number;
  readonly sweepTypes: readonly Sweep['type'][];
  readonly switchTerms: boolean;
  readonly waves: boolean;
  readonly rfOff: boolean;
  readonly loadsCalibration: boolean;
  /** Why it cannot run a sweep that is within the limits above, such as "it takes 30 segments at most". */
  objection?(sweep: Sweep): string | undefined;
}

/** One tone into one port. */
export interface WaveRequest {
  readonly frequency: number;
  /** The source's setting in dBm. */
  readonly power: number;
  /** From 0. Null leaves the source off and only listens, for a phase reference. */
  readonly sourcePort: number | null;
  /** How many multiples of `frequency` to read; 1 is the fundamental alone. */
  readonly harmonics: number;
  readonly ifBandwidth: number;
}

/** Raw receiver readings in √W (RMS), one value for each harmonic. */
export interface Waves {
  readonly frequencies: Float64Array;
  readonly a1: Trace;
  readonly b1: Trace;
  readonly a2: Trace;
  readonly b2: Trace;
}

/** The twelve terms by the names that analysers use. Port 1 drives `forward`. */
export type UploadTerms = Record<
  'forward' | 'reverse',
  Record<
    'directivity' | 'sourceMatch' | 'reflectionTracking' | 'loadMatch' | 'transmissionTracking' | 'isolation',
    Trace
  >
>;

/** Every method has a deadline, and rejects with a BenchError. */
export interface Analyser extends Instrument {
  /** Sends what differs from the settings in force, and reads it back. It never switches RF on. */
  configure(sweep: Sweep, ports: number, signal?: AbortSignal): Promise<void>;
  /** Read back. It works while an aborted sweep is still under way. */
  setRf(on: boolean): Promise<void>;
  /** Asks the analyser, and changes nothing. */
  rfIsOn?(): Promise<boolean>;
  /** One fresh sweep with the settings in force. RF must be on. */
  sweep(signal?: AbortSignal): Promise<Network>;
  /** With a thru connected and RF on. */
  switchTerms?(signal?: AbortSignal): Promise<SwitchTerms>;
  /** With RF on. */
  waves?(request: WaveRequest, signal?: AbortSignal): Promise<Waves>;
  /** Stores a calibration for the settings in force in the analyser, under a name. */
  loadCalibration?(name: string, terms: UploadTerms): Promise<void>;
}

export interface SupplyCapabilities {
  /** The range of the output as it is wired. */
  readonly minVoltage: number;
  readonly maxVoltage: number;
  readonly maxCurrent: number;
  /** On some models of the family, this channel gives the same range with a negative sign. */
  readonly negativeChannel?: number;
}

/** How inexact a supply is, in amperes, volts and seconds. A driver knows some, and a bench file may give any. */
export interface SupplyTraits {
  /** The step in which the ammeter reads. */
  readonly resolution?: number;
  /** The most that the ammeter should read with nothing flowing. */
  readonly offset?: number;
  /** The standard deviation of the ammeter's readings. */
  readonly noise?: number;
  /** How far the voltage may read from its setting, on top of 0.5 %. */
  readonly voltageError?: number;
  /** The lowest current limit that it takes. */
  readonly leastLimit?: number;
  /** How old a reading may be when it is given. */
  readonly readingAge?: number;
  /** How long the device's terminal takes to follow a change of voltage. */
  readonly settlingTime?: number;
}

/** What is known of the very model and channel that answered. Its range is as it is wired. */
export interface SupplyModel extends Partial<SupplyCapabilities>, SupplyTraits {}

export interface SupplyReading {
  readonly voltage: number;
  /** Positive out of the supply into the device. */
  readonly current: number;
  /** `limited`: at its current limit, so the voltage is not held. `tripped`: a protection has shut it down. */
  readonly state: 'regulating' | 'limited' | 'tripped' | 'off';
}

/** Opening a supply changes nothing at its output. Every setting is read back; every failure is a BenchError. */
export interface Supply extends Instrument {
  /** `voltage` is the largest size that will be asked for: it sets the range and the over-voltage protection. */
  setLimits(limits: { readonly current: number; readonly voltage: number }): Promise<void>;
  setVoltage(volts: number): Promise<void>;
  setOutput(on: boolean): Promise<void>;
  /** Never switches the output on. With the output off, a value that the supply cannot measure is NaN. */
  read(): Promise<SupplyReading>;
  /** Changes nothing. What it leaves out is taken from the family's capabilities, or is measured. */
  describe?(): Promise<SupplyModel>;
  /** For commissioning, with the output off: sends each setting alone, and describes each that does not take. */
  trySettings?(limits: { readonly current: number; readonly voltage: number }, signal: AbortSignal): Promise<string[]>;
}

export interface RfSwitch extends Instrument {
  /** Sets a path as the bench file spells it, and reads it back. */
  select(path: string): Promise<void>;
}

export interface PowerMeter extends Instrument {
  zero(): Promise<void>;
  /** In watts. */
  measure(frequency: number, signal?: AbortSignal): Promise<number>;
}
