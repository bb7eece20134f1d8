import { conflict, illegalValue, Rejection, type SimulatedInstrument } from '../dialect.js';
import type { ScpiInstrument } from '../scpi/instrument.js';
import { ACCEPTED, field, FLAG, numberIn, real, setting, stringIn, whole, word } from '../scpi/settings.js';
import type { Call, Command, Commands } from '../scpi/settings.js';
import { DEEMBEDDING, type PortSettings } from './channel.js';
import type { Term } from './correction.js';
import type { Engine } from './engine.js';
import { automatic, hardwareStatusCommands, portOf, processing, SECONDS } from './leftovers.js';
import { slopeCommands, sourceCorrection, sweepTimeCommands } from './leftovers.js';
import { receiver, sParameter, type Parameter } from './parameters.js';
import { NamedTraces, NumberFormat, scpiAnalyser, segmentCommands, sweepCommands, termCommand } from './scpi.js';

const MAX_POINTS = 100_001;
/** Its waves are in √mW. */
const WAVE_UNIT = Math.sqrt(1000);
const TERMS: Record<string, Term> = {
  EDIR: 'directivity',
  ESRM: 'sourceMatch',
  ERFT: 'reflectionTracking',
  ELDM: 'loadMatch',
  ETRT: 'transmissionTracking',
  EXTLK: 'isolation',
};

/** `S21`, `b2,1` or `a2/b2,1`. The case matters. */
function parse(text: string): Parameter | undefined {
  const [, wave, port, belowWave, belowPort, source] = /^([ab])([1-4])(?:\/([ab])([1-4]))?, ?([1-4])$/.exec(text) ?? [];
  if (!wave) return sParameter(text);
  const denominator = belowWave ? receiver(belowWave, belowPort) : undefined;
  return { numerator: receiver(wave, port), denominator, source: Number(source) - 1 };
}

function termAddress(call: Call): [Term, number] {
  const name = word(...Object.keys(TERMS)).parse(call.args[0] ?? '', call);
  const [receiving, source] = [numberIn(call.args[1]), numberIn(call.args[2])];
  if (['EDIR', 'ESRM', 'ERFT'].includes(name) !== (receiving === source)) throw illegalValue();
  return [TERMS[name], source - 1];
}

function triggerCommands(engine: Engine): Commands {
  const state = { mode: 'CONT', groups: 1, source: 'IMM', each: 'CHAN', averaging: 'SWE' };
  const setMode = (mode: string, channel: number): unknown => {
    const { otherChannels, averages } = engine.channel;
    if (channel > 1) return mode === 'HOLD' ? otherChannels.delete(channel) : otherChannels.add(channel);
    const once = mode === 'SING' || mode === 'GRO';
    state.mode = once ? 'HOLD' : mode;
    engine.channel.awaitsTrigger = state.source !== 'IMM' || state.each !== 'CHAN';
    const sweeps = mode === 'GRO' ? state.groups : 1;
    return once && engine.trigger(state.averaging === 'POIN' ? sweeps * averages : sweeps);
  };
  return {
    'TRIGger[:SEQuence]:SOURce': field(word('IMMediate', 'EXTernal', 'MANual'), () => state, 'source'),
    'SENSe#:SWEep:MODE': setting(
      word('HOLD', 'CONTinuous', 'GROups', 'SINGle'),
      () => state.mode,
      (mode, { suffixes }) => setMode(mode, suffixes[0]),
    ),
    'SENSe#:SWEep:TRIGger:MODE': field(word('CHANnel', 'SWEep', 'POINt', 'TRACe'), () => state, 'each'),
    'SENSe#:SWEep:GROups:COUNt': field(whole(1, 2e6), () => state, 'groups'),
    'SENSe#:SWEep:DWELl': field(SECONDS, () => engine.channel, 'dwell'),
    'SENSe#:SWEep:DWELl:AUTO': automatic(engine, 'dwell'),
    'SENSe#:SWEep:DWELl:SDELay': field(SECONDS, () => engine.channel, 'delay'),
    'SENSe#:AVERage:MODE': field(word('SWEep', 'POINt'), () => state, 'averaging'),
    'SYSTem:CHANnels:HOLD': { set: () => [setMode('HOLD', 1), engine.channel.otherChannels.clear()] },
    'INITiate#[:IMMediate]': { set: () => engine.trigger() },
    ...sweepTimeCommands(engine),
  };
}

/** A choice between the usual word and another, which changes the level of the ports that `of` gives. */
function levelling(usual: string, other: string, of: (call: Call) => PortSettings[]): Command {
  const kind = word(usual, other);
  const short = (notation: string): string => notation.replace(/[a-z]/g, '');
  return setting(
    kind,
    (call) => short(of(call)[0].sourceCorrections.has(other) ? other : usual),
    (chosen, call) =>
      of(call).map(({ sourceCorrections }) => sourceCorrections[chosen === short(other) ? 'add' : 'delete'](other)),
  );
}

function sourceCommands(engine: Engine): Commands {
  const port = portOf(engine);
  const hasOffset = (): boolean => engine.channel.ports.some(({ offset }) => offset !== 0);
  return {
    ...slopeCommands(engine),
    'SOURce#:POWer:COUPle': setting(
      FLAG,
      () => engine.channel.coupled && !hasOffset(),
      (on) => {
        if (on && hasOffset()) throw conflict();
        engine.channel.coupled = on;
      },
    ),
    'SOURce#:POWer#:MODE': setting(
      word('AUTO', 'ON', 'OFF'),
      (call) => (port(call).off ? 'OFF' : port(call).permanent ? 'ON' : 'AUTO'),
      (mode, call) => Object.assign(port(call), { off: mode === 'OFF', permanent: mode === 'ON' }),
    ),
    // It is the gain of what follows the port, so the source gives that much less.
    'SOURce#:POWer#:CORRection:OFFSet[:MAGNitude]': setting(
      real(-200, 200),
      (call) => 0 - port(call).offset,
      (gain, call) => [(engine.channel.coupled &&= gain === 0 && !hasOffset()), (port(call).offset = 0 - gain)],
    ),
    'SOURce#:POWer#:CORRection[:STATe]': sourceCorrection(engine, 'calibration'),
    'SOURce#:POWer#:ALC[:MODE]:RECeiver[:STATe]': sourceCorrection(engine, 'receiver'),
    'SOURce#:POWer#:ALC[:MODE]': levelling('INTernal', 'OPENloop', (call) => [port(call)]),
    'SENSe#:SWEep:PULSe:MODE': levelling('OFF', 'STD', () => engine.channel.ports),
  };
}

/** Source2 comes before the receivers here, so a driver has to ask for their number. */
const RANGES = ['PRIMARY', 'SOURCE', 'SOURCE2', 'RECEIVERS'];

function frequencyOffsetCommands(engine: Engine): Commands {
  const exists = { 'SYSTem:CAPability:FOM:EXISts': { query: () => engine.hasFrequencyOffset } };
  if (!engine.hasFrequencyOffset) return exists;
  const offset = { on: false };
  const ranges = RANGES.map(() => ({ coupled: true, multiplier: 1, divisor: 1, offset: 0 }));
  /** A range that has left the harmonics is taken to be at half the frequency, where nothing is heard. */
  const multipleOf = (name: string): number => {
    const range = ranges[RANGES.indexOf(name)];
    return !offset.on ? 1 : range.coupled && range.offset === 0 ? range.multiplier / range.divisor : 0.5;
  };
  const tuning = ({ set, query }: Command): Command => ({
    query,
    set(call) {
      set?.(call);
      const multiples = { sourceMultiple: multipleOf('SOURCE'), receiverMultiple: multipleOf('RECEIVERS') };
      for (const port of engine.channel.ports) Object.assign(port, multiples);
    },
  });
  const range = ({ suffixes }: Call): (typeof ranges)[number] => ranges[suffixes[1] - 1];
  return {
    ...exists,
    'SENSe#:FOM[:STATe]': tuning(field(FLAG, () => offset, 'on')),
    'SENSe#:FOM:RNUM': { query: ({ args }) => `+${RANGES.indexOf(stringIn(args[0]).toUpperCase()) + 1}` },
    'SENSe#:FOM:RANGe#:COUPled': tuning(field(FLAG, range, 'coupled')),
    'SENSe#:FOM:RANGe#:FREQuency:MULTiplier': tuning(field(whole(1, 1000), range, 'multiplier')),
    'SENSe#:FOM:RANGe#:FREQuency:DIVisor': tuning(field(whole(1, 1000), range, 'divisor')),
    'SENSe#:FOM:RANGe#:FREQuency:OFFSet': tuning(field(real(-1e11, 1e11), range, 'offset')),
  };
}

/** Only the E5080 has them, and its preset leaves both on. */
function factoryCommands(engine: Engine): Commands {
  if (!engine.options.model?.startsWith('E5080')) return {};
  engine.channel.factoryCorrected = true;
  engine.channel.processing.add('gain ranging');
  return {
    'SYSTem:FCORrection:CHANnel#:COUPler[:STATe]': setting(
      word('AUTO', 'OFF'),
      () => (engine.channel.factoryCorrected ? 'AUTO' : 'OFF'),
      (state) => (engine.channel.factoryCorrected = state === 'AUTO'),
    ),
    'SYSTem:FCORrection:CHANnel#:RFRange[:STATe]': processing(engine, 'gain ranging'),
  };
}

function traceCommands(engine: Engine, traces: NamedTraces): Commands {
  const titles = new Map<string, string>();
  const fixturing = processing(engine, DEEMBEDDING);
  return {
    ...traces.commands('[:DEFine]:EXTended'),
    'DISPlay:WINDow#:TRACe#:TITLe:DATA': {
      set: ({ args, suffixes }) => titles.set([...engine.channel.traces.keys()][suffixes[1] - 1], stringIn(args[0])),
    },
    'CALCulate#:PARameter:CATalog:EXTended': {
      query(call) {
        const defined = word('NORMal', 'DISPlay', 'DEFine').parse(call.args[0] ?? 'NORM', call) === 'DEF';
        const listed = traces.catalogue(
          (name, spelling) => `${(!defined && titles.get(name)) || name},${spelling.replace(',', '_')}`,
        );
        return `"${listed || 'NO CATALOG'}"`;
      },
    },
    // Like every CALC command, it needs a chosen trace.
    'CALCulate#:FSIMulator:STATe': {
      set: (call) => traces.selected && fixturing.set?.(call),
      query: (call) => traces.selected && (fixturing.query?.(call) ?? ''),
    },
    'SENSe#:CORRection:EXTension[:STATe]': processing(engine, 'extensions'),
  };
}

function calSetCommands(engine: Engine, format: NumberFormat): Commands {
  const names = new Set<string>();
  return {
    'SENSe#:CORRection:CSET:CREate:DEFault': {
      set({ args }) {
        const name = stringIn(args[0]).toUpperCase();
        if (!/^\w+$/.test(name) || stringIn(args[1]) !== 'Full 2P(1,2)') throw illegalValue();
        if (names.has(name)) throw new Rejection(212, 'Cal Set name already in use');
        names.add(name);
        engine.channel.terms = [new Map(), new Map()];
      },
    },
    'CSET:DELete': { set: ({ args }) => names.delete(stringIn(args[0]).toUpperCase()) },
    'SENSe#:CORRection:CSET:DATA': termCommand(engine, format, termAddress),
    'SENSe#:CORRection:CSET:SAVE': ACCEPTED,
  };
}

function commands(engine: Engine, self: ScpiInstrument): Commands {
  const [format, traces] = [new NumberFormat(), new NamedTraces(engine, parse, 'CH1_S11_1')];
  return {
    ...sweepCommands(engine, MAX_POINTS, ['CW']),
    ...segmentCommands(engine, MAX_POINTS, false),
    ...triggerCommands(engine),
    ...sourceCommands(engine),
    ...frequencyOffsetCommands(engine),
    ...factoryCommands(engine),
    ...hardwareStatusCommands(engine),
    ...format.commands(),
    ...traceCommands(engine, traces),
    ...calSetCommands(engine, format),
    '*OPT': { query: () => (engine.hasFrequencyOffset ? '"010,080,423"' : '"010,401"') },
    'SYSTem:CAPability:HARDware:PORTs:INTernal:COUNt': { query: () => '+4' },
    'SYSTem:PRESet': { set: () => self.reset() },
    'SYSTem:FPReset': { set: () => [self.reset(), engine.channel.traces.clear()] },
    'SYSTem:CAPability:POINts:MAXimum': { query: () => `+${MAX_POINTS}` },
    '(CALCulate#|SENSe#):X[:VALues]': { query: () => format.encode(engine.stimulus()) },
    'CALCulate#:DATA': {
      query(call) {
        word('SDATA').parse(call.args[0] ?? '', call);
        return format.encode(engine.data(traces.selected, WAVE_UNIT));
      },
    },
  };
}

export const pna = (engine: Engine): SimulatedInstrument =>
  scpiAnalyser(engine, 'Keysight Technologies', 'N5247B', (self) => commands(engine, self));
