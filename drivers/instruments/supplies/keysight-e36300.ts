import { bitsFrom, flagFrom, numberFrom, parseFinite, setFlag, type Setting } from '../core/queries.js';
import { askRange, channelListCommands } from './keysight-n6700.js';
import { supplyDriver } from './supply.js';

const CONSTANT_VOLTAGE = 2;
const OFFSET = 5e-3;
/** The E36311A's third channel. */
const NEGATIVE = { minVoltage: -25, maxVoltage: 0, maxCurrent: 1 };

export default supplyDriver({
  models: /E363\d\d/,
  capabilities: { minVoltage: 0, maxVoltage: 25, maxCurrent: 10, negativeChannel: 3 },
  channels: 3,
  commands(channel, { identity }) {
    const list = `(@${channel})`;
    const isNegative = channel === 3 && identity.includes('E36311');
    // The sign that its over-voltage protection takes is not known, so that is only checked.
    const room = (volts: number): Setting => ({
      commands: [],
      query: `VOLT:PROT? ${list}`,
      accepts: (reply) => Math.abs(parseFinite(reply) ?? NaN) >= volts,
    });
    return {
      ...channelListCommands(list),
      ...(isNegative && { maxProtection: undefined, headroom: room }),
      // Tracking would give channels 2 and 3 one voltage.
      whileOff: channel > 1 ? [setFlag('OUTP:TRAC', false)] : undefined,
      describe: async (session) => ({ offset: OFFSET, ...(isNegative ? NEGATIVE : await askRange(session, list)) }),
      async read(session) {
        const [on, voltage, current, condition, overVoltage, overCurrent] = await session.ask([
          flagFrom(`OUTP? ${list}`),
          numberFrom(`MEAS:VOLT? ${list}`),
          numberFrom(`MEAS:CURR? ${list}`),
          bitsFrom(`STAT:QUES:INST:ISUM${channel}:COND?`),
          flagFrom(`VOLT:PROT:TRIP? ${list}`),
          flagFrom(`CURR:PROT:TRIP? ${list}`),
        ]);
        const limited = (condition & 3) !== CONSTANT_VOLTAGE;
        return { on, voltage, current: isNegative ? -current : current, limited, tripped: overVoltage || overCurrent };
      },
    };
  },
});
