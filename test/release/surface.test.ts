import { beforeAll, describe, expect, it } from 'vitest';
import { packagePath } from '../../harness/files/package.js';
import { loadPlan } from '../../harness/loading/sequence.js';
import { calibrationSettingsOf } from '../../harness/conditions/calibration.js';
import { pinnedPath, readPinned } from './pinned.js';
import { surfaceOf } from './surface.js';

/** The release's editor schema listed these, but the release refused them. */
const NEVER_TAKEN =
  /^bench\.instruments\.(vna\.reversed|(gate|drain)\.corrected|(switch|power_meter)\.(reversed|corrected))$/;

describe('what release 1 offered', () => {
  const released: Record<string, string[]> = readPinned('surface.json');
  let offered: Record<string, string[]>;
  beforeAll(async () => void (offered = await surfaceOf(packagePath())));

  it.each(Object.keys(released))('keeps its %s', (kind) => {
    expect(released[kind].length).toBeGreaterThan(0);
    expect(released[kind].filter((name) => !offered[kind].includes(name) && !NEVER_TAKEN.test(name))).toEqual([]);
  });
});

// Baselines and stored calibrations are found by these. A renamed property or a new default would orphan them.
describe('the fingerprints of kit, sweep and method', () => {
  const everyKey = pinnedPath('every-key', 'sequence.yaml');
  it.each([
    ['nightly-drift', 'lrrm', ['743e932403aac18e', '5cae65834904b865', 'e8e19dcb9c9aed1c']],
    ['gan-production', 'trl', ['743e932403aac18e', '5cae65834904b865', '9d43afb7cf86abb5']],
    ['gan-power', 'coax', ['db30d0c8db9e145e', '31a0c6340a78137e', 'f37e2bb39d090467']],
    ['gan-power', 'fixture', ['743e932403aac18e', '31a0c6340a78137e', 'ca628ca612f02f35']],
    [everyKey, 'solt', ['ab3b26218cf6f860', 'eeb3a81ade46f502', 'b050aae177a0706f']],
    [everyKey, 'trl', ['ab3b26218cf6f860', 'eeb3a81ade46f502', '0b1725ede23b0c62']],
  ])('stay for %s, %s', (sequence, name, keys) => {
    const { kit, sweep, method } = calibrationSettingsOf(loadPlan(sequence).setup.find((step) => step.name === name));
    expect([kit.key, sweep.key, method.key]).toEqual(keys);
  });
});
