import { abs2, add, conj, mul, scale, sub, ZERO, type Complex } from '../complex.js';
import { newTrace, setValue, valueAt, type Trace } from '../trace.js';

const HIGHEST_ORDER = 400;
/** Once this share of the power is left unpredicted, the rest is rounding. */
const ROUNDING = 1e-22;

/**
 * An evenly spaced trace with more points at each end, by linear prediction. A sum of echoes continues as it began, so
 * a gate finds no edge at the ends of the measured band.
 */
export function extendTrace(trace: Trace, below: number, above: number): Trace {
  const points = trace.length / 2;
  const forward = predictorOf(trace, Math.min(HIGHEST_ORDER, Math.floor(points / 3)));
  const backward = forward.map(conj);
  const extended = newTrace(below + points + above);
  extended.set(trace, 2 * below);
  const predict = (point: number, weights: readonly Complex[], direction: number): void => {
    const sum = weights.reduce(
      (total, weight, lag) => sub(total, mul(weight, valueAt(extended, point - direction * (lag + 1)))),
      ZERO,
    );
    setValue(extended, point, sum);
  };
  for (let point = below + points; point < below + points + above; point++) predict(point, forward, 1);
  for (let point = below - 1; point >= 0; point--) predict(point, backward, -1);
  return extended;
}

/** The a of x[n] ≈ −Σ a[k]·x[n − 1 − k], by Burg's method, whose predictions never grow without bound. */
function predictorOf(trace: Trace, order: number): Complex[] {
  const [ahead, behind] = [trace.slice(), trace.slice()];
  const points = trace.length / 2;
  const whole = trace.reduce((sum, part) => sum + part * part, 0);
  let weights: Complex[] = [];
  for (let stage = 1; stage <= order; stage++) {
    let [cross, power] = [ZERO, 0];
    for (let point = stage; point < points; point++) {
      const [f, b] = [valueAt(ahead, point), valueAt(behind, point - 1)];
      cross = add(cross, mul(f, conj(b)));
      power += abs2(f) + abs2(b);
    }
    if (power <= ROUNDING * whole) break;
    const k = scale(cross, -2 / power);
    for (let point = points - 1; point >= stage; point--) {
      const [f, b] = [valueAt(ahead, point), valueAt(behind, point - 1)];
      setValue(ahead, point, add(f, mul(k, b)));
      setValue(behind, point, add(b, mul(conj(k), f)));
    }
    weights = [...weights.map((weight, lag, all) => add(weight, mul(k, conj(all[stage - 2 - lag])))), k];
  }
  return weights;
}
