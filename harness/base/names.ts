/** Zero-width spaces and joiners, byte-order marks, soft hyphens and the marks of writing direction. */
const INVISIBLE = /\p{Cf}/gu;

/**
 * The name of a lot, fixture, operator or unit as it is stored and compared, so that names which look alike are one.
 * Invisible characters and the blanks round it go, blanks of any kind within it become one space, and an accent has
 * one spelling. Case is kept.
 */
export function tidyName(name: string): string {
  return name
    .replace(INVISIBLE, '')
    .replace(/[\s\x85]+/g, ' ')
    .trim()
    .normalize('NFC');
}

export const likenessOf = (tidy: string): string => tidy.normalize('NFKC').toLowerCase().replaceAll(' ', '');

/** The groups of names that are distinct, but only by case or an inner blank, so that one is probably a slip. */
export function lookAlikeNames(names: Iterable<string>): string[][] {
  const groups = new Map<string, Set<string>>();
  for (const name of Array.from(names, tidyName)) {
    const key = likenessOf(name);
    groups.set(key, (groups.get(key) ?? new Set<string>()).add(name));
  }
  return [...groups.values()].filter(({ size }) => size > 1).map((group) => [...group]);
}
