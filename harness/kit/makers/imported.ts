/** Another program's kit in the keys of a kit file, so that it is checked as one and can be saved as one. */
import type { Problem } from '../../base/errors.js';
import { tidyName } from '../../base/names.js';

export type Typed = string | readonly string[] | { readonly [key: string]: Typed | undefined };
export type Keys = Readonly<Record<string, Typed | undefined>>;

export interface ImportedStandard {
  readonly label: string;
  /** What tells it from another of the same label, such as its connector. */
  readonly detail: string;
  readonly keys: Keys;
  readonly line?: number;
}

export interface ImportedKit {
  readonly keys: Keys;
  readonly standards: readonly ImportedStandard[];
  /** What was left out. */
  readonly warnings: readonly Problem[];
}

/** `value`·10^`shift` with a unit, or undefined where it is the default. */
export function typed(value: number, unit: string, shift = 0, usual = 0): string | undefined {
  return value === usual ? undefined : `${Number((value * 10 ** shift).toPrecision(12))} ${unit}`;
}

/** Coefficients of 1, f, f² and f³, each times 10^its shift to give `unit` per gigahertz to that power. */
export function typedPolynomial(values: readonly number[], unit: string, shifts: readonly number[]): Typed | undefined {
  const terms = values
    .slice(0, values.findLastIndex((value) => value !== 0) + 1)
    .map((value, power) => typed(value, unit + ['', '/GHz', '/GHz^2', '/GHz^3'][power], shifts[power], NaN)!);
  return terms.length > 1 ? terms : terms.at(0);
}

/** Each standard under its label, with its detail or a number where labels are shared. */
export function byName({ standards }: ImportedKit): Map<string, ImportedStandard> {
  const counts = new Map<string, number>();
  for (const { label } of standards) counts.set(tidyName(label), (counts.get(tidyName(label)) ?? 0) + 1);
  const named = new Map<string, ImportedStandard>();
  standards.forEach((standard, index) => {
    const label = tidyName(standard.label);
    let name = counts.get(label) === 1 ? label : tidyName(`${label} ${standard.detail}`);
    while (named.has(name)) name += ` ${index + 1}`;
    named.set(name, standard);
  });
  return named;
}
