/** A quantity's derivatives by the real and the imaginary part of each entry at one point, laid out as `Network.s` is. */
export interface Gradient {
  readonly point: number;
  readonly byEntries: Float64Array;
}

/** One line of an uncertainty budget. The lines add as the root of the sum of their squares. */
export interface Contribution {
  readonly source: string;
  readonly uncertainty: number;
}

/** The statistical uncertainty of a corrected sweep, with its correlations between entries and between frequencies. */
export interface Spread {
  /** The 95 % uncertainty of a quantity with these gradients, one for each point that it depends on. NaN if unknown. */
  along(...gradients: Gradient[]): number;
  /** The same by source, the largest first. */
  contributions(...gradients: Gradient[]): Contribution[];
  /** Why there is no uncertainty at any point. */
  readonly missing?: string;
}
