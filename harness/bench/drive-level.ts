// Whether a calibrated reading bears out the level that was planned.
import { formatValue } from '../base/format.js';
import type { Drive } from './drive.js';

/**
 * In dB. The bench states its highest gain, so a reading above the plan is mismatch at most. One below it also has
 * whatever loss the bench leaves unstated.
 */
export const DRIVE_TOLERANCE = { above: 3, below: 10 };

export interface LevelReading {
  /** Such as "The power meter reads". */
  readonly seen: string;
  readonly watts: number;
  /** An amplifier may saturate, or be out of its band. */
  readonly mayBeLow?: boolean;
  /** The most that the sensor may take, in dBm. */
  readonly limit?: number;
}

/** Why a run cannot go on after this reading, if it cannot. */
export function farFromPlan(
  { level, frequency }: Pick<Drive, 'level' | 'frequency'>,
  { seen, watts, mayBeLow, limit = Infinity }: LevelReading,
): string | undefined {
  const found = 30 + 10 * Math.log10(Math.max(watts, 0));
  const dbm = (power: number): string => (power === -Infinity ? 'nothing' : formatValue(power, 'dBm', 3));
  const facts = `${seen} ${dbm(found)} at ${formatValue(frequency, 'Hz')}, and ${dbm(level)} was planned.`;
  if (found > level + DRIVE_TOLERANCE.above)
    return `${facts} Look for a power offset on the analyser, and for more gain than the bench's power_path states.`;
  if (found > limit) return `${facts} That is above limits.power_meter, so plan a lower level.`;
  if (!mayBeLow && found < level - DRIVE_TOLERANCE.below)
    return `${facts} Check the connection and any amplifier, and state every pad in the bench's power_path.`;
  return undefined;
}
