import { flagFrom, numberFrom, setFlag, setNumber, setWord } from '../core/queries.js';
import { ACCURACY, scpiLimit, setRange, sourcesVoltage, VOLTAGE_TOLERANCE } from './source-measure.js';
import { supplyDriver, UNMEASURED } from './supply.js';

export default supplyDriver({
  models: /B29\d\d/,
  capabilities: { minVoltage: -210, maxVoltage: 210, maxCurrent: 3.03 },
  channels: 2,
  commands(channel, { fourWire, highCapacitance, nplc }) {
    const [source, sense, output] = ['SOUR', 'SENS', 'OUTP'].map((root) => `${root}${channel}`);
    const voltageSource = setWord(`${source}:FUNC:MODE`, 'VOLT');
    return {
      voltageSource,
      describe: () => ACCURACY,
      // Left alone, a measurement would switch the output on, or off.
      prepare: [
        setFlag(`${output}:ON:AUTO`, false),
        setFlag(`${output}:OFF:AUTO`, false),
        setWord('FORM:DATA', 'ASC'),
        setWord(`${source}:VOLT:MODE`, 'FIX'),
        setNumber(`${sense}:CURR:NPLC`, nplc, 0.005),
        setFlag(`CALC${channel}:OFFS:STAT`, false),
        setFlag(`CALC${channel}:MATH:STAT`, false),
      ],
      whileOff: [
        setFlag(`${sense}:REM`, fourWire),
        setFlag(`${output}:HCAP`, highCapacitance),
        setWord(`${output}:OFF:MODE`, 'NORM'),
      ],
      limits: ({ current }) => [...scpiLimit(`${sense}:CURR:PROT`, sense, current), setFlag(`${output}:PROT`, false)],
      headroom: (volts) => setRange(`${source}:VOLT:RANG`, volts),
      voltage: (volts) => setNumber(`${source}:VOLT`, volts, VOLTAGE_TOLERANCE),
      output: (on) => setFlag(output, on),
      async read(session) {
        const [on, holdsVoltage] = await session.ask([flagFrom(`${output}?`), sourcesVoltage(voltageSource)]);
        if (!on) return UNMEASURED;
        const [voltage, current, atLimit] = await session.ask([
          numberFrom(`MEAS:VOLT? (@${channel})`),
          numberFrom(`MEAS:CURR? (@${channel})`),
          flagFrom(`${sense}:CURR:PROT:TRIP?`),
        ]);
        return { on, voltage, current, limited: atLimit || !holdsVoltage, tripped: false };
      },
    };
  },
});
