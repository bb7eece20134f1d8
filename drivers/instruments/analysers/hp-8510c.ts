import type { Sweep } from '../../../harness/bench/instruments.js';
import type { Trace } from '../../../harness/rf/trace.js';
import { blockContent } from '../../transports/block.js';
import { decimal, near, nonsense, parseFinite, parseFlag, type Query, type Setting } from '../core/queries.js';
import type { Session } from '../core/session.js';
import type { Syntax } from '../core/syntax.js';
import { analyserDriver } from './analyser.js';
import type { AnalyserCommands, Parameter } from './dialect.js';
import { withoutSpecials } from './numbers.js';

const STEP_POINTS = [51, 101, 201, 401, 801];
const MAX_LIST_POINTS = 792;
const MAX_SEGMENTS = 30;

const MODELS = /HP ?8510/;

/** Each parameter has its own electrical delay and offsets, and `OUTPDATA` includes them. */
const NO_OFFSETS = 'ELED 0;PHAO 0;MAGO 0;';

/** It answers nothing until a sweep has ended, so any question will do. */
const SWEEP_ENDED: Query<true> = { text: 'OUTPIDEN;', parse: (reply) => MODELS.test(reply) || undefined };

const MNEMONICS: Syntax = {
  separator: ';',
  identityQuery: 'OUTPIDEN;',
  errorQuery: 'OUTPERRO;',
  errorIn(reply) {
    const code = parseFinite(reply.split(',')[0]);
    if (code === undefined) throw nonsense('OUTPERRO;', reply);
    return code === 0 ? undefined : reply;
  },
};

/** A value is read by making it the active function. */
function active(mnemonic: string, value: number, tolerance: number): Setting {
  const commands = [`${mnemonic} ${decimal(value)};`];
  return { commands, query: `${mnemonic};OUTPACTI;`, accepts: near(value, tolerance) };
}

function choice(command: string, query: string, on: boolean): Setting {
  return { commands: [command], query, accepts: (reply) => parseFlag(reply) === on };
}

/** Sends more commands ahead of a setting's own: those that have no query. */
const after = (commands: string, setting: Setting): Setting => ({
  ...setting,
  commands: [commands, ...setting.commands],
});

const isStepSweep = ({ type, frequencies }: Sweep): boolean =>
  type === 'linear' && STEP_POINTS.includes(frequencies.length);

/** Any other number of points takes a frequency list. */
function stimulus(sweep: Sweep): Setting[] {
  const points = active('POIN', sweep.frequencies.length, 0);
  if (isStepSweep(sweep)) {
    const [{ start, stop }] = sweep.segments;
    const step = { ...points, commands: [`STEP;POIN${sweep.frequencies.length};`] };
    return [step, active('STAR', start, 1), active('STOP', stop, 1)];
  }
  const list = sweep.segments.map(({ start, stop, points: count }) =>
    count === 1
      ? `SADD;CWFREQ ${decimal(start)};SDON;`
      : `SADD;STAR ${decimal(start)};STOP ${decimal(stop)};POIN ${count};SDON;`,
  );
  return [{ ...points, commands: ['STEP;EDITLIST;CLEL;', ...list, 'EDITDONE;LISFREQ;'] }];
}

/** A switch term is measured as b/a, and the analyser inverts it. */
function select(parameter: Parameter): string {
  if (parameter.kind === 's') return `S${parameter.receiver}${parameter.source};`;
  const [source, idle] = [parameter.source, 3 - parameter.source];
  return `USER${idle};DRIVPORT${source};LOCKA${source};NUMEB${idle};DENOA${idle};CONV1S;`;
}

/** FORM2 is big-endian single precision, and FORM3 double. */
function decode(reply: Buffer, count: number, size: 4 | 8): Float64Array | undefined {
  const content = blockContent(reply, count * size);
  if (!content) return undefined;
  const valueAt = (index: number): number =>
    size === 4 ? content.readFloatBE(4 * index) : content.readDoubleBE(8 * index);
  return withoutSpecials(Float64Array.from({ length: count }, (_, index) => valueAt(index)));
}

function commands(session: Session): AnalyserCommands {
  return {
    abort: 'HOLD;',
    power: (dBm) => after('SLOPOFF;', active('POWE', dBm, 0.05)),
    measuring: ({ averages }) => [
      after('FREQ;GATEOFF;', choice(averages > 1 ? `AVERON ${averages};` : 'AVEROFF;', 'AVER?;', averages > 1)),
    ],
    correction: (on) => choice(on ? 'CORRON;' : 'CORROFF;', 'CORR?;', on),
    stimulus,
    async acquire({ parameters, points }, options) {
      const traces: Trace[] = [];
      for (const parameter of parameters) {
        await session.ask([SWEEP_ENDED], { ...options, after: [`${select(parameter)}${NO_OFFSETS}SING;`] });
        traces.push(await session.fetch('FORM2;OUTPDATA;', (reply) => decode(reply, 2 * points, 4), options));
      }
      return traces;
    },
    frequencies: ({ points }, options) =>
      session.fetch('FORM3;OUTPFREL;', (reply) => decode(reply, points, 8), options),
  };
}

export default analyserDriver({
  models: MODELS,
  syntax: MNEMONICS,
  secondsPerPoint: 0.06,
  capabilities: {
    maxPorts: 2,
    maxPoints: 801,
    sweepTypes: ['linear', 'segmented'],
    switchTerms: true,
    waves: false,
    rfOff: false,
    loadsCalibration: false,
    objection(sweep) {
      if (sweep.segments.length > MAX_SEGMENTS) return `it takes ${MAX_SEGMENTS} segments at most`;
      if (isStepSweep(sweep) || sweep.frequencies.length <= MAX_LIST_POINTS) return undefined;
      return `it takes up to ${MAX_LIST_POINTS} points, or exactly 801 in a linear sweep`;
    },
  },
  commands,
});
