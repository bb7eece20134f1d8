import type { Connection, Measurement } from '../kit/connection.js';
import type { Kit } from '../kit/kit.js';
import type { Network, SwitchTerms } from '../rf/network.js';
import type { Trace } from '../rf/trace.js';

/** What a port does to a reflection. */
export interface PortTerms {
  readonly directivity: Trace;
  readonly sourceMatch: Trace;
  readonly reflectionTracking: Trace;
}

/** One direction of the twelve-term model: the driving port, and the path to the other. */
export interface DirectionTerms extends PortTerms {
  readonly loadMatch: Trace;
  readonly transmissionTracking: Trace;
  readonly isolation: Trace;
}

export interface TwelveTerms {
  readonly forward: DirectionTerms;
  readonly reverse: DirectionTerms;
}

/** A row and a column of an S matrix, counted from 0. */
export type SParameter = [row: number, column: number];

/** Each direction is corrected by itself, so the load match stays in. Other entries than these stay raw. */
export interface PartialCorrection {
  readonly entries: readonly SParameter[];
  /** Whether transmission, too, is corrected for the source match. */
  readonly enhanced: boolean;
}

export type ErrorModel =
  /** `port` counts from 0. */
  | ({ readonly kind: 'one-port'; readonly port: number } & PortTerms)
  /** Two error boxes. `transmissionTracking` is forward (e10·e32); the reverse one follows from the others. */
  | {
      readonly kind: 'eight-term';
      readonly port1: PortTerms;
      readonly port2: PortTerms;
      readonly transmissionTracking: Trace;
    }
  | ({ readonly kind: 'twelve-term'; readonly partial?: PartialCorrection } & TwelveTerms)
  /** S = (M − K·Sm)(H − L·Sm)⁻¹. Each matrix is laid out as `Network.s` is. */
  | {
      readonly kind: 'leaky';
      readonly ports: number;
      readonly k: Float64Array;
      readonly l: Float64Array;
      readonly h: Float64Array;
      readonly m: Float64Array;
      /** Of a de-embedding: the calibration that corrects a raw sweep to give Sm. */
      readonly firstTier?: TwelveTerms;
    };

export interface UntrustedBand {
  readonly from: number;
  readonly to: number;
  readonly reason: string;
}

/** What a self-calibration finds out about its standards. */
export interface ByProducts {
  /** γ = α + jβ, per metre. */
  readonly propagation?: Trace;
  /** Where the kit gives its microstrip's cross-section. */
  readonly substratePermittivity?: Float64Array;
  /** Each solved reflect at port 1's reference plane, by its name. */
  readonly reflects?: Readonly<Record<string, Trace>>;
  /** Each line's phase beyond the thru's, in degrees and unwrapped, by its name. */
  readonly linePhases?: Readonly<Record<string, Float64Array>>;
  /** In henries. */
  readonly matchInductance?: { readonly value: number; readonly uncertainty: number };
}

/** For each port, from 0, the S matrices of a two-port that has its own port 2 towards the device. */
export type Halves = Readonly<Record<number, Float64Array>>;

/** Fixture halves as they stand in the cascade left → device → right. */
export interface FixtureHalves {
  readonly left?: Network;
  readonly right?: Network;
}

export interface GivenHalves extends FixtureHalves {
  /** With `ieee-370`, the right half is given turned round, with its port 1 towards the analyser. */
  readonly portOrder?: 'cascade' | 'ieee-370';
}

export interface Calibration {
  /** The method's first name in the table of methods, whichever name was asked for. */
  readonly method: string;
  readonly kitName: string;
  readonly connections: readonly Connection[];
  readonly frequencies: Float64Array;
  readonly z0: number;
  /** The kit's, if it has a thru or a line. A calibration that an earlier release stored does not say. */
  readonly referencePlane?: Kit['referencePlane'];
  /** TRL with lines of unstated impedance: results refer to that impedance, and `z0` is only a label. */
  readonly refersToLines?: boolean;
  /** For each port, the impedance that the standards' sweeps were saved in. */
  readonly rawZ0?: readonly number[];
  /** True if the standards' sweeps had been corrected already, so a device's must be too. False behind a first tier. */
  readonly fromCorrected?: boolean;
  readonly model: ErrorModel;
  /** Taken off every raw two-port sweep before the model is applied. */
  readonly switchTerms?: SwitchTerms;
  /** 1 at each frequency where the calibration can be trusted, otherwise 0. */
  readonly trusted: Uint8Array;
  readonly untrusted: readonly UntrustedBand[];
  readonly byProducts: ByProducts;
  readonly warnings: readonly string[];
  /** Of a partial correction: the errors that it leaves in, in words. */
  readonly remainingErrors?: readonly string[];
  /** Present once the reference plane has been moved from the kit's. */
  readonly moved?: {
    /** The error terms at the kit's plane. */
    readonly from: ErrorModel;
    readonly halves: Halves;
    /** Each part of the move, in words. */
    readonly by?: readonly string[];
  };
}

export interface CalibrationOptions {
  /** `solt`: also solve the crosstalk, from loads on both ports. */
  readonly isolation?: boolean;
  /** `leaky`: false solves 4n − 1 terms in place of 4n² − 1. */
  readonly leakage?: boolean;
  /** `grl`: the time gate around each port's fixture half, in seconds. */
  readonly gate?: { readonly start: number; readonly stop: number };
  /** TRL: the plane will be shifted by γ, so a point is untrusted unless the lines' whole turns are beyond doubt. */
  readonly willShift?: boolean;
}

/** How a solved calibration's reference plane is moved, in this order. A positive value moves it towards the device. */
export interface PlaneChange {
  /** For each port, a length of the kit's line, by the solved propagation constant. */
  readonly shift?: readonly number[];
  /** For each port, a one-way delay and its one-way loss in dB at 1 GHz. */
  readonly extension?: readonly { readonly delay: number; readonly loss: number }[];
  readonly deembed?: GivenHalves;
}

export interface CalibrationRequest {
  readonly method: string;
  readonly kit: Kit;
  readonly measured: readonly Measurement[];
  readonly switchTerms?: SwitchTerms;
  readonly options?: CalibrationOptions;
  /** The sweeps' files say that refplane corrected them. */
  readonly fromCorrected?: boolean;
  /** Sweeps that were accepted once, changed a little to see what follows. They are not screened or reviewed again. */
  readonly isTrial?: boolean;
}
