// Error boxes multiply S21/S12 of every two-port by one factor, so all reciprocal standards must show the same ratio.
// Contacts are reciprocal and cannot change it. The analyser's switch does, by (1 − S11·Γr)/(1 − S22·Γf).
import { formatValue } from '../../base/format.js';
import { standardsIn, type Measurement } from '../../kit/connection.js';
import { isTwoPort, type Kit } from '../../kit/kit.js';
import { abs, abs2, div, mul, ONE, sub, ZERO, type Complex } from '../../rf/complex.js';
import { entryAt, type Network, type SwitchTerms } from '../../rf/network.js';
import { valueAt } from '../../rf/trace.js';
import type { CalibrationRequest } from '../calibration.js';
import type { Finding } from './finding.js';
import { isWide, median, typical } from './sample.js';
import { fitSwitchTerms, ratioOf, spreadOf } from './switch-fit.js';

/** How far the ratio moves on a sound bench between two connections: about twice what measured benches show. */
const driftAt = (frequency: number): number => 0.003 + 0.0002 * (frequency / 1e9) + 0.012 * (frequency / 45e9) ** 2;
/** Noise moves it by up to this many times what passes between two reflects. */
const NOISE_FACTOR = 3;
const NEGLIGIBLE = 5e-4;
/** By these factors other switch terms must improve the agreement: in a wide band, in a narrow one, and when fitted. */
const BETTER = { wide: 2, narrow: 6, fitted: 3 };
/** Terms that were given are wrong beyond doubt if others do this many times better, and the fault is this large. */
const WRONG = { factor: 4, spread: 0.001 };
/** A standard that passes less than this share of what the best one does is mostly noise. */
const WEAKEST = 0.2;

export const SWAPPED = {
  kind: 'switch-terms-swapped',
  cause: 'The forward and reverse switch terms are swapped.',
  remedy: 'Give a2/b2 with port 1 driving as forward, and a1/b1 with port 2 driving as reverse.',
} as const;
export const MEASURE_SWITCH_TERMS =
  "Measure the analyser's switch terms with the thru connected, and give them to the calibration.";

export const swapped = (terms: SwitchTerms): SwitchTerms => ({
  ...terms,
  forward: terms.reverse,
  reverse: terms.forward,
});

/**
 * The raw sweeps of the standards that are reciprocal for certain and transmit well. Each counts once: a second sweep
 * of one would always agree with fitted terms, and so pass for a test of them.
 */
export function reciprocalSweeps({ kit, measured }: CalibrationRequest): Network[] {
  const sweeps = measured
    .filter((each) => joinsPorts(kit, each) && kit.standards.get(each.connection[0]!)?.type !== 'network')
    .filter(({ connection }, index, all) => all.findIndex((other) => other.connection[0] === connection[0]) === index)
    .map(({ raw }) => raw);
  const sizes = sweeps.map((raw) => median(raw.frequencies.map((_, point) => abs(entryAt(raw, point, 1, 0)))));
  return sweeps.filter((_, index) => sizes[index] > WEAKEST * Math.max(...sizes));
}

function joinsPorts(kit: Kit, { connection, raw }: Measurement): boolean {
  const standard = kit.standards.get(standardsIn(connection)[0]);
  return raw.ports === 2 && connection[0] === connection[1] && standard !== undefined && isTwoPort(standard);
}

/** Names switch terms that are swapped, wrong or missing. It needs two reciprocal standards, and no solution. */
export function reviewReciprocity(request: CalibrationRequest): Finding | undefined {
  const sweeps = reciprocalSweeps(request);
  if (sweeps.length < 2) return undefined;
  const { switchTerms } = request;
  const { frequencies } = sweeps[0];
  const spreads = spreadsUnder(sweeps, switchTerms);
  const given = typical(spreads);
  if (!(given > NEGLIGIBLE)) return undefined;
  const usual = usualSpreads(request, sweeps);
  const isUnusual = typical(spreads.map((square, point) => square / (100 * usual[point]) ** 2)) > 1 / 100;
  const factor = isWide(frequencies) ? BETTER.wide : BETTER.narrow;
  const evidence = (rest: string): string => `The reciprocal standards differ in S21/S12 by ${rounded(given)}${rest}.`;

  const changedBack = switchTerms ? typical(spreadsUnder(sweeps, swapped(switchTerms))) : Infinity;
  const without = switchTerms ? typical(spreadsUnder(sweeps, undefined)) : Infinity;
  const fitted =
    sweeps.length > 3 ? typical(frequencies.map((_, point) => fitSwitchTerms(sweeps, point).square)) : Infinity;
  const isMendedBy = (other: number): boolean =>
    given > factor * other && (isWide(frequencies) || isUnusual) && !(other > 2 * BETTER.fitted * fitted + NEGLIGIBLE);
  // Missing terms only warn, since an analyser with three receivers cannot measure them.
  const isWrong =
    switchTerms && isWide(frequencies) && given > Math.max(WRONG.spread, WRONG.factor * Math.min(without, fitted));
  const ifWrong = isWrong && { distrust: 'the switch terms do not belong to these sweeps' };
  if (changedBack <= without && isMendedBy(changedBack)) {
    const distrust = 'the forward and reverse switch terms are swapped';
    const proof = evidence(`, and by ${rounded(changedBack)} with the two changed back`);
    return { ...SWAPPED, standards: [], evidence: proof, distrust };
  }
  if (isMendedBy(without)) {
    return {
      kind: 'switch-terms-wrong',
      cause: 'The switch terms do not belong to these sweeps.',
      evidence: evidence(`, and by ${rounded(without)} without them`),
      remedy: 'Leave them out if the analyser has corrected for them already. Otherwise measure them again.',
      standards: [],
      ...ifWrong,
    };
  }
  const isFitted = given > (isWide(frequencies) ? BETTER.fitted : 2 * BETTER.narrow) * fitted;
  if (!isFitted && !isUnusual) return undefined;
  const fault = switchTerms ? 'do not belong to these sweeps' : 'are missing';
  return {
    kind: switchTerms ? 'switch-terms-wrong' : 'switch-terms-missing',
    cause: `The switch terms ${fault}${isFitted ? '' : ', or the bench drifted between the standards'}.`,
    evidence: evidence(isFitted ? `, and by ${rounded(fitted)} when the switch terms are fitted` : ''),
    remedy: MEASURE_SWITCH_TERMS,
    standards: [],
    ...ifWrong,
  };
}

/** How far the reciprocal standards differ in S21/S12. Undefined with fewer than two. */
export function nonReciprocity(request: CalibrationRequest): number | undefined {
  const sweeps = reciprocalSweeps(request);
  return sweeps.length < 2 ? undefined : typical(spreadsUnder(sweeps, request.switchTerms));
}

const rounded = (value: number): string => formatValue(value, '', 2);

/** At each point, the square of the usual relative difference between two standards' ratios. */
function spreadsUnder(sweeps: readonly Network[], terms: SwitchTerms | undefined): Float64Array {
  return sweeps[0].frequencies.map((_, point) => spreadOf(sweeps.map((raw) => ratioUnder(raw, terms, point))));
}

/** S21/S12 once these switch terms are off. */
export function ratioUnder(raw: Network, terms: SwitchTerms | undefined, point: number): Complex {
  const [forward, reverse] = terms ? [valueAt(terms.forward, point), valueAt(terms.reverse, point)] : [ZERO, ZERO];
  const echoes = (port: number, term: Complex): Complex => sub(ONE, mul(entryAt(raw, point, port, port), term));
  return mul(ratioOf(raw, point), div(echoes(1, forward), echoes(0, reverse)));
}

/** At each point, the difference that drift and noise explain. */
function usualSpreads({ kit, measured }: CalibrationRequest, sweeps: readonly Network[]): Float64Array {
  const blocking = measured.filter(
    (each) => each.raw.ports === 2 && !each.connection.includes(null) && !joinsPorts(kit, each),
  );
  const { frequencies } = sweeps[0];
  const noises = blocking.map(({ raw }) =>
    typical(frequencies.map((_, point) => abs2(div(entryAt(raw, point, 1, 0), entryAt(sweeps[0], point, 1, 0))))),
  );
  const noise = noises.length > 0 ? Math.min(...noises) : 0;
  return frequencies.map((frequency) => Math.hypot(driftAt(frequency), NOISE_FACTOR * noise));
}
