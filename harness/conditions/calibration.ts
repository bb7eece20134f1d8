import { formatBand, plural } from '../base/format.js';
import { settingKeys } from '../bench/auxiliary.js';
import type { BenchIdentity } from '../bench/bench.js';
import type { Sweep } from '../bench/instruments.js';
import type { Kit } from '../kit/kit.js';
import { fingerprint, kitFingerprint } from '../records/fingerprint.js';
import { settingsOf } from '../records/recording.js';
import type { CalibrationStep } from '../sequence/plan.js';

/** How a calibration was made. */
export type CalibrationSettings = Readonly<
  Record<'kit' | 'sweep' | 'method', { readonly key: string; readonly words: string }>
>;

export function calibrationSettingsOf(step: CalibrationStep): CalibrationSettings {
  const { kit, sweep, method, standards, options, plane, switchTerms, firstTier } = step;
  const settings = settingKeys(step.settings);
  const named = standards.map((connection) => [...new Set(connection)].join('+')).sort();
  return {
    kit: kitCondition(kit),
    sweep: sweepCondition(sweep),
    method: {
      key: fingerprint([method, standards.map(String).sort(), options, plane, switchTerms, firstTier, ...settings]),
      words: [`${method} with ${named.join(', ')}`, ...settings].join(', '),
    },
  };
}

export const kitCondition = (kit: Kit): CalibrationSettings['kit'] => ({
  key: kitFingerprint(kit),
  words: `${kit.name}${kit.serial ? ` ${kit.serial}` : ''}`,
});

export function sweepCondition(sweep: Sweep): CalibrationSettings['sweep'] {
  const { frequencies, power, ifBandwidth } = sweep;
  const band = formatBand(frequencies[0], frequencies.at(-1)!);
  return {
    key: fingerprint(settingsOf(sweep)),
    words: `${band}, ${plural(frequencies.length, 'point')}, ${power} dBm, ${ifBandwidth} Hz IF`,
  };
}

/** Maker, model and serial number of what the RF passes through. Addresses and firmware may change. */
export function rfInstruments({ instruments }: BenchIdentity): string {
  const named = ['vna', 'switch'].flatMap((role) => instruments[role]?.identity.split(',').slice(0, 3).join(',') ?? []);
  return named.join(' with ');
}
