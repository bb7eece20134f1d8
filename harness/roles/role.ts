import type * as z from 'zod';
import type { DriverKind } from '../../drivers/catalogue.js';
import type { OpenContext } from '../../drivers/instruments/core/session.js';
import type { Player } from '../../drivers/replay/player.js';
import type { Clock, Instruments, RatedBench } from '../bench/bench.js';
import type { InstrumentConfig, LiveBenchDescription } from '../bench/description.js';
import type { Analyser, Instrument } from '../bench/instruments.js';
import type { BiasController } from '../bias/controller.js';
import type { Plan } from '../sequence/plan.js';
import type { FieldOf } from '../sequence/yaml/field.js';
import type { Action, ActionHandlers } from './actions.js';
import type { CallRecorder } from './call-recorder.js';
import type { Finding } from './examine.js';

export type RoleName = keyof Instruments;

/** One key under a bench file's `instruments`. */
export interface BenchEntry<Schema extends z.ZodType = z.ZodType> {
  /** Its place in the bench's description, if that is not its key. */
  readonly slot?: string;
  readonly driverKind: DriverKind;
  readonly schema: Schema;
  /** Reads the keys that it has beyond every instrument's. */
  plan?(field: FieldOf<Schema>, config: InstrumentConfig): Partial<InstrumentConfig>;
}

export const benchEntry = <Schema extends z.ZodType>(entry: BenchEntry<Schema>): BenchEntry<Schema> => entry;

/** A bench that is locked, and has RF off and its supplies down. */
export interface Opening {
  readonly description: LiveBenchDescription;
  readonly context: OpenContext;
  readonly clock: Clock;
  /** What the plan will ask of the bench, and whether any of it is this role's to do. */
  readonly actions: readonly Action[];
  readonly isUsed: boolean;
  /** All that can energise the fixture goes through it. */
  readonly controller: BiasController;
  /** It was opened first of all, to switch RF off. */
  readonly analyser?: Analyser;
  /** Notes an instrument's identity, and closes it with the bench. */
  keep<T extends Instrument>(config: InstrumentConfig, instrument: T): T;
  warn(text: string): void;
}

/** All that the stages of a run need to know of one role. `index.ts` lists them all. */
export interface Role<Name extends RoleName = RoleName> {
  readonly name: Name;
  readonly entries?: Readonly<Record<string, BenchEntry>>;
  /** For every key that no role has for its own. */
  readonly otherEntries?: BenchEntry;
  readonly actions: ActionHandlers;
  /** Why the actions of one step, taken together, are too much for a bench. */
  lacksTogether?(actions: readonly Action[], plan: Plan, bench: RatedBench): string[];
  /** Holds an entry against its driver, without touching the instrument. It rejects with an InputError. */
  checkEntry?(config: InstrumentConfig, bench: LiveBenchDescription): Promise<unknown>;
  /** For `refplane doctor`. It switches no output, moves no switch and starts no sweep. */
  examine(config: InstrumentConfig, bench: LiveBenchDescription, context: OpenContext): Promise<Finding>;
  open(opening: Opening): Promise<Instruments[Name]> | Instruments[Name];
  /** The instrument as a step sees it: whatever is read from it is recorded first. */
  recorded(instrument: NonNullable<Instruments[Name]>, recorder: CallRecorder): Instruments[Name];
  replayed(player: Player): Instruments[Name];
  /** Done however the run ends, once the drain is confirmed down, and by the guardian if need be. */
  leaveSafe?(config: InstrumentConfig, context: OpenContext): Promise<void>;
}
