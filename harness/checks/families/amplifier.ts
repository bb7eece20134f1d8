import { abs, abs2, add, conj, div, mul, ONE, polar, scale, sub, ZERO, type Complex } from '../../rf/complex.js';
import { entryAt, type Network } from '../../rf/network.js';
import type { Gradient, Spread } from '../../rf/spread.js';
import type { Check } from '../check.js';
import { allEntries, ranged } from '../entries.js';
import { gradientBySteps, gradientOf, linear, outwards, radiusOf, type Uncertain } from '../gradients.js';
import { sweptQuantity, type Quantity, type Range, type Reading, type Swept } from '../quantity.js';
import { referenceAt } from './rectangular.js';

/** S11, S12, S21 and S22. */
type TwoPort = readonly Complex[];
type Formula = (s: TwoPort, point: number) => number;

const ENTRIES = allEntries(2);
const DIRECTIONS = 8;
/** The share of its size that an entry keeps when its uncertainty reaches zero, where some formulas have a pole. */
const NEARLY_ZERO = 1e-6;
/** First order holds while an uncertainty is below this: of a plain number as a share, in decibels, and of a transmission. */
const STRAIGHT = { share: 0.05, decibels: 0.5, transmission: 0.1 };

const powerInDecibels = (ratio: number): number => (10 / Math.LN10) * Math.log(ratio);
const determinant = (s: TwoPort): Complex => sub(mul(s[0], s[3]), mul(s[1], s[2]));
const feedback = (s: TwoPort): number => Math.sqrt(abs2(s[1]) * abs2(s[2]));
const rollettNumerator = (s: TwoPort): number => 1 - abs2(s[0]) - abs2(s[3]) + abs2(determinant(s));

const rollett: Formula = (s) => rollettNumerator(s) / (2 * feedback(s));

/** Edwards and Sinsky (1992): the distance from the chart's centre to the nearest load that is unstable. */
const mu: Formula = (s) => (1 - abs2(s[0])) / (abs(sub(s[3], mul(determinant(s), conj(s[0])))) + feedback(s));

const stableGain: Formula = (s) => powerInDecibels(abs(s[2]) / abs(s[1]));

/** The available gain is written without K, so that it holds for S12 = 0 too. */
const maximumGain: Formula = (s) => {
  const b = rollettNumerator(s);
  const c = 2 * feedback(s);
  const isStable = b > c && abs2(determinant(s)) < 1;
  return powerInDecibels(isStable ? (2 * abs2(s[2])) / (b + Math.sqrt(b * b - c * c)) : abs(s[2]) / abs(s[1]));
};

function transducerGain({ network }: Swept, { source, load }: Check): Formula {
  if (!source && !load) return (s) => powerInDecibels(abs2(s[2]));
  const reflection = (impedance: Complex | undefined, point: number, port: number): Complex => {
    const z0 = referenceAt(network, point, port);
    return impedance ? div(sub(impedance, z0), add(impedance, z0)) : ZERO;
  };
  return (s, point) => {
    const atSource = reflection(source, point, 0);
    const atLoad = reflection(load, point, 1);
    const loops = sub(
      mul(sub(ONE, mul(s[0], atSource)), sub(ONE, mul(s[3], atLoad))),
      mul(mul(s[1], s[2]), mul(atSource, atLoad)),
    );
    return powerInDecibels(((1 - abs2(atSource)) * abs2(s[2]) * (1 - abs2(atLoad))) / abs2(loops));
  };
}

/** Takes each entry in turn round its circle of uncertainty, and adds up the largest changes each way. */
function spreadOf(formula: Formula, s: TwoPort, point: number, radii: readonly number[]): Range {
  const value = formula(s, point);
  let [low, high] = [value, value];
  radii.forEach((radius, index) => {
    // The polygon encloses the circle, so that no direction is underrated.
    const corner = radius / Math.cos(Math.PI / DIRECTIONS);
    let [fall, rise] = [0, 0];
    const places = Array.from({ length: DIRECTIONS }, (_, turn) =>
      add(s[index], polar(corner, (2 * Math.PI * turn) / DIRECTIONS)),
    );
    // K and the stable gain grow without bound towards S12 = 0, which the polygon would step round.
    const size = abs(s[index]);
    if (size > 0 && size < 2 * corner) places.push(scale(s[index], Math.max(NEARLY_ZERO, 1 - radius / size)));
    for (const place of places) {
      const change = formula(s.with(index, place), point) - value;
      fall = Math.min(fall, change);
      rise = Math.max(rise, change);
    }
    low += fall;
    high += rise;
  });
  return [low, high];
}

const twoPortAt = (network: Network, point: number): TwoPort => [
  entryAt(network, point, 0, 0),
  entryAt(network, point, 0, 1),
  entryAt(network, point, 1, 0),
  entryAt(network, point, 1, 1),
];

/** To first order, and where the errors are too large for that, wider by all that the formula bends over them. */
function propagated(network: Network, spread: Spread, formula: Formula): Required<Uncertain> {
  const gradientsAt = (point: number): Gradient[] => [
    gradientBySteps(network, point, (single) => formula(twoPortAt(single, 0), point)),
  ];
  const straight = linear(spread, (point) => formula(twoPortAt(network, point), point), gradientsAt);
  return {
    gradientsAt,
    rangeAt(point) {
      const [[low, high], s] = [straight.rangeAt(point), twoPortAt(network, point)];
      const isRatio = formula === rollett || formula === mu;
      const most = isRatio ? STRAIGHT.share * Math.max(1, Math.abs(low + high) / 2) : STRAIGHT.decibels;
      if (!(high - low > 2 * most) && isTransmissionClear(network, spread, point)) return [low, high];
      const radii = ENTRIES.map((entry) => radiusOf({ network, spread }, point, entry)!);
      const [fall, rise] = spreadOf(bendOf(formula, s, gradientsAt(point)[0]), s, point, radii);
      return [low + fall, high + rise];
    },
  };
}

/** Whether the weaker transmission stands well above its own uncertainty. */
function isTransmissionClear(network: Network, spread: Spread, point: number): boolean {
  const s = twoPortAt(network, point);
  const weaker = abs2(s[1]) < abs2(s[2]) ? 1 : 2;
  const uncertainty = spread.along(gradientOf(network, point, [[ENTRIES[weaker], 1]], outwards(s[weaker])));
  return !(uncertainty > STRAIGHT.transmission * abs(s[weaker]));
}

/** How far a formula is from its tangent at `centre`. */
function bendOf(formula: Formula, centre: TwoPort, { point, byEntries }: Gradient): Formula {
  const value = formula(centre, point);
  return (s) =>
    s.reduce(
      (rest, { re, im }, at) =>
        rest - byEntries[2 * at] * (re - centre[at].re) - byEntries[2 * at + 1] * (im - centre[at].im),
      formula(s, point) - value,
    );
}

/** The gain has a corner at K = 1. Near that, it is the stable gain and what K takes off it, each over its own range. */
function uncertainMaximumGain(network: Network, spread: Spread): Uncertain {
  const [whole, k, stable] = [maximumGain, rollett, stableGain].map((formula) => propagated(network, spread, formula));
  const takenOff = (factor: number): number => (factor > 1 ? powerInDecibels(factor + Math.sqrt(factor ** 2 - 1)) : 0);
  return {
    ...whole,
    rangeAt(point) {
      const [least, most] = k.rangeAt(point);
      const s = twoPortAt(network, point);
      const factor = rollett(s, point);
      const isStable = factor > 1 && abs2(determinant(s)) < 1;
      // Far on the stable side the gain hardly depends on K, however little is known of that.
      const isNear = isStable ? factor < 2 && factor - 1 < most - least : most > 1;
      if (!isNear) return whole.rangeAt(point);
      const [low, high] = stable.rangeAt(point);
      return [low - takenOff(most), isStable ? high - takenOff(least) : high];
    },
  };
}

function reading(observation: Swept, formula: Formula, undefinedWhen: string): Reading {
  const { network, spread } = observation;
  const at = (point: number): TwoPort => twoPortAt(network, point);
  return {
    entries: ENTRIES,
    valueAt: (point) => formula(at(point), point),
    rangeAt: ranged(observation, (point, radius) => spreadOf(formula, at(point), point, ENTRIES.map(radius))),
    ...(spread &&
      (formula === maximumGain ? uncertainMaximumGain(network, spread) : propagated(network, spread, formula))),
    undefinedWhen,
  };
}

export function amplifierQuantities(): Quantity[] {
  return [
    sweptQuantity(
      { name: 'k', units: '', description: 'Stability factor K', ports: 2, better: 'more' },
      (observation) => reading(observation, rollett, 'S12·S21 is exactly zero, so check mu instead'),
    ),
    sweptQuantity(
      { name: 'mu', units: '', description: 'Stability factor mu', ports: 2, better: 'more' },
      (observation) => reading(observation, mu, 'S22 and S12·S21 are exactly zero'),
    ),
    sweptQuantity(
      { name: 'max_gain', aliases: ['maximum_gain'], units: 'dB', description: 'Maximum gain', ports: 2 },
      (observation) => reading(observation, maximumGain, 'a transmission is exactly zero'),
    ),
    sweptQuantity(
      { name: 'transducer_gain', units: 'dB', description: 'Transducer gain', ports: 2, takesTerminations: true },
      (observation, check) =>
        reading(observation, transducerGain(observation, check), 'no power passes from this source to this load'),
    ),
  ];
}
