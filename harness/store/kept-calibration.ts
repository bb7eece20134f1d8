import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { formatBand, plural } from '../base/format.js';
import { settingKeys } from '../bench/auxiliary.js';
import type { Calibration } from '../calibration/calibration.js';
import { formatCalibration, parseCalibration } from '../calibration/stored.js';
import { readText } from '../files/read.js';
import { writeAtomically } from '../files/write.js';
import { fingerprint, kitFingerprint } from '../records/fingerprint.js';
import { settingsOf } from '../records/recording.js';
import type { CalibrationStep } from '../sequence/plan.js';
import { foldersIn, readStored, writeStored } from './reference-folder.js';

const FILES = { label: 'label.json', calibration: 'calibration.json' };

/** One respect in which two calibrations must agree: a fingerprint, and words for when they do not. */
interface Trait {
  readonly key: string;
  readonly words: string;
}

/** How a calibration was made. */
export type CalibrationSettings = Readonly<Record<'kit' | 'sweep' | 'method', Trait>>;

export interface Label {
  readonly madeAt: string;
  readonly run: { readonly id: string; readonly folder: string };
  readonly making: CalibrationSettings;
  readonly instruments: string;
}

export interface Kept<L extends Label = Label> {
  readonly folder: string;
  readonly label: L;
}

export function calibrationSettingsOf(step: CalibrationStep): CalibrationSettings {
  const { kit, sweep, method, standards, options, plane, switchTerms, firstTier } = step;
  const settings = settingKeys(step.settings);
  const { frequencies, power, ifBandwidth } = sweep;
  const band = formatBand(frequencies[0], frequencies.at(-1)!);
  const named = standards.map((connection) => [...new Set(connection)].join('+')).sort();
  return {
    kit: { key: kitFingerprint(kit), words: `${kit.name}${kit.serial ? ` ${kit.serial}` : ''}` },
    sweep: {
      key: fingerprint(settingsOf(sweep)),
      words: `${band}, ${plural(frequencies.length, 'point')}, ${power} dBm, ${ifBandwidth} Hz IF`,
    },
    method: {
      key: fingerprint([method, standards.map(String).sort(), options, plane, switchTerms, firstTier, ...settings]),
      words: [`${method} with ${named.join(', ')}`, ...settings].join(', '),
    },
  };
}

/** In words; empty when it is the one that is wanted. Before the bench is opened, its instruments are not known. */
export function differences(
  { making, instruments }: Label,
  wanted: CalibrationSettings,
  wantedInstruments?: string,
): string[] {
  const differing = (['kit', 'sweep', 'method'] as const).filter((trait) => making[trait].key !== wanted[trait].key);
  return [
    ...differing.map((trait) =>
      making[trait].words === wanted[trait].words
        ? `its ${trait} has changed since`
        : `its ${trait} was ${making[trait].words}`,
    ),
    ...((wantedInstruments ?? instruments) === instruments ? [] : [`its instruments were ${instruments}`]),
  ];
}

/** From the oldest to the newest. */
export function keptIn<L extends Label>(parent: string): Kept<L>[] {
  const kept = foldersIn(parent).flatMap((folder) => {
    const label = readStored<L>(join(folder, FILES.label), 'madeAt', 'run', 'making', 'instruments');
    return label ? [{ folder, label }] : [];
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
