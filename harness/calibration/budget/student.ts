import { NORMAL_95 } from './influences.js';

/** The 97.5 % points of Student's t for few degrees of freedom, where the series below is poor. */
const FEW = [
  [1, 12.706],
  [1.25, 8.028],
  [1.5, 6.017],
  [2, 4.303],
  [2.5, 3.575],
  [3, 3.182],
  [4, 2.776],
] as const;

/** How many estimated standard deviations hold 95 % of further draws. NaN below one degree of freedom. */
export function coverageFactor(freedom: number): number {
  if (!(freedom >= 1)) return NaN;
  const above = FEW.findIndex(([each]) => each > freedom);
  if (above > 0) {
    const [[low, atLow], [high, atHigh]] = [FEW[above - 1], FEW[above]];
    return atLow * (atHigh / atLow) ** ((1 / freedom - 1 / low) / (1 / high - 1 / low));
  }
  // Fisher's expansion in powers of 1/ν.
  const z = NORMAL_95;
  const terms = [
    (z ** 3 + z) / 4,
    (5 * z ** 5 + 16 * z ** 3 + 3 * z) / 96,
    (3 * z ** 7 + 19 * z ** 5 + 17 * z ** 3 - 15 * z) / 384,
  ];
  return terms.reduce((sum, term, power) => sum + term / freedom ** (power + 1), z);
}
