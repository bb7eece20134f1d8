// Auxiliary instruments: a thermal plate, a multimeter, a relay. A value is called `instrument.value`.
import { formatValue } from '../base/format.js';
import type { Instrument } from './instruments.js';

/** One value that an instrument offers. Numbers are in `units`, which have no prefix. It is plain JSON. */
export interface OfferedValue {
  readonly units: string;
  /** What one of the instrument's own units is in `units`: 0.001 for an instrument that speaks in mA. */
  readonly scale: number;
  /** The commands of the `scpi` driver. A driver module gives true for what it can do. */
  readonly read?: string | true;
  readonly write?: string | true;
  readonly min?: number;
  readonly max?: number;
  readonly safe?: number;
}

/** What a `set` step asks for. Times are in seconds. */
export interface ValueSetting {
  readonly of: string;
  readonly to: number;
  readonly units: string;
  readonly within?: number;
  readonly timeout: number;
  readonly dwell: number;
}

/** What a driver opens. Numbers are in the instrument's own units. */
export interface AuxiliaryInstrument extends Instrument {
  read(value: string, signal?: AbortSignal): Promise<number>;
  write(value: string, setting: number, signal?: AbortSignal): Promise<void>;
}

/** All auxiliary instruments of a bench together. Every failure is a BenchError. */
export interface AuxiliaryValues {
  /** Waits until the value has settled and soaked. Gives its last reading, if it can be read. */
  set(setting: ValueSetting, signal: AbortSignal): Promise<number | undefined>;
  /** Takes the value to its `safe` setting, as patiently as `from` is made. False if it has none. */
  returnToSafe(from: ValueSetting, signal: AbortSignal): Promise<boolean>;
  read(of: string, signal: AbortSignal): Promise<number>;
  unitsOf(of: string): string;
}

export const describeSetting = ({ of, to, units }: ValueSetting): string => `${of} to ${formatValue(to, units, 12)}`;

/** Stored records and fingerprints hold these words, so they never change. */
export const settingKeys = (settings: readonly ValueSetting[] = []): string[] =>
  settings.map(({ of, to, units }) => `${of} ${to} ${units}`.trim()).sort();

export const settingsKey = (settings?: readonly ValueSetting[]): string | undefined =>
  settingKeys(settings).join(', ') || undefined;

/** A reading at the very edge is inside, however its decimals were rounded. */
export const isWithin = (value: number, { to, within = 0 }: ValueSetting): boolean =>
  Math.abs(value - to) <= within + 1e-12 * Math.abs(to);
