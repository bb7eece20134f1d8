// The dialect of the Keysight E5071C and of Copper Mountain's analysers.
import type { Protocol } from '../../../transports/servers/index.js';
import { conflict, illegalValue, outOfRange, Rejection, type SimulatedInstrument } from '../dialect.js';
import type { ScpiInstrument } from '../scpi/instrument.js';
import { field, FLAG, real, setting, whole, word, type Call, type Commands, type Kind } from '../scpi/settings.js';
import { DEEMBEDDING } from './channel.js';
import { UNLEVELLED, UNLOCKED, type Engine } from './engine.js';
import { member, portOf, processing, SECONDS, slopeCommands, sweepTimeCommands } from './leftovers.js';
import { receiver, sParameter, type Parameter } from './parameters.js';
import { FREQUENCY, LEVEL, NumberFormat, scpiAnalyser, sweepCommands } from './scpi.js';

const MAX_TRACES = 16;
/** Its waves are in √mW. */
const WAVE_UNIT = Math.sqrt(1000);
const BITS: Record<string, number> = { ASC: 0, REAL: 64, REAL32: 32 };
/** The table's header: its format, whether it gives centre and span, four optional columns, and its length. */
const TABLE_HEADER = 7;

interface NumberedTrace {
  name: string;
  source: number;
}

function parameterOf({ name, source }: NumberedTrace): Parameter | undefined {
  if (/^[A-D]$/.test(name)) return { numerator: receiver('b', 'ABCD'.indexOf(name) + 1), source: source - 1 };
  return /^R[1-4]$/.test(name) ? { numerator: receiver('a', name[1]), source: source - 1 } : sParameter(name);
}

const nameKind = (receivers: boolean): Kind<string> => ({
  parse(text) {
    const parameter = parameterOf({ name: text.toUpperCase(), source: 1 });
    if (!parameter || !(receivers || parameter.scattering)) throw illegalValue();
    return text.toUpperCase();
  },
  show: (name) => name,
});

const isBasic = ({ options }: Engine): boolean => options.model === 'E5062A';

function traceCommands(engine: Engine, format: NumberFormat): Commands {
  const traces: NumberedTrace[] = Array.from({ length: MAX_TRACES }, () => ({ name: 'S11', source: 1 }));
  const shown = { count: 1 };
  const numberOf = ({ suffixes: [, trace] }: Call): number => {
    if (trace < 1 || trace > shown.count) throw new Rejection(-114, 'Header suffix out of range');
    return trace - 1;
  };
  const publish = (): void => {
    const parameters = traces.slice(0, shown.count).flatMap((trace) => parameterOf(trace) ?? []);
    engine.channel.traces = new Map(parameters.map((parameter, index) => [`${index}`, parameter]));
  };
  const property = <Key extends keyof NumberedTrace>(kind: Kind<NumberedTrace[Key]>, key: Key): Commands[string] =>
    setting(
      kind,
      (call) => traces[numberOf(call)][key],
      (value, call) => [(traces[numberOf(call)][key] = value), publish()],
    );
  publish();
  return {
    'CALCulate#:PARameter:COUNt': setting(
      whole(1, MAX_TRACES),
      () => shown.count,
      (count) => [(shown.count = count), publish()],
    ),
    'CALCulate#:PARameter#:DEFine': property(nameKind(!isBasic(engine)), 'name'),
    'CALCulate#:PARameter#:SPORt': property(whole(1, 4), 'source'),
    'CALCulate#:TRACe#:DATA:SDATa': {
      query: (call) => format.encode(engine.data([...engine.channel.traces.values()][numberOf(call)], WAVE_UNIT)),
    },
  };
}

function loadTable(engine: Engine, format: NumberFormat, call: Call, maxPoints: number): void {
  const values = format.decode(call.args, call.args.length);
  const count = values[TABLE_HEADER - 1];
  if (values.slice(0, TABLE_HEADER - 1).join() !== '5,0,0,0,0,0' || values.length !== TABLE_HEADER + 3 * count) {
    throw illegalValue();
  }
  const segments = Array.from({ length: count }, (_, index) => {
    const [start, stop, points] = call.args.slice(TABLE_HEADER + 3 * index);
    const span = { start: FREQUENCY.parse(start, call), stop: FREQUENCY.parse(stop, call) };
    return { ...span, points: whole(1, maxPoints).parse(points, call), on: true };
  });
  if (segments.reduce((sum, { points }) => sum + points, 0) > maxPoints) throw outOfRange();
  engine.channel.segments = segments;
}

function triggerCommands(engine: Engine, self: ScpiInstrument): Commands {
  const trigger = { source: 'INT', averaged: false, scope: 'ALL', active: 1 };
  const armed = new Set([1]);
  const single = (): void => {
    const { channel } = engine;
    const swept = [...armed].filter((each) => trigger.scope === 'ALL' || each === trigger.active);
    if (trigger.source !== 'BUS' || swept.length === 0) throw conflict();
    channel.otherChannels.clear();
    for (const other of swept.filter((each) => each !== 1)) channel.otherChannels.add(other);
    if (swept.includes(1)) engine.trigger(trigger.averaged && channel.averaging ? channel.averages : 1);
    // It has no status register for these.
    if (engine.status & UNLEVELLED) self.errors.add(new Rejection(241, 'Power unleveled'));
    if (engine.status & UNLOCKED) self.errors.add(new Rejection(220, 'Phase lock loop unlocked'));
    engine.status = 0;
  };
  const arming = ({ suffixes: [channel] }: Call): number => {
    if (channel > (isBasic(engine) ? 4 : 16)) throw new Rejection(-114, 'Header suffix out of range');
    return channel;
  };
  return {
    'INITiate#:CONTinuous': member(() => armed, arming),
    'TRIGger[:SEQuence]:SOURce': field(word('INTernal', 'EXTernal', 'MANual', 'BUS'), () => trigger, 'source'),
    'TRIGger[:SEQuence]:AVERage': field(FLAG, () => trigger, 'averaged'),
    'TRIGger[:SEQuence]:POINt': field(FLAG, () => engine.channel, 'awaitsTrigger'),
    'TRIGger[:SEQuence]:SINGle': { set: single },
    'DISPlay:WINDow#:ACTivate': { set: ({ suffixes }) => (trigger.active = suffixes[0]) },
    'SERVice:CHANnel:ACTive': { query: () => `+${trigger.active}` },
    ...(!isBasic(engine) && { 'TRIGger[:SEQuence]:SCOPe': field(word('ALL', 'ACTive'), () => trigger, 'scope') }),
  };
}

function sourceCommands(engine: Engine): Commands {
  const port = portOf(engine);
  return {
    ...slopeCommands(engine),
    'SOURce#:POWer:PORT:COUPle': field(FLAG, () => engine.channel, 'coupled'),
    'SOURce#:POWer:PORT#[:LEVel]': setting(
      LEVEL,
      (call) => port(call).level ?? engine.channel.power,
      (dBm, call) => (port(call).level = dBm),
    ),
    // It has no offset for a port. A power calibration that was made through a pad does the same.
    'SOURce#:POWer:PORT#:CORRection[:STATe]': setting(
      FLAG,
      (call) => port(call).offset !== 0,
      (on, call) => (port(call).offset = on ? 10 : 0),
    ),
    'SENSe#:OFFSet[:STATe]': setting(
      FLAG,
      () => engine.channel.ports[1].receiverMultiple !== 1,
      (on) => (engine.channel.ports[1].receiverMultiple = on ? 2 : 1),
    ),
  };
}

/** The source of an E5062A covers 15 dB, below what its attenuator leaves. */
function attenuatorCommands(engine: Engine): Commands {
  const source = { attenuation: 0 };
  return {
    'SOURce#:POWer:ATTenuation': field(whole(0, 40), () => source, 'attenuation'),
    'SOURce#:POWer': setting(
      { ...LEVEL, parse: (text, call) => real(-5 - source.attenuation, 10 - source.attenuation).parse(text, call) },
      () => engine.channel.power,
      (dBm) => (engine.channel.power = dBm),
    ),
  };
}

interface Model {
  readonly maxPoints: number;
  readonly binary: boolean;
  readonly tellsFormat: boolean;
}

function commands(engine: Engine, self: ScpiInstrument, { maxPoints, binary, tellsFormat }: Model): Commands {
  const format = new NumberFormat();
  const { set, query } = setting(
    binary ? word('ASCii', 'REAL', 'REAL32') : word('ASCii'),
    () => Object.keys(BITS).find((name) => BITS[name] === format.bits) ?? 'ASC',
    (name) => (format.bits = BITS[name]),
  );
  return {
    ...(isBasic(engine) && attenuatorCommands(engine)),
    ...sweepCommands(engine, maxPoints, []),
    ...format.commands(),
    ...traceCommands(engine, format),
    ...triggerCommands(engine, self),
    ...sourceCommands(engine),
    '*OPT': { query: () => '0' },
    'SERVice:PORT:COUNt': { query: () => (isBasic(engine) ? '+2' : '+4') },
    'FORMat[:DATA]': { set, query: tellsFormat ? query : undefined },
    'SENSe#:CORRection:EXTension[:STATe]': processing(engine, 'extensions'),
    'SENSe#:SEGMent:DATA': { set: (call) => loadTable(engine, format, call, maxPoints) },
    'SENSe#:FREQuency:DATA': { query: () => format.encode(engine.frequencies()) },
  };
}

export const ena = (engine: Engine): SimulatedInstrument =>
  scpiAnalyser(engine, 'Agilent Technologies', 'E5071C', (self) => ({
    ...commands(engine, self, { maxPoints: isBasic(engine) ? 1601 : 20_001, binary: true, tellsFormat: true }),
    ...sweepTimeCommands(engine),
    'SENSe#:SWEep:DELay': field(SECONDS, () => engine.channel, 'delay'),
    ...(!isBasic(engine) && { 'CALCulate#:FSIMulator:STATe': processing(engine, DEEMBEDDING) }),
  }));

/** It sends binary data over HiSLIP only. Like its Linux server, it does not answer `FORM:DATA?`. */
export const copperMountain = (engine: Engine, protocol?: Protocol): SimulatedInstrument =>
  scpiAnalyser(engine, 'CMT', 'C4420', (self) => {
    engine.channel.factoryCorrected = true;
    const nextError = (): string => {
      const { code, message } = self.errors.next();
      return `${code}, ${message}`;
    };
    return {
      ...commands(engine, self, { maxPoints: 200_001, binary: protocol === 'hislip', tellsFormat: false }),
      'SYSTem:ERRor[:NEXT]': { query: nextError },
      'SYSTem:CORRection[:STATe]': field(FLAG, () => engine.channel, 'factoryCorrected'),
      'SENSe#:SWEep:POINt:TIME': field(SECONDS, () => engine.channel, 'dwell'),
      'CALCulate#:FSIMulator:SENDed:DEEMbed:PORT#:STATe': processing(engine, 'de-embedding #'),
      'CALCulate#:FSIMulator:SENDed:PMCircuit:PORT#:STATe': processing(engine, 'embedding #'),
      'CALCulate#:FSIMulator:SENDed:ZCONversion:STATe': processing(engine, 'impedance'),
    };
  });
