import { openAuxiliary } from '../../../drivers/index.js';
import type { OpenContext } from '../../../drivers/instruments/core/session.js';
import { unlessAborted } from '../../base/abort.js';
import { BenchError, InputError, messageOf } from '../../base/errors.js';
import { formatValue } from '../../base/format.js';
import { printable } from '../../base/safe-text.js';
import type { AuxiliaryInstrument } from '../../bench/auxiliary.js';
import type { InstrumentConfig, LiveBenchDescription } from '../../bench/description.js';
import type { Instrument } from '../../bench/instruments.js';
import { endsWithin } from '../../bias/waiting.js';
import { isMeasurement } from '../../checks/entries.js';
import { rounded } from '../../sequence/parts/auxiliary-value.js';
import { visit, type Finding } from '../examine.js';
import { offeredValues, type OfferedValues } from './offered.js';

/** In seconds: for one call to a driver that keeps no deadline of its own, and for closing it. */
const [LAST_RESORT, CLOSING] = [10, 1];

/** One open auxiliary instrument, in the harness's units. Whatever its driver does wrong is a BenchError. */
export class ValueInstrument implements Instrument {
  private constructor(
    private readonly config: InstrumentConfig,
    readonly values: OfferedValues,
    private readonly driver: AuxiliaryInstrument,
  ) {}

  static async open(config: InstrumentConfig, context: OpenContext): Promise<ValueInstrument> {
    const values = await offeredValues(config);
    return new ValueInstrument(config, values, await withDeadline(config, () => openAuxiliary(config, context)));
  }

  get identity(): string {
    return String(this.driver.identity);
  }

  async read(name: string, signal?: AbortSignal): Promise<number> {
    const reading: unknown = await withDeadline(this.config, () => this.driver.read(name, signal), signal);
    if (typeof reading === 'number' && isMeasurement(reading)) return rounded(reading * this.values[name].scale);
    const shown = typeof reading === 'string' ? `the text "${reading}"` : String(reading);
    throw new BenchError(`${this.config.role}.${name} reads ${printable(shown)}, which is no measurement.`);
  }

  write(name: string, setting: number, signal?: AbortSignal): Promise<void> {
    return withDeadline(
      this.config,
      () => this.driver.write(name, rounded(setting / this.values[name].scale), signal),
      signal,
    );
  }

  async close(): Promise<void> {
    await endsWithin(
      CLOSING,
      Promise.resolve().then(() => this.driver.close()),
    );
  }
}

async function withDeadline<T>(
  { role, timeout = 0 }: InstrumentConfig,
  call: () => Promise<T>,
  signal?: AbortSignal,
): Promise<T> {
  const seconds = LAST_RESORT + 2 * timeout;
  const calling = Promise.resolve().then(call);
  const work = signal ? unlessAborted(calling, signal) : calling;
  if (!(await endsWithin(seconds, work)))
    throw new BenchError(`${role}: the driver did not finish within ${seconds} s`);
  return work.catch((error: unknown) => {
    if (signal?.aborted || error instanceof BenchError || error instanceof InputError) throw error;
    throw new BenchError(`${role}: ${messageOf(error)}`, { cause: error });
  });
}

/** On a fresh connection, since the run's own may be stuck or gone. One setting that fails holds back no other. */
export async function writeSafeSettings(config: InstrumentConfig, context: OpenContext): Promise<void> {
  const values = Object.entries(await offeredValues(config)).filter(([, { safe }]) => safe !== undefined);
  if (values.length === 0) return;
  const instrument = await ValueInstrument.open(config, context);
  const failures: unknown[] = [];
  for (const [name, { safe }] of values)
    await instrument.write(name, safe!).catch((error: unknown) => failures.push(error));
  // A command has no reply. The answer to a query after it shows that the instrument has taken it in.
  const [readable] = values.find(([, { read }]) => read) ?? [];
  if (readable && failures.length === 0) await instrument.read(readable).catch(() => undefined);
  await instrument.close();
  if (failures.length > 0) throw failures[0];
}

export function examineAuxiliary(
  config: InstrumentConfig,
  _: LiveBenchDescription,
  context: OpenContext,
): Promise<Finding> {
  return visit(config, ValueInstrument.open(config, context), async (instrument) => {
    const facts: string[] = [];
    for (const [name, { read, units }] of Object.entries(instrument.values)) {
      facts.push(read ? `${name} is ${formatValue(await instrument.read(name), units)}` : `${name} can only be set`);
    }
    return { facts };
  });
}
