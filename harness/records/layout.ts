import { safeFileName } from '../base/safe-text.js';
import type { TestHeading } from './record.js';

/** The names in a run folder. */
export const RUN_FILES = {
  header: 'run.json',
  /** So that a run whose header is damaged still counts in its lot. */
  spareHeader: 'run.spare.json',
  ending: 'ending.json',
  result: 'result.json',
  units: 'units.json',
  lock: 'run.lock',
  transcript: 'transcript.log',
  inputs: 'inputs',
  calibrations: 'calibrations',
  tests: 'tests',
} as const;

/** The names in one test's folder. */
export const TEST_FILES = { record: 'test.json', recordings: 'recordings.jsonl' } as const;

const LONGEST_NAME = 48;

/** Short, because Windows limits the length of a whole path. */
export function shortName(text: string): string {
  return safeFileName([...text.replace(/[\s,]+/g, '_')].slice(0, LONGEST_NAME).join(''));
}

export function testFolderOf({ index, serial, title }: TestHeading): string {
  return `${RUN_FILES.tests}/${String(index + 1).padStart(5, '0')}-${shortName(serial ?? title)}`;
}

/** Hands out file names, each once, also where the file system ignores case. */
export class FileNames {
  private readonly taken: Set<string>;

  constructor(existing: readonly string[] = []) {
    this.taken = new Set(existing.map((name) => name.toLowerCase()));
  }

  next(label: string, ending: string): string {
    for (let count = 1; ; count++) {
      const name = `${shortName(label)}${count === 1 ? '' : `-${count}`}${ending}`;
      if (this.taken.has(name.toLowerCase())) continue;
      this.taken.add(name.toLowerCase());
      return name;
    }
  }
}
