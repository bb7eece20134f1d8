import { rmSync } from 'node:fs';
import { join } from 'node:path';
import type { Calibration } from '../calibration/calibration.js';
import { formatCalibration, parseCalibration } from '../calibration/stored.js';
import type { CalibrationSettings } from '../conditions/calibration.js';
import type { Conditions } from '../conditions/condition.js';
import { fixtureCondition } from '../conditions/table.js';
import { readText } from '../files/read.js';
import { writeAtomically } from '../files/write.js';
import { readHeader } from '../records/read.js';
import { DamagedRecord } from '../records/versioned.js';
import { foldersIn, readStored, writeStored } from './reference-folder.js';

const FILES = { label: 'label.json', calibration: 'calibration.json' };

export interface Label {
  readonly madeAt: string;
  readonly run: { readonly id: string; readonly folder: string };
  readonly making: CalibrationSettings;
  readonly instruments: string;
  /** Empty when the run named none. Release 1 did not store it. */
  readonly fixture?: string;
}

export interface Kept<L extends Label = Label> {
  readonly folder: string;
  readonly label: L;
}

/** What a stored calibration was made under. */
export function conditionsOfLabel({ making, instruments, fixture, run }: Label): Conditions {
  const named = fixture ?? fixtureOfRun(run);
  return {
    ...making,
    instruments: { key: instruments, words: instruments },
    fixture: named === undefined ? undefined : fixtureCondition(named),
  };
}

/** A label of release 1 lacks the fixture, but the run that made it knows. */
function fixtureOfRun({ id, folder }: Label['run']): string | undefined {
  try {
    const header = readHeader(folder);
    return header.id === id ? (header.fixture ?? '') : undefined;
  } catch {
    return undefined;
  }
}

/** From the oldest to the newest. With `skipDamaged`, one whose label cannot be read is as good as none. */
export function keptIn<L extends Label>(parent: string, { skipDamaged = false } = {}): Kept<L>[] {
  const kept = foldersIn(parent).flatMap((folder) => {
    try {
      const label = readStored<L>(join(folder, FILES.label), 'madeAt', 'run', 'making', 'instruments');
      return label ? [{ folder, label }] : [];
    } catch (error) {
      if (skipDamaged && error instanceof DamagedRecord) return [];
      throw error;
    }
  });
  return kept.sort((a, b) => Date.parse(a.label.madeAt) - Date.parse(b.label.madeAt));
}

/** The label goes last, so that half of an entry is none. */
export function keep<L extends Label>(folder: string, label: L, calibration: Calibration): void {
  writeAtomically(join(folder, FILES.calibration), formatCalibration(calibration), { flush: true });
  writeStored(join(folder, FILES.label), label);
}

/** The folder stays, since a second simulated run may be writing into it. */
export function withdraw(folder: string): void {
  rmSync(join(folder, FILES.label), { force: true });
}

export function calibrationOf({ folder }: Kept): Calibration {
  return readCalibration(join(folder, FILES.calibration));
}

export const readCalibration = (file: string): Calibration => parseCalibration(readText(file), file);
