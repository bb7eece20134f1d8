import type { Check } from '../checks/check.js';

/** A plot as data, in plain JSON. `reports` draws it. A null breaks a line. */
export type Figure = LineFigure | RoundFigure;

export interface Axis {
  readonly label: string;
  readonly units: string;
  readonly log?: boolean;
}

export interface Series {
  readonly label: string;
  /** Its heading in a table, where several series share one label. */
  readonly column?: string;
  /** On a Smith or polar chart: the frequency of each point. */
  readonly frequencies?: readonly number[];
  readonly x: readonly number[];
  readonly y: readonly (number | null)[];
  /** `line` by default. A `limit` is dashed and red; a `guide` is thin and grey. */
  readonly style?: 'line' | 'points' | 'line-points' | 'bars' | 'limit' | 'guide';
  /** A band of uncertainty around the line. */
  readonly band?: { readonly low: readonly (number | null)[]; readonly high: readonly (number | null)[] };
}

export interface Mark {
  readonly x: number;
  readonly y: number;
  readonly label: string;
  /** Whether the point failed. Absent where nothing judged it. */
  readonly bad?: boolean;
}

/** How a check is read off a figure. */
export interface PlottedCheck {
  readonly check: Check;
  /** The bias point that the figure shows, if it shows only one. */
  readonly bias?: string;
  /** The points that were judged, each at its frequency or its bias point. Without them, the x axis is the frequency. */
  readonly points?: readonly {
    readonly x: number;
    readonly y: number;
    readonly frequency?: number;
    readonly bias?: string;
  }[];
  /**
   * What a limit is on this figure: a level of y (the default), a level of its size, a line through the origin on which
   * x / y has that value, or nothing, since the figure shows another quantity.
   */
  readonly limit?: 'level' | 'size' | 'ratio' | 'none';
}

export interface LineFigure {
  readonly kind: 'lines';
  readonly title: string;
  /** Small print under the plot, such as the reference plane. */
  readonly captions?: readonly string[];
  readonly x: Axis;
  readonly y: Axis;
  readonly series: readonly Series[];
  /** Points to call out, such as the worst value. */
  readonly marks?: readonly Mark[];
  /** The checks that are read off it. The report adds their limits and judged points. */
  readonly checks?: readonly PlottedCheck[];
  /** It follows the bench from run to run, so it opens the report. */
  readonly isTrend?: boolean;
  /** Stretches of either axis to shade, such as an untrusted band. */
  readonly shades?: readonly {
    readonly axis: 'x' | 'y';
    readonly from: number;
    readonly to: number;
    readonly label: string;
    readonly good?: boolean;
  }[];
}

/** Its series hold the real part in `x` and the imaginary part in `y`. */
export interface RoundFigure {
  readonly kind: 'smith' | 'polar';
  readonly title: string;
  readonly captions?: readonly string[];
  readonly series: readonly Series[];
}

export interface Table {
  readonly title: string;
  readonly columns: readonly string[];
  readonly rows: readonly (readonly (string | number | null)[])[];
}
