import type { UploadTerms } from '../../../harness/bench/instruments.js';
import { isWord, parseFinite, parseFlag, setFlag, setNumber, setWord, type Setting } from '../core/queries.js';
import type { CallOptions, Session } from '../core/session.js';
import { analyserDriver } from './analyser.js';
import type { Acquisition, AnalyserCommands, Parameter } from './dialect.js';
import { optionsAndPorts, portsUpTo, switchedOff, undoing, type NeutralSetting } from './leftovers.js';
import { binaryNumbers } from './numbers.js';
import {
  averaging,
  chooseAnyTrace,
  hardwareStatus,
  LITTLE_ENDIAN,
  namedTraces,
  readNamedTraces,
  ROOT_MILLIWATT,
  segmentBySegment,
  SOURCE,
  sweepAfresh,
  sweepSettings,
  type TraceCommands,
} from './scpi.js';
import { addressed, confirmTerms, writeTerms, type TermName } from './upload.js';

function spell(parameter: Parameter): string {
  if (parameter.kind === 's') return `S${parameter.receiver}${parameter.source}`;
  if (parameter.kind === 'ratio') return `b${parameter.receiver}/a${parameter.source},${parameter.source}`;
  if (parameter.kind === 'wave') return `${parameter.wave},${parameter.source}`;
  return `a${parameter.idle}/b${parameter.idle},${parameter.source}`;
}

/** Without DEF, a trace that has a title is listed by that, and cannot be deleted by it. */
const TRACES: TraceCommands = { catalogue: 'CALC1:PAR:CAT:EXT? DEF', define: 'CALC1:PAR:EXT', spell };

function termAddress(term: TermName, source: number, load: number): string {
  const [own, across] = [`${source},${source}`, `${load},${source}`];
  return {
    directivity: `EDIR,${own}`,
    sourceMatch: `ESRM,${own}`,
    reflectionTracking: `ERFT,${own}`,
    loadMatch: `ELDM,${across}`,
    transmissionTracking: `ETRT,${across}`,
    isolation: `EXTLK,${across}`,
  }[term];
}

async function loadCalibration(
  session: Session,
  name: string,
  terms: UploadTerms,
  options: CallOptions,
): Promise<void> {
  const list = addressed(terms, termAddress);
  // A name that is in use is refused, and deleting one that is not is no error.
  const creating = [`CSET:DEL '${name}'`, `SENS1:CORR:CSET:CRE:DEF '${name}','Full 2P(1,2)'`];
  await session.ask([], { ...options, after: creating });
  await writeTerms(session, 'SENS1:CORR:CSET:DATA', list, options);
  const after = ['SENS1:CORR:CSET:SAVE', 'SENS1:CORR OFF', 'SENS1:CORR ON'];
  await session.confirm([setFlag('SENS1:CORR', true)], { ...options, after });
  await confirmTerms(session, 'SENS1:CORR:CSET:DATA', list, options);
}

function neutralPort(port: number): NeutralSetting[] {
  const source = `SOUR1:POW${port}`;
  const notAlwaysOn = {
    ...setWord(`${source}:MODE`, 'AUTO'),
    accepts: (reply: string) => /^"?(AUTO|OFF)/i.test(reply),
  };
  return [
    switchedOff('power', `a source power calibration on port ${port}`, `${source}:CORR`),
    undoing('power', `a power offset on port ${port}`, setNumber(`${source}:CORR:OFFS`, 0)),
    switchedOff('power', `receiver levelling on port ${port}`, `${source}:ALC:REC`),
    undoing('power', `open-loop levelling on port ${port}`, setWord(`${source}:ALC`, 'INT')),
    undoing('power', `the source of port ${port} always on`, notAlwaysOn),
  ];
}

/** Keysight asks for these wherever an eight-term calibration is solved outside the analyser. */
function factoryCorrection({ identity, config }: Session): NeutralSetting[] {
  if (config.corrected || !/E508\d/.test(identity)) return [];
  const ranging = /E5080A/.test(identity) ? [] : [setFlag('SYST:FCOR:CHAN1:RFR', false)];
  return [setWord('SYST:FCOR:CHAN1:COUP', 'OFF'), ...ranging];
}

/** The help spells the keyword out, and the analyser answers with its short form. */
const AVERAGING_BY_SWEEP: Setting = {
  ...setWord('SENS1:AVER:MODE', 'SWEEP'),
  accepts: (reply) => isWord(reply, 'SWE'),
};

function neutral(session: Session, ports: number): NeutralSetting[] {
  return [
    // The ports cannot be coupled while any has an offset.
    ...portsUpTo(ports).flatMap(neutralPort),
    undoing('power', 'a level of its own on each port', setFlag('SOUR1:POW:COUP', true)),
    switchedOff('power', 'a power slope', 'SOUR1:POW:SLOP:STAT'),
    undoing('power', 'a pulsed source', setWord('SENS1:SWE:PULS:MODE', 'OFF')),
    switchedOff('data', 'fixturing on', 'CALC1:FSIM:STAT'),
    switchedOff('data', 'port extensions on', 'SENS1:CORR:EXT'),
    ...factoryCorrection(session),
    undoing('routine', 'a trigger for each point or sweep', setWord('SENS1:SWE:TRIG:MODE', 'CHAN')),
    undoing('routine', 'averaging by point', AVERAGING_BY_SWEEP),
    undoing('routine', 'a dwell time', setFlag('SENS1:SWE:DWEL:AUTO', true)),
    undoing('routine', 'a sweep delay', setNumber('SENS1:SWE:DWEL:SDEL', 0)),
    undoing('routine', 'a manual sweep time', setFlag('SENS1:SWE:TIME:AUTO', true)),
  ];
}

/** The numbers of the frequency offset's ranges. */
interface Ranges {
  readonly source: number;
  readonly receivers: number;
}

/** Undefined without the frequency-offset option, whose commands are then refused. */
async function offsetRanges(session: Session, call: CallOptions): Promise<Ranges | undefined> {
  const [exists = '1'] = await session.inquire(['SYST:CAP:FOM:EXIS?'], call);
  if (parseFlag(exists) === false) return undefined;
  const queries = ['SENS1:FOM?', 'SENS1:FOM:RNUM? "Source"', 'SENS1:FOM:RNUM? "Receivers"'];
  const [state, source = '', receivers = ''] = await session.inquire(queries, call);
  if (state === undefined) return undefined;
  return { source: parseFinite(source) ?? 2, receivers: parseFinite(receivers) ?? 3 };
}

function receiversOn(harmonic: number, ranges?: Ranges): Setting[] {
  if (!ranges) return [];
  const following = (range: number, multiplier: number): Setting[] => [
    setFlag(`SENS1:FOM:RANG${range}:COUP`, true),
    setNumber(`SENS1:FOM:RANG${range}:FREQ:OFFS`, 0),
    setNumber(`SENS1:FOM:RANG${range}:FREQ:DIV`, 1),
    setNumber(`SENS1:FOM:RANG${range}:FREQ:MULT`, multiplier),
  ];
  const tuning = harmonic > 1 ? [...following(ranges.source, 1), ...following(ranges.receivers, harmonic)] : [];
  return [...tuning, setFlag('SENS1:FOM', harmonic > 1)];
}

function measuring({ parameters, averages }: Acquisition): Setting[] {
  return [
    namedTraces(parameters, TRACES),
    // Any other channel that went on sweeping would drive the device at its own level.
    { ...setWord('SENS1:SWE:MODE', 'HOLD'), commands: ['SYST:CHAN:HOLD', 'SENS1:SWE:MODE HOLD'] },
    setWord('TRIG:SOUR', 'IMM'),
    setWord('FORM', 'REAL,64'),
    LITTLE_ENDIAN,
    ...averaging(averages),
    ...(averages > 1 ? [setNumber('SENS1:SWE:GRO:COUN', averages)] : []),
  ];
}

function commands(session: Session): AnalyserCommands {
  let fitted: { ports?: number; ranges?: Ranges } = {};
  /** AUTO drives a port only while one of its traces is measured. */
  const sourceModes = (mode: 'AUTO' | 'OFF'): Setting[] =>
    portsUpTo(fitted.ports ?? 2).map((port) => setWord(`SOUR1:POW${port}:MODE`, mode));
  return {
    ...SOURCE,
    abort: 'ABOR',
    ratios: true,
    receivers: true,
    // An unlevelled source stays out of the error queue unless a preference puts it there.
    status: hardwareStatus({ 1: 'the source lost phase lock', 2: 'the source was unlevelled' }),
    async examine(call) {
      const { options, ports } = await optionsAndPorts(session, 'SYST:CAP:HARD:PORT:INT:COUN?', call);
      await chooseAnyTrace(session, TRACES, call);
      fitted = { ports, ranges: await offsetRanges(session, call) };
      const noHarmonics = fitted.ranges ? undefined : 'lacks the frequency-offset option (080), which harmonics need';
      return { options, ports, noHarmonics, neutral: neutral(session, ports ?? 4) };
    },
    measuring,
    correction: (on) => setFlag('SENS1:CORR', on),
    stimulus: (sweep) => [
      ...receiversOn(1, fitted.ranges),
      ...sourceModes('AUTO'),
      ...sweepSettings(sweep, (segments) => segmentBySegment('SENS1:SEGM:DEL:ALL', segments)),
    ],
    tone: ({ frequency, sourcePort }, harmonic) => [
      ...sourceModes(sourcePort === null ? 'OFF' : 'AUTO'),
      setWord('SENS1:SWE:TYPE', 'CW'),
      setNumber('SENS1:SWE:POIN', 1),
      setNumber('SENS1:FREQ:CW', frequency, 1),
      ...receiversOn(harmonic, fitted.ranges),
    ],
    async acquire(acquisition, options) {
      const { averages } = acquisition;
      await sweepAfresh(session, averages, `SENS1:SWE:MODE ${averages > 1 ? 'GRO' : 'SING'}`, options);
      return readNamedTraces(session, acquisition, { form: 'SDATA', waveScale: ROOT_MILLIWATT }, options.signal);
    },
    frequencies: ({ points }, options) => session.fetch('CALC1:X?', (reply) => binaryNumbers(reply, points), options),
    loadCalibration: (name, terms, options) => loadCalibration(session, name, terms, options),
  };
}

export default analyserDriver({
  models: /[NE](52\d\d|83[56]\d|5080)/,
  capabilities: {
    maxPorts: 4,
    maxPoints: 100_001,
    sweepTypes: ['linear', 'log', 'segmented'],
    switchTerms: true,
    waves: true,
    rfOff: true,
    loadsCalibration: true,
  },
  commands,
});
