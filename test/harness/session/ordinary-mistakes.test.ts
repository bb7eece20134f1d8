import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { refplane } from '../../support/cli.js';
import { summaryOf } from '../history/support.js';
import { CALIBRATE, gain, leakage, line, program, RECALL, scanning, VERIFY } from './reuse-support.js';

const SETUP = CALIBRATE + VERIFY;
const DC = { dc: program('', leakage()), loose: program('', leakage().replace('1 mA', '3.9 mA')) };
const L1 = { lot: 'L1' };
const LEAKY = { ...L1, faults: ['leaky-gate'] };

const decide = (store: string, serial: string, as: string) =>
  refplane(['decide', serial, '--lot', 'L1', '--store', store, '--as', as, '--by', 'qa-1', '--reason', 'Waiver 7']);

describe('a unit that stands as failed', () => {
  it('fails the run that passes it under a looser limit, and still fails once the failed run is deleted', async () => {
    const { run, folder, store, standings } = line(DC);
    const failed = await run('dc', ['A1'], LEAKY);
    const flags = ['--bench', 'simulator', '--store', store, '--lot', 'L1', '--no-report', '--serial', 'A1'];
    expect(await refplane(['run', join(folder, 'loose.yaml'), ...flags])).toMatchObject({
      code: 1,
      stdout: expect.stringMatching(/Verdict: FAIL \(an earlier failure/),
    });
    rmSync(failed.folder, { recursive: true });
    expect(await standings()).toEqual({ A1: 'failed' });
  });

  it('is cleared by a retest after edits to a comment, a limit of another step and a later step', async () => {
    const text = program('', leakage('First') + leakage());
    const { run, folder, standings } = line({ dc: text.replace('1 mA', '3.9 mA') });
    await run('dc', ['A1'], LEAKY);
    writeFileSync(join(folder, 'dc.yaml'), `# Checked\n${text.replace('1 mA', '3.5 mA')}${leakage('Last')}`);
    expect((await run('dc', ['A1'], L1)).ending.verdict).toBe('pass');
    expect(await standings()).toEqual({ A1: 'passed' });
  });

  it('is known to a run that began before the failure', async () => {
    const { run } = line(DC);
    const meanwhile = [
      () => run('dc', ['A1'], LEAKY).then(() => 'A1'),
      async () => 'A2',
      () => run('dc', ['A2'], LEAKY).then(() => undefined),
    ];
    const seen: unknown[] = [];
    let ledger;
    const onEvent = (event) => {
      if (event.type === 'run-started') ledger = event.lot;
      if (event.type === 'test-finished') seen.push(ledger.unit(event.test.serial).standing.state);
    };
    const { ending } = await run('loose', 'open', L1, { scanner: { next: () => meanwhile.shift()!() }, onEvent });
    expect(seen).toEqual(['failed', 'passed']);
    expect(ending).toMatchObject({ verdict: 'fail', standings: [{ serial: 'A1' }, { serial: 'A2' }] });
  });
});

describe('a decision', () => {
  it('cannot accept a unit whose later steps were never measured', async () => {
    const steps = leakage() + leakage('Later');
    const { run, store } = line({ short: program('', steps, 'stop_on_failure: true'), long: program('', steps) });
    await run('short', ['A1'], LEAKY);
    expect(await decide(store, 'A1', 'pass')).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('"Later" was not measured'),
    });
    await run('long', ['A1'], LEAKY);
    expect((await decide(store, 'A1', 'pass')).stdout).toContain('A1: passed');
  });

  it('to accept a unit does not cover a verification that fails afterwards', async () => {
    const { run, store, standings } = line({ rf: program(SETUP, gain('min: 40 dB')) });
    const { folder: out } = await run('rf', ['A1'], L1);
    await decide(store, 'A1', 'pass');
    await run('rf', ['A2'], { resume: true, out, faults: ['cable-drift'] });
    expect(await standings()).toEqual({ A1: 'hold' });
    await decide(store, 'A1', 'pass');
    expect(await standings()).toEqual({ A1: 'passed' });
  });

  it('to hold a unit is not lifted by an easier test', async () => {
    const { run, store, standings } = line(DC);
    await run('dc', ['A1'], L1);
    await decide(store, 'A1', 'hold');
    await run('loose', ['A1'], L1);
    expect(await standings()).toEqual({ A1: 'hold' });
    await run('dc', ['A1'], L1);
    expect(await standings()).toEqual({ A1: 'passed' });
  });
});

describe('names that differ by an inner blank', () => {
  it('are one lot and one unit, unless the blank parts two digits', async () => {
    const { run, store, standings } = line(DC);
    await run('dc', ['A1', 'A2', '1 11'], L1);
    await run('dc', ['A 1', '11 1'], { ...LEAKY, lot: 'L 1' });
    const { folder } = await run('dc', 'open', LEAKY, scanning('A 2'));
    expect(readFileSync(join(folder, 'result.json'), 'utf8')).toContain('"serial":"A2"');
    expect(await standings('L 1')).toEqual({ A1: 'failed', A2: 'failed', '11 1': 'failed' });
    expect((await summaryOf({ store })).yield).toMatchObject({ judged: 4, passed: { final: 1 } });
    expect((await refplane(['history', 'A 1', '--lot', 'L 1', '--store', store])).stdout).toContain('failed');
  });

  it('are one fixture', async () => {
    const { run } = line({ fresh: program(SETUP, gain()), stored: program(RECALL, gain()) });
    await run('fresh', ['A1'], { fixture: 'FX1' });
    expect((await run('stored', ['A2'], { fixture: 'FX 1' })).ending.verdict).toBe('pass');
  });
});

describe('the slips that refplane cannot settle', () => {
  it('are named: a lot in another case, and failures under a sequence that was renamed', async () => {
    const { run, store } = line({ ...DC, renamed: DC.dc.replace('Test part', 'Test part B') });
    await run('dc', ['A1', 'A2'], LEAKY);
    await run('renamed', ['A3'], L1);
    await run('renamed', ['a3'], LEAKY);
    const heard: string[] = [];
    await run('dc', ['A1'], { lot: 'l1' }, { onEvent: (event) => event.type === 'notice' && heard.push(event.text) });
    expect(heard).toEqual([expect.stringContaining('There is a lot "L1" already')]);
    const { stdout } = await refplane(['lot', 'L1', '--store', store]);
    expect(stdout).toMatch(/only under another sequence.*: A1, A2/);
    expect(stdout).toContain('look alike, but count as different units: A3 and a3');
  });
});
