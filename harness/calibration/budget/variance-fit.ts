// Restricted maximum likelihood for the variances of a linear model's influences (Patterson and Thompson, 1971), by
// the fixed-point iteration in which each variance is its draws' sum of squares over their degrees of freedom.
import type { Column } from './columns.js';
import { CONTACT, INFLUENCES, isAmong, type Influence } from './influences.js';
import type { Misfits } from './misfits.js';
import { windowMeans, windowsOf } from './windows.js';

const ROUNDS = 10;
/**
 * A few lines cannot tell every influence from every other. Each is drawn towards the contacts' common level with the
 * weight of this many degrees of freedom, so that one which the lines cannot see is not taken to be absent.
 */
const PRIOR_WEIGHT = 0.25;
/** As multiples of the largest variance in every reading: the variance of an influence that may take any value, and of rounding. */
const [ANY_VALUE, ROUNDING] = [1e5, 1e-5];
/** Lines cannot tell a load's error from one that they share, so a load is drawn towards how well they are made. */
const MADE: readonly Influence[] = ['loadResistance', 'loadReactance'];
/** A reading is spare if influences of unit variance give it more variance than this. The second order gives less. */
const SPARE = 0.01;
const EVERYWHERE: readonly Influence[] = [...CONTACT, 'noiseFloor', 'traceNoise'];
const LEAST_VARIANCE = 1e-20;

/** How an influence enters the fit. One that has no entry is absent. */
export type Treatment = 'fit' | 'free' | { readonly variance: number; readonly contestable?: boolean };

export interface Sample {
  readonly frequency: number;
  readonly misfits: Misfits;
  readonly treatments: Readonly<Partial<Record<Influence, Treatment>>>;
}

export interface Fitted {
  /** Of the influences that were estimated, which include those whose stated variance the misfits refute. */
  readonly variances: Partial<Record<Influence, number>>;
  /** How many real numbers the calibration leaves free to differ from their definitions. */
  readonly surplus: number;
  /** Whether a load that is not as defined would show. It does not in the calibration's own standards, connected again. */
  readonly showsLoad: boolean;
}

interface Component {
  readonly influence: Influence;
  readonly treatment: Treatment;
  /** The covariance of the misfits for a unit variance: the lower triangle, row by row. */
  readonly pattern: Float64Array;
  variance: number;
  isEstimated: boolean;
  /** The sum of the squares of its most likely draws, and how many of them the misfits fix. */
  squares: number;
  freedom: number;
}

interface State {
  readonly values: readonly number[];
  readonly components: Map<Influence, Component>;
  level: number;
}

export function fitVariances(samples: readonly Sample[], columns: readonly Column[]): Fitted[] {
  const windows = windowsOf(samples.map(({ frequency }) => frequency));
  const levels = windowMeans(
    samples.map(({ misfits }) => meanSquare(misfits.values) / CONTACT.length),
    windows,
  );
  const states = samples.map((sample, at) => start(sample, columns, Math.max(LEAST_VARIANCE, levels[at] || 0)));
  const pooled = (influence: Influence, key: 'squares' | 'freedom'): Float64Array =>
    windowMeans(
      states.map(({ components }) => components.get(influence)?.[key] ?? NaN),
      windows,
    );
  const reaches = states.map(reachOf);
  for (let round = 0; round < ROUNDS; round++) {
    for (const state of states) weigh(state, ROUNDING);
    const pools = new Map(INFLUENCES.map((each) => [each, [pooled(each, 'squares'), pooled(each, 'freedom')]]));
    states.forEach((state, at) => update(state, (influence) => pools.get(influence)!.map((pool) => pool[at])));
  }
  return states.map(({ components }, at) => {
    const estimated = [...components.values()].filter(({ isEstimated }) => isEstimated);
    const variances = Object.fromEntries(estimated.map(({ influence, variance }) => [influence, variance]));
    return { variances, ...reaches[at] };
  });
}

/** What the standards can show at all. It depends on no misfit. */
function reachOf({ values, components }: State): Pick<Fitted, 'surplus' | 'showsLoad'> {
  const alike = new Map([...components].map(([influence, component]) => [influence, { ...component, variance: 1 }]));
  weigh({ values, components: alike, level: 1 }, SPARE);
  return {
    surplus: [...alike.values()].reduce((sum, { treatment, freedom }) => sum + (treatment === 'free' ? 0 : freedom), 0),
    showsLoad: (alike.get('loadResistance')?.freedom ?? 0) > SPARE,
  };
}

const meanSquare = (values: readonly number[]): number =>
  values.reduce((sum, value) => sum + value ** 2, 0) / values.length;

function start({ misfits: { values, effects }, treatments }: Sample, columns: readonly Column[], level: number): State {
  const components = new Map<Influence, Component>();
  const [rows, column] = [new Int32Array(values.length), new Float64Array(values.length)];
  columns.forEach(({ influence }, index) => {
    const treatment = treatments[influence];
    if (!treatment) return;
    if (!components.has(influence)) {
      const pattern = new Float64Array((values.length * (values.length + 1)) / 2);
      const variance = typeof treatment === 'object' ? treatment.variance : level;
      components.set(influence, {
        influence,
        treatment,
        pattern,
        variance,
        isEstimated: treatment === 'fit',
        squares: 0,
        freedom: 0,
      });
    }
    const { pattern } = components.get(influence)!;
    let count = 0;
    for (let row = 0; row < values.length; row++) {
      if (effects[row][index] === 0) continue;
      rows[count] = row;
      column[count++] = effects[row][index];
      const first = (row * (row + 1)) / 2;
      for (let other = 0; other < count; other++) pattern[first + rows[other]] += column[count - 1] * column[other];
    }
  });
  return { values, components, level };
}

/** Finds each influence's most likely draws, given all the variances. */
function weigh({ values, components, level: common }: State, rounding: number): void {
  const level = Math.max(common, ...EVERYWHERE.map((influence) => components.get(influence)?.variance ?? 0));
  const size = values.length;
  const covariance = new Float64Array((size * (size + 1)) / 2);
  for (const component of components.values()) {
    const { pattern, treatment } = component;
    if (treatment === 'free') component.variance = (ANY_VALUE * level) / Math.max(LEAST_VARIANCE, largestOf(pattern));
    const { variance } = component;
    for (let at = 0; at < pattern.length; at++) covariance[at] += variance * pattern[at];
  }
  // A reading that the calibration forces to its definition has neither misfit nor variance.
  for (let row = 0; row < size; row++) covariance[(row * (row + 3)) / 2] += rounding * level;
  const { inverse, solution } = invert(covariance, values);
  const outer = new Float64Array(inverse.length);
  for (let row = 0, at = 0; row < size; row++) {
    for (let column = 0; column <= row; column++, at++) {
      const twice = column < row ? 2 : 1;
      outer[at] = twice * solution[row] * solution[column];
      inverse[at] *= twice;
    }
  }
  for (const component of components.values()) {
    const { pattern, variance } = component;
    let [squares, freedom] = [0, 0];
    for (let at = 0; at < pattern.length; at++) {
      squares += pattern[at] * outer[at];
      freedom += pattern[at] * inverse[at];
    }
    component.squares = Math.max(0, variance ** 2 * squares);
    component.freedom = Math.max(0, variance * freedom);
  }
}

const largestOf = (values: Float64Array): number => values.reduce((a, b) => Math.max(a, b), 0);

function update(state: State, poolOf: (influence: Influence) => number[]): void {
  const estimates = [...state.components.values()].map((component) => {
    const [squares, freedom] = poolOf(component.influence);
    const logarithm = freedom > 0 ? Math.log(Math.max(LEAST_VARIANCE, squares / freedom)) : 0;
    return { component, freedom, logarithm };
  });
  const contacts = estimates.filter(({ component }) => isAmong(CONTACT, component.influence));
  const weight = contacts.reduce((sum, { freedom }) => sum + freedom, 0);
  if (weight > 0)
    state.level = Math.exp(contacts.reduce((sum, each) => sum + each.freedom * each.logarithm, 0) / weight);
  const asMade = Math.max(state.level, state.components.get('lineImpedance')?.variance ?? 0);
  for (const { component, freedom, logarithm } of estimates) {
    const { treatment } = component;
    if (treatment === 'fit') {
      const prior = Math.log(isAmong(MADE, component.influence) ? asMade : state.level);
      component.variance = Math.exp((freedom * logarithm + PRIOR_WEIGHT * prior) / (freedom + PRIOR_WEIGHT));
    } else if (treatment !== 'free' && treatment.contestable) {
      component.isEstimated = freedom > 0 && Math.exp(logarithm) > treatment.variance * refutingRatio(freedom);
      component.variance = component.isEstimated ? Math.exp(logarithm) : treatment.variance;
    }
  }
}

/** A mean square of so many draws exceeds its variance by this factor about once in a thousand times. */
function refutingRatio(freedom: number): number {
  const spread = 2 / (9 * Math.max(1, freedom));
  return (1 - spread + 3.09 * Math.sqrt(spread)) ** 3;
}

/** For a positive definite matrix as a lower triangle, which it overwrites: its inverse, and that times `values`. */
function invert(matrix: Float64Array, values: readonly number[]): Record<'inverse' | 'solution', Float64Array> {
  const size = values.length;
  for (let row = 0, first = 0; row < size; first += ++row) {
    for (let column = 0, other = 0; column <= row; other += ++column) {
      let rest = matrix[first + column];
      for (let k = 0; k < column; k++) rest -= matrix[first + k] * matrix[other + k];
      matrix[first + column] = column < row ? rest / matrix[other + column] : Math.sqrt(rest);
    }
  }
  // The inverse is the sum of the outer products of the rows of the factor's inverse.
  const [lower, inverse] = [new Float64Array(matrix.length), new Float64Array(matrix.length)];
  const solution = new Float64Array(size);
  for (let row = 0, first = 0; row < size; first += ++row) {
    lower[first + row] = 1;
    for (let k = 0, other = 0; k < row; other += ++k) {
      const factor = matrix[first + k];
      for (let column = 0; column <= k; column++) lower[first + column] -= factor * lower[other + column];
    }
    let whitened = 0;
    for (let column = 0; column <= row; column++)
      whitened += (lower[first + column] /= matrix[first + row]) * values[column];
    for (let k = 0, other = 0; k <= row; other += ++k) {
      const factor = lower[first + k];
      solution[k] += factor * whitened;
      for (let column = 0; column <= k; column++) inverse[other + column] += factor * lower[first + column];
    }
  }
  return { inverse, solution };
}
