// How the error terms follow each standard, found by solving the calibration again with that standard a little off.
// No method needs code of its own here, and the weights, roots and tiers are those that were really used.
import type { Measurement } from '../../kit/connection.js';
import type { Kit } from '../../kit/kit.js';
import type { Calibration } from '../calibration.js';
import { atKitPlane } from '../planes/move.js';
import { solveRecipe, type Ingredients } from '../recipe.js';
import { inRawReference } from '../reference.js';
import type { Insertion, SolvedInsertion } from './budget.js';
import { arraysOf, nudge, termCount } from './correction-slopes.js';
import { embed } from './embed.js';
import { analyserPorts, rawEntry, solvedInsertion } from './insertions.js';

const STEP = 1e-7;

/** Each of a full calibration's measurements, with the derivatives of the terms at the kit's plane by its entries. */
export function solveSensitivities({ request: given, firstTier }: Ingredients, made: Calibration): SolvedInsertion[] {
  const measured = given.measured.map((each) => ({ ...each, raw: inRawReference(made, each.raw) }));
  const request = { ...given, measured, kit: withFittedLoad(given.kit, made), isTrial: true };
  const solve = (trial: readonly Measurement[]): Calibration =>
    solveRecipe({ request: { ...request, measured: trial }, firstTier });
  const calibration = { ...atKitPlane(made), rawZ0: undefined };
  const unchanged = solve(request.measured);
  const readsLeakage = calibration.model.kind === 'leaky' || request.options?.isolation === true;

  return request.measured.flatMap((measurement, index) => {
    const insertion = solvedInsertion(calibration, request.kit, measurement);
    if (insertion.standards.length === 0) return [];
    const entries = entriesOf(insertion, analyserPorts(calibration).length, readsLeakage);
    const slopes = new Float32Array(calibration.frequencies.length * 4 * entries.length * termCount(calibration));
    const change = changer(calibration, measurement, insertion);
    for (let row = 0; row < 2 * entries.length; row++) {
      const changed = solve(request.measured.with(index, change(2 * entries[row >> 1] + (row & 1))));
      setSlopes(slopes, row, 2 * entries.length, changed, unchanged);
    }
    return [{ ...insertion, entries, slopes }];
  });
}

/** A fit over the whole band has no derivative at one frequency. Its result is held, and counts as the load's definition. */
export function withFittedLoad(kit: Kit, { byProducts: { matchInductance }, kitName }: Calibration): Kit {
  if (!matchInductance || kit.name !== kitName) return kit;
  const standards = [...kit.standards].map(([name, standard]) => {
    const isFitted = standard.inductance === 'fit';
    return [name, isFitted ? { ...standard, inductance: [matchInductance.value] } : standard] as const;
  });
  return { ...kit, standards: new Map(standards) };
}

function entriesOf({ standards }: Insertion, ports: number, readsLeakage: boolean): number[] {
  const among = (joined: readonly number[]): number[] =>
    joined.flatMap((row) => joined.map((column) => row * ports + column));
  if (readsLeakage) return among(standards.flatMap((standard) => standard.ports));
  return standards.flatMap((standard) =>
    standard.transmits ? among(standard.ports) : standard.ports.map((port) => port * (ports + 1)),
  );
}

/** Gives the measurement as it would have been with one real coordinate of its S matrix a step larger. */
function changer(calibration: Calibration, measurement: Measurement, { s }: Insertion): (at: number) => Measurement {
  const { raw } = measurement;
  const ports = analyserPorts(calibration);
  const places = ports.flatMap((row) => ports.map((column) => rawEntry(measurement, row, column)));
  const [width, rawWidth] = [2 * places.length, 2 * raw.ports ** 2];
  const before = embed(calibration, s).s;
  return (coordinate) => {
    const after = embed(calibration, nudge(s, coordinate, width, STEP)).s;
    const changed = raw.s.slice();
    places.forEach((place, entry) => {
      if (place === undefined) return;
      for (let from = 2 * entry, to = 2 * place; from < s.length; from += width, to += rawWidth) {
        changed[to] += after[from] - before[from] || 0;
        changed[to + 1] += after[from + 1] - before[from + 1] || 0;
      }
    });
    return { ...measurement, raw: { ...raw, s: changed } };
  };
}

function setSlopes(
  slopes: Float32Array,
  row: number,
  rows: number,
  changed: Calibration,
  unchanged: Calibration,
): void {
  const points = unchanged.frequencies.length;
  const termsOf = ({ model, byProducts }: Calibration): Float64Array[] => [
    ...arraysOf(model),
    byProducts.propagation ?? new Float64Array(2 * points),
  ];
  const [after, before] = [termsOf(changed), termsOf(unchanged)];
  const columns = slopes.length / (points * rows);
  let column = 0;
  before.forEach((values, array) => {
    const width = values.length / points;
    for (let point = 0; point < points; point++) {
      const to = (point * rows + row) * columns + column;
      for (let k = 0, at = point * width; k < width; k++, at++) slopes[to + k] = (after[array][at] - values[at]) / STEP;
    }
    column += width;
  });
}
