import type { Derived } from '../check.js';
import { EFFICIENCY, ERROR, HARMONIC, SIZE } from '../families/traits.js';
import type { Traits } from '../quantity.js';
import {
  compressionPlace,
  compressionsOf,
  dipIn,
  endsShortOf,
  goalPlace,
  linearPlace,
  saturatedPlace,
  valueAtPlace,
  type DriveSweep,
  type Place,
} from './compression.js';
import { dbmOf, decibels, gainOf, heatOf, type DrivePoint } from './drive-point.js';

export const MOST_HARMONICS = 7;

/** Something that has a value at every level of a sweep. */
export interface Curve {
  readonly units: string;
  readonly description: string;
  /** The multiple of the frequency at which it is measured, if not the fundamental. */
  readonly harmonic?: number;
  /** It is plotted with its sign, and judged by its size. */
  readonly bySize?: boolean;
  /** It rises with the drive, so its last value is the least that it can be further on. */
  readonly rises?: boolean;
  readonly traits?: Traits;
  readonly valuesOf: (points: readonly DrivePoint[]) => number[];
}

function curve(units: string, description: string, of: (point: DrivePoint) => number, traits?: Traits): Curve {
  return { units, description, traits, valuesOf: (points) => points.map(of) };
}

const percentOf = (watts: number, { supplied }: DrivePoint): number => (supplied > 0 ? (100 * watts) / supplied : NaN);

function phaseChanges(points: readonly DrivePoint[]): number[] {
  let change = 0;
  return points.map(({ phase }, index) => {
    const step = phase - points[Math.max(0, index - 1)].phase;
    return (change += (Math.atan2(Math.sin(step), Math.cos(step)) * 180) / Math.PI);
  });
}

/** In the noise, the power into the load comes out with either sign. */
const harmonicCurve = (harmonic: number): Curve => ({
  ...curve(
    'dBc',
    `Harmonic ${harmonic}`,
    ({ output }) => decibels(Math.abs(output[harmonic - 1]) / output[0]),
    HARMONIC,
  ),
  harmonic,
});

export const CURVES = {
  pin_available: { ...curve('dBm', 'Available input power', ({ available }) => dbmOf(available)), rises: true },
  pin_delivered: { ...curve('dBm', 'Delivered input power', ({ delivered }) => dbmOf(delivered)), rises: true },
  pout: { ...curve('dBm', 'Output power', ({ output }) => dbmOf(output[0]), { better: 'more' }), rises: true },
  gain: curve('dB', 'Transducer gain', gainOf, { smallSignal: 'S21.db' }),
  power_gain: curve('dB', 'Power gain', ({ output, delivered }) => decibels(output[0] / delivered)),
  compression: { units: 'dB', description: 'Compression', traits: SIZE, valuesOf: compressionsOf },
  am_pm: { units: 'deg', description: 'AM/PM', traits: ERROR, bySize: true, valuesOf: phaseChanges },
  drain_efficiency: curve('%', 'Drain efficiency', (point) => percentOf(point.output[0], point), EFFICIENCY),
  pae: curve('%', 'PAE', (point) => percentOf(point.output[0] - point.delivered, point), EFFICIENCY),
  gate_current: {
    ...curve('A', 'Gate current', ({ terminals }) => terminals.ig, { ...ERROR, rating: 'ig' }),
    bySize: true,
  },
  drain_current: curve('A', 'Drain current', ({ terminals }) => terminals.id, { rating: 'id' }),
  heat: curve('W', 'Dissipation', heatOf, { rating: 'dissipation' }),
} satisfies Record<string, Curve>;

interface Landmark {
  readonly words: string;
  /** The compression that a sweep needs in order to get there, if that is known beforehand. */
  readonly compression?: number;
  readonly placeIn: (sweep: DriveSweep) => Place;
  /** Of a sweep that has no such place: whether more drive would have led there. */
  readonly liesBeyond?: (sweep: DriveSweep) => boolean;
}

const compressedBy = (compression: number): Landmark => ({
  words: `at ${compression} dB of compression`,
  compression,
  placeIn: (sweep) => compressionPlace(sweep, compression),
  liesBeyond: (sweep) => endsShortOf(sweep, compression),
});

export const LANDMARKS = {
  linear: { words: 'at the first level', placeIn: linearPlace },
  p1db: compressedBy(1),
  p3db: compressedBy(3),
  psat: { words: 'in saturation', compression: 1, placeIn: saturatedPlace, liesBeyond: (sweep) => !dipIn(sweep) },
} satisfies Record<string, Landmark>;

const GOAL: Landmark = {
  words: "at the sweep's goal",
  placeIn: goalPlace,
  liesBeyond: (sweep) => sweep.target !== undefined && endsShortOf(sweep, sweep.target),
};

/** A figure of merit: one curve, read at one place. */
export interface Merit {
  readonly curve: Curve;
  readonly landmark: Landmark;
}

/** The curves of a sweep that reads so many harmonics, by name. */
export function curvesWith(harmonics: number): [name: string, curve: Curve][] {
  const overtones = Array.from({ length: harmonics - 1 }, (_, index) => index + 2);
  return [...Object.entries(CURVES), ...overtones.map((each): [string, Curve] => [`h${each}`, harmonicCurve(each)])];
}

/** By name. The output power at a landmark goes by the landmark's own: `p1db`, not `pout.p1db`. */
export const MERITS: ReadonlyMap<string, Merit> = new Map(
  curvesWith(MOST_HARMONICS).flatMap(([name, curve]): [string, Merit][] => [
    [name, { curve, landmark: GOAL }],
    ...Object.entries(LANDMARKS).map(([place, landmark]): [string, Merit] => [
      name === 'pout' && place !== 'linear' ? place : `${name}.${place}`,
      { curve, landmark },
    ]),
  ]),
);

/** A string says why there is no value. */
export function meritOf({ curve, landmark }: Merit, sweep: DriveSweep): number | string {
  const { harmonic = 1, bySize, valuesOf } = curve;
  const untrusted = sweep.untrusted[0] ?? sweep.untrusted[harmonic - 1];
  if (untrusted !== undefined) return `the calibration cannot be trusted: ${untrusted}`;
  const place = landmark.placeIn(sweep);
  if (typeof place === 'string') return place;
  const value = valueAtPlace(valuesOf(sweep.points), place);
  return bySize ? Math.abs(value) : value;
}

/** The least that a figure can be whose place the drive did not reach. */
export function lowerBoundOf(
  { curve, landmark }: Merit,
  sweep: DriveSweep,
): { value: number; why: string } | undefined {
  const why = landmark.placeIn(sweep);
  if (typeof why !== 'string' || !curve.rises || sweep.untrusted[0] !== undefined) return undefined;
  return landmark.liesBeyond?.(sweep) ? { value: curve.valuesOf(sweep.points).at(-1)!, why } : undefined;
}

/** One figure of merit over the frequencies of one bias point. */
export function derivedFrom(name: string, sweeps: readonly DriveSweep[]): Derived {
  const found = sweeps.map((sweep) => meritOf(MERITS.get(name)!, sweep));
  const atLeast = sweeps.map((sweep) => lowerBoundOf(MERITS.get(name)!, sweep));
  return {
    frequencies: Float64Array.from(sweeps, ({ frequency }) => frequency),
    values: Float64Array.from(found, (value) => (typeof value === 'string' ? NaN : value)),
    missing: [...found.filter((_, index) => !atLeast[index]), ...found].find((value) => typeof value === 'string'),
    atLeast,
  };
}
