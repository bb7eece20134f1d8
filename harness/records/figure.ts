/** A plot as data, in plain JSON. `reports` draws it. A null breaks a line. */
export type Figure = LineFigure | SmithFigure;

export interface Axis {
  readonly label: string;
  readonly units: string;
  readonly log?: boolean;
}

export interface Series {
  readonly label: string;
  readonly x: readonly number[];
  readonly y: readonly (number | null)[];
  /** `line` by default. A `limit` is dashed and red; a `guide` is thin and grey. */
  readonly style?: 'line' | 'points' | 'line-points' | 'bars' | 'limit' | 'guide';
  /** A band of uncertainty around the line. */
  readonly band?: { readonly low: readonly (number | null)[]; readonly high: readonly (number | null)[] };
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
  readonly marks?: readonly {
    readonly x: number;
    readonly y: number;
    readonly label: string;
    readonly bad?: boolean;
  }[];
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
export interface SmithFigure {
  readonly kind: 'smith';
  readonly title: string;
  readonly captions?: readonly string[];
  readonly series: readonly Series[];
}

export interface Table {
  readonly title: string;
  readonly columns: readonly string[];
  readonly rows: readonly (readonly (string | number | null)[])[];
}
