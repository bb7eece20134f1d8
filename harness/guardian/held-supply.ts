import { openSupply, type OpenContext } from '../../drivers/index.js';
import { BenchError, InputError, messageOf } from '../base/errors.js';
import type { InstrumentConfig } from '../bench/description.js';
import type { Supply, SupplyModel, SupplyReading } from '../bench/instruments.js';
import type { Output, Terminal } from '../bias/path.js';
import { endsWithin } from '../bias/waiting.js';

/** The seconds that one exchange has by default, and how many of those a driver's call may take in all. */
const DEADLINE = { exchange: 2, exchanges: 4 };
const CLOSING_SECONDS = 1;

/** One process's way to a supply. */
export interface SupplyLine extends Output {
  /** Opens the supply if need be. */
  identify(): Promise<string>;
  describe(): Promise<SupplyModel>;
}

export type SupplyConfigs = Readonly<Record<Terminal, InstrumentConfig>>;
export type HeldSupplies = Readonly<Record<Terminal, HeldSupply>>;

export function holdSupplies({ gate, drain }: SupplyConfigs, context: OpenContext): HeldSupplies {
  return { gate: new HeldSupply(gate, context), drain: new HeldSupply(drain, context) };
}

export async function releaseSupplies(supplies: HeldSupplies | undefined): Promise<void> {
  await Promise.all([supplies?.gate.close(), supplies?.drain.close()]);
}

/** Whatever the driver does, calls take turns and have a deadline, and one that fails is followed by a fresh start. */
class HeldSupply implements SupplyLine {
  private supply?: Promise<Supply>;
  private turn: Promise<unknown> = Promise.resolve();
  private generation = 0;

  constructor(
    private readonly config: InstrumentConfig,
    private readonly context: OpenContext,
  ) {}

  identify(): Promise<string> {
    return this.call((supply) => Promise.resolve(supply.identity));
  }

  describe(): Promise<SupplyModel> {
    return this.call(async (supply) => (await supply.describe?.()) ?? {});
  }

  setLimits(limits: Parameters<Supply['setLimits']>[0]): Promise<void> {
    return this.call((supply) => supply.setLimits(limits));
  }

  setVoltage(volts: number): Promise<void> {
    return this.call((supply) => supply.setVoltage(volts));
  }

  setOutput(on: boolean): Promise<void> {
    return this.call((supply) => supply.setOutput(on));
  }

  read(): Promise<SupplyReading> {
    return this.call((supply) => supply.read());
  }

  /** Drops the calls that are still waiting for their turn. */
  dropWaiting(): void {
    this.generation++;
  }

  /** A later call opens the supply again. */
  async close(): Promise<void> {
    const closing = this.supply?.then((supply) => supply.close());
    this.supply = undefined;
    if (closing) await endsWithin(CLOSING_SECONDS, closing);
  }

  private call<T>(action: (supply: Supply) => Promise<T>): Promise<T> {
    const { generation } = this;
    const result = this.turn.then(() => {
      if (generation !== this.generation) throw new BenchError(`${this.config.role}: the command was dropped`);
      return this.attempt(action);
    });
    // The caller hears of a failure at once, and only the next call waits for the closing.
    this.turn = result.catch(() => this.close());
    return result;
  }

  private async attempt<T>(action: (supply: Supply) => Promise<T>): Promise<T> {
    const { role, timeout = DEADLINE.exchange } = this.config;
    const seconds = DEADLINE.exchanges * Math.max(timeout, DEADLINE.exchange);
    let late = false;
    this.supply ??= openSupply(this.config, this.context);
    const work = this.supply.then((supply) => (late ? Promise.reject(new BenchError('too late')) : action(supply)));
    late = !(await endsWithin(seconds, work));
    if (late) throw new BenchError(`${role}: the driver did not finish within ${seconds} s`);
    return work.catch((error: unknown) => {
      if (error instanceof BenchError || error instanceof InputError) throw error;
      throw new BenchError(`${role}: ${messageOf(error)}`, { cause: error });
    });
  }
}
