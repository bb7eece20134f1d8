import { InputError } from '../base/errors.js';
import { formatBand, formatValue } from '../base/format.js';
import { permittivityOf, widthFor, type CrossSection } from '../rf/microstrip.js';
import { SPEED_OF_LIGHT } from '../rf/network.js';

/** A line serves from 20° to 160°, which is 8:1. At 6:1 it still does on a substrate that is 7 % off. */
const WIDEST_RATIO = 6;
const MOST_LINES = 8;
/** The thru's length over the substrate's height, so that the two launches' stray fields do not meet. */
const THRU_HEIGHTS = 20;
const LENGTH_DIGITS = 4;

/** In SI units. */
export interface KitWish {
  readonly from: number;
  readonly to: number;
  readonly permittivity: number;
  readonly height: number;
  readonly z0: number;
  readonly thru?: number;
}

export interface DesignedLine {
  readonly name: string;
  /** Edge to edge. */
  readonly length: number;
  /** The part of the band that it calibrates. A line without one is for verification. */
  readonly serves?: { readonly from: number; readonly to: number };
}

/** What a design has, whatever its lines are made of. */
export interface LineSet {
  readonly from: number;
  readonly to: number;
  readonly thru: number;
  readonly degreesPerMetre: (frequency: number) => number;
  readonly lines: readonly DesignedLine[];
}

export interface KitDesign extends Required<KitWish>, CrossSection, LineSet {
  /** At 0 Hz, and the coefficients of f and f² that are added to it. */
  readonly epsEff: number;
  readonly dispersion: readonly [number, number];
  readonly warnings: readonly string[];
}

const rounded = (length: number): number => Number(length.toPrecision(LENGTH_DIGITS));

/** A microstrip TRL kit. */
export function designKit(wish: KitWish): KitDesign {
  const { from, to, permittivity, height, z0, thru = rounded(THRU_HEIGHTS * height) } = wish;
  const board = { ...wish, thru, width: rounded(widthFor(z0, permittivity, height)) };
  const band = { from, to, thru, degreesPerMetre: (frequency: number) => degreesPerMetre(board, frequency) };
  const lines = designLines(band, (share) => to * (from / to) ** share);
  const [epsEff, middle, top] = [0, to / 2, to].map((frequency) => permittivityOf(board, permittivity, frequency));
  return {
    ...board,
    ...band,
    epsEff,
    dispersion: [(4 * middle - top - 3 * epsEff) / to, (2 * (top + epsEff - 2 * middle)) / to ** 2],
    lines,
    warnings: warningsOf(board),
  };
}

/**
 * The band is split in equal ratios of phase, and each line is 90° in the middle of its part. `edgeAt` gives the
 * frequency at a share of that way, from the top down.
 */
export function designLines(band: Omit<LineSet, 'lines'>, edgeAt: (share: number) => number): DesignedLine[] {
  const { from, to, thru, degreesPerMetre: beta } = band;
  if (!(to > from))
    throw new InputError({
      cause: 'The band does not start before it ends.',
      remedy: 'Check both ends, and their units.',
    });
  const count = Math.max(1, Math.ceil(Math.log(beta(to) / beta(from)) / Math.log(WIDEST_RATIO)));
  if (count > MOST_LINES) {
    throw new InputError({
      cause: `${formatBand(from, to)} would take ${count} lines.`,
      remedy: 'Start higher, and calibrate the lowest frequencies with lrrm.',
    });
  }
  const parts = Array.from({ length: count }, (_, at) => ({ from: edgeAt((at + 1) / count), to: edgeAt(at / count) }));
  const extras = parts.map((part) => 180 / (beta(part.from) + beta(part.to)));
  // Two more lines, unlike each other and unlike any that calibrates.
  const spares = [1.6 * extras[0], Math.max(2.7 * extras[0], 1.3 * extras[count - 1])];
  const lengthOf = (extra: number): number => Number((thru + rounded(extra)).toPrecision(10));
  return [
    ...parts.map((serves, index) => ({ name: `L${index + 1}`, length: lengthOf(extras[index]), serves })),
    ...spares.map((extra, index) => ({ name: `V${index + 1}`, length: lengthOf(extra) })),
  ];
}

export function degreesPerMetre(board: CrossSection & Pick<KitWish, 'permittivity'>, frequency: number): number {
  return (360 * frequency * Math.sqrt(permittivityOf(board, board.permittivity, frequency))) / SPEED_OF_LIGHT;
}

/** TRL holds while the line carries one mode. The next sets in when the strip, with its fringes, is half a wave wide. */
function warningsOf({ to, width, height, permittivity }: KitWish & CrossSection): string[] {
  const cutOff = SPEED_OF_LIGHT / (Math.sqrt(permittivity) * (2 * width + 0.8 * height));
  return to < cutOff
    ? []
    : [`The line carries a second mode above about ${formatValue(cutOff, 'Hz', 2)}. Use a thinner substrate.`];
}
