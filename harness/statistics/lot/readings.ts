import { wasJudged } from '../../records/attempts.js';
import type { RunHeader } from '../../records/record.js';
import type { Lot } from './lot.js';
import { hasFailed } from './standing.js';
import type { Unit } from './units.js';

export const APPRAISERS = ['operator', 'fixture', 'bench'] as const;
export type Appraiser = (typeof APPRAISERS)[number];

const nameOf = (header: RunHeader, appraiser: Appraiser): string =>
  appraiser === 'bench' ? header.bench.name : (header[appraiser] ?? '');

/** The readings of one parameter. */
export interface Readings {
  /** One for each unit: its first, since retests would count the doubtful units twice. */
  readonly first: readonly number[];
  /** Of each unit that was repeated, by appraiser. */
  readonly repeats: readonly ReadonlyMap<string, readonly number[]>[];
}

/** The first thing that differs between two attempts at some unit. */
export function likelyAppraiser(units: readonly Unit[]): Appraiser {
  const repeated = units.filter(({ attempts }) => attempts.length > 1);
  const differs = (appraiser: Appraiser): boolean =>
    repeated.some(({ attempts }) => new Set(attempts.map(({ run }) => nameOf(run.header, appraiser))).size > 1);
  return APPRAISERS.find(differs) ?? 'operator';
}

/** Gives the function that gathers a parameter's readings. One at a time, the repeats take little memory. */
export function readingsIn(lot: Lot, units: readonly Unit[], appraiser: Appraiser): (parameterId: number) => Readings {
  const attempts = units.flatMap((unit) => {
    // A replay repeats the numbers, not the measurement.
    const isRepeated = unit.attempts.length > 1 && lot.source !== 'replay';
    return unit.attempts
      .filter((each) => (wasJudged(each) || hasFailed(each)) && !each.hold)
      .map(({ run, parameterIds, readings }) => {
        return { unit, parameterIds, readings, name: isRepeated ? nameOf(run.header, appraiser) : undefined };
      });
  });
  return (parameterId) => {
    const first: number[] = [];
    const repeats: Map<string, number[]>[] = [];
    let [searched, place]: [readonly number[], number] = [[], -1];
    let lastUnit: Unit | undefined;
    for (let index = 0; index < attempts.length; index++) {
      const { unit, parameterIds, readings, name } = attempts[index];
      // A check that a step states twice counts once.
      if (parameterIds !== searched) [searched, place] = [parameterIds, parameterIds.indexOf(parameterId)];
      if (place < 0 || Number.isNaN(readings[place])) continue;
      if (unit !== lastUnit) first.push(readings[place]);
      if (name !== undefined) {
        if (unit !== lastUnit) repeats.push(new Map());
        const cells = repeats[repeats.length - 1];
        cells.set(name, [...(cells.get(name) ?? []), readings[place]]);
      }
      lastUnit = unit;
    }
    return { first, repeats };
  };
}
