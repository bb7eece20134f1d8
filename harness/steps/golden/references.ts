import { join } from 'node:path';
import { settingKeys } from '../../bench/auxiliary.js';
import type { Source } from '../../bench/bench.js';
import { compareConditions, describeUncompared } from '../../conditions/compare.js';
import type { Conditions } from '../../conditions/condition.js';
import { readNetwork } from '../../files/read.js';
import { writeAtomically } from '../../files/write.js';
import { fingerprint } from '../../records/fingerprint.js';
import { shortName } from '../../records/layout.js';
import { biasKey } from '../../records/recording.js';
import { formatTouchstone } from '../../rf/formats/index.js';
import type { Network } from '../../rf/network.js';
import { foldersIn, readStored, sourceFolder, timeName, writeStored } from '../../store/reference-folder.js';
import type { Reference } from '../../store/stored-references.js';
import type { GoldenStep } from './plan.js';

const LABEL = 'label.json';

export interface GoldenReference extends Reference {
  /** Corrected, one for each bias point. */
  readonly sweeps: readonly Network[];
}

interface GoldenLabel {
  readonly madeAt: string;
  /** One for each bias point. */
  readonly files: readonly string[];
  /** Release 1 did not store them. */
  readonly conditions?: Conditions;
}

/** A golden unit travels between benches, so its references belong to none. */
function referencesFolder(store: string, source: Source, { serial, bias, rf, settings }: GoldenStep): string {
  const conditions = fingerprint([
    serial,
    bias.map(biasKey),
    rf.sweep.frequencies,
    rf.sweep.power,
    rf.ports,
    ...settingKeys(settings),
  ]);
  return join(sourceFolder(store, source), 'golden', `${shortName(serial)}-${conditions}`);
}

/** The newest that was made under the wanted conditions. Older ones are kept. */
export function referenceOf(
  store: string,
  source: Source,
  step: GoldenStep,
  wanted: Conditions,
): GoldenReference | undefined {
  for (const folder of foldersIn(referencesFolder(store, source, step)).reverse()) {
    const label = readStored<GoldenLabel>(join(folder, LABEL), 'madeAt', 'files');
    // The folder's name stands for the bias and the auxiliary settings.
    const comparison =
      label && compareConditions('golden', label.conditions ?? { ...wanted, dwell: undefined }, wanted);
    if (label && comparison?.differences.length === 0)
      return {
        caveat: describeUncompared(comparison),
        madeAt: label.madeAt,
        sweeps: label.files.map((file) => readNetwork(join(folder, file), { allowNonFinite: true })),
      };
  }
  return undefined;
}

export function addReference(
  store: string,
  source: Source,
  step: GoldenStep,
  conditions: Conditions,
  madeAt: string,
  sweeps: readonly Network[],
): void {
  const folder = join(referencesFolder(store, source, step), timeName(madeAt));
  const files = sweeps.map((network, point) => {
    const file = `${point + 1}.s${network.ports}p`;
    writeAtomically(join(folder, file), formatTouchstone(network), { flush: true });
    return file;
  });
  writeStored(join(folder, LABEL), { serial: step.serial, madeAt, files, conditions });
}
