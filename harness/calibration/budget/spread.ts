import { InputError } from '../../base/errors.js';
import { plural } from '../../base/format.js';
import { describeGrid, indicesOn } from '../../rf/grid.js';
import type { Network } from '../../rf/network.js';
import type { Contribution, Gradient, Spread } from '../../rf/spread.js';
import { atKitPlane } from '../planes/move.js';
import type { Residuals } from '../quality/residuals.js';
import type { UncertaintyBudget } from './budget.js';
import { pullBack, type Slopes } from './correction-slopes.js';
import { portsOfModel } from './embed.js';
import { analyserPorts, onAllPoints } from './insertions.js';
import { Propagation } from './propagation.js';
import { residualSquare } from './residual-variance.js';

const unmoved = new WeakMap<UncertaintyBudget, UncertaintyBudget>();

/** The statistical uncertainty of a sweep that the budget's calibration corrected. It does its work when asked. */
export function spreadOf(network: Network, budget: UncertaintyBudget): Spread {
  if (budget.missing) return missingSpread(budget.missing);
  const { frequencies, model } = budget.calibration;
  const points = indicesOn(frequencies, network.frequencies);
  if (!points || network.ports !== portsOfModel(model)) {
    const extent = (ports: number, grid: Float64Array): string => `${plural(ports, 'port')} and ${describeGrid(grid)}`;
    throw new InputError({
      cause: `The budget is for ${extent(portsOfModel(model), frequencies)}, but the sweep has ${extent(network.ports, network.frequencies)}.`,
      remedy: "Give a sweep that the budget's own calibration corrected.",
    });
  }
  return new SweepSpread(network, Propagation.of(budget), points);
}

export const missingSpread = (missing: string): Spread => ({ missing, along: () => NaN, contributions: () => [] });

/** Works out what all sweeps have in common, so that no unit waits for it under bias. */
export function prepareBudget(budget: UncertaintyBudget): UncertaintyBudget {
  if (!budget.missing) Propagation.of(budget).prepare();
  return budget;
}

/** For sweeps that are corrected to the plane at which the calibration was solved. */
export function budgetAtKitPlane(budget: UncertaintyBudget): UncertaintyBudget {
  if (!budget.calibration.moved) return budget;
  if (!unmoved.has(budget)) unmoved.set(budget, { ...budget, calibration: atKitPlane(budget.calibration), shift: [] });
  return unmoved.get(budget)!;
}

interface Linearised {
  /** The sweep on all of the calibration's points, at the calibration's plane and at the kit's. */
  readonly moved: Float64Array;
  readonly s: Float64Array;
  readonly byTerms: Slopes;
  readonly byMove?: Slopes;
}

class SweepSpread implements Spread {
  private linearised?: Linearised;
  private readonly hasScatter: boolean;
  private readonly byTerms: Float64Array;
  private readonly atKitPlane: Float64Array;
  private readonly effects: Float64Array[] = [];
  private readonly squares: Float64Array;
  private readonly shifts: readonly number[];

  constructor(
    private readonly network: Network,
    private readonly propagation: Propagation,
    private readonly points: Int32Array,
  ) {
    const { scatter, shift, calibration } = propagation.budget;
    this.hasScatter = Object.keys(scatter).length > 0;
    this.byTerms = new Float64Array(propagation.terms);
    this.squares = new Float64Array(propagation.columns.length);
    this.atKitPlane = new Float64Array(2 * network.ports ** 2);
    this.shifts = shift.length > 0 ? analyserPorts(calibration).map((port) => shift[port]) : [];
  }

  along(...gradients: Gradient[]): number {
    if (!this.isKnown(gradients)) return NaN;
    let sum = 0;
    for (const [, residuals] of this.propagation.bounded) sum += this.residualSquare(residuals, gradients);
    if (gradients.length === 1) return Math.sqrt(sum + this.squareAt(gradients[0]));
    const squares = this.squaresOf(gradients);
    for (let column = 0; column < squares.length; column++) sum += squares[column];
    return Math.sqrt(Math.max(0, sum));
  }

  contributions(...gradients: Gradient[]): Contribution[] {
    if (Number.isNaN(this.along(...gradients))) return [];
    const squares = new Map(
      this.propagation.bounded.map(([source, residuals]) => [source, this.residualSquare(residuals, gradients)]),
    );
    this.squaresOf(gradients).forEach((square, column) => {
      const { source } = this.propagation.columns[column];
      squares.set(source, (squares.get(source) ?? 0) + square);
    });
    return [...squares]
      .filter(([, square]) => square > 0)
      .sort(([, a], [, b]) => b - a)
      .map(([source, square]) => ({ source, uncertainty: Math.sqrt(square) }));
  }

  private isKnown(gradients: readonly Gradient[]): boolean {
    const { trusted } = this.propagation.budget.calibration;
    for (const { point } of gradients) if (trusted[this.points[point]] !== 1) return false;
    return this.hasScatter || this.propagation.budget.residuals !== undefined;
  }

  /** Nothing says how stated residuals go over frequency, so two points are taken to be independent. */
  private residualSquare(residuals: Residuals, gradients: readonly Gradient[]): number {
    let sum = 0;
    for (const each of gradients) sum += residualSquare(residuals, this.network, each, this.points[each.point]);
    return sum;
  }

  /** The quick way, for one point: the calibration's share comes from a covariance that all units use. */
  private squareAt(gradient: Gradient): number {
    if (!this.hasScatter) return 0;
    const { propagation } = this;
    const { firstOfDevice, sizes } = propagation;
    const point = this.points[gradient.point];
    const effects = this.deviceEffects(gradient, 0, firstOfDevice);
    let sum = propagation.squareAlong(this.byTerms, point);
    for (let column = firstOfDevice; column < effects.length; column++) {
      sum += (effects[column] * sizes[column][point]) ** 2;
    }
    return sum;
  }

  /** The square of each column's share, with its correlation between the points. The next call overwrites it. */
  private squaresOf(gradients: readonly Gradient[]): Float64Array {
    const { propagation } = this;
    const squares = this.squares.fill(0);
    if (!this.hasScatter) return squares;
    const { kinds } = propagation;
    for (let i = 0; i < gradients.length; i++) {
      const point = this.points[gradients[i].point];
      const effects = this.deviceEffects(gradients[i], i, 0);
      propagation.throughTerms(this.byTerms, point, effects);
      propagation.toSize(effects, point);
      for (let j = 0; j <= i; j++) {
        const [other, times] = [this.effects[j], j < i ? 2 : 1];
        const alike = propagation.correlations(point, this.points[gradients[j].point]);
        for (let at = 0; at < squares.length; at++) squares[at] += times * alike[kinds[at]] * effects[at] * other[at];
      }
    }
    return squares;
  }

  /** The effects of the device's own contacts and noise, cleared from column `first` on. It also sets `byTerms`. */
  private deviceEffects({ point: own, byEntries }: Gradient, slot: number, first: number): Float64Array {
    const { s, moved, byTerms, byMove } = (this.linearised ??= this.linearise());
    const point = this.points[own];
    const effects = (this.effects[slot] ??= new Float64Array(this.propagation.columns.length)).fill(0, first);
    if (byMove) pullBack(byEntries, byMove, point, this.atKitPlane);
    const gradient = byMove ? this.atKitPlane : byEntries;
    this.propagation.device(gradient, s, point, effects);
    pullBack(gradient, byTerms, point, this.byTerms);
    if (this.shifts.length > 0) this.addShift(byEntries, moved, point);
    return effects;
  }

  /** A shift multiplies S(i, j) by e^(γ·(lᵢ + lⱼ)), and γ is the last of the terms. */
  private addShift(gradient: Float64Array, s: Float64Array, point: number): void {
    const { byTerms, shifts } = this;
    for (let at = 0, from = point * gradient.length; at < gradient.length; at += 2, from += 2) {
      const length = shifts[Math.floor(at / 2 / shifts.length)] + shifts[(at / 2) % shifts.length];
      byTerms[byTerms.length - 2] += length * (gradient[at] * s[from] + gradient[at + 1] * s[from + 1]);
      byTerms[byTerms.length - 1] += length * (gradient[at + 1] * s[from] - gradient[at] * s[from + 1]);
    }
  }

  private linearise(): Linearised {
    const { correction, budget } = this.propagation;
    const moved = onAllPoints(budget.calibration.frequencies, this.network);
    const s = correction.toKitPlane(moved);
    return { moved, s, byTerms: correction.byTerms(s), byMove: correction.byMove(s) };
  }
}
