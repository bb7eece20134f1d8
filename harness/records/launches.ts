import { join } from 'node:path';
import type { FixtureHalves } from '../calibration/calibration.js';
import { readNetwork } from '../files/read.js';
import type { StepRecord } from './record.js';

/**
 * The two launches that a recorded step solved, in the order that `plane: { deembed }` takes: left, device, right.
 * A step that made no second tier has none.
 */
export function recordedLaunches(runFolder: string, step: Pick<StepRecord, 'attachments'>): FixtureHalves {
  const [left, right] = launchFiles(step).map((file) => readNetwork(join(runFolder, file), { allowNonFinite: true }));
  return left ? { left, right } : {};
}

/** The left one and the right one, or none. A long name is cut short in a file's name, so they are known by their order. */
export function launchFiles({ attachments }: Pick<StepRecord, 'attachments'>): string[] {
  const halves = attachments.filter((file) => file.endsWith('.s2p'));
  return halves.length === 2 ? halves : [];
}
