import { abs, abs2, add, conj, div, mul, ONE, polar, sub, ZERO, type Complex } from '../../rf/complex.js';
import { entryAt, type Network } from '../../rf/network.js';
import type { Gradient, Spread } from '../../rf/spread.js';
import type { Check } from '../check.js';
import { allEntries, ranged } from '../entries.js';
import { gradientBySteps, linear, type Uncertain } from '../gradients.js';
import { sweptQuantity, type Quantity, type Range, type Reading, type Swept } from '../quantity.js';
import { referenceAt } from './rectangular.js';

/** S11, S12, S21 and S22. */
type TwoPort = readonly Complex[];
type Formula = (s: TwoPort, point: number) => number;

const ENTRIES = allEntries(2);
const DIRECTIONS = 8;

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
    for (let turn = 0; turn < DIRECTIONS; turn++) {
      const moved = s.with(index, add(s[index], polar(corner, (2 * Math.PI * turn) / DIRECTIONS)));
      const change = formula(moved, point) - value;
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

function linearised(network: Network, spread: Spread, formula: Formula): Required<Uncertain> {
  const gradientsAt = (point: number): Gradient[] => [
    gradientBySteps(network, point, (single) => formula(twoPortAt(single, 0), point)),
  ];
  return linear(spread, (point) => formula(twoPortAt(network, point), point), gradientsAt);
}

/** The gain has a corner at K = 1. Near that, it is the stable gain and what K takes off it, each over its own range. */
function uncertainMaximumGain(network: Network, spread: Spread): Uncertain {
  const [whole, k, stable] = [maximumGain, rollett, stableGain].map((formula) => linearised(network, spread, formula));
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
      (formula === maximumGain ? uncertainMaximumGain(network, spread) : linearised(network, spread, formula))),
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
