// The part of the work that is done once for a budget, however many units it serves.
import { movedResiduals } from '../planes/residuals.js';
import { residualTerms, type Residuals } from '../quality/residuals.js';
import type { UncertaintyBudget } from './budget.js';
import { Columns, type Column, type Response } from './columns.js';
import { Correction, termCount } from './correction-slopes.js';
import type { Influence } from './influences.js';

const made = new WeakMap<UncertaintyBudget, Propagation>();

export class Propagation {
  readonly correction: Correction;
  /** Errors of which only a bound is known, by their line of the budget. */
  readonly bounded: readonly (readonly [source: string, residuals: Residuals])[];
  /** The calibration's columns, and from `firstOfDevice` on the device's. */
  readonly columns: readonly Column[];
  readonly firstOfDevice: number;
  readonly device: Response;
  /** Each column's 95 % limit over frequency. */
  readonly sizes: readonly Float64Array[];
  readonly kinds: Uint8Array;
  /** How many real coordinates the error terms have. */
  readonly terms: number;
  private readonly model: Columns;
  private readonly covariances: (Float64Array | undefined)[];
  private readonly rows: Float64Array[];

  static of(budget: UncertaintyBudget): Propagation {
    if (!made.has(budget)) made.set(budget, new Propagation(budget));
    return made.get(budget)!;
  }

  private constructor(readonly budget: UncertaintyBudget) {
    const { calibration, scatter, residuals, switchErrors } = budget;
    const { frequencies } = calibration;
    this.correction = new Correction(calibration);
    this.model = new Columns(budget);
    this.firstOfDevice = this.model.all.length;
    this.device = this.model.add({ label: 'the device', standards: [] }, true);
    this.columns = this.model.all;
    const none = new Float64Array(frequencies.length);
    this.sizes = this.columns.map(({ influence }) => scatter[influence] ?? none);
    this.kinds = Uint8Array.from(this.columns, ({ influence }) => kindOf(influence));
    this.terms = 2 * termCount(calibration);
    this.covariances = Array.from(frequencies, () => undefined);
    this.rows = Array.from({ length: this.terms }, () => new Float64Array(this.columns.length));
    this.bounded = Object.entries({ 'stated residuals': residuals, 'switch terms': switchErrors }).flatMap(
      ([source, sizes]) => {
        if (!sizes) return [];
        const terms = residualTerms((term) => frequencies.map(() => sizes[term]));
        return [[source, movedResiduals(calibration, { frequencies, origins: [], ...terms })!] as const];
      },
    );
  }

  /** Does now what the first unit would otherwise wait for. */
  prepare(): void {
    const { calibration, scatter } = this.budget;
    if (Object.keys(scatter).length === 0) return;
    calibration.trusted.forEach((flag, point) => flag && (this.covariances[point] ??= this.covarianceAt(point)));
  }

  /** Adds what each column does through the calibration, per unit of its size. */
  throughTerms(byTerms: Float64Array, point: number, effects: Float64Array): void {
    this.model.throughTerms(byTerms, point, effects);
  }

  /** Multiplies each effect by its column's size. */
  toSize(effects: Float64Array, point: number): void {
    for (let column = 0; column < effects.length; column++) effects[column] *= this.sizes[column][point];
  }

  /** The square of the 95 % uncertainty that the calibration gives a quantity with this gradient over its terms. */
  squareAlong(byTerms: Float64Array, point: number): number {
    const covariance = (this.covariances[point] ??= this.covarianceAt(point));
    let sum = 0;
    for (let row = 0, at = 0; row < byTerms.length; row++, at++) {
      let across = 0;
      for (let column = 0; column < row; column++, at++) across += covariance[at] * byTerms[column];
      sum += byTerms[row] * (2 * across + covariance[at] * byTerms[row]);
    }
    return Math.max(0, sum);
  }

  /** How alike the draws of each kind of column are at two points, by the index that `kinds` gives. */
  correlations(first: number, second: number): number[] {
    if (first === second) return [1, 1, 1, 1];
    const { calibration, drift } = this.budget;
    const [a, b] = [calibration.frequencies[first], calibration.frequencies[second]];
    // A length or an impedance is one number for the whole band. What a contact or a cable does changes over an octave.
    const slowly = Math.exp(-(((2 * (a - b)) / (a + b)) ** 2));
    return [0, slowly * Math.sqrt(drift[first] * drift[second]), 1, slowly];
  }

  /** The lower triangle, row by row. */
  private covarianceAt(point: number): Float64Array {
    const { terms, rows, firstOfDevice } = this;
    const [unit, covariance] = [new Float64Array(terms), new Float64Array((terms * (terms + 1)) / 2)];
    for (let row = 0, at = 0; row < terms; row++) {
      const effects = rows[row].fill(0);
      unit.fill(0)[row] = 1;
      this.throughTerms(unit, point, effects);
      this.toSize(effects, point);
      for (let column = 0; column <= row; column++) {
        const other = rows[column];
        let sum = 0;
        for (let k = 0; k < firstOfDevice; k++) sum += effects[k] * other[k];
        covariance[at++] = sum;
      }
    }
    return covariance;
  }
}

const RIGID: ReadonlySet<Influence> = new Set<Influence>([
  'length',
  'relativeLength',
  'lineImpedance',
  'commonImpedance',
  'reflectAsymmetry',
  'phaseConstant',
  'attenuationConstant',
]);

function kindOf(influence: Influence): number {
  return influence === 'noiseFloor' ? 0 : influence === 'traceNoise' ? 1 : RIGID.has(influence) ? 2 : 3;
}
