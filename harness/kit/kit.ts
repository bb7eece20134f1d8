import type { SourceLocation } from '../base/errors.js';
import type { Network } from '../rf/network.js';

/** A calibration kit as its file describes it, in SI units. `calibration` and the simulator each model it themselves. */
export interface Kit {
  readonly name: string;
  readonly z0: number;
  readonly medium: Medium;
  readonly referencePlane: 'thru-center' | 'thru-edges';
  readonly standards: ReadonlyMap<string, Standard>;
  readonly serial?: string;
  /** The last day on which the kit may be used, as YYYY-MM-DD. */
  readonly expires?: string;
  readonly residuals?: StatedResiduals;
  readonly uncertainty?: KitUncertainty;
}

/** The transmission line that the thru, the lines and the offsets are made of. */
export interface Medium {
  /** At 0 Hz. */
  readonly epsEff: number;
  /** What is added to `epsEff`: the coefficients of f, f² and so on, with f in hertz. */
  readonly dispersion?: readonly number[];
  /** Of a waveguide, in hertz. `epsEff` is then its filling's. */
  readonly cutoff?: number;
  /** Attenuation in dB/m at 1 GHz. It grows with the square root of frequency. */
  readonly conductorLoss?: number;
  /** Attenuation in dB/m at 1 GHz. It grows in proportion to frequency. */
  readonly dielectricLoss?: number;
  /** The line's own impedance, from which TRL is renormalised to `z0`. */
  readonly impedance?: number;
  /** In F/m: gives the line's impedance from the solved propagation constant instead. */
  readonly capacitancePerLength?: number;
  /** In metres: turns the solved effective permittivity into the substrate's. */
  readonly microstrip?: { readonly width: number; readonly height: number };
}

export type StandardType = 'thru' | 'line' | 'open' | 'short' | 'load' | 'attenuator' | 'network';

export interface Standard {
  readonly name: string;
  readonly type: StandardType;
  /** Of a thru or line, edge to edge. */
  readonly length?: number;
  /** Between the reference planes for a two-port; one-way from the plane for a one-port. */
  readonly delay?: number;
  /** One-way from the reference plane, as a length of the medium. It may be negative. */
  readonly offset?: number;
  /** In ohm/s at 1 GHz, as coaxial kits state it for `delay`. */
  readonly offsetLoss?: number;
  /** Or in dB at 1 GHz, of all its delay and length: one way for a two-port, and both ways for a one-port. */
  readonly offsetDecibels?: number;
  readonly offsetImpedance?: number;
  /** The coefficients of 1, f, f² and so on, with f in hertz. */
  readonly capacitance?: readonly number[];
  readonly inductance?: readonly number[] | 'fit';
  readonly resistance?: number;
  /** In dB, positive. */
  readonly attenuation?: number;
  /** A load that is measured at several positions. */
  readonly sliding?: boolean;
  /** Defines the standard in place of the parameters above. */
  readonly data?: Network;
  /** The certified radius of uncertainty around `data` (95 % coverage), on frequencies of its own. */
  readonly uncertainty?: { readonly frequencies: Float64Array; readonly radius: Float64Array };
  /** The frequencies at which the standard may be used. */
  readonly range?: { readonly from: number; readonly to: number };
  /** The path of a picture for the operator. */
  readonly picture?: string;
  readonly at?: SourceLocation;
}

/** What is left after correction, as linear magnitudes. A tracking term is its distance from 1. */
export interface StatedResiduals {
  readonly directivity: number;
  readonly sourceMatch: number;
  readonly loadMatch: number;
  readonly reflectionTracking: number;
  readonly transmissionTracking: number;
  readonly crosstalk: number;
}

/** What the statistical uncertainty is made from, each at 95 %. Spare lines stand in for what is not stated. */
export interface KitUncertainty {
  /** The radius within which one connection's reflection stays about its mean. */
  readonly repeatability?: number;
  /** The radius of the noise in a corrected transmission of zero. */
  readonly noise?: number;
  /** Of the thru and of each line, in metres. */
  readonly length?: number;
  /** Of the impedance that all the lines share, in ohms. */
  readonly lineImpedance?: number;
  readonly epsEff?: number;
  /** The radius around each load's defined reflection. */
  readonly load?: number;
  /** Of an open's or a short's position, as a length of the kit's line: on both ports, and from one to the other. */
  readonly reflectOffset?: number;
  readonly reflectAsymmetry?: number;
}

export function isTwoPort(standard: Standard): boolean {
  if (standard.type === 'network') return standard.data?.ports !== 1;
  return standard.type === 'thru' || standard.type === 'line' || standard.type === 'attenuator';
}
