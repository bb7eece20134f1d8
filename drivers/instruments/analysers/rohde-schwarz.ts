// The dialect of the ZNA, ZNB and ZVA.
import type { UploadTerms } from '../../../harness/bench/instruments.js';
import type { AnalyserDriver } from '../core/driver.js';
import { ifNeeded, parseFinite, setFlag, setNumber, setWord, type Setting } from '../core/queries.js';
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
  segmentBySegment,
  SOURCE,
  sweepAfresh,
  sweepSettings,
  type TraceCommands,
} from './scpi.js';
import { addressed, confirmTerms, writeTerms, type TermName } from './upload.js';

interface Family {
  readonly models: RegExp;
  readonly maxPoints: number;
  /** Stops the other channels, which would drive the device at their own level. */
  readonly holdOthers: string;
  /** What one command retunes. A `port` is its source and its receivers together. */
  readonly tuning: 'all receivers' | "a port's receivers" | 'port';
  /** Whether it gives data that the factory's correction has not touched. If not, that correction can be switched off. */
  readonly rawData: boolean;
}

/** Waves come as volts in 50 ohms. */
const VOLT = 1 / Math.sqrt(50);

function spell(parameter: Parameter): string {
  if (parameter.kind === 's') return `S${parameter.receiver}${parameter.source}`;
  const driven = `D${parameter.source}`;
  if (parameter.kind === 'ratio') return `B${parameter.receiver}${driven}/A${parameter.source}${driven}`;
  if (parameter.kind === 'wave') return `${parameter.wave.toUpperCase()}${driven}`;
  return `A${parameter.idle}${driven}/B${parameter.idle}${driven}`;
}

const TRACES: TraceCommands = { catalogue: 'CALC1:PAR:CAT?', define: 'CALC1:PAR:SDEF', spell };

function multiple(header: string, harmonic: number): Setting {
  const accepts = (reply: string): boolean => reply.split(',', 3).map(parseFinite).join() === `${harmonic},1,0`;
  return { ...setWord(header, `${harmonic},1,0,SWE`), accepts };
}

/** `sourcePort` counts from 0. */
function receiversOn(harmonic: number, sourcePort: number | null, { tuning }: Family): Setting[] {
  if (tuning === 'all receivers') return [multiple('SENS1:FREQ:CONV:ARB', harmonic)];
  return [1, 2].map((port) =>
    tuning === 'port'
      ? multiple(`SOUR1:FREQ${port}:CONV:ARB:IFR`, port - 1 === sourcePort ? 1 : harmonic)
      : multiple(`SENS1:FREQ${port}:CONV:ARB`, harmonic),
  );
}

/** The source port comes first, the other way round from Keysight. There is no isolation term. */
function termAddress(term: TermName, source: number, load: number): string | undefined {
  return {
    directivity: `'DIRECTIVITY',${source},0`,
    sourceMatch: `'SRCMATCH',${source},0`,
    reflectionTracking: `'REFLTRACK',${source},0`,
    loadMatch: `'LOADMATCH',${source},${load}`,
    transmissionTracking: `'TRANSTRACK',${source},${load}`,
    isolation: undefined,
  }[term];
}

async function loadCalibration(
  session: Session,
  name: string,
  terms: UploadTerms,
  options: CallOptions,
): Promise<void> {
  if ([terms.forward, terms.reverse].some(({ isolation }) => isolation.some((value) => value !== 0))) {
    throw session.error('it has no isolation term, so it cannot hold this calibration; solve it without isolation');
  }
  const list = addressed(terms, termAddress);
  const after = [`SENS1:CORR:COLL:METH:DEF '${name}',TOSM,1,2`, 'SENS1:CORR:COLL:SAVE:SEL:DEF'];
  await session.ask([], { ...options, after });
  await writeTerms(session, 'SENS1:CORR:CDAT', list, options);
  await session.apply([setFlag('SENS1:CORR', true)], options);
  await confirmTerms(session, 'SENS1:CORR:CDAT', list, options);
}

function neutralPort(port: number): NeutralSetting[] {
  const [source, networks] = [`SOUR1:POW${port}`, 'CALC1:TRAN:VNET:SEND'];
  return [
    // CPAD adds the offset to the channel's power. ONLY would take it as the port's own level.
    undoing('power', `a power offset or a fixed level on port ${port}`, setWord(`${source}:OFFS`, '0,CPAD')),
    undoing('power', `a power slope on port ${port}`, setNumber(`${source}:SLOP`, 0)),
    switchedOff('power', `the source of port ${port} always on`, `${source}:PERM`),
    switchedOff('power', `a source power calibration on port ${port}`, `${source}:CORR:STAT`),
    switchedOff('data', `a receiver power calibration on port ${port}`, `SENS1:CORR:POW${port}:STAT`),
    switchedOff('data', `a length or loss offset on port ${port}`, `SENS1:CORR:OFFS${port}:STAT`),
    switchedOff('data', `de-embedding on port ${port}`, `${networks}:DEEM${port}`),
    switchedOff('data', `embedding on port ${port}`, `${networks}:EMB${port}`),
  ];
}

function neutral({ config }: Session, { rawData }: Family, ports: number): NeutralSetting[] {
  return [
    ...portsUpTo(ports).flatMap(neutralPort),
    switchedOff('data', 'ground-loop de-embedding', 'CALC1:TRAN:VNET:GLO:DEEM'),
    switchedOff('data', 'ground-loop embedding', 'CALC1:TRAN:VNET:GLO:EMB'),
    switchedOff('data', 'de-embedding on a pair of ports', 'CALC1:TRAN:VNET:PPA:DEEM1'),
    switchedOff('data', 'embedding on a pair of ports', 'CALC1:TRAN:VNET:PPA:EMB1'),
    ...(rawData || config.corrected ? [] : [setFlag('SENS1:CORR:FACT', false)]),
    // Otherwise the trace's format decides whether magnitudes or complex values are averaged.
    ...(rawData ? [setWord('SENS1:AVER:MODE', 'RED')] : []),
    undoing('routine', 'an external or manual trigger', setWord('TRIG1:SOUR', 'IMM')),
    undoing('routine', 'a dwell time', setNumber('SENS1:SWE:DWEL', 0)),
    undoing('routine', 'a manual sweep time', setFlag('SENS1:SWE:TIME:AUTO', true)),
  ];
}

function measuring({ parameters, averages }: Acquisition, { holdOthers }: Family): Setting[] {
  return [
    { ...setFlag('INIT1:CONT', false), commands: [holdOthers, 'INIT1:CONT OFF'] },
    namedTraces(parameters, TRACES),
    setWord('FORM', 'REAL,64'),
    LITTLE_ENDIAN,
    ...averaging(averages),
    setNumber('SENS1:SWE:COUN', averages),
  ];
}

/** UCD is free even of the factory's correction, and exists only for waves and their ratios. */
function dataForm({ parameters, levels }: Acquisition, { rawData }: Family): string {
  return rawData && !levels && parameters[0].kind !== 's' ? 'UCD' : 'SDATA';
}

function commands(session: Session, family: Family): AnalyserCommands {
  let fitted: { ports?: number; converts?: boolean } = {};
  const sources = (on: boolean): Setting[] =>
    portsUpTo(fitted.ports ?? 2).map((port) => setFlag(`SOUR1:POW${port}:STAT`, on));
  const fundamental = (): Setting[] => (fitted.converts ? [ifNeeded(setWord('SENS1:FREQ:CONV', 'FUND'))] : []);
  return {
    ...SOURCE,
    abort: 'ABOR',
    ratios: true,
    receivers: true,
    receiversFollowSource: family.tuning === 'port',
    status: hardwareStatus({
      1: 'the reference was unlocked',
      2: 'the source was unlevelled',
      3: "a receiver's overload protection tripped",
    }),
    async examine(call) {
      const { options, ports } = await optionsAndPorts(session, 'INST:PORT:COUN?', call);
      await chooseAnyTrace(session, TRACES, call);
      const [conversion] = await session.inquire(['SENS1:FREQ:CONV?'], call);
      fitted = { ports, converts: conversion !== undefined };
      const able = fitted.converts && /K4\b/.test(options ?? 'K4');
      const noHarmonics = able ? undefined : 'lacks the frequency-conversion option (K4), which harmonics need';
      return { options, ports, noHarmonics, neutral: neutral(session, family, ports ?? 4) };
    },
    measuring: (acquisition) => measuring(acquisition, family),
    correction: (on) => setFlag('SENS1:CORR', on),
    stimulus: (sweep) => [
      ...fundamental(),
      ...sources(true),
      ...sweepSettings(sweep, (segments) => segmentBySegment('SENS1:SEGM:CLE', segments)),
    ],
    // POIN is the CW mode: a number of points at one frequency. CW itself is a sweep over time.
    tone: ({ frequency, sourcePort }, harmonic) => [
      ...sources(sourcePort !== null),
      setWord('SENS1:SWE:TYPE', 'POIN'),
      setNumber('SENS1:SWE:POIN', 1),
      setNumber('SOUR1:FREQ', frequency, 1),
      ...(harmonic === 1 ? fundamental() : receiversOn(harmonic, sourcePort, family)),
    ],
    async acquire(acquisition, options) {
      await sweepAfresh(session, acquisition.averages, 'INIT1:IMM', options);
      const form = dataForm(acquisition, family);
      return readNamedTraces(session, acquisition, { form, waveScale: VOLT }, options.signal);
    },
    frequencies: ({ points }, options) =>
      session.fetch('CALC1:DATA:STIM?', (reply) => binaryNumbers(reply, points), options),
    loadCalibration: (name, terms, options) => loadCalibration(session, name, terms, options),
  };
}

export function rohdeSchwarzDriver(family: Family): AnalyserDriver {
  return analyserDriver({
    models: family.models,
    capabilities: {
      maxPorts: 4,
      maxPoints: family.maxPoints,
      sweepTypes: ['linear', 'log', 'segmented'],
      switchTerms: true,
      waves: true,
      rfOff: true,
      loadsCalibration: true,
    },
    commands: (session) => commands(session, family),
  });
}
