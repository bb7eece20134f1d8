import { numberFrom, setFlag, setWord } from '../core/queries.js';
import { powerMeterDriver, type PowerMeterCommands } from './power-meter.js';

/** `sensor` is the channel's number, on a meter that has channels. */
export function keysightMeter(sensor: string): PowerMeterCommands {
  // The suffix of FETC, UNIT and CALC is a display window, which shows whichever sensor it was last given.
  const [window, source] = sensor ? ['1', ` DEF,DEF,(@${sensor})`] : ['', ''];
  return {
    prepare: [
      setFlag(`INIT${sensor}:CONT`, false),
      setWord(`TRIG${sensor}:SOUR`, 'IMM'),
      ...(sensor ? [setWord('CALC1:MATH', `"(SENS${sensor})"`), setFlag('CALC1:REL:STAT', false)] : []),
      ...(sensor ? [setFlag('CALC1:GAIN:STAT', false)] : []),
      setWord(`UNIT${window}:POW`, 'W'),
      ...['GAIN2', 'DCYC', 'CSET2'].map((correction) => setFlag(`SENS${sensor}:CORR:${correction}:STAT`, false)),
    ],
    frequencyHeader: `SENS${sensor}:FREQ`,
    zero: `CAL${sensor}:ZERO:AUTO ONCE`,
    async read(session, options) {
      const after = [`INIT${sensor}:IMM`];
      const [watts] = await session.ask([numberFrom(`FETC${window}?${source}`)], { ...options, after });
      return watts;
    },
  };
}

export default powerMeterDriver(/N191\d/, (channel) => keysightMeter(`${channel}`));
