// What the SCPI analysers have in common. All of them measure in channel 1.
import type { Sweep, SweepSegment } from '../../../harness/bench/instruments.js';
import type { Trace } from '../../../harness/rf/trace.js';
import { bitsFrom, decimal, near, parseFinite, setFlag, setNumber, setWord, unquoted } from '../core/queries.js';
import type { Setting } from '../core/queries.js';
import type { CallOptions, Session } from '../core/session.js';
import type { Acquisition, AnalyserCommands, Parameter } from './dialect.js';
import { binaryNumbers } from './numbers.js';

/** An analyser rounds to the bandwidths that it has, which are never further apart than 1, 3, 10. */
export const nearBandwidth =
  (hertz: number) =>
  (reply: string): boolean =>
    Math.abs(Math.log10((parseFinite(reply) ?? NaN) / hertz)) <= 0.53;

export const SOURCE: Pick<AnalyserCommands, 'rf' | 'power' | 'ifBandwidth'> = {
  rf: (on) => setFlag('OUTP', on),
  power: (dBm) => setNumber('SOUR1:POW', dBm, 0.05),
  ifBandwidth: (hertz) => ({ ...setNumber('SENS1:BAND', hertz), accepts: nearBandwidth(hertz) }),
};

export const ROOT_MILLIWATT = Math.sqrt(1e-3);
export const LITTLE_ENDIAN = setWord('FORM:BORD', 'SWAP');

export function averaging(averages: number): Setting[] {
  return [setFlag('SENS1:AVER', averages > 1), ...(averages > 1 ? [setNumber('SENS1:AVER:COUN', averages)] : [])];
}

/** The table goes first, because with none the analyser refuses the sweep type or falls back to a linear sweep. */
export function sweepSettings(sweep: Sweep, table: (segments: readonly SweepSegment[]) => Setting[]): Setting[] {
  if (sweep.type === 'segmented') return [...table(sweep.segments), setWord('SENS1:SWE:TYPE', 'SEGM')];
  const [{ start, stop, points }] = sweep.segments;
  const type = setWord('SENS1:SWE:TYPE', sweep.type === 'log' ? 'LOG' : 'LIN');
  const span = [setNumber('SENS1:FREQ:STAR', start, 1), setNumber('SENS1:FREQ:STOP', stop, 1)];
  return [type, ...span, setNumber('SENS1:SWE:POIN', points)];
}

/** A table built one segment at a time. Its frequencies are checked against the analyser's own list. */
export function segmentBySegment(clear: string, segments: readonly SweepSegment[]): Setting[] {
  const commands = segments.flatMap(({ start, stop, points }, index) => {
    const segment = `SENS1:SEGM${index + 1}`;
    return [
      `${segment}:ADD`,
      `${segment}:FREQ:STOP ${decimal(stop)}`,
      `${segment}:FREQ:STAR ${decimal(start)}`,
      `${segment}:SWE:POIN ${points}`,
      `${segment} ON`,
    ];
  });
  return [
    { commands: [clear, ...commands], query: 'SENS1:SEGM:COUN?', accepts: near(segments.length, 0) },
    // Otherwise each segment would have a level and a bandwidth of its own.
    setFlag('SENS1:SEGM:POW:CONT', false),
    setFlag('SENS1:SEGM:BWID:CONT', false),
  ];
}

function traceName(parameter: Parameter): string {
  if (parameter.kind === 's') return `rp_S${parameter.receiver}${parameter.source}`;
  if (parameter.kind === 'ratio') return `rp_b${parameter.receiver}a${parameter.source}`;
  return `rp_${parameter.kind === 'wave' ? parameter.wave : 'switch'}_${parameter.source}`;
}

const selectTrace = (parameter: Parameter): string => `CALC1:PAR:SEL '${traceName(parameter)}'`;

export interface TraceCommands {
  readonly catalogue: string;
  readonly define: string;
  spell(parameter: Parameter): string;
}

/**
 * Makes these the channel's only traces, since any other could drive a port that must stay quiet. The new ones are
 * made before the old ones go: a channel that loses its last trace is deleted, with its calibration.
 */
export function namedTraces(parameters: readonly Parameter[], dialect: TraceCommands): Setting {
  const wanted = parameters.map((parameter) => ({ name: traceName(parameter), spelling: dialect.spell(parameter) }));
  type Entry = (typeof wanted)[number];
  const define = ({ name, spelling }: Entry): string => `${dialect.define} '${name}','${spelling}'`;
  const remove = ({ name }: Entry): string => `CALC1:PAR:DEL ${quoted(name)}`;
  // R&S analysers add the detector to a wave's name, as in "A1D1SAM".
  const plain = (text: string): string =>
    text
      .toUpperCase()
      .replace(/(SAM|AVG)(?=\/|$)/g, '')
      .replace(/[^A-Z\d]/g, '');
  // A ZVA gives names back in capitals.
  const sameName = (one: Entry, other: Entry): boolean => one.name.toUpperCase() === other.name.toUpperCase();
  const isAmong = (found: Entry[], entry: Entry): boolean =>
    found.some((each) => sameName(each, entry) && plain(each.spelling) === plain(entry.spelling));
  return {
    query: dialect.catalogue,
    commands: wanted.map(define),
    accepts(reply) {
      const found = tracesIn(reply);
      return found.length === wanted.length && wanted.every((entry) => isAmong(found, entry));
    },
    replacing(reply) {
      const found = tracesIn(reply);
      const stale = wanted.filter((entry) => !isAmong(found, entry));
      const others = found.filter((each) => !wanted.some((entry) => sameName(each, entry)));
      return [
        ...stale.flatMap((entry) => [...found.filter((each) => sameName(each, entry)).map(remove), define(entry)]),
        ...others.map(remove),
        selectTrace(parameters[0]),
      ];
    },
  };
}

/** A name from the analyser's own list, as it goes back into a command. */
const quoted = (name: string): string => `'${name.replace(/[^ -~\xa0-\xff]/g, '').replaceAll("'", "''")}'`;

/** Many queries are refused while the channel has no chosen trace, which would pass for a model that lacks them. */
export async function chooseAnyTrace(session: Session, dialect: TraceCommands, call: CallOptions): Promise<void> {
  const [catalogue = ''] = await session.inquire([dialect.catalogue], call);
  const first = tracesIn(catalogue).at(0);
  const after = first
    ? [`CALC1:PAR:SEL ${quoted(first.name)}`]
    : namedTraces([{ kind: 's', receiver: 1, source: 1 }], dialect).replacing?.('');
  await session.ask([], { ...call, after });
}

/** The hardware status: what holds now, and what has come and gone since `*CLS`. `bits` gives each bit's meaning. */
export function hardwareStatus(bits: Readonly<Record<number, string>>): Setting[] {
  const troubleIn = (reply: string): string | undefined => {
    const status = bitsFrom('').parse(reply);
    if (status === undefined) return 'its status makes no sense';
    const troubles = Object.entries(bits).filter(([bit]) => status & (1 << Number(bit)));
    return troubles.length > 0 ? `${troubles.map(([, text]) => text).join(' and ')} during the sweep` : undefined;
  };
  return ['STAT:QUES:INT:HARD?', 'STAT:QUES:INT:HARD:COND?'].map((query) => ({
    commands: [],
    query,
    accepts: (reply) => troubleIn(reply) === undefined,
    complaint: troubleIn,
  }));
}

/** Takes one sweep, or a fresh average. The status is cleared first, so that it tells of this sweep alone. */
export function sweepAfresh(session: Session, averages: number, trigger: string, options: CallOptions): Promise<void> {
  return session.complete([['*CLS', ...(averages > 1 ? ['SENS1:AVER:CLE'] : []), trigger].join(';:')], options);
}

/** Reads "name,parameter,name,parameter". A PNA's parameter may end in a comma and the driving port. */
function tracesIn(catalogue: string): { name: string; spelling: string }[] {
  const pairs = unquoted(catalogue).matchAll(/([^,]+),([^,]+(?:, ?\d+(?=,|$))?)(?:,|$)/gy);
  return [...pairs].map(([, name, spelling]) => ({ name, spelling }));
}

/** Reads each trace by its name, in binary. `waveScale` brings the analyser's unit for a wave to √W. */
export async function readNamedTraces(
  session: Session,
  { parameters, points }: Acquisition,
  { form, waveScale }: { readonly form: string; readonly waveScale: number },
  signal?: AbortSignal,
): Promise<Trace[]> {
  const traces: Trace[] = [];
  for (const parameter of parameters) {
    const options = { after: [selectTrace(parameter)], signal };
    const trace = await session.fetch(`CALC1:DATA? ${form}`, (reply) => binaryNumbers(reply, 2 * points), options);
    traces.push(parameter.kind === 'wave' ? trace.map((value) => value * waveScale) : trace);
  }
  return traces;
}
