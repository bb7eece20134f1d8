import { join } from 'node:path';
import type { Calibration } from '../../calibration/calibration.js';
import type { DriftNight } from '../../records/events.js';
import { DamagedRecord } from '../../records/versioned.js';
import { calibrationOf, keep, keptIn, type Kept, type Label } from '../../store/kept-calibration.js';
import { readStored, timeName, writeStored } from '../../store/reference-folder.js';
import type { PastRun, Reference } from '../../store/stored-references.js';

export interface Baseline extends Reference {
  readonly calibration: Calibration;
  /** The checks against it so far. */
  readonly nights: readonly DriftNight[];
}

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
  return { kept, madeAt: kept.label.madeAt, calibration: calibrationOf(kept), nights: driftLogOf(kept).nights };
}

export function driftLogOf({ folder }: Kept): DriftLog {
  return readStored<DriftLog>(join(folder, 'nights.json'), 'nights') ?? { nights: [] };
}

export function addNight(kept: Kept, night: DriftNight, limit: number): void {
  writeStored(join(kept.folder, 'nights.json'), { nights: [...driftLogOf(kept).nights, night], limit });
}

/** Gives the files that it made again. The runs do not hold each port's share, so that is lost. */
export function mendNights(bench: string, runs: () => readonly PastRun[]): string[] {
  const isDamaged = (kept: Kept): boolean => {
    try {
      return !driftLogOf(kept);
    } catch (error) {
      return error instanceof DamagedRecord;
    }
  };
  return keptIn(join(bench, 'baselines'), { skipDamaged: true })
    .filter(isDamaged)
    .map(({ folder, label }) => {
      const steps = runs()
        .flatMap(({ tests }) => tests())
        .flatMap((test) => test.steps);
      const nights = steps
        .filter(
          ({ type, remembered, setsReference }) =>
            type === 'drift' && !setsReference && remembered?.madeAt === label.madeAt,
        )
        .flatMap(({ finishedAt, checks: [bound] }) =>
          bound && bound.worst !== null ? [{ time: finishedAt, bound: bound.worst, ports: [], limit: bound.max }] : [],
        );
      const file = join(folder, 'nights.json');
      writeStored(file, {
        nights: nights.map(({ time, bound, ports }) => ({ time, bound, ports })),
        limit: nights.at(-1)?.limit ?? undefined,
      });
      return file;
    });
}
