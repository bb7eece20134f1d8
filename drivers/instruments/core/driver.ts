import type { AuxiliaryInstrument, OfferedValue } from '../../../harness/bench/auxiliary.js';
import type { InstrumentConfig } from '../../../harness/bench/description.js';
import type {
  Analyser,
  AnalyserCapabilities,
  PowerMeter,
  RfSwitch,
  Supply,
  SupplyCapabilities,
} from '../../../harness/bench/instruments.js';
import type { OpenContext } from './session.js';

interface DriverOf<Kind extends string, Opened> {
  readonly kind: Kind;
  /** Connects and identifies. It never resets the instrument or changes an output. */
  open(config: InstrumentConfig, context: OpenContext): Promise<Opened>;
}

export interface AnalyserDriver extends DriverOf<'analyser', Analyser> {
  readonly capabilities: AnalyserCapabilities;
}

export interface SupplyDriver extends DriverOf<'supply', Supply> {
  /** At the supply's own terminals, before any reversed wiring. */
  readonly capabilities: SupplyCapabilities;
  /** 1 if left out. */
  readonly channels?: number;
}

export interface SwitchDriver extends DriverOf<'switch', RfSwitch> {
  /** Throws if a path in a bench file is not written as this switch needs. It touches no instrument. */
  checkPath?(path: string): void;
}

export type PowerMeterDriver = DriverOf<'power-meter', PowerMeter>;

/** A value that a driver module offers. Its numbers are in its `units`, which may have a prefix. */
export interface DeclaredValue extends Pick<OfferedValue, 'min' | 'max' | 'safe'> {
  readonly units?: string;
  /** By default a value can be read, and cannot be written. */
  readonly read?: boolean;
  readonly write?: boolean;
}

export interface AuxiliaryDriver extends DriverOf<'auxiliary', AuxiliaryInstrument> {
  /** Only `scpi` takes them from the bench file instead. */
  readonly values?: Readonly<Record<string, DeclaredValue>>;
}

/** What a driver's module exports as its default. */
export type Driver = AnalyserDriver | SupplyDriver | SwitchDriver | PowerMeterDriver | AuxiliaryDriver;
