/** Leaves room for a number and an extension, in a path that Windows can still open. */
const LONGEST = 120;
/** Most file systems count a name's bytes. */
const MOST_BYTES = 200;

/** Words as part of a file name that is harmless on every system. Letters of any script stay. */
export function readableName(words: string): string {
  const letters = [
    ...words
      .normalize('NFC')
      .replaceAll('−', 'minus')
      .replaceAll("'", '')
      .replace(/[^\p{L}\p{M}\p{N}.+-]+|\.{2,}/gu, '_')
      .replace(/^[_.-]+/, ''),
  ].slice(0, LONGEST);
  while (Buffer.byteLength(letters.join('')) > MOST_BYTES) letters.pop();
  return letters.join('').replace(/[_.]+$/, '') || '_';
}

/** Gives out each name once, whatever its capitals: Windows and macOS do not tell them apart. */
export class UniqueNames {
  private readonly taken = new Set<string>();

  take(name: string): string {
    for (let count = 1; ; count++) {
      const unique = count === 1 ? name : `${name}-${count}`;
      if (this.taken.has(unique.toLowerCase())) continue;
      this.taken.add(unique.toLowerCase());
      return unique;
    }
  }
}
