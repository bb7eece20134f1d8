import { conflict, illegalValue, type SimulatedInstrument } from '../dialect.js';
import { ACCEPTED, field, FLAG, kept, numberIn, real, setting, stringIn, whole, word } from '../scpi/settings.js';
import type { Call, Command, Commands } from '../scpi/settings.js';
import type { PortSettings } from './channel.js';
import type { Term } from './correction.js';
import type { Engine } from './engine.js';
import { hardwareStatusCommands, portOf, processing, SECONDS } from './leftovers.js';
import { sourceCorrection, sweepTimeCommands } from './leftovers.js';
import { receiver, sParameter, type Parameter } from './parameters.js';
import {
  FREQUENCY,
  NamedTraces,
  NumberFormat,
  scpiAnalyser,
  segmentCommands,
  sweepCommands,
  termCommand,
} from './scpi.js';

/** Its waves are volts in 50 ohms. */
const WAVE_UNIT = Math.sqrt(50);
const TERMS: Partial<Record<string, Term>> = {
  DIRECTIVITY: 'directivity',
  SRCMATCH: 'sourceMatch',
  REFLTRACK: 'reflectionTracking',
  LOADMATCH: 'loadMatch',
  TRANSTRACK: 'transmissionTracking',
};

interface Family {
  readonly model: string;
  readonly maxPoints: number;
  /** The commands of the frequency-conversion option. */
  readonly tuning: (engine: Engine) => Commands;
}

/** `S21`, `B2D1` or `A2D1/B2D1`. */
function parse(text: string): Parameter | undefined {
  const [, wave, port, source, belowWave, belowPort] =
    /^([AB])([1-4])D([1-4])(?:\/([AB])([1-4])D\3)?$/.exec(text.toUpperCase()) ?? [];
  if (!wave) return sParameter(text.toUpperCase());
  const denominator = belowWave ? receiver(belowWave, belowPort) : undefined;
  return { numerator: receiver(wave, port), denominator, source: Number(source) - 1 };
}

function termAddress({ args }: Call): [Term, number] {
  const [term, source, load] = [TERMS[stringIn(args[0]).toUpperCase()], numberIn(args[1]), numberIn(args[2])];
  const across = term === 'loadMatch' || term === 'transmissionTracking';
  if (!term || (across && load !== 3 - source)) throw illegalValue();
  return [term, source - 1];
}

function sourceCommands(engine: Engine): Commands {
  const port = portOf(engine);
  return {
    'SOURce#:FREQuency[:CW]': field(FREQUENCY, () => engine.channel, 'cw'),
    'SOURce#:POWer#:STATe': setting(
      FLAG,
      (call) => !port(call).off,
      (on, call) => (port(call).off = !on),
    ),
    'SOURce#:POWer#[:LEVel][:IMMediate]:OFFSet': {
      set(call) {
        const fixed = word('ONLY', 'CPADd').parse(call.args[1] ?? '', call) === 'ONLY';
        Object.assign(port(call), { offset: real(-300, 300).parse(call.args[0], call), fixed });
      },
      query: (call) => `${port(call).offset},${port(call).fixed ? 'ONLY' : 'CPAD'}`,
    },
    'SOURce#:POWer#[:LEVel][:IMMediate]:SLOPe': field(real(-40, 40), port, 'slope'),
    'SOURce#:POWer#:PERManent[:STATe]': field(FLAG, port, 'permanent'),
    'SOURce#:POWer#:CORRection:STATe': sourceCorrection(engine, 'calibration'),
  };
}

/** A frequency as a whole multiple of the channel's. `tune` is told the multiple, for the ports that `of` gives. */
function multiple(of: (call: Call) => PortSettings[], tune: (port: PortSettings, times: number) => unknown): Command {
  return {
    set(call) {
      const [numerator = '', denominator, offset, type = ''] = call.args;
      if (numberIn(denominator) !== 1 || numberIn(offset) !== 0 || !word('SWEep').parse(type, call))
        throw illegalValue();
      for (const port of of(call)) tune(port, whole(1, 1000).parse(numerator, call));
    },
    query: (call) => `${of(call)[0].receiverMultiple},1,0,SWE`,
  };
}

const tuneReceivers = (port: PortSettings, times: number): unknown => (port.receiverMultiple = times);
const tunePort = (port: PortSettings, times: number): unknown => (port.receiverMultiple = port.sourceMultiple = times);

function conversionCommands(engine: Engine, { tuning }: Family): Commands {
  const isFundamental = (): boolean => engine.channel.ports.every(({ receiverMultiple }) => receiverMultiple === 1);
  return {
    'SENSe#:FREQuency:CONVersion': setting(
      word('FUNDamental'),
      () => (isFundamental() ? 'FUND' : 'ARB'),
      () => engine.channel.ports.map((port) => tunePort(port, 1)),
    ),
    ...(engine.hasFrequencyOffset ? tuning(engine) : {}),
  };
}

function processingCommands(engine: Engine): Commands {
  const networks = 'CALCulate#:TRANsform:VNETworks';
  return {
    'SENSe#:CORRection:POWer#[:STATe]': processing(engine, 'receiver calibration #'),
    'SENSe#:CORRection:OFFSet#:STATe': processing(engine, 'offset #'),
    [`${networks}:SENDed:DEEMbedding#[:STATe]`]: processing(engine, 'de-embedding #'),
    [`${networks}:SENDed:EMBedding#[:STATe]`]: processing(engine, 'embedding #'),
    [`${networks}:PPAir:DEEMbedding#[:STATe]`]: processing(engine, 'pair de-embedding #'),
    [`${networks}:PPAir:EMBedding#[:STATe]`]: processing(engine, 'pair embedding #'),
    [`${networks}:GLOop:DEEMbedding[:STATe]`]: processing(engine, 'ground de-embedding'),
    [`${networks}:GLOop:EMBedding[:STATe]`]: processing(engine, 'ground embedding'),
  };
}

function triggerCommands(engine: Engine): Commands {
  const state = { continuous: true, count: 1, source: 'IMM' };
  const { otherChannels } = engine.channel;
  const start = (): void => {
    engine.channel.awaitsTrigger = state.source !== 'IMM';
    engine.trigger(state.count);
  };
  return {
    'INITiate#:CONTinuous': setting(
      FLAG,
      () => state.continuous,
      (on, { suffixes: [channel] }) =>
        channel === 1 ? (state.continuous = on) : otherChannels[on ? 'add' : 'delete'](channel),
    ),
    'INITiate#[:IMMediate]': { set: start },
    'SENSe#:SWEep:COUNt': field(whole(1, 100_000), () => state, 'count'),
    'TRIGger#[:SEQuence]:SOURce': field(word('IMMediate', 'EXTernal', 'MANual'), () => state, 'source'),
    'SENSe#:SWEep:DWELl': field(SECONDS, () => engine.channel, 'dwell'),
    ...sweepTimeCommands(engine),
  };
}

function commands(engine: Engine, family: Family): Commands {
  const { maxPoints, model } = family;
  const isZva = model.startsWith('ZVA');
  const format = new NumberFormat();
  const traces = new NamedTraces(engine, parse, 'Trc1', (name) => (isZva ? name.toUpperCase() : name));
  const state = { defined: false };
  engine.channel.factoryCorrected = true;
  return {
    ...sweepCommands(engine, maxPoints, ['CW', 'POINt']),
    ...segmentCommands(engine, maxPoints, true),
    ...sourceCommands(engine),
    ...conversionCommands(engine, family),
    ...processingCommands(engine),
    ...triggerCommands(engine),
    ...hardwareStatusCommands(engine),
    ...format.commands(),
    ...traces.commands(':SDEFine'),
    ...(isZva ? zvaCommands(engine) : laterCommands(engine)),
    '*OPT': { query: () => `${model.slice(0, 3)}-K2${engine.hasFrequencyOffset ? `,${model.slice(0, 3)}-K4` : ''}` },
    'INSTrument:PORT:COUNt': { query: () => '4' },
    'SYSTem:DISPlay:UPDate': ACCEPTED,
    // The detector is added to the name of each wave.
    'CALCulate#:PARameter:CATalog': {
      query: () => `'${traces.catalogue((name, spelling) => `${name},${spelling.replace(/D\d/g, '$&SAM')}`)}'`,
    },
    'CALCulate#:DATA:STIMulus': { query: () => format.encode(engine.stimulus()) },
    'CALCulate#:DATA': {
      query(call) {
        const form = word('SDATa', ...(isZva ? [] : ['NCData', 'UCData'])).parse(call.args[0] ?? '', call);
        const { selected } = traces;
        if (form === 'UCD' && selected.scattering) throw conflict();
        if (form === 'UCD') return format.encode(engine.rawData(selected, WAVE_UNIT));
        return format.encode(engine.data(selected, WAVE_UNIT, form === 'SDAT' && engine.channel.corrected));
      },
    },
    'SENSe#:CORRection:COLLect:METHod:DEFine': {
      set({ args: [name, ...method] }) {
        if (stringIn(name) === '' || method.join().toUpperCase() !== 'TOSM,1,2') throw illegalValue();
        state.defined = true;
      },
    },
    'SENSe#:CORRection:COLLect:SAVE:SELected:DEFault': {
      set() {
        if (!state.defined) throw illegalValue();
        engine.channel.terms = [new Map(), new Map()];
      },
    },
    'SENSe#:CORRection:CDATa': termCommand(engine, format, termAddress),
  };
}

function zvaCommands(engine: Engine): Commands {
  return {
    'INITiate#:SCOPe': {
      set: (call) => word('SINGle').parse(call.args[0], call) && engine.channel.otherChannels.clear(),
    },
    'SENSe#:CORRection:FACTory[:STATe]': field(FLAG, () => engine.channel, 'factoryCorrected'),
  };
}

function laterCommands(engine: Engine): Commands {
  return {
    'INITiate:CONTinuous:ALL': {
      set: (call) => FLAG.parse(call.args[0], call) || engine.channel.otherChannels.clear(),
    },
    'SENSe#:AVERage:MODE': kept(word('AUTO', 'FLATten', 'REDuce', 'MOVing'), 'AUTO'),
  };
}

const analyserOf =
  (family: Family) =>
  (engine: Engine): SimulatedInstrument =>
    scpiAnalyser(engine, 'Rohde-Schwarz', family.model, () => commands(engine, family));

export const zna = analyserOf({
  model: 'ZNA43-4Port',
  maxPoints: 100_001,
  tuning: (engine) => ({
    'SENSe#:FREQuency#:CONVersion:ARBitrary': multiple((call) => [portOf(engine)(call)], tuneReceivers),
  }),
});

/** Its receivers have no frequency of their own. */
export const znb = analyserOf({
  model: 'ZNB20-4Port',
  maxPoints: 100_001,
  tuning: (engine) => ({
    'SOURce#:FREQuency#:CONVersion:ARBitrary:IFRequency': multiple((call) => [portOf(engine)(call)], tunePort),
  }),
});

export const zva = analyserOf({
  model: 'ZVA24-4Port',
  maxPoints: 60_001,
  tuning: (engine) => ({
    'SENSe#:FREQuency#:CONVersion:ARBitrary': multiple(() => engine.channel.ports, tuneReceivers),
  }),
});
