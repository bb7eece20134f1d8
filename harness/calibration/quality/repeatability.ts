// How far a standard moves when it is taken out and put in again, and at which port.
import { isTwoPort, type Kit, type Standard } from '../../kit/kit.js';
import { abs2, complex, mul, sub, type Complex } from '../../rf/complex.js';
import { entryAt, SPEED_OF_LIGHT, type Network } from '../../rf/network.js';

/** A port is named when its scatter's power is this many times the other's. */
const CLEARLY_MORE = 2;
/** How many round trips are tried, and how far the kit's may be out. */
const [TRIALS, DELAY_TOLERANCE] = [24, 0.1];

const pairsOf = (repeats: readonly Network[]): [Network, Network][] =>
  repeats.flatMap((one, index) => repeats.slice(index + 1).map((other): [Network, Network] => [one, other]));

const change = ([one, other]: [Network, Network], point: number, row: number, column: number): Complex =>
  sub(entryAt(one, point, row, column), entryAt(other, point, row, column));

/** At each frequency, the largest |ΔS| between any two repeats, over these entries. */
export function repeatabilityOf(
  repeats: readonly Network[],
  entries: readonly (readonly [number, number])[],
): Float64Array {
  const pairs = pairsOf(repeats);
  return repeats[0].frequencies.map((_, point) => {
    let most = pairs.length * entries.length > 0 ? 0 : NaN;
    for (const pair of pairs)
      for (const [row, column] of entries) most = Math.max(most, abs2(change(pair, point, row, column)));
    return Math.sqrt(most);
  });
}

/** The port, from 0, whose contact scatters clearly more than the other's. `standard` is the one on port 1. */
export function lessRepeatablePort(
  repeats: readonly Network[],
  trusted: Uint8Array,
  kit: Kit,
  standard: Standard,
): number | undefined {
  if (repeats[0].ports !== 2) return undefined;
  const pairs = pairsOf(repeats);
  const points = [...repeats[0].frequencies.keys()].filter((point) => trusted[point] === 1);
  const summed = (of: (first: Complex, second: Complex) => number): number[] =>
    points.map((point) =>
      pairs.reduce((sum, pair) => sum + of(change(pair, point, 0, 0), change(pair, point, 1, 1)), 0),
    );
  const [first, second] = [total(summed(abs2)), total(summed((_, other) => abs2(other)))];
  if (!isTwoPort(standard) || standard.type === 'attenuator') return clearlyLarger(first, second);

  // Both ports see a contact through a line, equally strong, but its own port sees it first. With changes a and b at
  // the two contacts, Im(ΔS11·ΔS22*) = (|a|² − |b|²)·sin ωτ, where τ is the round trip from one contact to the other.
  const cross = summed((one, other) => mul(one, complex(other.re, -other.im)).im);
  const power = summed((one, other) => (abs2(one) + abs2(other)) / 2);
  const omegas = points.map((point) => 2 * Math.PI * repeats[0].frequencies[point]);
  const fits = roundTripsOf(kit, standard).map((delay) => {
    const sines = omegas.map((omega) => Math.sin(omega * delay));
    const along = total(sines.map((sine, index) => sine * cross[index]));
    const weight = total(sines.map((sine, index) => sine ** 2 * power[index]));
    return { imbalance: along / weight, strength: weight > 0 ? along / Math.sqrt(weight) : 0 };
  });
  const best = fits.reduce((a, b) => (Math.abs(b.strength) > Math.abs(a.strength) ? b : a));
  // Over a narrow band, another round trip may fit as well with the ports exchanged.
  const isRivalled = fits.some(({ strength }) => -strength / best.strength > 0.8);
  return isRivalled || best.strength === 0 ? undefined : clearlyLarger(1 + best.imbalance, 1 - best.imbalance);
}

const total = (values: readonly number[]): number => values.reduce((sum, value) => sum + value, 0);

function clearlyLarger(first: number, second: number): number | undefined {
  if (first > CLEARLY_MORE * second) return 0;
  return second > CLEARLY_MORE * first ? 1 : undefined;
}

/** The contacts lie somewhere from the reference planes to the standard's edges. */
function roundTripsOf({ medium, standards, referencePlane }: Kit, { length = 0, delay = 0 }: Standard): number[] {
  const thru =
    referencePlane === 'thru-center' ? [...standards.values()].find(({ type }) => type === 'thru') : undefined;
  const roundTrip = (metres: number): number => 2 * (delay + (metres * Math.sqrt(medium.epsEff)) / SPEED_OF_LIGHT);
  const shortest = roundTrip(Math.max(0, length - (thru?.length ?? 0))) * (1 - DELAY_TOLERANCE);
  const longest = roundTrip(length) * (1 + DELAY_TOLERANCE);
  return Array.from({ length: TRIALS }, (_, trial) => shortest + ((longest - shortest) * (trial + 1)) / TRIALS);
}
