import { flagFrom, numbersFrom, setFlag, setNumber, setWord } from '../core/queries.js';
import {
  bipolarModel,
  scpiLimit,
  setRange,
  sourcesVoltage,
  VOLTAGE_TOLERANCE,
  withTerminals,
} from './source-measure.js';
import { supplyDriver, UNMEASURED } from './supply.js';

const voltageSource = setWord('SOUR:FUNC', 'VOLT');
const MODELS = [
  [/MODEL 24[57]0/i, 210, 1.05],
  [/MODEL 246[01]/i, 105, 7.35],
] as const;

export default supplyDriver({
  models: /MODEL 24[5-7]\d/i,
  capabilities: { minVoltage: -210, maxVoltage: 210, maxCurrent: 7.35 },
  async check(session) {
    const language = await session.talk((talk) => talk.query('*LANG?'));
    if (language !== 'SCPI') throw session.error('its command set is not SCPI; choose that in its system settings');
  },
  commands: (_, found) => ({
    voltageSource,
    describe: () => bipolarModel(found.identity, MODELS),
    ...withTerminals(
      [
        setFlag('SENS:CURR:RSEN', found.fourWire),
        setFlag('SOUR:VOLT:HIGH:CAP', found.highCapacitance),
        setWord('OUTP:VOLT:SMOD', 'NORM'),
      ],
      found,
    ),
    // With read-back on, the source value of a reading is measured and not merely the one that was programmed.
    prepare: [
      { ...setWord('SENS:FUNC', '"CURR"'), accepts: (reply) => /^"CURR(:DC)?"$/.test(reply) },
      setFlag('SOUR:VOLT:READ:BACK', true),
      setNumber('SENS:COUN', 1),
      setWord('SENS:CURR:UNIT', 'AMP'),
      setNumber('SENS:CURR:NPLC', found.nplc, 0.005),
      setFlag('SENS:CURR:AVER', false),
      setFlag('SENS:CURR:AZER', true),
      setFlag('SENS:CURR:REL:STAT', false),
      setFlag('CALC:CURR:MATH:STAT', false),
      setNumber('SOUR:VOLT:DEL', 0),
      setWord('FORM:DATA', 'ASC'),
    ],
    limits: ({ current }) => scpiLimit('SOUR:VOLT:ILIM', 'SENS', current),
    headroom: (volts) => setRange('SOUR:VOLT:RANG', volts),
    voltage: (volts) => setNumber('SOUR:VOLT', volts, VOLTAGE_TOLERANCE),
    output: (on) => setFlag('OUTP', on),
    async read(session) {
      const [on, holdsVoltage] = await session.ask([flagFrom('OUTP?'), sourcesVoltage(voltageSource)]);
      if (!on) return UNMEASURED;
      if (!holdsVoltage) throw session.error('its output is on and is not a voltage source');
      const [[voltage, current], limited] = await session.ask([
        numbersFrom('READ? "defbuffer1",SOUR,READ', 2),
        flagFrom('SOUR:VOLT:ILIM:TRIP?'),
      ]);
      return { on, voltage, current, limited, tripped: false };
    },
  }),
});
