import { decimal, flagFrom, near, nonsense, numberFrom, parseFinite, type Setting } from '../core/queries.js';
import type { Syntax } from '../core/syntax.js';
import { bipolarModel, holds, limitOnFixedRange, VOLTAGE_TOLERANCE } from './source-measure.js';
import { supplyDriver, UNMEASURED } from './supply.js';

/** TSP is Lua: commands are statements, and queries are expressions to print. */
const TSP: Syntax = {
  join: (commands, queries) => [...commands, ...(queries.length > 0 ? [`print(${queries.join(',')})`] : [])].join(' '),
  separator: '\t',
  clearErrors: 'errorqueue.clear()',
  identityQuery: '*IDN?',
  errorQuery: 'errorqueue.next()',
  errorIn(reply) {
    const [first, message] = reply.split('\t');
    const code = parseFinite(first);
    if (code === undefined || message === undefined) throw nonsense('errorqueue.next()', reply);
    return code === 0 ? undefined : `${code}, ${message}`;
  },
};

const MODELS = [
  [/MODEL 260\d/i, 40.4, 3.03],
  [/MODEL 26[13]\d/i, 202, 1.515],
] as const;

function assign(attribute: string, value: number, accepts = near(value, 0)): Setting {
  return { commands: [`${attribute}=${decimal(value)}`], query: attribute, accepts };
}

export default supplyDriver({
  models: /MODEL 26\d\d/i,
  capabilities: { minVoltage: -202, maxVoltage: 202, maxCurrent: 3.03 },
  channels: 2,
  syntax: TSP,
  commands(channel, { identity, fourWire, highCapacitance, nplc }) {
    const smu = channel === 1 ? 'smua' : 'smub';
    const voltageSource = assign(`${smu}.source.func`, 1);
    return {
      voltageSource,
      describe: () => bipolarModel(identity, MODELS),
      prepare: [
        assign('format.asciiprecision', 7),
        assign(`${smu}.measure.nplc`, nplc, near(nplc, 0.005)),
        assign(`${smu}.measure.count`, 1),
        assign(`${smu}.measure.autozero`, 2),
        ...['measure.filter.enable', 'measure.rel.enablei', 'measure.rel.enablev', 'measure.delay', 'source.delay'].map(
          (attribute) => assign(`${smu}.${attribute}`, 0),
        ),
      ],
      whileOff: [
        assign(`${smu}.sense`, Number(fourWire)),
        assign(`${smu}.source.highc`, Number(highCapacitance)),
        assign(`${smu}.source.offmode`, 0),
      ],
      limits: ({ current }) =>
        limitOnFixedRange(
          assign(`${smu}.source.limiti`, current, near(current, 0.01 * current)),
          assign(`${smu}.measure.rangei`, current, holds(current)),
          (on) => assign(`${smu}.measure.autorangei`, Number(on)),
        ),
      headroom: (volts) => assign(`${smu}.source.rangev`, volts, holds(volts)),
      voltage: (volts) => assign(`${smu}.source.levelv`, volts, near(volts, VOLTAGE_TOLERANCE)),
      output: (on) => assign(`${smu}.source.output`, on ? 1 : 0),
      async read(session) {
        const [on, holdsVoltage, voltage, current, atLimit] = await session.ask([
          flagFrom(`${smu}.source.output`),
          flagFrom(voltageSource.query),
          numberFrom(`${smu}.measure.v()`),
          numberFrom(`${smu}.measure.i()`),
          flagFrom(`${smu}.source.compliance`),
        ]);
        // With the output off its relay may be open, and what it then measures is not the device.
        return on ? { on, voltage, current, limited: atLimit || !holdsVoltage, tripped: false } : UNMEASURED;
      },
    };
  },
});
