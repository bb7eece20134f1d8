import { formatDuration } from '../../base/duration.js';
import { BenchError } from '../../base/errors.js';
import { formatValue } from '../../base/format.js';
import { isWithin, type AuxiliaryValues, type OfferedValue, type ValueSetting } from '../../bench/auxiliary.js';
import type { Clock } from '../../bench/bench.js';
import type { Opening } from '../role.js';
import { ValueInstrument } from './instrument.js';
import { auxiliariesOf, partsOf } from './offered.js';

/** A plate swings through its setting on the way, so it has settled only after so many readings in a row are near. */
const STEADY_READINGS = 3;
/** The pause between readings in seconds. It is a share of the time waited so far, within these bounds. */
const PAUSE = { share: 0.05, least: 0.02, most: 2 };

/** Opens the instruments that the plan uses. */
export async function openValues(opening: Opening): Promise<AuxiliaryValues | undefined> {
  const { description, context, actions, clock } = opening;
  const used = new Set(
    actions
      .flatMap((action) => (action.kind === 'set' ? action.setting.of : action.kind === 'read' ? action.of : []))
      .map((of) => partsOf(of)[0]),
  );
  const instruments = new Map<string, ValueInstrument>();
  for (const config of auxiliariesOf(description).filter(({ role }) => used.has(role))) {
    instruments.set(config.role, opening.keep(config, await ValueInstrument.open(config, context)));
  }
  return instruments.size > 0 ? new LiveValues(instruments, clock) : undefined;
}

class LiveValues implements AuxiliaryValues {
  constructor(
    private readonly instruments: ReadonlyMap<string, ValueInstrument>,
    private readonly clock: Clock,
  ) {}

  async set(setting: ValueSetting, signal: AbortSignal): Promise<number | undefined> {
    const { of, to, within, units, dwell } = setting;
    const { instrument, name, value } = this.find(of);
    await instrument.write(name, to, signal);
    // A relay is either there or not.
    if (value.read && (within !== undefined || units === '')) return this.settle(setting, signal);
    if (dwell > 0) await this.clock.sleep(dwell, signal);
    return value.read ? this.read(of, signal) : undefined;
  }

  async returnToSafe(from: ValueSetting, signal: AbortSignal): Promise<boolean> {
    const { safe } = this.find(from.of).value;
    if (safe === undefined) return false;
    await this.set({ ...from, to: safe, dwell: from.within === undefined ? from.dwell : 0 }, signal);
    return true;
  }

  read(of: string, signal: AbortSignal): Promise<number> {
    const { instrument, name } = this.find(of);
    return instrument.read(name, signal);
  }

  unitsOf(of: string): string {
    return this.find(of).value.units;
  }

  /** The soak counts only while the value stays in its band, so an overshoot starts it again. */
  private async settle(setting: ValueSetting, signal: AbortSignal): Promise<number> {
    const { of, timeout, dwell } = setting;
    const start = this.clock.now();
    let soakEnd = Infinity;
    for (let steady = 0; ;) {
      const reading = await this.read(of, signal);
      const now = this.clock.now();
      steady = isWithin(reading, setting) ? steady + 1 : 0;
      if (steady === 0 && now - start >= timeout) throw unsettled(setting, reading);
      if (steady <= STEADY_READINGS) soakEnd = steady === STEADY_READINGS ? now + dwell : Infinity;
      if (now >= soakEnd) return reading;
      const pause = Math.min(PAUSE.most, PAUSE.share * (now - start), soakEnd - now);
      await this.clock.sleep(Math.max(PAUSE.least, pause), signal);
    }
  }

  private find(of: string): { instrument: ValueInstrument; name: string; value: OfferedValue } {
    const [role, name] = partsOf(of);
    const instrument = this.instruments.get(role);
    if (!instrument || !Object.hasOwn(instrument.values, name)) throw new BenchError(`The bench has no value ${of}.`);
    return { instrument, name, value: instrument.values[name] };
  }
}

function unsettled({ of, to, within, units, timeout }: ValueSetting, reading: number): BenchError {
  const band = within === undefined ? 'at' : `within ${formatValue(within, units)} of`;
  return new BenchError(
    `${of} did not settle ${band} ${formatValue(to, units)} in ${formatDuration(timeout)}: it reads ${formatValue(reading, units)}.`,
  );
}
