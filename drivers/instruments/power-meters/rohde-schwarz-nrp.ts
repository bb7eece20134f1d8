import { bitsFrom, numberFrom, setFlag, setWord } from '../core/queries.js';
import { powerMeterDriver } from './power-meter.js';

export default powerMeterDriver(/NRP/, () => ({
  prepare: [
    setFlag('INIT:CONT', false),
    setWord('SENS:FUNC', '"POW:AVG"'),
    setWord('UNIT:POW', 'W'),
    setFlag('SENS:CORR:OFFS:STAT', false),
    setFlag('SENS:CORR:DCYC:STAT', false),
    setWord('TRIG:SOUR', 'IMM'),
  ],
  frequencyHeader: 'SENS:FREQ',
  zero: 'CAL:ZERO:AUTO ONCE',
  async read(session, options) {
    await session.ask([], { after: ['INIT:IMM'], signal: options.signal });
    // Bit 4 of the operation status is "measuring".
    await session.poll(bitsFrom('STAT:OPER:COND?'), (status) => (status & 16) === 0, options);
    const [watts] = await session.ask([numberFrom('FETC?')], options);
    return watts;
  },
}));
