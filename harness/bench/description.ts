import type { SourceLocation } from '../base/errors.js';
import type { Connection, Measurement } from '../kit/connection.js';
import type { SwitchTerms } from '../rf/network.js';
import type { OfferedValue } from './auxiliary.js';
import type { SupplyTraits } from './instruments.js';

/** One entry of a bench file's `instruments`. It is plain JSON, so that the guardian can be sent it. */
export interface InstrumentConfig {
  /** Its key in the bench file, such as `vna`, `gate` or an auxiliary instrument's name. */
  readonly role: string;
  /** A shipped driver's name, or the absolute path of a user's module. */
  readonly driver: string;
  readonly resource: string;
  readonly channel?: number;
  /** In seconds, for one exchange. */
  readonly timeout?: number;
  /** True sends a LAN resource through the VISA library too; a string is that library's path. */
  readonly visa?: boolean | string;
  /** A unipolar supply wired the other way round. */
  readonly reversed?: boolean;
  /** How inexact a supply is, in place of what its driver knows. */
  readonly traits?: SupplyTraits;
  /** An analyser gives data with its own calibration applied, as the first tier of two. */
  readonly corrected?: boolean;
  /** In dB: how far an analyser's reference receivers read above the true level. */
  readonly receiverGain?: number;
  /** Of an auxiliary instrument, by name. */
  readonly values?: Readonly<Record<string, OfferedValue>>;
  /** Passed to a user's driver as written. */
  readonly options?: Readonly<Record<string, unknown>>;
  readonly at?: SourceLocation;
}

export interface SwitchPath {
  /** Standards, the device, or an accessory of the power calibration. */
  readonly to: Connection | 'device' | 'power_meter' | 'phase_reference';
  readonly path: string;
}

/** What the bench itself tolerates. */
export interface BenchLimits {
  readonly biasTee?: { readonly voltage?: number; readonly current?: number };
  /** For each analyser port: the most RF power in dBm, and the most DC voltage. */
  readonly ports?: readonly { readonly power?: number; readonly voltage?: number }[];
  /** The most RF power at the sensor, in dBm. */
  readonly powerMeter?: { readonly power: number };
}

/** What stands between the analyser and the device in a large-signal test, in dB. */
export interface PowerPath {
  /** Between the source and port 1's couplers. `maxOutput` is in dBm. */
  readonly amplifier?: { readonly gain: number; readonly maxOutput?: number };
  /** For each port, between the device and the analyser's port. */
  readonly pads?: readonly number[];
}

export interface LiveBenchDescription {
  readonly kind: 'live';
  readonly name: string;
  readonly file?: string;
  readonly instruments: {
    readonly vna?: InstrumentConfig;
    readonly gate?: InstrumentConfig;
    readonly drain?: InstrumentConfig;
    readonly switch?: InstrumentConfig;
    readonly powerMeter?: InstrumentConfig;
    readonly [auxiliary: string]: InstrumentConfig | undefined;
  };
  /** Who makes the connections: an operator, the simulator (through `switch`), or a switch for those with a path. */
  readonly connections: 'operator' | 'simulator' | readonly SwitchPath[];
  readonly limits: BenchLimits;
  /** In ohms, between each supply and the device. The drop across it is made up for. */
  readonly biasResistance: { readonly gate: number; readonly drain: number };
  readonly powerPath: PowerPath;
}

/** A bench file with a `replay` key. */
export interface ReplayFileDescription {
  readonly kind: 'replay-file';
  readonly name: string;
  readonly file: string;
  /** One with a `unit` was measured in the fixture of that serial number, and serves no other. */
  readonly measured: readonly (Measurement & { readonly unit?: string })[];
  readonly switchTerms?: SwitchTerms;
}

export type BenchDescription =
  | LiveBenchDescription
  | ReplayFileDescription
  | { readonly kind: 'run-folder'; readonly folder: string }
  | { readonly kind: 'simulator' };

export const instrumentsOf = ({ instruments }: Pick<LiveBenchDescription, 'instruments'>): InstrumentConfig[] =>
  Object.values(instruments).filter((config) => config !== undefined);
