import { bitsFrom, flagFrom, numberFrom, setFlag, setNumber } from '../core/queries.js';
import type { Session } from '../core/session.js';
import { SCPI_UNJOINED } from '../core/syntax.js';
import { askRange } from './keysight-n6700.js';
import { supplyDriver, type SupplyDialect } from './supply.js';

const CONSTANT_VOLTAGE = 2;
const OVERHEATED = 16;
/** Over half of the coarsest model's steps, which are 10 mV and 1 mA. */
const TOLERANCE = { volts: 6e-3, amperes: 6e-4 };

/** They measure in the background, and answer with their latest reading. */
const METER = { offset: 2e-3, readingAge: 0.3 };
const RESOLUTIONS = [
  [/HMP/, 0.1e-3],
  [/NGE/, 1e-3],
] as const;

/** Switching one channel on closes the general switch, which would bring every armed channel along. */
async function disarmOthers(session: Session, channel: number): Promise<void> {
  const count = Number(/(?:HMP|NG[A-Z])\d\d(\d)/.exec(session.identity)?.[1]);
  const others = [1, 2, 3, 4].slice(0, count).filter((other) => other !== channel);
  if (others.length === 0 || (await session.ask([flagFrom('OUTP:GEN?')]))[0]) return;
  for (const other of others) {
    const disarm = setFlag('OUTP:SEL', false);
    await session.confirm([disarm], { after: [`INST:NSEL ${other}`, ...disarm.commands] });
  }
}

export const HMP: SupplyDialect = {
  models: /HMP\d{4}/,
  capabilities: { minVoltage: 0, maxVoltage: 32, maxCurrent: 10 },
  channels: 4,
  syntax: SCPI_UNJOINED,
  commands: (channel, { identity }) => ({
    describe: async (session) => ({
      ...METER,
      resolution: RESOLUTIONS.find(([name]) => name.test(identity))?.[1],
      ...(await askRange(session, '')),
    }),
    beforeOn: (session) => disarmOthers(session, channel),
    select: setNumber('INST:NSEL', channel),
    maxProtection: numberFrom('VOLT:PROT:LEV? MAX'),
    clearTrip: ['VOLT:PROT:CLE'],
    limits: ({ current }) => [
      setNumber('CURR', current, Math.max(TOLERANCE.amperes, 0.01 * current)),
      setFlag('FUSE', false),
    ],
    headroom: (_, protection) => setNumber('VOLT:PROT:LEV', protection, 0.1),
    voltage: (volts) => setNumber('VOLT', volts, TOLERANCE.volts),
    output: (on) => setFlag('OUTP', on),
    async read(session) {
      const [on, voltage, current, condition, overVoltage, fuse] = await session.ask([
        flagFrom('OUTP?'),
        numberFrom('MEAS:VOLT?'),
        numberFrom('MEAS:CURR?'),
        bitsFrom(`STAT:QUES:INST:ISUM${channel}:COND?`),
        flagFrom('VOLT:PROT:TRIP?'),
        flagFrom('FUSE:TRIP?'),
      ]);
      const tripped = overVoltage || fuse || (condition & OVERHEATED) !== 0;
      return { on, voltage, current, limited: (condition & 3) !== CONSTANT_VOLTAGE, tripped };
    },
  }),
};

export default supplyDriver(HMP);
