import { InputError } from '../base/errors.js';
import { formatValue } from '../base/format.js';
import { SPEED_OF_LIGHT } from '../rf/network.js';
import { designLines, type LineSet } from './design.js';

/** In SI units. */
export interface WaveguideWish {
  readonly from: number;
  readonly to: number;
  readonly cutoff: number;
  /** Of what fills the guide. */
  readonly permittivity?: number;
  readonly thru?: number;
}

export interface WaveguideDesign extends Required<WaveguideWish>, LineSet {
  readonly warnings: readonly string[];
}

/** A TRL kit of shims, for flanges that meet unless the thru is given a length. */
export function designWaveguideKit({ from, to, cutoff, permittivity = 1, thru = 0 }: WaveguideWish): WaveguideDesign {
  if (from <= cutoff) {
    throw new InputError({
      cause: `The band starts at ${formatValue(from, 'Hz')}, and nothing passes below the cutoff of ${formatValue(cutoff, 'Hz')}.`,
      remedy: "Start higher. A rectangular guide's band is about 1.25 to 1.9 times its cutoff.",
    });
  }
  const degreesPerMetre = (frequency: number): number =>
    (360 * Math.sqrt(permittivity * (frequency ** 2 - cutoff ** 2))) / SPEED_OF_LIGHT;
  const warnings =
    to < 2 * cutoff
      ? []
      : [`A rectangular guide carries a second mode above ${formatValue(2 * cutoff, 'Hz')}. Stop lower.`];
  const frequencyOf = (degrees: number): number =>
    Math.hypot(cutoff, (degrees * SPEED_OF_LIGHT) / (360 * Math.sqrt(permittivity)));
  const band = { from, to, thru, degreesPerMetre };
  const edgeAt = (share: number): number =>
    frequencyOf(degreesPerMetre(to) * (degreesPerMetre(from) / degreesPerMetre(to)) ** share);
  return { ...band, cutoff, permittivity, lines: designLines(band, edgeAt), warnings };
}
