// The ordinary supplies: Keysight N6700 and E36300, R&S HMP and NGx.
import type { Output } from '../../world/output.js';
import { Rejection } from '../dialect.js';
import { field, FLAG, kept, real, setting, whole, type Command, type Commands } from '../scpi/settings.js';
import { regulation, unipolarCommands, type Frame, type Select, type SupplyModel } from './frame.js';

const KEYSIGHT = 'Keysight Technologies';
const QUESTIONABLE = { voltage: 1, current: 2, other: 16 };

const clearing = (select: Select): Command => ({ set: (call) => (select(call).tripped = undefined) });

const trippedBy = (select: Select, ...causes: readonly Output['tripped'][]): Command => ({
  query: (call) => causes.includes(select(call).tripped),
});

function keysightCommands(frame: Frame, select: Select): Commands {
  return {
    ...unipolarCommands(frame, select),
    '[SOURce:]CURRent:PROTection:STATe': field(FLAG, select, 'tripsAtLimit'),
    'OUTPut:PROTection:CLEar': clearing(select),
  };
}

/** `INST:NSEL`, and the channel that it or a channel list chooses. */
function selection(frame: Frame): [Select, Commands] {
  const chosen = { channel: 1 };
  return [
    (call) => frame.output(call.channel ?? chosen.channel),
    { 'INSTrument:NSELect': field(whole(1, frame.model.ratings.length), () => chosen, 'channel') },
  ];
}

export const n6700: SupplyModel = {
  ratings: Array.from({ length: 4 }, () => ({ voltage: 100, current: 3 })),
  bipolar: false,
  wiring: [1, 2],
  defaultLimit: 0.08,
  switchingTime: 0.03,
  make(frame) {
    const select: Select = ({ channel }) => {
      if (channel === undefined) throw new Rejection(-109, 'Missing parameter');
      return frame.output(channel);
    };
    return frame.scpi(KEYSIGHT, 'N6700C', () => ({
      ...keysightCommands(frame, select),
      'SYSTem:CHANnel:MODel': { query: (call) => select(call) && 'N6776A' },
      'SYSTem:CHANnel[:COUNt]': { query: () => `+${frame.model.ratings.length}` },
      'OUTPut:PROTection:WDOG[:STATe]': kept(FLAG, false),
      'OUTPut:PROTection:WDOG:DELay': kept(whole(1, 3600), 60),
      'OUTPut:PROTection:COUPle': kept(FLAG, false),
      'OUTPut:COUPle[:STATe]': kept(FLAG, false),
      'OUTPut:DELay:RISE': kept(real(0, 1.023), 0),
      'OUTPut:PROTection:DELay': kept(real(0, 0.255), 0.02),
      'STATus:OPERation:CONDition': { query: (call) => `+${[4, 2, 1][regulation(frame, select(call))]}` },
      'STATus:QUEStionable:CONDition': {
        query(call) {
          const { tripped } = select(call);
          return `+${tripped ? QUESTIONABLE[tripped] : 0}`;
        },
      },
    }));
  },
};

export const e36300: SupplyModel = {
  ratings: [
    { voltage: 6, current: 10 },
    { voltage: 25, current: 2 },
    { voltage: 25, current: 2 },
  ],
  bipolar: false,
  wiring: [2, 3],
  defaultLimit: 1,
  switchingTime: 0.03,
  make: (frame) =>
    frame.scpi(KEYSIGHT, 'E36313A', () => {
      const [select, choosing] = selection(frame);
      return {
        ...choosing,
        ...keysightCommands(frame, select),
        'OUTPut:TRACk[:STATe]': kept(FLAG, false),
        '[SOURce:]VOLTage:PROTection:TRIPped': trippedBy(select, 'voltage'),
        '[SOURce:]CURRent:PROTection:TRIPped': trippedBy(select, 'current', 'other'),
        'STATus:QUEStionable:INSTrument:ISUMmary#:CONDition': {
          query: ({ suffixes }) => `+${regulation(frame, frame.output(suffixes[0]))}`,
        },
      };
    }),
};

/** A trip of the fuse lasts until the output is switched on again. */
function rohdeSchwarz(name: string, voltage: number, more: () => Commands): SupplyModel {
  const commands = (frame: Frame): Commands => {
    const [select, choosing] = selection(frame);
    const outputs = frame.model.ratings.map((_, index) => frame.output(index + 1));
    /** The channels that wait for the general switch, which switching any channel on closes. */
    const armed = new Set<Output>();
    const turn = (output: Output, on: boolean): Promise<void> => {
      if (on) for (const other of armed) other.on = true;
      if (on) armed.clear();
      if (on && output.tripped !== 'voltage') output.tripped = undefined;
      return frame.turn(output, on);
    };
    return {
      ...choosing,
      ...unipolarCommands(frame, select),
      ...more(),
      'OUTPut[:STATe]': setting(
        FLAG,
        (call) => select(call).live,
        (on, call) => turn(select(call), on),
      ),
      '[SOURce:]VOLTage:PROTection:TRIPped': trippedBy(select, 'voltage'),
      '[SOURce:]VOLTage:PROTection:CLEar': clearing(select),
      'OUTPut:GENeral': { query: () => outputs.some(({ on }) => on) },
      'OUTPut:SELect': setting(
        FLAG,
        (call) => armed.has(select(call)) || select(call).on,
        (on, call) => (on ? armed.add(select(call)) : armed.delete(select(call)) || turn(select(call), false)),
      ),
      'FUSE[:STATe]': field(FLAG, select, 'tripsAtLimit'),
      'FUSE:TRIPped': trippedBy(select, 'current', 'other'),
      'STATus:QUEStionable:INSTrument:ISUMmary#:CONDition': {
        query: ({ suffixes }) => `${regulation(frame, frame.output(suffixes[0]))}`,
      },
    };
  };
  return {
    ratings: Array.from({ length: 4 }, () => ({ voltage, current: 10 })),
    bipolar: false,
    wiring: [1, 2],
    defaultLimit: 1,
    switchingTime: 0.02,
    make: (frame) => frame.scpi('Rohde&Schwarz', name, () => commands(frame), { joins: false }),
  };
}

export const hmp = rohdeSchwarz('HMP4040', 32, () => ({}));
export const ngx = rohdeSchwarz('NGP814', 64, () => ({ '[SOURce:]VOLTage:PROTection:STATe': kept(FLAG, false) }));
