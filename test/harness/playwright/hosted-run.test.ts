import { describe, expect, it } from 'vitest';
import { HostedRun } from '../../../harness/playwright/hosted-run.js';
import { scratch } from '../../support/cli.js';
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
