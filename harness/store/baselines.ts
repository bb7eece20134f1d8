import { join } from 'node:path';
import type { Calibration } from '../calibration/calibration.js';
import type { Baseline, DriftNight } from '../pipeline/stored-references.js';
import { calibrationOf, keep, keptIn, type Kept, type Label } from './kept-calibration.js';
import { readStored, timeName, writeStored } from './reference-folder.js';

/** The checks against one baseline, and the limit at the last of them. */
export interface DriftLog {
  readonly nights: readonly DriftNight[];
  readonly limit?: number;
}

/** From the oldest to the newest. None is ever replaced. */
export const baselinesOf = (bench: string): Kept[] => keptIn(join(bench, 'baselines'));

export function addBaseline(bench: string, label: Label, calibration: Calibration): void {
  keep(
    join(bench, 'baselines', `${timeName(label.madeAt)}-${label.making.method.key.slice(0, 8)}`),
    label,
    calibration,
  );
}

export function loadBaseline(kept: Kept): Baseline {
  return { madeAt: kept.label.madeAt, calibration: calibrationOf(kept), nights: driftLogOf(kept).nights };
}

export function driftLogOf({ folder }: Kept): DriftLog {
  return readStored<DriftLog>(join(folder, 'nights.json'), 'nights') ?? { nights: [] };
}

export function addNight(kept: Kept, night: DriftNight, limit: number): void {
  writeStored(join(kept.folder, 'nights.json'), { nights: [...driftLogOf(kept).nights, night], limit });
}
