import { formatBand, formatValue, plural } from '../base/format.js';
import { abs, arg, type Complex } from '../rf/complex.js';
import { describeGrid } from '../rf/grid.js';
import { SPEED_OF_LIGHT } from '../rf/network.js';
import { valueAt } from '../rf/trace.js';
import type { Calibration } from './calibration.js';
import { describeReference } from './reference.js';

const DB_PER_NEPER = 20 / Math.LN10;
const MOST_BANDS = 12;

/** The real part of −(γ·c/ω)². */
export function effectivePermittivity({ re, im }: Complex, frequency: number): number {
  return (im ** 2 - re ** 2) * (SPEED_OF_LIGHT / (2 * Math.PI * frequency)) ** 2;
}

/** A few lines on what was solved. By-products are given at the ends of the trusted range. */
export function describeCalibration(calibration: Calibration): string[] {
  const { method, frequencies, trusted, byProducts, remainingErrors } = calibration;
  const { propagation, substratePermittivity, reflects = {}, linePhases = {}, matchInductance } = byProducts;
  const ends = [...new Set([trusted.indexOf(1), trusted.lastIndexOf(1)])].filter((point) => point >= 0);
  const atEnds = (name: string, valueOf: (point: number) => string): string[] =>
    ends.length === 0
      ? []
      : [`${name}: ${ends.map((point) => `${valueOf(point)} at ${formatValue(frequencies[point], 'Hz')}`).join(', ')}`];
  const ofLine = (name: string, units: string, valueOf: (gamma: Complex, frequency: number) => number): string[] =>
    propagation
      ? atEnds(name, (point) => formatValue(valueOf(valueAt(propagation, point), frequencies[point]), units))
      : [];
  const details = [
    ...ofLine('effective permittivity', '', effectivePermittivity),
    ...(substratePermittivity
      ? atEnds('substrate permittivity', (point) => formatValue(substratePermittivity[point], ''))
      : []),
    ...ofLine('line loss', 'dB/m', ({ re }) => Number((re * DB_PER_NEPER).toFixed(3))),
    ...Object.entries(linePhases).flatMap(([name, phases]) =>
      atEnds(`line ${name}`, (point) => `${phases[point].toFixed(1)}°`),
    ),
    ...Object.entries(reflects).flatMap(([name, solved]) =>
      atEnds(`reflect ${name}`, (point) => polarText(valueAt(solved, point))),
    ),
    ...(matchInductance
      ? [
          `match inductance: ${formatValue(matchInductance.value, 'H')} ± ${formatValue(matchInductance.uncertainty, 'H', 2)}`,
        ]
      : []),
    ...describeReference(calibration),
    ...(remainingErrors ? [`errors that remain: ${remainingErrors.join('; ')}`] : []),
  ];
  const count = trusted.reduce((sum, flag) => sum + flag, 0);
  return [`${method}: ${describeGrid(frequencies)}, ${count} trusted`, ...details.map((line) => `  ${line}`)];
}

/** One line for each untrusted band, by default up to a screenful. */
export function describeUntrusted({ untrusted }: Calibration, most = MOST_BANDS): string[] {
  const lines = untrusted.map(({ from, to, reason }) => `untrusted at ${formatBand(from, to)}: ${reason}`);
  if (lines.length <= most) return lines;
  const rest = untrusted.slice(most - 1);
  const band = formatBand(rest[0].from, rest[rest.length - 1].to);
  return [...lines.slice(0, most - 1), `untrusted in ${plural(rest.length, 'more band')} within ${band}`];
}

function polarText(value: Complex): string {
  return `${abs(value).toFixed(3)} ∠ ${((arg(value) * 180) / Math.PI).toFixed(1)}°`;
}
