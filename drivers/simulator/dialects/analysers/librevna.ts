import { newTrace, type Trace } from '../../../../harness/rf/trace.js';
import { illegalValue, staleData, type SimulatedInstrument } from '../dialect.js';
import { simulatedIdentity } from '../../identity.js';
import { ScpiInstrument } from '../scpi/instrument.js';
import { ACCEPTED, field, kept, real, setting, whole, word } from '../scpi/settings.js';
import type { Call, Command, Commands } from '../scpi/settings.js';
import { shifted } from './correction.js';
import { UNLEVELLED, UNLOCKED, type Engine } from './engine.js';
import { sParameter } from './parameters.js';

const PARAMETERS = ['S11', 'S12', 'S21', 'S22'];
const MAX_POINTS = 4501;
const FREQUENCY = real(100e3, 6e9);
const truth = (value: boolean): string => (value ? 'TRUE' : 'FALSE');

/** What the program shows. Whatever is done to a trace is in the data that it gives. */
interface ShownTrace {
  parameter: string;
  type: string;
  deembedded: boolean;
  /** While it is paused. */
  frozen?: Trace;
}

function dataOf(engine: Engine, { parameter, type, deembedded, frozen }: ShownTrace): Trace {
  if (engine.sweeping) throw staleData();
  const live = frozen ?? shifted(engine.data(sParameter(parameter)!), engine.frequencies(), deembedded ? 1 : 0);
  // A hold keeps the extreme of the noise.
  return type === 'OVERWRITE' ? live : live.map((value) => value * (type === 'MAXHOLD' ? 1.01 : 0.99));
}

function traceCommands(engine: Engine): Commands {
  const fresh = (parameter = 'S11'): ShownTrace => ({ parameter, type: 'OVERWRITE', deembedded: false });
  const traces = new Map(PARAMETERS.map((name) => [name, fresh(name)]));
  // Its arguments are separated by spaces.
  const wordsOf = ({ args }: Call): string[] => (args[0] ?? '').toUpperCase().split(/ +/);
  const named = (call: Call): ShownTrace => {
    const trace = traces.get(wordsOf(call)[0]);
    if (!trace) throw illegalValue();
    return trace;
  };
  const value = (call: Call, ...choices: string[]): string => word(...choices).parse(wordsOf(call)[1] ?? '', call);
  return {
    'VNA:TRACe:LIST': { query: () => [...traces.keys()].join() },
    'VNA:TRACe:NEW': { set: (call) => traces.set(wordsOf(call)[0], fresh()) },
    'VNA:TRACe:PAUSE': { set: (call) => (named(call).frozen = newTrace(MAX_POINTS).fill(0.5)) },
    'VNA:TRACe:RESUME': { set: (call) => (named(call).frozen = undefined) },
    'VNA:TRACe:PAUSED': { query: (call) => truth(named(call).frozen !== undefined) },
    'VNA:TRACe:PARAMeter': {
      set: (call) => (named(call).parameter = value(call, ...PARAMETERS)),
      query: (call) => named(call).parameter,
    },
    'VNA:TRACe:TYPE': {
      set: (call) => (named(call).type = value(call, 'OVERWRITE', 'MAXHOLD', 'MINHOLD')),
      query: (call) => named(call).type.replace(/(?<=.)./g, (letter) => letter.toLowerCase()),
    },
    'VNA:TRACe:DEEMBedding:ACTive': {
      set: (call) => (named(call).deembedded = value(call, 'TRUE', 'FALSE') === 'TRUE'),
      query: (call) => truth(named(call).deembedded),
    },
    'VNA:TRACe:DATA': {
      query(call) {
        const values = dataOf(engine, named(call));
        const row = (hertz: number, point: number): string =>
          `[${[hertz, values[2 * point], values[2 * point + 1]].map((each) => Number(each.toPrecision(6))).join()}]`;
        return Array.from(engine.frequencies(), row).join();
      },
    },
  };
}

function commands(engine: Engine): Commands {
  const { channel } = engine;
  const settings = (): Engine['channel'] => channel;
  const end = (key: 'start' | 'stop'): Command =>
    setting(
      FREQUENCY,
      () => channel[key],
      (hertz) => engine.setEnd(channel, key, hertz),
    );
  for (const name of PARAMETERS) channel.traces.set(name, sParameter(name)!);
  const device = { mode: 'VNA' };
  const stop = (): void => {
    engine.abort();
    channel.rf = device.mode === 'GEN';
  };
  // Its source is on only while it sweeps.
  Object.assign(channel, { rf: false, averaging: true });
  const sweep = (): void => {
    channel.rf = true;
    engine.status = 0;
    engine.trigger(channel.averages);
    void engine.pending.then(() => engine.change(() => (channel.rf = engine.sweeping)));
  };
  return {
    'DEVice:CONNect': ACCEPTED,
    'DEVice:MODE': setting(
      word('VNA', 'GEN'),
      () => device.mode,
      (mode) => mode === device.mode || [(device.mode = mode), (channel.rf = true)],
    ),
    'DEVice:INFo:LIMits:MAXPoints': { query: () => `${MAX_POINTS}` },
    'DEVice:STAtus:ADCOVERload': { query: () => truth(false) },
    'DEVice:STAtus:UNLOcked': { query: () => truth((engine.status & UNLOCKED) !== 0) },
    'DEVice:STAtus:UNLEVel': { query: () => truth((engine.status & UNLEVELLED) !== 0) },
    'VNA:SWEEP': kept(word('FREQUENCY'), 'FREQUENCY'),
    'VNA:SWEEPTYPE': field(word('LIN', 'LOG'), settings, 'type'),
    'VNA:FREQuency:START': end('start'),
    'VNA:FREQuency:STOP': end('stop'),
    'VNA:STIMulus:LVL': field(real(-42, 0), settings, 'power'),
    'VNA:ACQuisition:POINTS': field(whole(1, MAX_POINTS), settings, 'points'),
    'VNA:ACQuisition:IFBW': field(real(6, 50e3), settings, 'bandwidth'),
    'VNA:ACQuisition:AVG': field(whole(1, 99), settings, 'averages'),
    'VNA:ACQuisition:SINGLE': { set: (call) => word('TRUE', 'FALSE').parse(call.args[0] ?? '', call) && sweep() },
    'VNA:ACQuisition:FINished': { query: () => truth(!engine.sweeping) },
    'VNA:ACQuisition:STOP': { set: stop },
    'VNA:ACQuisition:RUN': { set: () => (channel.rf = true), query: () => truth(channel.rf && device.mode === 'VNA') },
    'VNA:CALibration:RESET': { set: () => (channel.corrected = false) },
    'VNA:CALibration:ACTIVE': { query: () => (channel.corrected ? 'SOLT_12' : 'None') },
    ...traceCommands(engine),
  };
}

export const libreVna = (engine: Engine): SimulatedInstrument =>
  new ScpiInstrument({
    identity: simulatedIdentity('LibreVNA', 'LibreVNA-GUI'),
    commands: () => commands(engine),
    reset: () => engine.preset(),
    change: (alter) => engine.change(alter),
    singleClient: true,
  });
