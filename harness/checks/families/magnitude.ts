import { scale } from '../../rf/complex.js';
import { entryAt } from '../../rf/network.js';
import type { Gradient, Spread } from '../../rf/spread.js';
import {
  allEntries,
  definedPaths,
  entriesInUse,
  formsOf,
  highest,
  isMeasured,
  isReflection,
  lowest,
  magnitudeAt,
  magnitudeExtremes,
} from '../entries.js';
import { directed, gradientOf, outwards, perNeper, type Uncertain } from '../gradients.js';
import { sweptQuantity, type Quantity, type Range, type Reading, type SParameter, type Swept } from '../quantity.js';
import {
  FLATNESS,
  INSERTION_LOSS,
  ISOLATION,
  REFLECTION,
  REFLECTION_IN_DB,
  RETURN_LOSS,
  REVERSE_GAIN,
  SIZE,
  VSWR,
} from './traits.js';

const S21: SParameter = [1, 0];
const S12: SParameter = [0, 1];

/** A corrected reflection is a difference, which may cancel exactly. It then counts as this: -300 dB. */
const SMALLEST_REFLECTION = 1e-15;
const NO_TRANSMISSION = 'the transmission is exactly zero, which no receiver measures';
const DECIBELS = 20 / Math.LN10;

/** A function of one entry's magnitude that only rises or only falls. */
function ofMagnitude(
  observation: Swept,
  entry: SParameter,
  convert: (size: number) => number,
  undefinedWhen?: string,
): Reading {
  const { network } = observation;
  return {
    entries: [entry],
    undefinedWhen,
    valueAt: (point) => convert(magnitudeAt(network, point, entry)),
    extremes: (points) => magnitudeExtremes(network, points, entry),
    ...directed(observation, [[entry, 1]], {
      directionAt: (point) => outwards(entryAt(network, point, ...entry)),
      sizeAt: (point) => magnitudeAt(network, point, entry),
      rangeAt(point, radius) {
        const size = magnitudeAt(network, point, entry);
        const least = convert(Math.max(0, size - radius));
        const most = convert(size + radius);
        return least < most ? [least, most] : [most, least];
      },
    }),
  };
}

function decibels(observation: Swept, entry: SParameter, sign: 1 | -1): Reading {
  const floor = isReflection(entry) ? SMALLEST_REFLECTION : 0;
  const convert = (size: number): number => sign * DECIBELS * Math.log(size < floor ? floor : size);
  return ofMagnitude(observation, entry, convert, NO_TRANSMISSION);
}

const gain = (observation: Swept, entry: SParameter): Reading => decibels(observation, entry, 1);
const loss = (observation: Swept, entry: SParameter): Reading => decibels(observation, entry, -1);
const magnitude = (observation: Swept, entry: SParameter): Reading => ofMagnitude(observation, entry, (size) => size);

/** Past total reflection the formula turns negative, and would pass any `max`. */
function vswr(observation: Swept, entry: SParameter): Reading {
  const convert = (size: number): number => (size >= 1 ? Infinity : (1 + size) / (1 - size));
  return ofMagnitude(observation, entry, convert, 'the reflection is total, or more');
}

/** One value for the whole band, reported at its lowest point. */
function flatness(observation: Swept, entry: SParameter, points: readonly number[]): Reading | string {
  if (points.length < 2) return 'flatness needs a band of two points or more';
  const { network, trusted, spread } = observation;
  const level = gain(observation, entry);
  const usable = points.filter((point) => trusted?.[point] !== 0 && isMeasured(network, point, entry));
  const [dip, peak] = magnitudeExtremes(network, usable, entry) ?? [];
  const value = level.valueAt(peak) - level.valueAt(dip);
  const { rangeAt } = level;
  let range: Range | undefined;
  return {
    ...level,
    valueAt: () => value,
    rangeAt: rangeAt && (() => (range ??= peakToPeak(usable.map(rangeAt)))),
    ...(spread && correlatedFlatness({ ...observation, spread }, entry, level, usable, [dip, peak])),
    focus: dip,
  };
}

/** What moves the whole band alike leaves its flatness alone. The levels that may reach furthest are tried too. */
function correlatedFlatness(
  { network, spread }: Swept & { readonly spread: Spread },
  entry: SParameter,
  level: Reading,
  points: readonly number[],
  [dip, peak]: readonly number[],
): Uncertain {
  const gradientAt = (point: number, sign: number): Gradient =>
    gradientOf(network, point, [[entry, sign]], scale(perNeper(entryAt(network, point, ...entry)), DECIBELS));
  const between = (low: number, high: number): Gradient[] => [gradientAt(low, -1), gradientAt(high, 1)];
  const edge = (low: number, high: number, side: number): number =>
    level.valueAt(high) - level.valueAt(low) + side * spread.along(...between(low, high));
  const rangeOf = (): Range => {
    const levels = points.map((point) => level.rangeAt!(point));
    if (dip === undefined || levels.some(([low, high]) => !(low <= high))) return [NaN, NaN];
    const furthest = (side: 0 | 1, sign: number): number =>
      points[levels.reduce((best, each, at) => (sign * each[side] > sign * levels[best][side] ? at : best), 0)];
    const [lows, highs] = [
      [dip, furthest(0, -1)],
      [peak, furthest(1, 1)],
    ];
    // A level that may be zero has no lower end in dB.
    const most = levels.some(([low]) => low === -Infinity)
      ? Infinity
      : Math.max(...lows.flatMap((low) => highs.map((high) => edge(low, high, 1))));
    // Noise alone sets the highest and the lowest of many equal levels about so many uncertainties apart.
    const byChance = Math.max(1.25, Math.sqrt(Math.log(points.length)));
    return [edge(dip, peak, -byChance) > 0 ? edge(dip, peak, -1) : 0, most];
  };
  let range: Range | undefined;
  return { rangeAt: () => (range ??= rangeOf()), gradientsAt: () => between(dip, peak) };
}

/** The least and the most that the distance from the lowest level to the highest may be. */
function peakToPeak(levels: readonly Range[]): Range {
  const edge = (pick: typeof Math.max, side: 0 | 1): number =>
    levels.map((each) => each[side]).reduce((a, b) => pick(a, b));
  return [Math.max(0, edge(Math.max, 0) - edge(Math.min, 1)), edge(Math.max, 1) - edge(Math.min, 0)];
}

function atEveryPort(observation: Swept, read: (observation: Swept, entry: SParameter) => Reading): Reading[] {
  return entriesInUse(observation)
    .filter(isReflection)
    .map((entry) => read(observation, entry));
}

function insertionLoss(observation: Swept): Reading | string {
  const paths = observation.definition ? definedPaths(observation, observation.definition) : [S21];
  if (paths.length === 0) return 'the standard has no transmission';
  return highest(paths.map((entry) => loss(observation, entry)));
}

function ofEntry(entry: SParameter): Quantity[] {
  const form = formsOf(entry);
  const reflects = isReflection(entry);
  const isReverse = entry[0] === S12[0] && entry[1] === S12[1];
  return [
    { ...form('db', 'dB', 'magnitude', gain), ...(reflects ? REFLECTION_IN_DB : isReverse && REVERSE_GAIN) },
    { ...form('mag', '', 'linear magnitude', magnitude, 'magnitude', 'abs'), ...(reflects ? REFLECTION : SIZE) },
    { ...form('flatness', 'dB', 'flatness', flatness), ...FLATNESS },
    ...(reflects
      ? [
          { ...form('return_loss', 'dB', 'return loss', loss), ...RETURN_LOSS },
          { ...form('vswr', '', 'VSWR', vswr), ...VSWR },
        ]
      : [
          { ...form('insertion_loss', 'dB', 'insertion loss', loss), ...INSERTION_LOSS },
          { ...form('isolation', 'dB', 'isolation', loss), ...ISOLATION },
        ]),
  ];
}

export function magnitudeQuantities(ports: number): Quantity[] {
  return [
    ...allEntries(ports).flatMap(ofEntry),
    sweptQuantity(
      { name: 'return_loss', units: 'dB', description: 'Return loss', ports: 1, ...RETURN_LOSS },
      (observation) => lowest(atEveryPort(observation, loss)),
    ),
    sweptQuantity({ name: 'vswr', units: '', description: 'VSWR', ports: 1, ...VSWR }, (observation) =>
      highest(atEveryPort(observation, vswr)),
    ),
    sweptQuantity(
      {
        name: 'insertion_loss',
        units: 'dB',
        description: 'Insertion loss',
        ports: 2,
        needsTransmission: true,
        ...INSERTION_LOSS,
      },
      insertionLoss,
    ),
    sweptQuantity(
      { name: 'isolation', units: 'dB', description: 'Reverse isolation', ports: 2, ...ISOLATION },
      (observation) => loss(observation, S12),
    ),
    sweptQuantity(
      { name: 'flatness', units: 'dB', description: 'Gain flatness', ports: 2, needsTransmission: true, ...FLATNESS },
      (observation, _, points) => flatness(observation, S21, points),
    ),
  ];
}
