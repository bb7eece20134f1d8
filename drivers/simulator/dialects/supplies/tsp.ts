// The Keithley 2600, and as much of Lua as it takes to set and print its attributes.
import { simulatedIdentity } from '../../identity.js';
import { ErrorQueue, hardwareError, Rejection, type SimulatedInstrument } from '../dialect.js';
import { Ammeter } from './ammeter.js';
import { Ranges, type Frame } from './frame.js';
import { sourceMeasureUnit, turnUnit } from './source-measure.js';

type Value = number | boolean | string;

interface Attribute {
  get(): Value;
  set?(value: number): unknown;
}

const STATEMENT = /[\s;]*(?:([\w.]+)\s*=\s*([\w.+-]+)|print\(((?:[^()]|\(\))*)\)|([\w.]+\(\)))[\s;]*/gy;
const CONSTANTS = { OUTPUT_OFF: 0, OUTPUT_ON: 1, OUTPUT_DCAMPS: 0, OUTPUT_DCVOLTS: 1, AUTORANGE_ON: 1 };
const MAX_CURRENT = 3.03;
/** Attributes that are remembered and have no effect on the bench, with their defaults. */
const KEPT = {
  'source.highc': 0,
  'source.offmode': 0,
  'source.delay': 0,
  'measure.nplc': 1,
  'measure.count': 1,
  'measure.autozero': 2,
  'measure.delay': 0,
  'measure.filter.enable': 0,
  'measure.rel.enablev': 0,
};

function switched<Key extends string>(owner: Record<Key, boolean>, key: Key): Attribute {
  return { get: () => Number(owner[key]), set: (value) => (owner[key] = value === 1) };
}

function bounded<Key extends string>(owner: Record<Key, number>, key: Key, min: number, max: number): Attribute {
  return {
    get: () => owner[key],
    set(value) {
      if (value > max) throw new Rejection(1101, 'Parameter too big');
      if (value < min) throw new Rejection(1102, 'Parameter too small');
      owner[key] = value;
    },
  };
}

class Keithley2600 implements SimulatedInstrument {
  readonly singleClient = true;
  private readonly errors = new ErrorQueue();
  private readonly format = { precision: 6 };
  private readonly attributes = new Map<string, Attribute>();
  private readonly functions = new Map<string, () => Value[] | Promise<Value[]>>();

  constructor(private readonly frame: Frame) {
    this.attributes.set('format.asciiprecision', bounded(this.format, 'precision', 1, 16));
    this.attributes.set('errorqueue.count', { get: () => this.errors.length });
    this.functions.set('errorqueue.clear()', () => (this.errors.clear(), []));
    this.functions.set('errorqueue.next()', () => {
      const { code, message } = this.errors.next();
      return [code, code === 0 ? 'Queue Is Empty' : message, code === 0 ? 0 : 20, 1];
    });
    this.addUnit('smua', 1);
    this.addUnit('smub', 2);
  }

  async handle(message: Buffer): Promise<Buffer | undefined> {
    const text = message.toString('latin1').trim();
    if (/^\*IDN\?$/i.test(text)) return Buffer.from(simulatedIdentity('Keithley Instruments Inc.', 'Model 2612B'));
    const printed: string[] = [];
    try {
      const statements = [...text.matchAll(STATEMENT)];
      if (statements.map(([whole]) => whole).join('') !== text) throw new Rejection(-285, 'TSP Syntax error');
      for (const [, name, value, list, call] of statements) {
        if (name) await this.assign(name, value);
        else if (call) await this.evaluate(call);
        else printed.push(await this.print(list));
      }
    } catch (error) {
      this.errors.add(error);
    }
    return printed.length > 0 ? Buffer.from(printed.join('\n')) : undefined;
  }

  refuse(message: Buffer): Promise<Buffer | undefined> {
    this.errors.add(hardwareError());
    return this.handle(Buffer.from(/print\(.*/.exec(message.toString('latin1'))?.[0] ?? ''));
  }

  private addUnit(smu: string, channel: number): void {
    const { frame } = this;
    const output = frame.output(channel);
    const [ranges, state] = [new Ranges(output, [0.2, 2, 20, 200]), { func: 1 }];
    const ammeter = new Ammeter(frame, output);
    const attributes: Record<string, Attribute> = {
      'source.func': bounded(state, 'func', 0, 1),
      'source.levelv': bounded(ranges, 'voltage', -202, 202),
      'source.rangev': bounded(ranges, 'range', -202, 202),
      'source.limiti': bounded(output, 'currentLimit', 1e-8, MAX_CURRENT),
      'source.output': { get: () => Number(output.live), set: (value) => turnUnit(frame, output, value === 1) },
      'source.compliance': { get: () => frame.limited(output) },
      'measure.autorangei': switched(ammeter, 'auto'),
      'measure.rangei': bounded(ammeter, 'range', 0, MAX_CURRENT),
      'measure.rel.enablei': switched(ammeter, 'relative'),
      sense: switched(ammeter, 'fourWire'),
      ...Object.fromEntries(Object.entries(KEPT).map(([name, value]) => [name, bounded({ value }, 'value', 0, 100)])),
    };
    for (const [name, attribute] of Object.entries(attributes)) this.attributes.set(`${smu}.${name}`, attribute);
    for (const [name, value] of Object.entries(CONSTANTS)) this.attributes.set(`${smu}.${name}`, { get: () => value });
    this.functions.set(`${smu}.measure.v()`, async () => [(await ammeter.measure()).voltage]);
    this.functions.set(`${smu}.measure.i()`, async () => [(await ammeter.measure()).current]);
  }

  /** A value that is refused is queued as an error, and the statements after it still run. */
  private async assign(name: string, expression: string): Promise<void> {
    const [attribute, [value]] = [this.attributes.get(name), await this.evaluate(expression)];
    if (!attribute?.set || typeof value !== 'number') throw new Rejection(-286, 'TSP Runtime error');
    try {
      let done: unknown;
      this.frame.world.change(() => (done = attribute.set?.(value)));
      await done;
    } catch (error) {
      this.errors.add(error);
    }
  }

  private async evaluate(expression: string): Promise<Value[]> {
    if (/^[+-]?[\d.]/.test(expression) && Number.isFinite(Number(expression))) return [Number(expression)];
    if (!expression.endsWith('()')) return [this.attributes.get(expression)?.get() ?? 'nil'];
    const call = this.functions.get(expression);
    if (!call) throw new Rejection(-286, 'TSP Runtime error');
    return call();
  }

  /** As in Lua, only the last expression of a list gives more than one value. */
  private async print(list: string): Promise<string> {
    const expressions = list.split(',').map((expression) => expression.trim());
    const values: Value[] = [];
    for (const [index, expression] of expressions.entries()) {
      values.push(...(await this.evaluate(expression)).slice(0, index === expressions.length - 1 ? undefined : 1));
    }
    const show = (value: number): string => value.toExponential(this.format.precision - 1).replace(/(?<=e.)\d$/, '0$&');
    return values.map((value) => (typeof value === 'number' ? show(value) : value)).join('\t');
  }
}

export const keithley2600 = sourceMeasureUnit(2, MAX_CURRENT, (frame) => new Keithley2600(frame));
