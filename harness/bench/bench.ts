import type { Observable } from 'rxjs';
import { BenchError } from '../base/errors.js';
import type { Connection } from '../kit/connection.js';
import type { Kit } from '../kit/kit.js';
import type { ValueSetting } from './auxiliary.js';
import type { BenchLimits, PowerPath } from './description.js';
import type { BiasPoint, BiasReading, Device } from './device.js';
import type { BiasNeeds } from './needs.js';

export type Source = 'bench' | 'simulator' | 'replay';

/** Times are in seconds. The simulator's clock skips the waiting. */
export interface Clock {
  now(): number;
  sleep(seconds: number, signal?: AbortSignal): Promise<void>;
}

/** What is put between the ports. `outer` is at the cable ends, outside the fixture: the first tier of two. */
export type Target = (
  | {
      readonly kind: 'standards';
      readonly connection: Connection;
      readonly kit: Kit;
      /** The serial number of the fixture under test that they go into. */
      readonly fixture?: string;
      /** They are put in `of` times running, and this is one of those times, from 1. */
      readonly repeat?: { readonly number: number; readonly of: number };
    }
  /** With `empty`, the serial number is that of a fixture, which has nothing in it. */
  | { readonly kind: 'device'; readonly serial: string; readonly empty?: true }
  /** `port` counts from 0. */
  | { readonly kind: 'power_meter' | 'phase_reference'; readonly port: number }
) & { readonly outer?: boolean; readonly reversed?: boolean };

export interface Connector {
  /** Whether someone has to put the target in place, before or instead of `connect`. */
  needsOperator(target: Target): boolean;
  /** Does the bench's part: sets the switch, if there is one. The fixture is never live when this is called. */
  connect(target: Target, signal: AbortSignal): Promise<void>;
}

export interface WatchOptions {
  /** For work that measures nothing, and so needs no reading unless it drags on. */
  readonly onlyIfSlow?: boolean;
}

/** The gate and drain supplies together. Its methods reject with a DeviceFault, a BenchError or the signal's reason. */
export interface BiasSource {
  /** Powers up in order if need be, approaches the point from pinch-off, and gives the reading there. */
  apply(device: Device, point: BiasPoint, signal: AbortSignal, needs?: BiasNeeds): Promise<BiasReading>;
  /** A fresh reading, held against the device's ratings. With RF off, the gate is first trimmed to an Idq. */
  read(signal: AbortSignal): Promise<BiasReading>;
  /** What the watch read during the last sweep. It asks the supplies nothing. */
  swept(signal: AbortSignal): Promise<BiasReading>;
  /** Runs `work` while the currents are watched, and an Idq is held. On a trip it aborts `work`, powers down and rejects. */
  watch<T>(work: (signal: AbortSignal) => Promise<T>, signal: AbortSignal, options?: WatchOptions): Promise<T>;
  /** The RF power that the device adds, in watts. It is taken off the dissipation until RF goes off. */
  creditRf?(watts: number): void;
}

export type BenchEvent =
  /** Whether anything at the fixture may be energised. */
  | { readonly type: 'live'; readonly live: boolean }
  /** Every reading of the supplies, those of a search or a watch included. */
  | { readonly type: 'reading'; readonly reading: BiasReading }
  /** `danger` must reach the operator loudly. */
  | { readonly type: 'notice'; readonly level: 'info' | 'warning' | 'danger'; readonly text: string };

export interface BenchIdentity {
  readonly name: string;
  readonly source: Source;
  /** By role. */
  readonly instruments: Readonly<Record<string, { readonly driver: string; readonly identity: string }>>;
}

export interface StepName {
  readonly name: string;
  readonly type: string;
}

export interface BegunStep extends StepName {
  readonly settings?: readonly ValueSetting[];
}

/** What each role gives to the steps, by the role's name. A role adds its own, in its folder under `roles`. */
export interface Instruments {
  readonly connector: Connector;
}

/** All that a step sees of the simulator, a replay or real instruments. */
export interface Bench extends Instruments {
  readonly identity: BenchIdentity;
  readonly clock: Clock;
  readonly events: Observable<BenchEvent>;
  readonly limits: BenchLimits;
  readonly powerPath: PowerPath;
  /** Names the step that is about to measure, so that a replay can tell two recordings of one thing apart. */
  beginStep?(step: BegunStep, unit?: { readonly serial: string; readonly attempt: number }): void;
  /**
   * RF off, gate to pinch-off, drain to zero and measured so, gate off. It cannot be aborted, is cheap when all is off,
   * and may be called at any time. It rejects with an UnsafeBench when the drain is not confirmed down.
   */
  makeSafe(): Promise<void>;
  /** Makes the bench safe and lets go of it. */
  close(): Promise<void>;
}

export type RatedBench = Pick<Bench, 'limits' | 'powerPath'>;

/** The drain could not be confirmed down, so the gate was left on. Nobody may be asked to touch the fixture. */
export class UnsafeBench extends BenchError {
  override readonly name = 'UnsafeBench';
}
