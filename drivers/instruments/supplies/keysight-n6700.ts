import type { SupplyModel, SupplyTraits } from '../../../harness/bench/instruments.js';
import { bitsFrom, flagFrom, numberFrom, setFlag, setNumber, textFrom } from '../core/queries.js';
import type { Session } from '../core/session.js';
import { supplyDriver, type SupplyCommands } from './supply.js';
import type { WatchdogCommands } from './watchdog.js';

const CONSTANT_CURRENT = 2;
const OFF = 4;
/** Questionable status: a limit of power or current, either way; unregulated, or oscillating. */
const NOT_HELD = 8 | 32 | 128 | 256 | 1024 | 4096;
/** Over-voltage, over-current, mains, heat, negative over-voltage, inhibit, coupled or watchdog. */
const PROTECTION = 1 | 2 | 4 | 16 | 64 | 512 | 2048;

/** The first that matches counts. The last digit of an N673xB or N674xB gives its voltage, from 5 V to 100 V. */
const MODULES: readonly (readonly [RegExp, SupplyTraits])[] = [
  [/N67[34]1/, { resolution: 10e-3, offset: 20e-3, leastLimit: 60e-3 }],
  [/N67[34]2/, { resolution: 10e-3, offset: 10e-3, leastLimit: 40e-3 }],
  [/N67[34]3/, { resolution: 3e-3, offset: 5e-3, leastLimit: 10e-3 }],
  [/N67[34]4/, { resolution: 2e-3, offset: 4e-3, leastLimit: 5e-3 }],
  [/N67[34]5/, { resolution: 1e-3, offset: 4e-3 }],
  [/N67[34]6/, { resolution: 0.5e-3, offset: 2e-3, voltageError: 0.2 }],
  [/N677[67]/, { offset: 6e-3, voltageError: 0.2 }],
  [/N676/, { offset: 0.2e-3 }],
  [/N675[12]/, { offset: 4e-3 }],
  [/N67/, { offset: 15e-3 }],
];

/** What a channel says of its own range. `list` is empty on a supply that has a current channel. */
export async function askRange(session: Session, list: string): Promise<SupplyModel> {
  const [maxVoltage, maxCurrent, leastLimit] = await session.ask(
    ['VOLT? MAX', 'CURR? MAX', 'CURR? MIN'].map((query) => numberFrom(list ? `${query},${list}` : query)),
  );
  return {
    ...(maxVoltage > 0 && { maxVoltage }),
    ...(maxCurrent > 0 && { maxCurrent }),
    ...(leastLimit > 0 && { leastLimit }),
  };
}

/** It drops every output of the frame. */
function frameWatchdog(channel: number): WatchdogCommands {
  let count: number | undefined;
  return {
    arm: (seconds) => [setNumber('OUTP:PROT:WDOG:DEL', seconds), setFlag('OUTP:PROT:WDOG', true)],
    disarm: setFlag('OUTP:PROT:WDOG', false),
    async dropsOthers(session) {
      count ??= (await session.ask([bitsFrom('SYST:CHAN?')]))[0];
      const others = [1, 2, 3, 4].slice(0, count).filter((other) => other !== channel);
      if (others.length === 0) return false;
      return (await session.ask(others.map((other) => flagFrom(`OUTP? (@${other})`)))).includes(true);
    },
  };
}

/** What the N6700 and the E36300 have in common. */
export function channelListCommands(list: string): Omit<SupplyCommands, 'read'> {
  return {
    maxProtection: numberFrom(`VOLT:PROT? MAX,${list}`),
    clearTrip: [`OUTP:PROT:CLE ${list}`],
    limits: ({ current }) => [setNumber('CURR', current, 0.01 * current, list), setFlag('CURR:PROT:STAT', false, list)],
    headroom: (_, protection) => setNumber('VOLT:PROT', protection, 0.1, list),
    voltage: (volts) => setNumber('VOLT', volts, 1e-3, list),
    output: (on) => setFlag('OUTP', on, list),
  };
}

export default supplyDriver({
  models: /N67\d\d/,
  capabilities: { minVoltage: 0, maxVoltage: 150, maxCurrent: 50 },
  channels: 4,
  async check(session) {
    const [module] = await session.ask([textFrom(`SYST:CHAN:MOD? (@${session.config.channel ?? 1})`)]);
    // On these CURR is accepted and reads back, but is not the current limit.
    if (/N67[89]\d/.test(module))
      throw session.error('N678xA source-measure modules and N679xA loads are not supported');
  },
  commands(channel, found) {
    const list = `(@${channel})`;
    const common = channelListCommands(list);
    // The first frames have no watchdog.
    const watchdog = found.watchdog && !/N670\dA/.test(found.identity) ? frameWatchdog(channel) : undefined;
    // Nothing but our own command may switch a gate off.
    const forGate = [setFlag('OUTP:PROT:COUP', false), ...(watchdog ? [watchdog.disarm] : [])];
    return {
      ...common,
      watchdog,
      limits: (limits) => [...common.limits(limits), ...(limits.gate ? forGate : [])],
      whileOff: [setFlag('OUTP:COUP', false), setNumber('OUTP:DEL:RISE', 0, 0, list)],
      async describe(session) {
        const [module] = await session.ask([textFrom(`SYST:CHAN:MOD? ${list}`)]);
        return { ...MODULES.find(([name]) => name.test(module))?.[1], ...(await askRange(session, list)) };
      },
      async read(session) {
        const [on, voltage, current, operation, questionable] = await session.ask([
          flagFrom(`OUTP? ${list}`),
          numberFrom(`MEAS:VOLT? ${list}`),
          numberFrom(`MEAS:CURR? ${list}`),
          bitsFrom(`STAT:OPER:COND? ${list}`),
          bitsFrom(`STAT:QUES:COND? ${list}`),
        ]);
        // "Off" in the status of an output that is programmed on means that a turn-on delay is still running.
        const limited = (operation & (CONSTANT_CURRENT | OFF)) !== 0 || (questionable & NOT_HELD) !== 0;
        return { on, voltage, current, limited, tripped: (questionable & PROTECTION) !== 0 };
      },
    };
  },
});
