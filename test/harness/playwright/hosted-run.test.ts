import { describe, expect, it } from 'vitest';
import { HostedRun } from '../../../harness/playwright/hosted-run.js';
import { scratch } from '../../support/cli.js';
import { runSequence } from '../../support/run.js';
import { HEAD, sequenceFile } from '../../support/sequences.js';

const IDQ = `${HEAD}unit:\n  - measure: { bias: { idq: 200 mA, vds: 28 V }, checks: [{ of: vgs, min: -4 V }] }\n`;

describe('a unit that makes no contact', () => {
  it.each([
    ['retry', 'pass'],
    ['skip', 'error'],
    ['stop', 'error'],
  ])('gives its test the last record when the operator answers %s', async (answer, verdict) => {
    const bench = { bench: 'simulator', faults: ['badly-seated'], store: scratch(), report: false };
    const request = { ...bench, sequence: sequenceFile(IDQ), units: ['A1'], scripted: false, attended: true };
    const run = await HostedRun.start(request, { ask: async () => answer }, () => {});
    const { test } = await run.test('A1');
    await run.conclude();
    expect([test.verdict, await run.untold()]).toEqual([verdict, undefined]);
  });
});

describe('a unit that the lot knows', () => {
  const leakage = (max: string, top = '') =>
    sequenceFile(
      `${HEAD}${top}unit:\n  - measure: { name: Leak, bias: { vgs: -8 V, vds: 28 V }, checks: [{ of: ig, max: ${max} }] }\n`,
    );
  const hosted = (request, warn: (text: string) => void = () => {}) =>
    HostedRun.start(
      { bench: 'simulator', report: false, scripted: false, attended: false, ...request },
      { ask: async () => '' },
      warn,
    );

  it('keeps its failure after passing a looser limit, and is told from one that is spelt alike', async () => {
    const lot = { lot: 'L1', faults: ['leaky-gate'] };
    const { store } = await runSequence({ ...lot, sequence: leakage('1 mA'), units: ['A1'] });
    const warnings: string[] = [];
    const run = await hosted({ ...lot, store, sequence: leakage('3 mA'), units: ['A1', 'a1'] }, (text) =>
      warnings.push(text),
    );
    expect(await run.test('A1')).toMatchObject({ test: { verdict: 'pass' }, standing: { standing: 'failed' } });
    expect((await run.test('A 1')).test.serial).toBe('A1');
    expect((await run.test('a1')).standing).toBeUndefined();
    await run.conclude();
    expect(await run.untold()).toBeUndefined();
    expect(warnings).toContainEqual(expect.stringContaining('has a unit "A1" already'));
  });

  it('is refused past max_attempts, and the lot goes on', async () => {
    const run = await hosted({ store: scratch(), sequence: leakage('1 mA', 'max_attempts: 1\n'), units: 'open' });
    await run.test('A1');
    await expect(run.test('A1')).rejects.toThrow('max_attempts is 1');
    expect((await run.test('A2')).test.verdict).toBe('pass');
    await run.conclude();
  });
});
