// The package's "refplane/drivers": what a user's own driver is made from. See docs/writing-a-driver.md.
import type { InstrumentConfig } from '../harness/bench/description.js';
import type { Driver } from './instruments/core/driver.js';
import { Session, type OpenContext } from './instruments/core/session.js';
import { SCPI, SCPI_UNJOINED } from './instruments/core/syntax.js';
import { supplyDriver, type SupplyCommands, type SupplyDialect } from './instruments/supplies/supply.js';

export { BenchError } from '../harness/base/errors.js';
export { binaryNumbers } from './instruments/analysers/numbers.js';
export { bitsFrom, flagFrom, numberFrom, setFlag, setNumber, setWord } from './instruments/core/queries.js';

export type { Driver, InstrumentConfig, OpenContext };
export type { AuxiliaryInstrument } from '../harness/bench/auxiliary.js';
export type { Analyser, PowerMeter, RfSwitch, Supply } from '../harness/bench/instruments.js';
export type { Query, Setting } from './instruments/core/queries.js';

/** A conversation with an instrument, over whichever transport the bench file names. */
export type ScpiSession = Pick<Session, 'identity' | 'ask' | 'apply' | 'complete' | 'fetch' | 'talk' | 'close'>;

export interface ScpiOptions {
  /** What the reply to `*IDN?` must match. */
  readonly models: RegExp;
  /** In seconds, unless the bench file gives one. 10 by default. */
  readonly timeout?: number;
  /** False for an instrument that takes one command a line. */
  readonly joins?: boolean;
}

/** Connects, identifies the instrument and empties its error queue. It changes nothing else. */
export function openScpi(config: InstrumentConfig, context: OpenContext, options: ScpiOptions): Promise<ScpiSession> {
  const { models, timeout = 10, joins = true } = options;
  return Session.open(config, context, { models, timeout, syntax: joins ? SCPI : SCPI_UNJOINED });
}

export interface ScpiSupply extends Omit<ScpiOptions, 'timeout'>, Pick<SupplyDialect, 'capabilities' | 'channels'> {
  commands(
    channel: number,
  ): Omit<SupplyCommands, 'read'> & { read(session: ScpiSession): ReturnType<SupplyCommands['read']> };
}

/** A supply's driver from its commands alone, with all the care that the shipped ones take of a live output. */
export function scpiSupply({ joins = true, ...dialect }: ScpiSupply): Driver {
  return supplyDriver({ ...dialect, syntax: joins ? SCPI : SCPI_UNJOINED });
}
