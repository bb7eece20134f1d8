import { join } from 'node:path';
import type { FixtureHalves } from '../calibration/calibration.js';
import { readNetwork } from '../files/read.js';
import type { Network } from '../rf/network.js';
import type { StepRecord } from './record.js';

/**
 * The two launches that a recorded step solved, in the order that `plane: { deembed }` takes: left, device, right.
 * A step that made no second tier has none.
 */
export function recordedLaunches(runFolder: string, { attachments }: Pick<StepRecord, 'attachments'>): FixtureHalves {
  // A long name is cut short in a file's name, so the halves are known by their order.
  const halves = attachments.filter((file) => file.endsWith('.s2p'));
  const read = (file: string): Network => readNetwork(join(runFolder, file), { allowNonFinite: true });
  return halves.length === 2 ? { left: read(halves[0]), right: read(halves[1]) } : {};
}
