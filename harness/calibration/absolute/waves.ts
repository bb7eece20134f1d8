import { add, mul, sub, type Complex } from '../../rf/complex.js';
import { valueAt, type Trace } from '../../rf/trace.js';
import type { Reference } from '../reference.js';

/** One port at one frequency, in √W (RMS): `a` goes towards the device, and `b` comes from it. */
export interface PortWaves {
  readonly a: Complex;
  readonly b: Complex;
}

/** What the receivers read, with one value for each harmonic. */
export type RawWaves = Readonly<Record<'a1' | 'b1' | 'a2' | 'b2', Trace>>;

/** One port's error box at one frequency, as far as ratios can tell it. */
export interface Box {
  readonly directivity: Complex;
  readonly sourceMatch: Complex;
  readonly reflectionTracking: Complex;
}

export interface HarmonicTerms {
  readonly frequency: number;
  /** `scale` is what ratios cannot tell: 1/e01 at port 1, and 1/e32 at port 2. */
  readonly ports: readonly (Box & { readonly scale: Complex })[];
  /** Why nothing that is measured at this frequency may pass. */
  readonly untrusted?: string;
}

/** The terms for one fundamental frequency. */
export interface ToneCalibration {
  readonly frequency: number;
  /** From the fundamental up. */
  readonly harmonics: readonly HarmonicTerms[];
  /** What the device sees when it looks back into port 1. */
  readonly sourceReflection: Complex;
  /** Whether the phases of the harmonics can be compared with the fundamental's. */
  readonly phased: boolean;
}

/** An eight-term calibration that gives the waves themselves. It is plain JSON. */
export interface AbsoluteCalibration {
  readonly z0: number;
  readonly reference: Reference;
  readonly tones: readonly ToneCalibration[];
  readonly warnings: readonly string[];
}

/** `port` and `harmonic` count from 0. */
export function rawAt({ a1, b1, a2, b2 }: RawWaves, port: number, harmonic: number): PortWaves {
  return { a: valueAt(port === 0 ? a1 : a2, harmonic), b: valueAt(port === 0 ? b1 : b2, harmonic) };
}

/** The waves behind a box, but for the factor that both have in common. */
export function behind({ directivity, sourceMatch, reflectionTracking }: Box, raw: PortWaves): PortWaves {
  const b = sub(raw.b, mul(directivity, raw.a));
  return { a: add(mul(reflectionTracking, raw.a), mul(sourceMatch, b)), b };
}

/** The waves at the device: for each harmonic, those of each port. */
export function correctWaves({ harmonics }: ToneCalibration, raw: RawWaves): PortWaves[][] {
  return harmonics.map(({ ports }, harmonic) =>
    ports.map((terms, port) => {
      const { a, b } = behind(terms, rawAt(raw, port, harmonic));
      return { a: mul(terms.scale, a), b: mul(terms.scale, b) };
    }),
  );
}

export function formatAbsoluteCalibration(calibration: AbsoluteCalibration): string {
  return `${JSON.stringify({ format: 'refplane-absolute-calibration', version: 1, ...calibration }, null, 2)}\n`;
}
