import { supplyCapabilities } from '../../../drivers/catalogue.js';
import { openSupply } from '../../../drivers/index.js';
import type { OpenContext } from '../../../drivers/instruments/core/session.js';
import { formatValue } from '../../base/format.js';
import type { InstrumentConfig, LiveBenchDescription } from '../../bench/description.js';
import { visit, type Finding } from '../examine.js';

export function examineSupply(
  config: InstrumentConfig,
  _: LiveBenchDescription,
  context: OpenContext,
): Promise<Finding> {
  return visit(config, openSupply(config, context), async (supply) => {
    const { minVoltage, maxVoltage } = await supplyCapabilities(config);
    const { state, voltage, current } = await supply.read();
    const reading = Number.isNaN(voltage) ? '' : `, at ${formatValue(voltage, 'V')} and ${formatValue(current, 'A')}`;
    const output = { off: 'off', regulating: 'on', limited: 'on and at its limit', tripped: 'tripped' }[state];
    const facts = [`The output is ${output}${reading}`];
    if (state !== 'off')
      return { facts, warning: 'The fixture may be live: do not touch it. A run powers it down in order.' };
    if (config.role !== 'gate' || minVoltage < 0) return { facts };
    const range = `${formatValue(minVoltage, 'V')} to ${formatValue(maxVoltage, 'V')}`;
    return {
      facts,
      warning: `It gives ${range}. For a negative gate, wire it the other way round and set "reversed".`,
    };
  });
}
