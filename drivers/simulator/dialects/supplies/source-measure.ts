// The source-measure units that speak SCPI: Keithley 2400 and 2450, Keysight B2900.
import type { Output } from '../../world/output.js';
import { illegalValue, Rejection } from '../dialect.js';
import { field, FLAG, kept, real, setting, showReal, stringIn, whole, word } from '../scpi/settings.js';
import type { Call, Command, Commands } from '../scpi/settings.js';
import { Ammeter } from './ammeter.js';
import { Ranges, type Frame, type SupplyModel } from './frame.js';

const KEITHLEY = 'KEITHLEY INSTRUMENTS INC.';
const NOT_A_NUMBER = 9.91e37;
const FUNCTIONS = word('VOLTage[:DC]', 'CURRent[:DC]', 'RESistance');
const ELEMENTS = word('VOLTage', 'CURRent', 'RESistance', 'TIME', 'STATus');

export function sourceMeasureUnit(channels: number, current: number, make: SupplyModel['make']): SupplyModel {
  const ratings = Array.from({ length: channels }, () => ({ voltage: 210, current }));
  return { ratings, bipolar: true, wiring: [1, 2].slice(0, channels), defaultLimit: 1e-4, switchingTime: 5e-3, make };
}

/** A trip switches such a unit off, and switching it on again is all that it takes to recover. */
export function turnUnit(frame: Frame, output: Output, on: boolean): Promise<void> {
  if (on) output.tripped = undefined;
  return frame.turn(output, on);
}

const outputOf = (frame: Frame, call: Call): Output => frame.output(call.channel ?? call.suffixes[0] ?? 1);

/** A fresh ammeter for each channel, found by a command's channel. */
function ammetersOf(frame: Frame): (call: Call) => Ammeter {
  const outputs = frame.model.ratings.map((_, index) => frame.output(index + 1));
  const ammeters = outputs.map((output) => new Ammeter(frame, output));
  return (call) => ammeters[outputs.indexOf(outputOf(frame, call))];
}

/** `limit` is the notation of the current limit's command. */
function commonCommands(frame: Frame, limit: string, ammeterOf: (call: Call) => Ammeter): Commands {
  const select = (call: Call): Output => outputOf(frame, call);
  const all = frame.model.ratings.map((_, index) => frame.output(index + 1));
  const ranges = new Map(all.map((output) => [output, new Ranges(output, [0.2, 2, 20, 200])]));
  const rangesOf = (call: Call): Ranges => ranges.get(select(call)) as Ranges;
  const sourcesCurrent = new Set<Output>();
  return {
    '[SOURce#:]FUNCtion[:MODE]': setting(
      word('VOLTage', 'CURRent'),
      (call) => (sourcesCurrent.has(select(call)) ? 'CURR' : 'VOLT'),
      (name, call) => {
        const output = select(call);
        if ((name === 'CURR') !== sourcesCurrent.has(output)) output.on = false;
        if (name === 'CURR') sourcesCurrent.add(output);
        else sourcesCurrent.delete(output);
      },
    ),
    '[SOURce#:]VOLTage[:LEVel][:IMMediate][:AMPLitude]': field(real(-210, 210), rangesOf, 'voltage'),
    '[SOURce#:]VOLTage:RANGe': field(real(-210, 210), rangesOf, 'range'),
    '[SOURce#:]VOLTage:RANGe:AUTO': field(FLAG, rangesOf, 'auto'),
    [limit]: field(real(1e-9, frame.model.ratings[0].current), select, 'currentLimit'),
    [`${limit}:TRIPped`]: { query: (call) => frame.limited(select(call)) },
    'OUTPut#[:STATe]': setting(
      FLAG,
      (call) => select(call).live,
      (on, call) => turnUnit(frame, select(call), on),
    ),
    '[SENSe#:]CURRent[:DC]:RANGe:AUTO': field(FLAG, ammeterOf, 'auto'),
    '[SENSe#:]CURRent[:DC]:RANGe[:UPPer]': field(real(0, 3.15), ammeterOf, 'range'),
    '[SENSe#:](CURRent|VOLTage)[:DC]:NPLCycles': kept(real(0.01, 10), 1),
    'FORMat[:DATA]': kept(word('ASCii'), 'ASC'),
  };
}

function commands2400(frame: Frame): Commands {
  const output = frame.output(1);
  const ammeter = new Ammeter(frame, output);
  const state = { autoOff: false, count: 1, elements: ['VOLT', 'CURR', 'RES', 'TIME', 'STAT'] };
  const measured = new Set(['CURR']);
  const functionsIn = (call: Call): string[] => call.args.map((name) => FUNCTIONS.parse(stringIn(name), call));
  const read = async (): Promise<string> => {
    if (!output.live && !state.autoOff) throw new Rejection(803, 'Not permitted with output off');
    await turnUnit(frame, output, true);
    const { voltage, current, limited } = await ammeter.measure();
    if (state.autoOff) await frame.turn(output, false);
    const values: Record<string, number> = {
      // What is sourced but not measured is reported as it was programmed.
      VOLT: measured.has('VOLT') ? voltage : output.voltage,
      CURR: measured.has('CURR') ? current : NOT_A_NUMBER,
      RES: measured.has('RES') ? voltage / current : NOT_A_NUMBER,
      TIME: frame.world.clock.now(),
      STAT: limited ? 8 : 0,
    };
    return Array.from({ length: state.count }, () => state.elements.map((name) => showReal(values[name]))).join();
  };
  return {
    ...commonCommands(frame, '[SENSe#:]CURRent[:DC]:PROTection[:LEVel]', () => ammeter),
    'SYSTem:RSENse': field(FLAG, () => ammeter, 'fourWire'),
    'SYSTem:AZERo:STATe': kept(FLAG, true),
    'CALCulate2:NULL:STATe': field(FLAG, () => ammeter, 'relative'),
    'ROUTe:TERMinals': kept(word('FRONt', 'REAR'), 'FRON'),
    '(ARM|TRIGger):SOURce': kept(word('IMMediate', 'BUS', 'TLINk'), 'IMM'),
    '(SOURce|TRIGger):DELay': kept(real(0, 999), 0),
    '[SENSe:]AVERage[:STATe]': kept(FLAG, false),
    'SOURce:CLEar:AUTO': field(FLAG, () => state, 'autoOff'),
    'SOURce:VOLTage:MODE': kept(word('FIXed', 'LIST', 'SWEep'), 'FIX'),
    'OUTPut:SMODe': kept(word('HIMPedance', 'NORMal', 'ZERO', 'GUARd'), 'NORM'),
    'ARM:COUNt': kept(whole(1, 2500), 1),
    'TRIGger:COUNt': field(whole(1, 2500), () => state, 'count'),
    '[SENSe:]FUNCtion:CONCurrent': kept(FLAG, true),
    'SENSe:FUNCtion:OFF': { set: (call) => functionsIn(call).forEach((name) => measured.delete(name)) },
    'SENSe:FUNCtion[:ON]': {
      set: (call) => functionsIn(call).forEach((name) => measured.add(name)),
      query: () => [...measured].map((name) => (name === 'RES' ? '"RES"' : `"${name}:DC"`)).join(),
    },
    'FORMat:ELEMents': {
      set(call) {
        const asked = call.args.map((name) => ELEMENTS.parse(name, call));
        state.elements = ['VOLT', 'CURR', 'RES', 'TIME', 'STAT'].filter((name) => asked.includes(name));
      },
      query: () => state.elements.join(),
    },
    READ: { query: read },
    'MEASure[:(CURRent|VOLTage)][:DC]': { query: () => turnUnit(frame, output, true).then(read) },
  };
}

function commands2450(frame: Frame): Commands {
  const output = frame.output(1);
  const ammeter = new Ammeter(frame, output);
  const state = { measured: 'CURR', readBack: true, unit: 'AMP' };
  const read: Command = {
    async query(call) {
      const [buffer = '"defbuffer1"', ...elements] = call.args;
      if (!/^defbuffer[12]$/.test(stringIn(buffer))) throw illegalValue();
      const asked = (elements.length > 0 ? elements : ['READ']).map((name) =>
        word('READing', 'SOURce').parse(name, call),
      );
      const { voltage, current } = await ammeter.measure();
      const inUnit = { AMP: current, WATT: voltage * current }[state.unit] ?? voltage / current;
      const [source, reading] = [
        state.readBack ? voltage : output.voltage,
        state.measured === 'CURR' ? inUnit : voltage,
      ];
      return asked.map((name) => showReal(name === 'SOUR' ? source : reading)).join();
    },
  };
  return {
    ...commonCommands(frame, 'SOURce#:VOLTage:ILIMit[:LEVel]', () => ammeter),
    '[SENSe:]CURRent:RSENse': field(FLAG, () => ammeter, 'fourWire'),
    '[SENSe:]CURRent:RELative:STATe': field(FLAG, () => ammeter, 'relative'),
    '[SENSe:]CURRent:UNIT': field(word('AMP', 'OHM', 'WATT'), () => state, 'unit'),
    '[SENSe:]CURRent:AVERage[:STATe]': kept(FLAG, false),
    '[SENSe:]CURRent:AZERo[:STATe]': kept(FLAG, true),
    'CALCulate:CURRent:MATH:STATe': kept(FLAG, false),
    'SOURce:VOLTage:DELay': kept(real(0, 1e4), 0),
    'SOURce:VOLTage:HIGH:CAPacitance': kept(FLAG, false),
    'OUTPut:VOLTage:SMODe': kept(word('HIMPedance', 'NORMal', 'ZERO', 'GUARd'), 'NORM'),
    'ROUTe:TERMinals': kept(word('FRONt', 'REAR'), 'FRON'),
    '*LANG': { query: () => 'SCPI' },
    'SENSe:FUNCtion[:ON]': field(
      { parse: (text, call) => FUNCTIONS.parse(stringIn(text), call), show: (name) => `"${name}:DC"` },
      () => state,
      'measured',
    ),
    'SOURce:VOLTage:READ:BACK': field(FLAG, () => state, 'readBack'),
    '[SENSe:]COUNt': kept(whole(1, 300_000), 1),
    '(READ|MEASure)': read,
  };
}

function commandsB2900(frame: Frame): Commands {
  const ammeterOf = ammetersOf(frame);
  const states = [1, 2].map(() => ({ autoOn: true, autoOff: false }));
  const stateOf = (call: Call): (typeof states)[number] => states[outputOf(frame, call) === frame.output(1) ? 0 : 1];
  const meter = (key: 'voltage' | 'current'): Command => ({
    async query(call) {
      const output = outputOf(frame, call);
      if (stateOf(call).autoOn) await turnUnit(frame, output, true);
      const value = output.live ? (await ammeterOf(call).measure())[key] : NOT_A_NUMBER;
      if (stateOf(call).autoOff) await frame.turn(output, false);
      return value;
    },
  });
  return {
    ...commonCommands(frame, 'SENSe#:CURRent[:DC]:PROTection[:LEVel]', ammeterOf),
    'SENSe#:REMote': field(FLAG, ammeterOf, 'fourWire'),
    'CALCulate#:OFFSet:STATe': field(FLAG, ammeterOf, 'relative'),
    'CALCulate#:MATH:STATe': kept(FLAG, false),
    'SOURce#:VOLTage:MODE': kept(word('FIXed', 'LIST', 'SWEep'), 'FIX'),
    'OUTPut#:HCAPacitance[:STATe]': kept(FLAG, false),
    'OUTPut#:ON:AUTO': field(FLAG, stateOf, 'autoOn'),
    'OUTPut#:OFF:AUTO': field(FLAG, stateOf, 'autoOff'),
    'OUTPut#:OFF:MODE': kept(word('NORMal', 'HIZ', 'ZERO'), 'NORM'),
    'OUTPut#:PROTection[:STATe]': field(FLAG, (call: Call) => outputOf(frame, call), 'tripsAtLimit'),
    'MEASure:VOLTage[:DC]': meter('voltage'),
    'MEASure:CURRent[:DC]': meter('current'),
  };
}

export const keithley2400 = sourceMeasureUnit(1, 1.05, (frame) =>
  frame.scpi(KEITHLEY, 'MODEL 2400', () => commands2400(frame)),
);
export const keithley2450 = sourceMeasureUnit(1, 1.05, (frame) =>
  frame.scpi(KEITHLEY, 'MODEL 2450', () => commands2450(frame), { singleClient: true }),
);
export const b2900 = sourceMeasureUnit(2, 3.03, (frame) =>
  frame.scpi('Keysight Technologies', 'B2902B', () => commandsB2900(frame)),
);
