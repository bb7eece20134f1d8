// What makes the connections: the simulator's own connector, or an RF switch with targets wired to it.
import type { Target } from '../../../harness/bench/bench.js';
import type { Kit } from '../../../harness/kit/kit.js';
import { simulatedIdentity } from '../identity.js';
import { parseKit, parseTarget } from '../target-message.js';
import type { World } from '../world/world.js';
import { illegalValue, outOfRange, type SimulatedInstrument } from './dialect.js';
import { ScpiInstrument } from './scpi/instrument.js';
import { stringIn, word, type Call } from './scpi/settings.js';

/** In seconds. */
const SWITCHING_TIME = 0.025;
const LETTERS = [...'ABCDEFGH'];
const FIRST_CHANNEL = 101;

const LEFT_IN: Target = { kind: 'device', serial: 'typical' };
/** An empty fixture is an open at each port. */
const NOTHING: Target = {
  kind: 'standards',
  connection: ['empty', 'empty'],
  kit: {
    ...{ name: 'empty', z0: 50, medium: { epsEff: 1 }, referencePlane: 'thru-center' },
    standards: new Map([['empty', { name: 'empty', type: 'open' }]]),
  },
};

export interface SwitchModel {
  make(world: World, wired: readonly Target[]): SimulatedInstrument;
  /** The path to one of the wired targets, as a bench file spells it. */
  readonly pathTo?: (index: number) => string;
}

function switchTo(world: World, target: Target | undefined): Promise<void> {
  if (target) world.connect(target);
  return world.clock.spend(SWITCHING_TIME);
}

/** It takes the operator's place, and is told what to connect. It has the operator's voltmeter too. */
export const connector: SwitchModel = {
  make(world) {
    let kit: Kit | undefined;
    return new ScpiInstrument({
      identity: simulatedIdentity('refplane', 'Connector'),
      commands: () => ({
        'ROUTe:KIT': { set: ({ args }) => (kit = parseKit(stringIn(args[0]))) },
        'ROUTe:EMPTy': { set: () => switchTo(world, world.model.faults.has('part-left-in') ? LEFT_IN : NOTHING) },
        'MEASure:VOLTage': {
          query(call) {
            world.catchUp();
            return word('GATE', 'DRAIN').parse(call.args[0] ?? '', call) === 'GATE'
              ? world.circuit.vgs
              : world.circuit.vds;
          },
        },
        'ROUTe:TARGet': {
          set({ args }) {
            const target = parseTarget(stringIn(args[0]), kit);
            if (!target) throw illegalValue();
            return switchTo(world, target);
          },
        },
      }),
    });
  },
};

/** Banks of multiport switches: closing a channel opens the others of its hundred. The targets are on the first. */
export const scpiSwitch: SwitchModel = {
  pathTo: (index) => `${FIRST_CHANNEL + index}`,
  make(world, wired) {
    const closed = new Map<number, number>();
    const bankOf = ({ channel = 0 }: Call): number => {
      if (channel < FIRST_CHANNEL || channel % 100 === 0) throw outOfRange();
      return Math.floor(channel / 100);
    };
    const isClosed = (call: Call): boolean => closed.get(bankOf(call)) === call.channel;
    const close = (call: Call): Promise<void> => {
      const { channel = 0 } = call;
      closed.set(bankOf(call), channel);
      return switchTo(world, wired[channel - FIRST_CHANNEL]);
    };
    return new ScpiInstrument({
      identity: simulatedIdentity('Keysight Technologies', 'L4490A'),
      commands: () => ({
        'ROUTe:CLOSe': { set: close, query: isClosed },
        'ROUTe:OPEN': {
          set: (call) => isClosed(call) && closed.delete(bankOf(call)),
          query: (call) => !isClosed(call),
        },
      }),
    });
  },
};

/** Eight two-way switches, whose positions are the bits of a target's number, from 1. */
export const miniCircuits: SwitchModel = {
  pathTo: (index) => LETTERS.map((letter, bit) => `${letter}=${((index + 1) >> bit) & 1}`).join(' '),
  make(world, wired) {
    let port = 0;
    const answer = async (command: string): Promise<string> => {
      if (command === 'MN?') return `MN=${simulatedIdentity('Mini-Circuits', 'RC-8SPDT-A18')}`;
      if (command === 'SN?') return 'SN=SIMULATED';
      if (command === 'SWPORT?') return `${port}`;
      const [, letter, position] = /^SET([A-HP])=(\d+)$/.exec(command) ?? [];
      if (!letter || Number(position) > (letter === 'P' ? 255 : 1)) return '0';
      const bit = LETTERS.indexOf(letter);
      const next = letter === 'P' ? Number(position) : (port & ~(1 << bit)) | (Number(position) << bit);
      if (next !== port) await switchTo(world, wired[(port = next) - 1]);
      return '1';
    };
    return {
      greeting: '\n',
      singleClient: true,
      handle: async (message) => Buffer.from(`${await answer(message.toString('latin1').trim().toUpperCase())}\r\n`),
      refuse: () => Promise.resolve(Buffer.from('0\r\n')),
    };
  },
};
