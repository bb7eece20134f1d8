// What two raw sweeps of any thru, and its switch terms, can tell with no calibration.
import { formatValue } from '../../base/format.js';
import { removeSwitchTerms } from '../../calibration/raw.js';
import { abs, abs2, arg, div, ONE, sub, type Complex } from '../../rf/complex.js';
import { entryAt, type Network, type SwitchTerms } from '../../rf/network.js';
import { valueAt } from '../../rf/trace.js';
import { meanOf } from '../../statistics/moments.js';
import type { Finding } from '../findings.js';

export type Verdict = Pick<Finding, 'outcome' | 'text'>;

export interface ThruSweeps {
  readonly sweeps: readonly [Network, Network];
  readonly switchTerms?: SwitchTerms;
  /** The bench file asks for the analyser's own correction. */
  readonly corrected: boolean;
}

/** A transmission that repeats no better than this share is noise. */
const NOISE = 0.1;
/** In dB: a thru with more loss than this, pads and cables included, is only leakage. */
const MOST_LOSS = 70;
/** A thru whose S21 and S12 agree this well has been corrected, since no two receivers track so closely. */
const RECIPROCAL = 0.03;
/** So many points on either side give the trend that a ripple stands out from. */
const TREND = 15;
/** A ripple is smooth, so a sweep holds only about so many independent looks at it. */
const INDEPENDENT = 10;
/** How far the share of the switch terms that the sweep shows may be from the whole of them. */
const FIT = 0.25;

const median = (values: readonly number[]): number => values.toSorted((one, other) => one - other)[values.length >> 1];
const column = ({ frequencies }: Network, of: (point: number) => Complex): Complex[] =>
  Array.from(frequencies, (_, point) => of(point));
const entries = (network: Network, row: number, source: number): Complex[] =>
  column(network, (point) => entryAt(network, point, row, source));
/** S21/S12. For a reciprocal thru, once the switch terms are out, it holds only the receivers' tracking. */
const imbalance = (network: Network): Complex[] =>
  column(network, (point) => div(entryAt(network, point, 1, 0), entryAt(network, point, 0, 1)));

export function judgeThru(thru: ThruSweeps): Verdict[] {
  const { sweeps, switchTerms, corrected } = thru;
  const fault = directionFault(...sweeps);
  if (fault) {
    const unjudged = 'Whether the data is raw and the switch terms fit was not checked: that takes both directions.';
    return [
      { outcome: 'failed', text: fault },
      { outcome: 'skipped', text: unjudged },
    ];
  }
  const both: Verdict = { outcome: 'ok', text: 'Both directions are measured, and each sweep is fresh.' };
  const reciprocal = median(imbalance(sweeps[0]).map((ratio) => abs(sub(ratio, ONE)))) < RECIPROCAL;
  if (corrected) return [both, judgeCorrected(reciprocal)];
  const fit = switchTerms && judgeSwitchTerms(sweeps[0], switchTerms);
  return [both, judgeRaw(reciprocal, fit), ...(fit ? [fit] : [])];
}

function directionFault(first: Network, second: Network): string | undefined {
  if (![first, second].every(({ s }) => s.every(Number.isFinite))) return 'The sweep has points with no value.';
  const same = (one: Complex[], other: Complex[]): boolean =>
    one.every((value, point) => abs2(sub(value, other[point])) === 0);
  for (const [row, source] of [1, 0].flatMap((across) => [0, 1].map((port) => [across ? 1 - port : port, port]))) {
    const [name, values, again] = [
      `S${row + 1}${source + 1}`,
      entries(first, row, source),
      entries(second, row, source),
    ];
    if (
      same(
        values,
        values.map(() => values[0]),
      )
    )
      return `${name} is the same at every frequency, so it is not measured.`;
    if (same(values, again))
      return `${name} is the same in two sweeps to the last digit, so it is not measured afresh.`;
    if (source === 1 && same(values, entries(first, 1 - row, 0))) return `${name} is a copy, so port 2 is not driven.`;
    const level = 20 * Math.log10(median(values.map(abs)));
    const scatter = median(values.map((value, point) => abs(sub(div(again[point], value), ONE))));
    if (row !== source && !(scatter < NOISE && level > -MOST_LOSS)) {
      const facts = `${name} is ${formatValue(level, 'dB', 2)}, which is noise or leakage.`;
      return `${facts} Check the thru, and that no amplifier or isolator blocks a sweep from port ${source + 1}.`;
    }
  }
  return undefined;
}

function judgeCorrected(reciprocal: boolean): Verdict {
  return reciprocal
    ? { outcome: 'ok', text: 'The data is corrected, as the bench file asks.' }
    : {
        outcome: 'failed',
        text: 'The bench file says "corrected", but S21 and S12 of the thru differ. Calibrate the analyser.',
      };
}

/** A correction that acts on the switch terms too does no harm, as long as it stays the same. */
function judgeRaw(reciprocal: boolean, fit?: Verdict): Verdict {
  if (!reciprocal)
    return { outcome: 'ok', text: 'The data is raw: S21 and S12 of the thru differ, as two receivers do.' };
  const text =
    'The data is not raw: S21 and S12 of the thru agree, so the analyser has a correction on that refplane cannot ' +
    'switch off. Switch it off at the front panel, or set "corrected: true".';
  return { outcome: fit?.outcome === 'failed' ? 'failed' : 'warning', text };
}

/** The change in a ratio's logarithm from point to point, less its trend: real and imaginary parts in turn. */
function rippleOf(ratios: readonly Complex[]): number[] {
  const steps = ratios.slice(1).map((ratio, point) => div(ratio, ratios[point]));
  return [steps.map((step) => Math.log(abs(step))), steps.map(arg)].flatMap((part) =>
    part.slice(TREND, -TREND).map((value, index) => value - meanOf(part.slice(index, index + 2 * TREND + 1))),
  );
}

/**
 * The switch terms put a ripple on S21/S12. This is the share of the ripple that they predict which the sweep shows: 1
 * if they fit, and 0 if they are not in it. It is a least-squares estimate, with its standard error.
 */
export function switchTermShare(raw: Network, terms: SwitchTerms): { share: number; error: number } {
  const [seen, left] = [raw, removeSwitchTerms(raw, terms)].map((network) => rippleOf(imbalance(network)));
  const predicted = seen.map((value, index) => value - left[index]);
  const dot = (one: number[], other: number[]): number =>
    one.reduce((sum, value, index) => sum + value * other[index], 0);
  const share = dot(predicted, seen) / dot(predicted, predicted);
  const rest = seen.map((value, index) => value - share * predicted[index]);
  return { share, error: Math.sqrt(dot(rest, rest) / dot(predicted, predicted) / INDEPENDENT) };
}

function judgeSwitchTerms(raw: Network, terms: SwitchTerms): Verdict {
  const failed = (text: string): Verdict => ({ outcome: 'failed', text });
  const sizes = [terms.forward, terms.reverse].map((trace) => median(column(raw, (at) => valueAt(trace, at)).map(abs)));
  if (!sizes.every((size) => size > 0 && size < 1))
    return failed(
      `The switch terms have sizes of ${sizes.map((size) => formatValue(size, '', 2)).join(' and ')}, which no port reflects.`,
    );
  const fits = ({ share, error }: ReturnType<typeof switchTermShare>): boolean =>
    Math.abs(share - 1) < FIT && error < FIT;
  const found = switchTermShare(raw, terms);
  const shown = `the sweep shows ${Math.round(100 * found.share) + 0} % of the ripple that they predict`;
  if (fits(found)) return { outcome: 'ok', text: `The switch terms fit: ${shown}.` };
  if (fits(switchTermShare(raw, { ...terms, forward: terms.reverse, reverse: terms.forward })))
    return failed('The switch terms fit only with forward and reverse exchanged, which is a fault of the driver.');
  if (!(Math.abs(found.share - 1) > Math.max(FIT, 2 * found.error)))
    return {
      outcome: 'skipped',
      text: 'The switch terms are too small beside the ripple of the receivers to be checked. Try a wider sweep.',
    };
  return failed(
    `The switch terms do not fit: ${shown}. Either the analyser corrects its S-parameters, or its receiver traces ` +
      'have no true phase. Until that is put right, only a twelve-term method, such as solt, corrects its sweeps.',
  );
}
