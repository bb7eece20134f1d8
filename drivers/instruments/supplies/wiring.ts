import { BenchError } from '../../../harness/base/errors.js';
import { formatValue } from '../../../harness/base/format.js';
import type { InstrumentConfig } from '../../../harness/bench/description.js';
import type { Supply, SupplyCapabilities } from '../../../harness/bench/instruments.js';

/** The range as the device sees it. */
export function wiredRange(range: SupplyCapabilities, { reversed, channel = 1 }: InstrumentConfig): SupplyCapabilities {
  if (reversed) return { ...range, minVoltage: 0 - range.maxVoltage, maxVoltage: 0 - range.minVoltage };
  return channel === range.negativeChannel ? { ...range, minVoltage: -range.maxVoltage } : range;
}

/** Any driver's supply as the device sees it: with the wiring's sign, and refusing what is out of range. */
export function wired(supply: Supply, range: SupplyCapabilities, config: InstrumentConfig): Supply {
  const { minVoltage, maxVoltage, maxCurrent } = wiredRange(range, config);
  const signed = (value: number): number => (config.reversed ? 0 - value : value);
  const requireWithin = (value: number, least: number, most: number, units: string): void => {
    if (value >= least && value <= most) return;
    const [asked, from, to] = [value, least, most].map((each) => formatValue(each, units));
    throw new BenchError(`${config.role}: ${asked} is outside what it can give as wired, ${from} to ${to}`);
  };
  return {
    identity: supply.identity,
    async setLimits(limits) {
      requireWithin(limits.current, 0, maxCurrent, 'A');
      await supply.setLimits(limits);
    },
    async setVoltage(volts) {
      requireWithin(volts, minVoltage, maxVoltage, 'V');
      await supply.setVoltage(signed(volts));
    },
    setOutput: (on) => supply.setOutput(on),
    async read() {
      const { voltage, current, state } = await supply.read();
      const measured = Number.isFinite(voltage) && Number.isFinite(current);
      if (!measured && (state === 'regulating' || state === 'limited')) {
        throw new BenchError(`${config.role}: its driver gave a reading that is not a number`);
      }
      return { voltage: signed(voltage), current: signed(current), state };
    },
    async describe() {
      const model = { ...range, ...(await supply.describe?.()), negativeChannel: undefined };
      return { ...model, ...wiredRange(model, config) };
    },
    trySettings: supply.trySettings?.bind(supply),
    close: () => supply.close(),
  };
}
