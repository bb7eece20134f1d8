import fc from 'fast-check';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { openAnalyser, openSupply } from '../../../drivers/index.js';
import { binaryNumbers, textNumbers, withBlock } from '../../../drivers/instruments/analysers/numbers.js';
import {
  bitsFrom,
  decimal,
  flagFrom,
  numberFrom,
  setNumber,
  setWord,
} from '../../../drivers/instruments/core/queries.js';
import { SCPI } from '../../../drivers/instruments/core/syntax.js';
import { describeMessage } from '../../../drivers/transports/transcript.js';
import { BenchError } from '../../../harness/base/errors.js';
import { driversOf, simulated, sweepOf } from '../support/bench.js';
import { served } from '../support/serving.js';

const seeded = (numRuns: number) => ({ seed: 11, numRuns });
const finite = fc.double({ min: -1e30, max: 1e30, noNaN: true });

describe('single values', () => {
  it.each([
    '',
    ' ',
    'NaN',
    'Infinity',
    '0x10',
    '1e',
    '1,5',
    '1 2',
    '5V',
    '--1',
    '1e999',
    '9.91E37',
    '-9.9e+37',
    '9.90999953e37',
  ])('takes %j for no number', (reply) => expect(numberFrom('').parse(reply)).toBeUndefined());

  it('reads flags and registers strictly', () => {
    const flags = ['1', '+0', 'ON', 'false', '1.00000e+00', '2', '', 'O'].map(flagFrom('').parse);
    expect(flags).toEqual([true, false, true, false, true, undefined, undefined, undefined]);
    expect(['+1024', '1.5', '-1', '1e9'].map(bitsFrom('').parse)).toEqual([1024, undefined, undefined, undefined]);
  });

  it('accepts a read-back only if it is the setting', () => {
    expect(['REAL,+64', 'REAL,32', 'REAL', 'REAL,640'].map(setWord('', 'REAL,64').accepts)).toEqual([
      true,
      false,
      false,
      false,
    ]);
    expect(['"LINear"', 'LOG', ''].map(setWord('', 'LIN').accepts)).toEqual([true, false, false]);
    expect(['-5.0004E+00', '5', '-5.01', ''].map(setNumber('', -5, 1e-3).accepts)).toEqual([true, false, false, false]);
  });

  it('takes every form that SCPI allows', () => {
    expect(['#H1F', '#q17', '#B101', '+3.2E+01', '#B102'].map(bitsFrom('').parse)).toEqual([31, 15, 5, 32, undefined]);
    expect(['"ON"', "'0'", ' 1 '].map(flagFrom('').parse)).toEqual([true, false, true]);
    expect(['real, 6.4E+1', 'REAL,64,1'].map(setWord('', 'REAL,64').accepts)).toEqual([true, false]);
    expect(setWord('', '"POW:AVG"').accepts('"POWer:AVG"')).toBe(true);
    for (const reply of ['0, No error', '+0,"No error"', "0,'No error'", '-0 , ""'])
      expect(SCPI.errorIn(reply)).toBeUndefined();
    expect(SCPI.errorIn('-113, Undefined header')).toBe('-113, Undefined header');
    expect(SCPI.errorIn('-113,"No ""X"" here"')).toBe('-113, No "X" here');
    for (const reply of ['0', '0,1', '0;0,"No error"', '']) expect(() => SCPI.errorIn(reply)).toThrow(BenchError);
  });

  it('reads back any number that it writes', () => {
    const readsBack = (value: number) => setNumber('', value).accepts(decimal(value));
    fc.assert(
      fc.property(
        finite.filter((value) => Math.abs(value) > 1e-300),
        readsBack,
      ),
      seeded(1000),
    );
  });
});

describe('lists', () => {
  const lists = fc.array(finite, { minLength: 1 }).map((values) => Float64Array.from(values, (value) => value + 0));

  it('reads back exactly what was written, and at no other length', () => {
    const property = fc.property(lists, fc.constantFrom('', '\n', '\r\n'), (values, end) => {
      const block = Buffer.concat([withBlock('', values), Buffer.from(end)]);
      for (const [decode, reply] of [
        [binaryNumbers, block],
        [textNumbers, Buffer.from(values.join() + end)],
      ] as const) {
        expect(decode(reply, values.length)).toEqual(values);
        expect([decode(reply, values.length - 1), decode(reply, values.length + 1)]).toEqual([undefined, undefined]);
        expect(decode(Buffer.concat([reply, Buffer.from('x')]), values.length)).toBeUndefined();
      }
      expect(binaryNumbers(withBlock('', values).subarray(0, -1), values.length)).toBeUndefined();
    });
    fc.assert(property, seeded(300));
  });

  it('keeps the place of a point that is not finite', () => {
    const values = Float64Array.of(1, 9.91e37, -9.9e37, Infinity, NaN, 2);
    const expected = Float64Array.of(1, NaN, NaN, NaN, NaN, 2);
    expect(binaryNumbers(withBlock('', values), 6)).toEqual(expected);
    expect(textNumbers(Buffer.from('1,9.91E37,-9.9E37,inf,-nan,2'), 6)).toEqual(expected);
  });

  it('takes any bytes without throwing, and shows them as one printable line', () => {
    const noise = fc.string({ unit: fc.constantFrom(...'#(A0128),.e-\n\0\xff'), maxLength: 30 });
    const property = fc.property(noise, fc.nat(3), (text, count) => {
      const reply = Buffer.from(text, 'latin1');
      for (const decode of [binaryNumbers, textNumbers])
        expect([undefined, count]).toContain(decode(reply, count)?.length);
      expect(describeMessage(reply)).toMatch(/^[ -~]*$/);
    });
    fc.assert(property, seeded(3000));
  });
});

describe.each(driversOf('supply'))('a reading from a %s', (driver) => {
  it('is true or is refused, whatever is done to a reply', async () => {
    const { simulator, configOf, sentBy } = await simulated({
      dialects: { gate: driver },
      startLive: { vgs: -5, vds: 0 },
    });
    const replies: string[] = [];
    const transcript = (line: string) =>
      replies.push(line.startsWith('gate <') ? line.slice(7).replaceAll('\\x09', '\t') : '');
    const gate = await openSupply(configOf('gate'), { transcript });
    const truth = await gate.read();
    replies.length = 0;
    const sent = await sentBy(() => gate.read());
    const answers = replies.filter(Boolean);
    const questions = sent.flatMap((message, at) => (/\?|print/.test(message) ? [at] : []));
    // Each of these leaves a reply that no instrument would give; a changed digit would be one.
    const damage = fc.constantFrom<(field: string) => string>(
      (field) => `${field}x`,
      (field) => `${field};${field}`,
      (field) => `${field}\t${field}`,
      (field) => `\xff${field}`,
      () => '9.91E37',
      () => 'NaN',
      () => '?',
    );
    const property = fc.asyncProperty(fc.nat(answers.length - 1), fc.nat(), damage, async (which, place, spoil) => {
      const parts = answers[which].split(/([;\t])/);
      const index = 2 * (place % Math.ceil(parts.length / 2));
      parts[index] = spoil(parts[index]);
      void simulator.inject({ kind: 'garbage', at: questions[which], reply: parts.join('') });
      const outcome = await gate.read().catch((error) => error);
      if (!(outcome instanceof BenchError)) expect(outcome).toEqual(truth);
      expect(await gate.read()).toEqual(truth);
    });
    await fc.assert(property, seeded(40)).finally(() => gate.close());
  });
});

it('passes on a sweep point that is not finite, and refuses a frequency list that is not the one asked for', async () => {
  const { simulator, open } = await simulated({});
  const vna = await open(openAnalyser, 'vna');
  const answer = (match: RegExp, ...values: number[]) =>
    void simulator.inject({
      kind: 'garbage',
      at: 0,
      match,
      reply: withBlock('', Float64Array.from(values)).toString('latin1'),
    });
  await vna.configure(sweepOf('linear', [[1e9, 2e9, 2]]), 1);
  await vna.setRf(true);
  answer(/CALC1:X/, 1e9, 2.1e9);
  await expect(vna.sweep()).rejects.toThrow(/point 2 of its sweep is at 2.1 GHz, and 2 GHz was asked for/);
  answer(/SDATA/, 9.91e37, 9.91e37, 0.5, 0.25);
  expect((await vna.sweep()).s).toEqual(Float64Array.of(NaN, NaN, 0.5, 0.25));
});

it('waits 2 s for an analyser that has just failed, and its whole timeout once it has answered again', async () => {
  const { simulator, open } = await simulated({});
  const vna = await open(openAnalyser, 'vna');
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
  onTestFinished(() => void vi.useRealTimers());
  async function stalled() {
    const struck = simulator.inject({ kind: 'stall', at: 0 });
    const failure = vna.setRf(false).catch((error) => error.message);
    await struck;
    vi.advanceTimersByTime(30_000);
    return failure;
  }
  expect(await stalled()).toContain('within 30 s');
  expect(await stalled()).toContain('within 2 s');
  await vna.setRf(false);
  expect(await stalled()).toContain('within 30 s');
});

it('gives up on an error queue that never empties, and on a setting that did not take', async () => {
  const answers = {
    '*IDN?': 'Keysight,N6705C,1,1',
    'SYST:CHAN:MOD? (@1);:SYST:ERR?': 'N6752A;+0,"No error"',
    'SYST:ERR?': '-350,"Queue overflow"',
  };
  let rest = '20;+0,"No error"';
  const handle = async (message) => (`${message}` === '*CLS' ? undefined : Buffer.from(answers[`${message}`] ?? rest));
  const { resource } = await served('socket', { handle });
  const drain = await openSupply({ role: 'drain', driver: 'keysight-n6700', resource, timeout: 30 });
  await expect(drain.setVoltage(0)).rejects.toThrow('"VOLT 0,(@1)" is not in force: "VOLT? (@1)" gives "20"');
  rest = '0;-222,"Data out of range;VOLT"';
  await expect(drain.setVoltage(0)).rejects.toThrow(/-222, Data out of range;VOLT; -350, Queue overflow/);
  rest = '0';
  await expect(drain.read()).rejects.toThrow(/-350, Queue overflow, after "OUTP\?/);
  await drain.close();
  await expect(drain.read()).rejects.toThrow(/closed/);
  rest = 'N6781A;+0,"No error"';
  const sourceMeasure = openSupply({ role: 'drain', driver: 'keysight-n6700', resource, channel: 2, timeout: 30 });
  await expect(sourceMeasure).rejects.toThrow(/N678xA .* not supported/);
});
