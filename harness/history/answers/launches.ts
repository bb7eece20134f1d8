import { RunFiles } from '../../../reports/figures/sweep.js';
import { InputError } from '../../base/errors.js';
import { insertionLossOf, launchesOf, returnLossOf } from '../../calibration/planes/launch-figures.js';
import { recordedLaunches } from '../../records/launches.js';
import { readTest } from '../../records/read.js';
import type { StepRecord } from '../../records/record.js';
import type { IndexedRun } from '../../statistics/lot/lot.js';
import { rangeOf } from '../../statistics/moments.js';
import type { StoredTest } from './tests.js';

const FIGURES = [
  { quantity: 'return_loss', valuesOf: returnLossOf, better: 'more' },
  { quantity: 'insertion_loss', valuesOf: insertionLossOf, better: 'less' },
] as const;

/** The worst over the trusted points, in dB. */
export interface LaunchReading {
  readonly step: string;
  readonly of: string;
  readonly value: number;
  readonly better: 'more' | 'less';
}

/** What a test's solved halves say of each launch. There is nothing where its folder cannot be read from here. */
export function launchReadings({ folder }: IndexedRun, test: StoredTest): LaunchReading[] {
  try {
    return readTest(folder, test.folder).steps.flatMap((step) => readingsOf(folder, step));
  } catch (error) {
    if (error instanceof InputError) return [];
    throw error;
  }
}

function readingsOf(folder: string, step: StepRecord): LaunchReading[] {
  const launches = [...launchesOf(recordedLaunches(folder, step))];
  if (launches.length === 0 || !Object.hasOwn(step.calibrations, step.name)) return [];
  const { trusted } = new RunFiles(folder).calibration(step.calibrations[step.name]);
  return launches.flatMap(([port, launch]) =>
    FIGURES.flatMap(({ quantity, valuesOf, better }) => {
      const { least, most } = rangeOf([...valuesOf(launch)].filter((_, point) => trusted[point] === 1));
      const value = better === 'more' ? least : most;
      return Number.isFinite(value) ? { step: step.name, of: `launch${port + 1}.${quantity}`, value, better } : [];
    }),
  );
}
