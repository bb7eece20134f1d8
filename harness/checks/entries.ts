import type { Network } from '../rf/network.js';
import { sweptQuantity, type SParameter, type Quantity, type Range, type Reading, type Swept } from './quantity.js';

const DEGREES = 180 / Math.PI;

/** Instruments write 9.91e37 for "not a number" and 9.9e37 for infinity. Nothing real comes near this. */
const LARGEST_MEASUREMENT = 1e30;

/** False for NaN, the infinities, and the instruments' codes for them, however they were rounded on the way. */
export const isMeasurement = (value: number): boolean => Math.abs(value) < LARGEST_MEASUREMENT;

export const entryName = ([row, column]: SParameter): string => `S${row + 1}${column + 1}`;

export function allEntries(ports: number): SParameter[] {
  return Array.from({ length: ports * ports }, (_, index) => [Math.floor(index / ports), index % ports]);
}

export const isReflection = (entry: SParameter): boolean => entry[0] === entry[1];

/** The entry's place in `Observation.uncertainty`, and half its place in `Network.s`. */
export const indexOf = ({ ports }: Network, point: number, entry: SParameter): number =>
  (point * ports + entry[0]) * ports + entry[1];

export function isMeasured(network: Network, point: number, entry: SParameter): boolean {
  const index = 2 * indexOf(network, point, entry);
  return isMeasurement(network.s[index]) && isMeasurement(network.s[index + 1]);
}

export function magnitudeAt(network: Network, point: number, entry: SParameter): number {
  const index = 2 * indexOf(network, point, entry);
  const re = network.s[index];
  const im = network.s[index + 1];
  return Math.sqrt(re * re + im * im);
}

/** The points with the least and the greatest magnitude. Undefined if one of them holds no measurement. */
export function magnitudeExtremes(
  network: Network,
  points: readonly number[],
  entry: SParameter,
): number[] | undefined {
  const [first, stride] = [2 * indexOf(network, 0, entry), 2 * network.ports ** 2];
  const { s } = network;
  let [dip, peak, least, most] = [0, 0, Infinity, -1];
  for (let index = 0; index < points.length; index++) {
    const at = first + stride * points[index];
    const square = s[at] * s[at] + s[at + 1] * s[at + 1];
    if (!isMeasurement(square)) return undefined;
    if (square < least) {
      least = square;
      dip = points[index];
    }
    if (square > most) {
      most = square;
      peak = points[index];
    }
  }
  return [dip, peak];
}

/** In degrees. Zero has none. */
export function phaseAt(network: Network, point: number, entry: SParameter): number {
  const index = 2 * indexOf(network, point, entry);
  const re = network.s[index];
  const im = network.s[index + 1];
  return re === 0 && im === 0 ? NaN : DEGREES * Math.atan2(im, re);
}

/** The same angle, within 180° of `centre`. */
export function wrapped(degrees: number, centre = 0): number {
  return Math.abs(degrees - centre) <= 180 ? degrees : degrees - 360 * Math.round((degrees - centre) / 360);
}

/** The half-angle of a disc as seen from the origin. A disc that holds the origin leaves the phase open. */
export function phaseSpread(magnitude: number, radius: number): number {
  return radius >= magnitude ? 180 : DEGREES * Math.asin(radius / magnitude);
}

export const around = (value: number, radius: number): Range => [value - radius, value + radius];

/** Makes a reading's `rangeAt`, if the observation has a worst-case uncertainty. `radius` gives an entry's at that point. */
export function ranged(
  { network, uncertainty }: Swept,
  rangeAt: (point: number, radius: (entry: SParameter) => number) => Range,
): Reading['rangeAt'] {
  return uncertainty && ((point) => rangeAt(point, (entry) => uncertainty[indexOf(network, point, entry)]));
}

/** The highest of several readings at each point. */
export const highest = (readings: readonly Reading[]): Reading => extreme(readings, 'max');
export const lowest = (readings: readonly Reading[]): Reading => extreme(readings, 'min');

function extreme(readings: readonly Reading[], side: 'min' | 'max'): Reading {
  const pick = side === 'min' ? Math.min : Math.max;
  return readings.reduce((a, b) => {
    const [rangeOfA, rangeOfB] = [a.rangeAt, b.rangeAt];
    return {
      entries: [...(a.entries ?? []), ...(b.entries ?? [])],
      undefinedWhen: a.undefinedWhen,
      valueAt: (point) => pick(a.valueAt(point), b.valueAt(point)),
      extremes(points, wanted) {
        const [ofA, ofB] = [a, b].map((each) => (wanted === side ? each.extremes?.(points, side) : undefined));
        return ofA && ofB && [...ofA, ...ofB];
      },
      gradientsAt:
        a.gradientsAt &&
        b.gradientsAt &&
        ((point) => (pick(a.valueAt(point), b.valueAt(point)) === a.valueAt(point) ? a : b).gradientsAt!(point)),
      rangeAt:
        rangeOfA &&
        rangeOfB &&
        ((point) => {
          const [first, second] = [rangeOfA(point), rangeOfB(point)];
          return [pick(first[0], second[0]), pick(first[1], second[1])];
        }),
    };
  });
}

/** Every entry of a unit. Of a verified standard, those at the ports where it is defined. */
export function entriesInUse({ network, definition }: Swept): SParameter[] {
  if (definition?.ports !== network.ports) return allEntries(network.ports);
  const isDefined = (port: number): boolean =>
    definition.frequencies.some((_, point) => isMeasured(definition, point, [port, port]));
  const entries = allEntries(network.ports).filter(([row, column]) => isDefined(row) && isDefined(column));
  return entries.length > 0 ? entries : allEntries(network.ports);
}

/** The transmissions that a verified standard has by its definition. */
export function definedPaths(observation: Swept, definition: Network): SParameter[] {
  return entriesInUse(observation).filter(
    (entry) =>
      !isReflection(entry) &&
      Math.max(...entry) < definition.ports &&
      definition.frequencies.some((_, point) => magnitudeAt(definition, point, entry) > 0),
  );
}

type ReadEntry = (observation: Swept, entry: SParameter, points: readonly number[]) => Reading | string;
type Form = (suffix: string, units: string, what: string, read: ReadEntry, ...otherSuffixes: string[]) => Quantity;

/** Makes the quantities of one S-parameter, whose names are its own and a suffix: `S21.db`. */
export function formsOf(entry: SParameter): Form {
  const name = entryName(entry);
  return (suffix, units, what, read, ...otherSuffixes) =>
    sweptQuantity(
      {
        name: `${name}.${suffix}`,
        aliases: otherSuffixes.map((other) => `${name}.${other}`),
        units,
        description: `${name} ${what}`,
        ports: Math.max(...entry) + 1,
      },
      (observation, _, points) => read(observation, entry, points),
    );
}
