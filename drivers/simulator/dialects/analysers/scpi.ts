// What the SCPI analysers have in common. Only channel 1 measures.
import { SWEEP_RANGES } from '../../ratings.js';
import { blockContent, encodeBlock } from '../../../transports/block.js';
import { simulatedIdentity } from '../../identity.js';
import { conflict, illegalValue, outOfRange, Rejection } from '../dialect.js';
import { ScpiInstrument } from '../scpi/instrument.js';
import { field, FLAG, kept, numberIn, real, setting, showReal, stringIn, whole, word } from '../scpi/settings.js';
import type { Call, Command, Commands, Kind } from '../scpi/settings.js';
import type { Channel, Segment } from './channel.js';
import { idealTerm, type Term } from './correction.js';
import type { Engine } from './engine.js';
import { portOf } from './leftovers.js';
import type { Parameter } from './parameters.js';

export const FREQUENCY = real(...SWEEP_RANGES.frequency);
export const LEVEL = real(...SWEEP_RANGES.power);
const BANDWIDTH_STEPS = [1, 1.5, 2, 3, 5, 7, 10];

export function scpiAnalyser(
  engine: Engine,
  maker: string,
  model: string,
  commands: (self: ScpiInstrument) => Commands,
): ScpiInstrument {
  return new ScpiInstrument({
    identity: simulatedIdentity(maker, engine.options.model ?? model),
    commands,
    reset: () => engine.preset(),
    clearStatus: () => (engine.status = 0),
    change: (alter) => engine.change(alter),
    pending: () => engine.pending,
  });
}

/** An IF bandwidth is rounded up to one that the analyser has. */
const BANDWIDTH: Kind<number> = {
  parse(text, call) {
    const hertz = real(...SWEEP_RANGES.ifBandwidth).parse(text, call);
    const decade = 10 ** Math.floor(Math.log10(hertz));
    return decade * (BANDWIDTH_STEPS.find((step) => step * decade >= hertz * (1 - 1e-9)) ?? 10);
  },
  show: showReal,
};

/** How lists of numbers travel. */
export class NumberFormat {
  /** 0 is text. */
  bits = 0;
  order = 'NORM';

  /** `FORM:DATA` as the PNA and the R&S analysers spell it. */
  commands(): Commands {
    return {
      'FORMat[:DATA]': {
        set: (call) => {
          const [type, bits = '32'] = call.args;
          const binary = word('ASCii', 'REAL').parse(type ?? '', call) === 'REAL';
          if (binary && bits !== '32' && bits !== '64') throw illegalValue();
          this.bits = binary ? Number(bits) : 0;
        },
        query: () => (this.bits === 0 ? 'ASC,+0' : `REAL,+${this.bits}`),
      },
      'FORMat:BORDer': field(word('NORMal', 'SWAPped'), () => this as NumberFormat, 'order'),
    };
  }

  encode(values: Float64Array): Buffer | string {
    if (this.bits === 0) return Array.from(values, showReal).join();
    const bytes = Buffer.alloc((values.length * this.bits) / 8);
    const [view, little] = [new DataView(bytes.buffer, bytes.byteOffset), this.order === 'SWAP'];
    values.forEach((value, index) =>
      this.bits === 64 ? view.setFloat64(8 * index, value, little) : view.setFloat32(4 * index, value, little),
    );
    return encodeBlock(bytes);
  }

  decode(args: readonly string[], count: number): Float64Array {
    if (this.bits === 0) {
      if (args.length !== count) throw outOfRange();
      return Float64Array.from(args, (text) => numberIn(text));
    }
    const bytes = blockContent(Buffer.from(args[0] ?? '', 'latin1'), (count * this.bits) / 8);
    if (!bytes) throw new Rejection(-161, 'Invalid block data');
    const [view, little] = [new DataView(bytes.buffer, bytes.byteOffset), this.order === 'SWAP'];
    return Float64Array.from({ length: count }, (_, index) =>
      this.bits === 64 ? view.getFloat64(8 * index, little) : view.getFloat32(4 * index, little),
    );
  }
}

function channelOf(engine: Engine): (call: Call) => Channel {
  return ({ suffixes: [channel = 1] }) => {
    if (channel !== 1) throw new Rejection(-114, 'Header suffix out of range');
    return engine.channel;
  };
}

function spanCommands(
  engine: Engine,
  prefix: string,
  span: (call: Call) => Channel | Segment,
  maxPoints: number,
): Commands {
  const end = (key: 'start' | 'stop'): Command =>
    setting(
      FREQUENCY,
      (call) => span(call)[key],
      (hertz, call) => engine.setEnd(span(call), key, hertz),
    );
  return {
    [`${prefix}FREQuency:STARt`]: end('start'),
    [`${prefix}FREQuency:STOP`]: end('stop'),
    [`${prefix}SWEep:POINts`]: field(whole(1, maxPoints), span, 'points'),
  };
}

export function sweepCommands(engine: Engine, maxPoints: number, types: readonly string[]): Commands {
  const channel = channelOf(engine);
  const isOwn = (call: Call): boolean => !channel(call).coupled && call.suffixes[1] > 1;
  return {
    ...spanCommands(engine, '[SENSe#:]', channel, maxPoints),
    '[SENSe#:]SWEep:TYPE': setting(
      word('LINear', 'LOGarithmic', 'SEGMent', 'POWer', ...types),
      (call) => channel(call).type,
      (type, call) =>
        (channel(call).type = type === 'SEGM' && !channel(call).segments.some(({ on }) => on) ? 'LIN' : type),
    ),
    '[SENSe#:]FREQuency[:(CW|FIXed)]': field(FREQUENCY, channel, 'cw'),
    '[SENSe#:](BANDwidth|BWIDth)[:RESolution]': field(BANDWIDTH, channel, 'bandwidth'),
    '[SENSe#:]AVERage[:STATe]': field(FLAG, channel, 'averaging'),
    '[SENSe#:]AVERage:COUNt': field(whole(1, 65_536), channel, 'averages'),
    '[SENSe#:]AVERage:CLEar': { set: channel },
    '[SENSe#:]CORRection[:STATe]': field(FLAG, channel, 'corrected'),
    'SOURce#:POWer#[:LEVel][:IMMediate][:AMPLitude]': setting(
      LEVEL,
      (call) => (isOwn(call) ? portOf(engine)(call).level : undefined) ?? channel(call).power,
      (dBm, call) => (isOwn(call) ? (portOf(engine)(call).level = dBm) : (channel(call).power = dBm)),
    ),
    'SOURce#:POWer:STARt': field(LEVEL, channel, 'powerStart'),
    'SOURce#:POWer:STOP': field(LEVEL, channel, 'powerStop'),
    'OUTPut#[:STATe]': field(FLAG, channel, 'rf'),
    ABORt: { set: () => engine.abort() },
  };
}

/** A table that is built one segment at a time. `on` is how a new segment starts. */
export function segmentCommands(engine: Engine, maxPoints: number, on: boolean): Commands {
  const channel = channelOf(engine);
  const segment = (call: Call): Segment => {
    const found = channel(call).segments[call.suffixes[1] - 1] as Segment | undefined;
    if (!found) throw new Rejection(-114, 'Header suffix out of range');
    return found;
  };
  return {
    ...spanCommands(engine, '[SENSe#:]SEGMent#:', segment, maxPoints),
    '[SENSe#:]SEGMent#[:STATe]': field(FLAG, segment, 'on'),
    '[SENSe#:]SEGMent#:ADD': {
      set(call) {
        const [{ segments }, index] = [channel(call), call.suffixes[1] - 1];
        if (index < 0 || index > segments.length) throw outOfRange();
        const start = index === 0 ? 10e6 : segments[index - 1].stop;
        segments.splice(index, 0, { start, stop: start, points: 21, on });
      },
    },
    '[SENSe#:]SEGMent:POWer[:LEVel]:CONTrol': kept(FLAG, false),
    '[SENSe#:]SEGMent:BWIDth[:RESolution]:CONTrol': kept(FLAG, false),
    '[SENSe#:]SEGMent:COUNt': { query: (call) => `+${channel(call).segments.length}` },
    '[SENSe#:]SEGMent:(DELete:ALL|CLEar)': {
      set(call) {
        channel(call).segments = [];
        if (channel(call).type === 'SEGM') channel(call).type = 'LIN';
      },
    },
  };
}

/** Traces that are made, chosen and deleted by name. */
export class NamedTraces {
  private readonly spellings = new Map<string, string>();
  private chosen?: string;

  constructor(
    private readonly engine: Engine,
    private readonly parse: (text: string) => Parameter | undefined,
    first: string,
    /** How a name is stored. */
    private readonly stored = (name: string): string => name,
  ) {
    this.define((this.chosen = stored(first)), 'S11');
  }

  get selected(): Parameter {
    const parameter = this.engine.channel.traces.get(this.chosen ?? '');
    if (!parameter) throw new Rejection(103, 'CALC measurement selection set to none');
    return parameter;
  }

  /** `show` gives a trace's name and parameter as the analyser lists them. */
  catalogue(show: (name: string, spelling: string) => string): string {
    return [...this.engine.channel.traces.keys()].map((name) => show(name, this.spellings.get(name) ?? '')).join();
  }

  define(name: string, spelling: string): void {
    const parameter = this.parse(spelling);
    if (!parameter) throw illegalValue();
    if (this.engine.channel.traces.has(name)) throw conflict();
    this.engine.channel.traces.set(name, parameter);
    this.spellings.set(name, spelling);
  }

  commands(defining: string): Commands {
    const { engine } = this;
    const existing = (call: Call): string => {
      const name = this.stored(stringIn(call.args[0]));
      if (!channelOf(engine)(call).traces.has(name)) throw illegalValue();
      return name;
    };
    return {
      [`CALCulate#:PARameter${defining}`]: {
        set: ({ args }) => this.define(this.stored(stringIn(args[0])), stringIn(args[1])),
      },
      'CALCulate#:PARameter:SELect': { set: (call) => (this.chosen = existing(call)), query: () => `"${this.chosen}"` },
      'CALCulate#:PARameter:DELete[:NAME]': { set: (call) => engine.channel.traces.delete(existing(call)) },
      'CALCulate#:PARameter:DELete:ALL': { set: () => engine.channel.traces.clear() },
    };
  }
}

/** Writes and reads error terms. `address` takes the first three arguments to a term and its driving port, from 0. */
export function termCommand(engine: Engine, format: NumberFormat, address: (call: Call) => [Term, number]): Command {
  const termsFor = (source: number): Map<Term, Float64Array> => {
    const terms = engine.channel.terms?.[source];
    if (!terms) throw conflict();
    return terms;
  };
  return {
    set(call) {
      const [term, source] = address(call);
      termsFor(source).set(term, format.decode(call.args.slice(3), 2 * engine.frequencies().length).map(Math.fround));
    },
    query(call) {
      const [term, source] = address(call);
      const ideal = new Float64Array(2 * engine.frequencies().length).map((_, index) =>
        index % 2 ? 0 : idealTerm(term).re,
      );
      return format.encode(termsFor(source).get(term) ?? ideal);
    },
  };
}
