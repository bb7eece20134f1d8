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
  [/MODEL 2401/i, 21, 1.05],
  [/MODEL 24[01]0/i, 210, 1.05],
  [/MODEL 2420/i, 63, 3.15],
  [/MODEL 24(25|30)/i, 105, 3.15],
  [/MODEL 2440/i, 42, 5.25],
] as const;

export default supplyDriver({
  models: /MODEL 24[0-4]\d/i,
  capabilities: { minVoltage: -210, maxVoltage: 210, maxCurrent: 5.25 },
  commands: (_, found) => ({
    voltageSource,
    describe: () => bipolarModel(found.identity, MODELS),
    ...withTerminals([setFlag('SYST:RSEN', found.fourWire), setWord('OUTP:SMOD', 'NORM')], found),
    // READ? runs the whole trigger model: left alone, it could sweep the source, or switch it off afterwards.
    prepare: [
      setFlag('SOUR:CLE:AUTO', false),
      setWord('SOUR:VOLT:MODE', 'FIX'),
      setNumber('ARM:COUN', 1),
      setNumber('TRIG:COUN', 1),
      setWord('ARM:SOUR', 'IMM'),
      setWord('TRIG:SOUR', 'IMM'),
      setNumber('TRIG:DEL', 0),
      setNumber('SOUR:DEL', 0),
      setNumber('SENS:CURR:NPLC', found.nplc, 0.005),
      setFlag('SENS:AVER:STAT', false),
      setFlag('SYST:AZER:STAT', true),
      setFlag('CALC2:NULL:STAT', false),
      setFlag('SENS:FUNC:CONC', true),
      {
        commands: ['SENS:FUNC:OFF "RES"', 'SENS:FUNC "VOLT","CURR"'],
        query: 'SENS:FUNC?',
        accepts: (reply) => /VOLT/.test(reply) && /CURR/.test(reply) && !/RES/.test(reply),
      },
      setWord('FORM:DATA', 'ASC'),
      setWord('FORM:ELEM', 'VOLT,CURR'),
    ],
    limits: ({ current }) => scpiLimit('SENS:CURR:PROT', 'SENS', current),
    headroom: (volts) => setRange('SOUR:VOLT:RANG', volts),
    voltage: (volts) => setNumber('SOUR:VOLT', volts, VOLTAGE_TOLERANCE),
    output: (on) => setFlag('OUTP', on),
    async read(session) {
      // READ? is an error while the output is off.
      const [on, holdsVoltage] = await session.ask([flagFrom('OUTP?'), sourcesVoltage(voltageSource)]);
      if (!on) return UNMEASURED;
      const [[voltage, current], atLimit] = await session.ask([
        numbersFrom('READ?', 2),
        flagFrom('SENS:CURR:PROT:TRIP?'),
      ]);
      return { on, voltage, current, limited: atLimit || !holdsVoltage, tripped: false };
    },
  }),
});
