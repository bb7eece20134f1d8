import { simulatedIdentity } from '../../identity.js';
import { ErrorQueue, Rejection, type SimulatedInstrument } from '../dialect.js';
import { numberIn, showReal } from '../scpi/settings.js';
import type { Segment } from './channel.js';
import { UNLOCKED, type Engine } from './engine.js';
import { receiver, sParameter, type Parameter } from './parameters.js';

const STEP_POINTS = [51, 101, 201, 401, 801];
const LIST = { points: 792, segments: 30 };
/** Its IF bandwidth is fixed, and it averages at each point. */
const BANDWIDTH = 10e3;

type Reply = string | Buffer | undefined;
type Mnemonic = readonly [RegExp, (...parts: string[]) => unknown];

const syntaxError = (): Rejection => new Rejection(33, 'SYNTAX ERROR');
const lockLost = (): Rejection => new Rejection(113, 'PHASE LOCK LOST');
const refused = (): Rejection => new Rejection(30, 'REQUESTED FUNCTION NOT ALLOWED');

function within(text: string, min: number, max: number): number {
  const value = numberIn(text.trim());
  if (value < min || value > max) throw refused();
  return value;
}

/** GPIB mnemonics, each ended by a semicolon. Its source cannot be switched off. */
export class Hp8510 implements SimulatedInstrument {
  private readonly errors = new ErrorQueue();
  private readonly mnemonics = [...this.stimulusMnemonics(), ...this.parameterMnemonics(), ...this.outputMnemonics()];
  private readonly user = { source: 1, numerator: 'B1', denominator: 'A1', inverted: false };
  /** Undefined when a user parameter is chosen. */
  private parameter?: Parameter = sParameter('S11');
  private editing?: Segment;
  private active = (): number => 0;
  private form = 4;
  private reply: Reply;

  constructor(private readonly engine: Engine) {
    engine.change(() => Object.assign(engine.channel, { rf: true, bandwidth: BANDWIDTH, start: 45e6 }));
  }

  async handle(message: Buffer): Promise<Buffer | undefined> {
    let reply: Reply;
    for (const text of message.toString('latin1').toUpperCase().split(';')) {
      // Nothing is taken up until a sweep has ended.
      if (text.trim() !== 'HOLD') await this.engine.pending;
      reply = this.perform(text.trim()) ?? reply;
    }
    return reply === undefined ? undefined : Buffer.from(reply);
  }

  refuse(message: Buffer): Promise<Buffer | undefined> {
    this.errors.add(lockLost());
    return this.handle(/OUTP|\?/i.test(message.toString('latin1')) ? message : Buffer.alloc(0));
  }

  private perform(text: string): Reply {
    this.reply = undefined;
    try {
      const [pattern, act] = this.mnemonics.find(([each]) => each.test(text)) ?? [];
      if (!pattern || !act) throw syntaxError();
      this.engine.change(() => act(...(pattern.exec(text)?.slice(1) ?? [])));
    } catch (error) {
      this.errors.add(error);
    }
    return this.reply;
  }

  /** A function becomes the active one, and takes the value that follows it, if any. */
  private activeFunction(name: string, get: () => number, set: (text: string) => unknown): Mnemonic {
    return [new RegExp(`^${name}\\s*(.*)$`), (text) => [text && set(text), (this.active = get)]];
  }

  private setPoints(points: number): void {
    const { channel } = this.engine;
    if (this.editing) this.editing.points = points;
    else if (STEP_POINTS.includes(points)) Object.assign(channel, { points, type: 'LIN' });
    else throw refused();
  }

  private useList(): void {
    const { channel } = this.engine;
    const points = channel.segments.reduce((sum, segment) => sum + segment.points, 0);
    if (points === 0 || points > LIST.points || channel.segments.length > LIST.segments) throw refused();
    channel.type = 'SEGM';
  }

  private stimulusMnemonics(): Mnemonic[] {
    const channel = (): Engine['channel'] => this.engine.channel;
    const tune = (end: 'start' | 'stop', text: string): void =>
      this.engine.setEnd(this.editing ?? channel(), end, within(text, 45e6, 110e9));
    return [
      [/^(|STEP|RAMP|EDITLIST|EDITDONE)$/, () => undefined],
      this.activeFunction(
        'STAR',
        () => channel().start,
        (text) => tune('start', text),
      ),
      this.activeFunction(
        'STOP',
        () => channel().stop,
        (text) => tune('stop', text),
      ),
      this.activeFunction(
        'POIN',
        () => this.engine.frequencies().length,
        (text) => this.setPoints(within(text, 1, 801)),
      ),
      this.activeFunction(
        'POWE',
        () => channel().power,
        (text) => (channel().power = within(text, -60, 20)),
      ),
      [/^CLEL$/, () => (channel().segments = [])],
      [/^SADD$/, () => channel().segments.push((this.editing = { start: 45e6, stop: 45e6, points: 1, on: true }))],
      [/^CWFREQ\s*(.+)$/, (text) => [tune('start', text), tune('stop', text)]],
      [/^SDON$/, () => (this.editing = undefined)],
      [/^LISFREQ$/, () => this.useList()],
      [/^AVERON\s*(\d+)$/, (count) => Object.assign(channel(), { averaging: true, averages: within(count, 1, 4096) })],
      [/^AVEROFF$/, () => Object.assign(channel(), { averaging: false, averages: 1 })],
      [/^CORR(ON|OFF)$/, (state) => (channel().corrected = state === 'ON')],
      [/^SLOPON\s*(.+)$/, (slope) => Object.assign(channel(), { sloped: true, slope: within(slope, -2, 2) })],
      [/^SLOPOFF$/, () => (channel().sloped = false)],
      [/^(TIMB|FREQ)$/, (domain) => this.process('time domain', domain === 'TIMB')],
      [/^GATE(ON|OFF)$/, (state) => this.process('gate', state === 'ON')],
      [/^(ELED|PHAO|MAGO)\s*(.+)$/, (name, text) => this.process(name, numberIn(text) !== 0)],
      [/^HOLD$/, () => this.engine.abort()],
      [/^SING$/, () => this.single()],
    ];
  }

  private process(name: string, on: boolean): void {
    this.engine.channel.processing[on ? 'add' : 'delete'](name);
  }

  private single(): void {
    const { engine } = this;
    engine.channel.traces = new Map([['shown', this.shown()]]);
    engine.trigger(engine.channel.averages);
    if (engine.status & UNLOCKED) this.errors.add(lockLost());
    engine.status = 0;
  }

  private parameterMnemonics(): Mnemonic[] {
    return [
      [/^(S[12][12])$/, (name) => (this.parameter = sParameter(name))],
      [/^USER[1-4]$/, () => (this.parameter = undefined)],
      [/^DRIVPORT([12])$/, (port) => (this.user.source = Number(port))],
      [/^LOCKA[12]$/, () => undefined],
      [/^NUME([AB][12])$/, (name) => (this.user.numerator = name)],
      [/^DENO([AB][12])$/, (name) => (this.user.denominator = name)],
      [/^CONV(1?)S$/, (one) => (this.user.inverted = one !== '')],
    ];
  }

  private outputMnemonics(): Mnemonic[] {
    const output = (pattern: RegExp, reply: () => Reply): Mnemonic => [pattern, () => (this.reply = reply())];
    return [
      [/^FORM([234])$/, (form) => (this.form = Number(form))],
      output(/^OUTPIDEN$/, () => simulatedIdentity('HEWLETT PACKARD', 'HP8510C')),
      output(/^OUTPACTI$/, () => showReal(this.active())),
      output(/^OUTPSTAT$/, () => '0,0'),
      output(/^AVER\?$/, () => (this.engine.channel.averaging ? '1' : '0')),
      output(/^CORR\?$/, () => (this.engine.channel.corrected ? '"ON"' : '"OFF"')),
      output(/^OUTPDATA$/, () => this.encode(this.engine.data(this.shown()))),
      output(/^OUTPFREL$/, () => this.encode(this.engine.frequencies())),
      output(/^OUTPERRO$/, () => {
        const { code, message } = this.errors.next();
        return `${code},"${message}"`;
      }),
    ];
  }

  private shown(): Parameter {
    const { source, numerator, denominator, inverted } = this.user;
    const [above, below] = (inverted ? [denominator, numerator] : [numerator, denominator]).map(([wave, port]) =>
      receiver(wave, port),
    );
    return this.parameter ?? { numerator: above, denominator: below, source: source - 1 };
  }

  /** FORM2 and FORM3 are `#A`, a two-byte length, and big-endian numbers. */
  private encode(values: Float64Array): Reply {
    if (this.form === 4) return Array.from(values, showReal).join();
    const bytes = this.form === 2 ? Buffer.from(Float32Array.from(values).buffer) : Buffer.from(values.slice().buffer);
    const header = Buffer.from([...Buffer.from('#A'), bytes.length >> 8, bytes.length & 0xff]);
    return Buffer.concat([header, this.form === 2 ? bytes.swap32() : bytes.swap64()]);
  }
}
