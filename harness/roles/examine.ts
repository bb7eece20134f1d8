// What `refplane doctor` finds out. Nothing here switches an output, moves a switch or starts a sweep.
import { isSimulated } from '../../drivers/simulator/identity.js';
import { InputError, messageOf } from '../base/errors.js';
import type { InstrumentConfig } from '../bench/description.js';
import type { Instrument } from '../bench/instruments.js';

export interface Finding {
  readonly config: InstrumentConfig;
  readonly state: 'ok' | 'warning' | 'failed';
  readonly notes: readonly string[];
}

interface Seen {
  readonly facts: readonly string[];
  readonly warning?: string;
}

export async function visit<T extends Instrument>(
  config: InstrumentConfig,
  opening: Promise<T>,
  look: (instrument: T) => Promise<Seen> | Seen,
): Promise<Finding> {
  const notes: string[] = [];
  let instrument: T | undefined;
  try {
    instrument = await opening;
    notes.push(`${instrument.identity}${isSimulated(instrument.identity) ? ' (simulated)' : ''}`);
    const { facts, warning } = await look(instrument);
    return { config, state: warning ? 'warning' : 'ok', notes: [...notes, ...facts, ...(warning ? [warning] : [])] };
  } catch (error) {
    if (error instanceof InputError) throw error;
    const cause = messageOf(error).replace(`${config.role} (${config.resource}): `, '');
    return { config, state: 'failed', notes: [...notes, cause] };
  } finally {
    await instrument?.close();
  }
}
