// The dialect of the E5071C, which Copper Mountain's analysers share. Traces go by number.
import type { AnalyserCapabilities, Sweep } from '../../../harness/bench/instruments.js';
import { div } from '../../../harness/rf/complex.js';
import { traceFrom, valueAt, type Trace } from '../../../harness/rf/trace.js';
import { decimal, near, setFlag, setNumber, setWord, unquoted, type Setting } from '../core/queries.js';
import type { Session } from '../core/session.js';
import type { AnalyserCommands, Parameter, Wave } from './dialect.js';
import { optionsAndPorts, portsUpTo, switchedOff, undoing, type NeutralSetting } from './leftovers.js';
import { binaryNumbers, textNumbers } from './numbers.js';
import { averaging, LITTLE_ENDIAN, ROOT_MILLIWATT, SOURCE, sweepSettings } from './scpi.js';

const MAX_CHANNELS = 16;

export const NUMBERED_TRACE_CAPABILITIES: Omit<AnalyserCapabilities, 'maxPoints'> = {
  maxPorts: 4,
  sweepTypes: ['linear', 'log', 'segmented'],
  switchTerms: true,
  waves: false,
  rfOff: true,
  loadsCalibration: false,
};

const RECEIVERS: Readonly<Record<Wave, string>> = { a1: 'R1', b1: 'A', a2: 'R2', b2: 'B' };

/** There is no ratio of two receivers, so a switch term takes two traces: the reference receiver, then the test one. */
function definitions(parameter: Parameter): { name: string; source?: number }[] {
  if ('receiver' in parameter) return [{ name: `S${parameter.receiver}${parameter.source}` }];
  const idle: Wave[] = parameter.source === 1 ? ['a2', 'b2'] : ['a1', 'b1'];
  const waves = parameter.kind === 'wave' ? [parameter.wave] : idle;
  return waves.map((wave) => ({ name: RECEIVERS[wave], source: parameter.source }));
}

function traceSettings(parameters: readonly Parameter[]): Setting[] {
  const traces = parameters.flatMap(definitions);
  const each = traces.flatMap(({ name, source }, index) => {
    const trace = `CALC1:PAR${index + 1}`;
    // A receiver's name may come back with its driving port, as in "A(2)".
    const accepts = (reply: string): boolean => unquoted(reply).split('(')[0].toUpperCase() === name;
    const definition = { ...setWord(`${trace}:DEF`, name), accepts };
    return source === undefined ? [definition] : [definition, setNumber(`${trace}:SPOR`, source)];
  });
  return [setNumber('CALC1:PAR:COUN', traces.length), ...each];
}

/** The table follows the number format, so it is written with that set to text. */
function segmentTable(segments: Sweep['segments'], format: Setting): Setting[] {
  const rows = segments.flatMap(({ start, stop, points }) => [start, stop, points]);
  const table = `SENS1:SEGM:DATA ${[5, 0, 0, 0, 0, 0, segments.length, ...rows].map(decimal).join(',')}`;
  return [{ ...format, commands: ['FORM:DATA ASC', table, ...format.commands] }];
}

/** What the two makers have in common. */
function neutral(ports: number): NeutralSetting[] {
  const calibrations = portsUpTo(ports).map((port) =>
    switchedOff('power', `a source power calibration on port ${port}`, `SOUR1:POW:PORT${port}:CORR`),
  );
  return [
    ...calibrations,
    undoing('power', 'a level of its own on each port', setFlag('SOUR1:POW:PORT:COUP', true)),
    switchedOff('power', 'a power slope', 'SOUR1:POW:SLOP:STAT'),
    switchedOff('data', 'a frequency offset', 'SENS1:OFFS'),
    switchedOff('data', 'port extensions on', 'SENS1:CORR:EXT'),
    switchedOff('routine', 'a trigger for each point', 'TRIG:POIN'),
  ];
}

/** A trigger sweeps every armed channel, each at its own level, unless it is kept to the active one. */
function onlyFirstChannel(scoped: boolean): NeutralSetting[] {
  if (!scoped) return Array.from({ length: MAX_CHANNELS - 1 }, (_, index) => setFlag(`INIT${index + 2}:CONT`, false));
  return [{ commands: ['DISP:WIND1:ACT'], query: 'SERV:CHAN:ACT?', accepts: near(1, 0) }, setWord('TRIG:SCOP', 'ACT')];
}

export interface NumberedTraceModel {
  readonly binary: boolean;
  /** Whether it answers `FORM:DATA?`. If not, a wrong format shows when a trace cannot be read. */
  readonly tellsFormat: boolean;
  /** The maker's own additions. */
  neutral(ports: number): NeutralSetting[];
}

export function numberedTraceCommands(session: Session, model: NumberedTraceModel): AnalyserCommands {
  const { binary, tellsFormat } = model;
  // Here REAL alone is double precision.
  const told = setWord('FORM:DATA', binary ? 'REAL' : 'ASC');
  const format = tellsFormat ? told : { ...setWord('TRIG:SOUR', 'BUS'), commands: told.commands };
  const decode = binary ? binaryNumbers : textNumbers;
  return {
    ...SOURCE,
    abort: 'ABOR',
    receivers: true,
    async examine(call) {
      const { options, ports } = await optionsAndPorts(session, 'SERV:PORT:COUN?', call);
      const [scope] = await session.inquire(['TRIG:SCOP?'], call);
      const others = onlyFirstChannel(scope !== undefined);
      return { options, ports, neutral: [...model.neutral(ports ?? 4), ...neutral(ports ?? 4), ...others] };
    },
    measuring({ parameters, averages }) {
      // A lone receiver's phase differs from sweep to sweep, and would average to nothing.
      const count = parameters[0].kind === 's' ? averages : 1;
      return [
        setWord('TRIG:SOUR', 'BUS'),
        setFlag('INIT1:CONT', true),
        ...traceSettings(parameters),
        format,
        ...(binary ? [LITTLE_ENDIAN] : []),
        ...averaging(count),
        setFlag('TRIG:AVER', count > 1),
      ];
    },
    correction: (on) => setFlag('SENS1:CORR:STAT', on),
    stimulus: (sweep) => sweepSettings(sweep, (segments) => segmentTable(segments, format)),
    async acquire({ parameters, points, averages }, options) {
      await session.complete([...(averages > 1 ? ['SENS1:AVER:CLE'] : []), 'TRIG:SING'], options);
      let traceNumber = 0;
      const next = (): Promise<Trace> =>
        session.fetch(`CALC1:TRAC${++traceNumber}:DATA:SDAT?`, (reply) => decode(reply, 2 * points), options);
      const traces: Trace[] = [];
      for (const { kind } of parameters) {
        const trace = kind === 'switch-term' ? ratio(await next(), await next()) : await next();
        traces.push(kind === 'wave' ? trace.map((value) => value * ROOT_MILLIWATT) : trace);
      }
      return traces;
    },
    frequencies: ({ points }, options) => session.fetch('SENS1:FREQ:DATA?', (reply) => decode(reply, points), options),
  };
}

function ratio(above: Trace, below: Trace): Trace {
  return traceFrom(above.length / 2, (point) => div(valueAt(above, point), valueAt(below, point)));
}
