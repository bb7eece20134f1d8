import { join } from 'node:path';
import { readText } from '../harness/files/read.js';
import type { TestRecord } from '../harness/records/record.js';

export const SIDES = ['left', 'right'] as const;
export type Side = (typeof SIDES)[number];

/** The fixture halves that one calibration solved, as the text of their Touchstone files. */
export interface RecordedHalves extends Readonly<Partial<Record<Side, string>>> {
  readonly calibration: string;
  /** That calibration's own file, in the run folder. */
  readonly file: string;
}

/** A file's name may have been shortened, so a half is known by its first comment. It throws if one cannot be read. */
export function recordedHalves(folder: string, { steps }: TestRecord): RecordedHalves[] {
  return steps.flatMap(({ name, calibrations, attachments }) => {
    if (!Object.hasOwn(calibrations, name)) return [];
    const texts = attachments.filter((file) => file.endsWith('.s2p')).map((file) => readText(join(folder, file)));
    const [left, right] = SIDES.map((side) => texts.find((text) => text.startsWith(`! The ${side} fixture half`)));
    return (left ?? right) ? { calibration: name, file: calibrations[name], left, right } : [];
  });
}
