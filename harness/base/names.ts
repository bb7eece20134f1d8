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

/** Equal for tidy names that differ only by blanks. One between two digits counts: dies "1 11" and "11 1" are two. */
export const identityOf = (tidy: string): string => tidy.replace(/(?<!\d) | (?!\d)/g, '');

export const likenessOf = (tidy: string): string => tidy.normalize('NFKC').toLowerCase().replaceAll(' ', '');

/** The groups of names that are distinct, but only by case or a blank between digits, so that one is probably a slip. */
export function lookAlikeNames(names: Iterable<string>): string[][] {
  const groups = new Map<string, Map<string, string>>();
  for (const name of Array.from(names, tidyName)) {
    const key = likenessOf(name);
    groups.set(key, (groups.get(key) ?? new Map<string, string>()).set(identityOf(name), name));
  }
  return [...groups.values()].filter(({ size }) => size > 1).map((group) => [...group.values()]);
}

/** Keeps each name as it was first spelt, so that the records have one spelling of it. All names are tidy. */
export class Spellings {
  private readonly known = new Set<string>();
  private readonly first = new Map<string, string>();

  constructor(names: Iterable<string> = []) {
    for (const name of names) this.add(name);
  }

  /** Release 1 may have stored two spellings, and each of those stays itself. */
  add(name: string): void {
    this.known.add(name);
    if (!this.first.has(identityOf(name))) this.first.set(identityOf(name), name);
  }

  of(name: string): string {
    return this.known.has(name) ? name : (this.first.get(identityOf(name)) ?? name);
  }

  /** As `of`, and a new name is known from here on. */
  take(name: string): string {
    const spelt = this.of(name);
    this.add(spelt);
    return spelt;
  }
}
