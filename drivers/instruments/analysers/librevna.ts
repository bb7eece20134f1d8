import type { Trace } from '../../../harness/rf/trace.js';
import { answerTo, bitsFrom, flagFrom, isWord, parseFlag, setNumber, setWord, type Setting } from '../core/queries.js';
import type { CallOptions, Session } from '../core/session.js';
import { SCPI_UNJOINED, type Syntax } from '../core/syntax.js';
import { analyserDriver } from './analyser.js';
import type { AnalyserCommands, Parameter } from './dialect.js';
import { numbersIn } from './numbers.js';
import { nearBandwidth } from './scpi.js';

/** The event status register's query, device, execution and command errors. */
const ERROR_BITS = 4 | 8 | 16 | 32;
const TROUBLES = [
  { query: 'DEV:STA:UNLO?', cause: 'a synthesiser was unlocked' },
  { query: 'DEV:STA:ADCOVER?', cause: 'a receiver was overloaded' },
  { query: 'DEV:STA:UNLEV?', cause: 'the source could not reach its level' },
];

/** It has no error queue, only the event status register. */
const SYNTAX: Syntax = {
  ...SCPI_UNJOINED,
  errorQuery: '*ESR?',
  errorIn(reply) {
    const status = answerTo(bitsFrom('*ESR?'), reply);
    return status & ERROR_BITS ? `${status} in its event status register` : undefined;
  },
};

/** Reads `[x,re,im],[x,re,im]` as one flat list. */
function decode(reply: Buffer, points: number): Float64Array | undefined {
  const text = reply.toString('latin1').trim();
  if (!text.startsWith('[') || !text.endsWith(']')) return undefined;
  const rows = text
    .slice(1, -1)
    .split('],[')
    .map((row) => row.split(','));
  return rows.every((row) => row.length === 3) ? numbersIn(rows.flat(), 3 * points) : undefined;
}

function correction(on: boolean): Setting {
  const accepts = (reply: string): boolean => /^\w+$/.test(reply) && /^none$/i.test(reply) !== on;
  return { commands: on ? [] : ['VNA:CAL:RESET'], query: 'VNA:CAL:ACTIVE?', accepts };
}

const FIRST_VERSION = [1, 6, 1];

/** `VNA:SWEEPTYPE` came last of the commands that are used here. */
function tooOld(identity: string): string | undefined {
  const version = /,v?(\d+)\.(\d+)\.(\d+)[^,]*$/.exec(identity)?.slice(1).map(Number);
  const difference = version?.map((part, index) => part - FIRST_VERSION[index]).find((each) => each !== 0) ?? 0;
  if (!version || difference >= 0) return undefined;
  return `LibreVNA-GUI ${version.join('.')} is too old; install ${FIRST_VERSION.join('.')} or later`;
}

/** A stopped unit powers its source down, and stays stopped until a sweep is asked for. So there is no switching on. */
function rf(on: boolean): Setting {
  const accepts = (reply: string): boolean => (on ? parseFlag(reply) !== undefined : parseFlag(reply) === false);
  // As a signal generator, it would go on driving.
  return { commands: on ? [] : ['DEV:MODE VNA', 'VNA:ACQ:STOP'], query: 'VNA:ACQ:RUN?', accepts };
}

const sNames = (parameters: readonly Parameter[]): string[] =>
  parameters.flatMap((each) => (each.kind === 's' ? [`S${each.receiver}${each.source}`] : []));

/** The driver makes traces of its own, because no command shows the maths that may be on the user's. */
const traceOf = (parameter: string): string => `RP_${parameter}`;

function ownTraces(parameters: readonly string[]): Setting[] {
  const missingFrom = (list: string): string[] =>
    parameters.map(traceOf).filter((name) => !list.toUpperCase().split(',').includes(name));
  const create = (name: string): string => `VNA:TRAC:NEW ${name}`;
  const made: Setting = {
    commands: parameters.map(traceOf).map(create),
    query: 'VNA:TRAC:LIST?',
    accepts: (list) => missingFrom(list).length === 0,
    replacing: (list) => missingFrom(list).map(create),
  };
  return [made, ...parameters.flatMap(liveTrace)];
}

/** A paused trace keeps its old data through a new sweep, and the sweep is still reported as finished. */
function liveTrace(parameter: string): Setting[] {
  const name = traceOf(parameter);
  const property = (header: string, value: string, command = `${header} ${name} ${value}`): Setting => ({
    commands: [`VNA:TRAC:${command}`],
    query: `VNA:TRAC:${header}? ${name}`,
    accepts: (reply) => isWord(reply, value),
  });
  return [
    property('PARAM', parameter),
    property('TYPE', 'OVERWRITE'),
    property('PAUSED', 'FALSE', `RESUME ${name}`),
    property('DEEMB:ACT', 'FALSE'),
  ];
}

async function sweepOnce(session: Session, { signal, allow }: CallOptions): Promise<void> {
  // A unit that somebody has set running would not start again, and would give a sweep that began earlier.
  await session.ask([], { after: ['VNA:ACQ:STOP', 'VNA:ACQ:SINGLE TRUE'], signal });
  await session.poll(flagFrom('VNA:ACQ:FIN?'), (finished) => finished, { signal, allow });
  const flags = await session.ask(
    TROUBLES.map(({ query }) => flagFrom(query)),
    { signal },
  );
  const trouble = TROUBLES.find((_, index) => flags[index]);
  if (trouble) throw session.error(`${trouble.cause} during the sweep`);
}

function commands(session: Session): AnalyserCommands {
  const table = (parameter: string, points: number, options: CallOptions): Promise<Float64Array> =>
    session.fetch(`VNA:TRAC:DATA? ${traceOf(parameter)}`, (reply) => decode(reply, points), options);
  return {
    rf,
    abort: 'VNA:ACQ:STOP',
    correction,
    power: (dBm) => setNumber('VNA:STIM:LVL', dBm, 0.25),
    ifBandwidth: (hertz) => ({ ...setNumber('VNA:ACQ:IFBW', hertz), accepts: nearBandwidth(hertz) }),
    measuring: ({ averages, parameters }) => [
      setWord('DEV:MODE', 'VNA'),
      setNumber('VNA:ACQ:AVG', averages),
      ...ownTraces(sNames(parameters)),
    ],
    stimulus: ({ type, segments: [{ start, stop, points }] }) => [
      setWord('VNA:SWEEP', 'FREQUENCY'),
      setWord('VNA:SWEEPTYPE', type === 'log' ? 'LOG' : 'LIN'),
      setNumber('VNA:FREQ:START', start, 1e-5 * start),
      setNumber('VNA:FREQ:STOP', stop, 1e-5 * stop),
      setNumber('VNA:ACQ:POINTS', points),
    ],
    async acquire({ parameters, points }, options) {
      await sweepOnce(session, options);
      const traces: Trace[] = [];
      for (const parameter of sNames(parameters)) {
        const values = await table(parameter, points, { signal: options.signal });
        traces.push(values.filter((_, index) => index % 3 !== 0));
      }
      return traces;
    },
    frequencies: async ({ points }, options) =>
      (await table('S11', points, options)).filter((_, index) => index % 3 === 0),
  };
}

export default analyserDriver({
  models: /LibreVNA/,
  syntax: SYNTAX,
  objectionTo: tooOld,
  capabilities: {
    maxPorts: 2,
    maxPoints: 4501,
    sweepTypes: ['linear', 'log'],
    switchTerms: false,
    waves: false,
    rfOff: true,
    loadsCalibration: false,
  },
  commands,
});
