import { cpSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { Aborted } from '../../../harness/base/errors.js';
import { findLot } from '../../../harness/history/answers/lot.js';
import { summariseLot } from '../../../harness/statistics/lot/summary.js';
import { refplane, scratch } from '../../support/cli.js';
import { lacksPostgres, startPostgres } from '../../support/postgres.js';
import { ask, summaryOf } from '../history/support.js';
import { CALIBRATE, gain, GOLDEN, leakage, line, program, RECALL, scanning, VERIFY } from './reuse-support.js';

const SETUP = CALIBRATE + VERIFY;
const DC = { dc: program('', leakage()) };
const L1 = { lot: 'L1' };
const LEAKY = { ...L1, faults: ['leaky-gate'] };

async function exportsOf(lot: string, store: string) {
  const folder = scratch();
  const args = [
    'lot',
    lot,
    '--store',
    store,
    '--json',
    '--csv',
    'csv',
    '--junit',
    'junit',
    '--stdf',
    'stdf',
    '-o',
    'html',
  ];
  const { stdout } = await refplane(args, folder);
  const [csv, junit, stdf, html] = ['csv', 'junit', 'stdf', 'html'].map((name) =>
    readFileSync(join(folder, name), 'latin1'),
  );
  return { json: JSON.parse(stdout), csv, junit, stdf, html };
}

describe('a failure', () => {
  it('is cleared by the same check or a stricter one under the same conditions, and by nothing else', async () => {
    const { run, standings } = line({
      ...DC,
      rf: program(SETUP, gain()),
      looser: program(SETUP, gain('min: 1 dB')),
      stricter: program(SETUP, gain('min: 13 dB, bin: weak')),
      soaked: program(SETUP, gain('min: 12 dB', 'Gain', 'dwell: 1 s')),
      renamed: program('', leakage()).replace('Test part', 'Other'),
    });
    const all = ['dc', 'looser', 'soaked', 'renamed', 'fixture', 'stricter'];
    await run('rf', all, { ...L1, faults: ['low-gain'] });
    await run('rf', ['fixture'], { ...L1, fixture: 'F2' });
    const renamed = await run('renamed', ['renamed'], L1);
    for (const name of ['dc', 'looser', 'soaked', 'stricter']) await run(name, [name], L1);
    expect(await standings()).toEqual({
      ...Object.fromEntries(all.map((serial) => [serial, 'failed'])),
      stricter: 'passed',
    });
    expect(renamed.result).toMatchObject({
      standings: [{ standing: 'failed' }],
      tests: [{ standing: 'failed', bin: 'S21.db' }],
    });
  });

  it('stands when the run is stopped or killed after it, and its retest is no first pass', async () => {
    const { run, store } = line({ dc: program('', leakage() + leakage('Later')) });
    const stop = new AbortController();
    const onEvent = (event) => event.type === 'checked' && stop.abort(new Aborted());
    const { folder } = await run('dc', ['A1'], LEAKY, { signal: stop.signal, onEvent });
    for (const file of ['ending.json', 'result.json', 'tests/00001-A1/test.json']) rmSync(join(folder, file));
    expect((await summaryOf({ store })).notable).toMatchObject([{ standing: 'failed', bin: 'ig' }]);
    await run('dc', [], { resume: true, out: folder });
    expect((await summaryOf({ store })).yield).toMatchObject({ judged: 1, passed: { firstPass: 0, final: 1 } });
  });

  it('comes after the pass that it followed, whatever the clock says', async () => {
    const { run, standings } = line(DC);
    await run('dc', ['A1'], L1);
    vi.useFakeTimers({ toFake: ['Date'], now: Date.now() - 600_000, shouldAdvanceTime: true });
    await run('dc', ['A1'], LEAKY).finally(() => vi.useRealTimers());
    expect(await standings()).toEqual({ A1: 'failed' });
  });

  it('is set aside by a decision, which covers no later one', async () => {
    const { run, store, standings } = line(DC);
    await run('dc', ['A1', 'A2'], LEAKY);
    await run('dc', ['A2'], L1);
    const decide = (serial: string, as: string) =>
      refplane([
        'decide',
        serial,
        '--lot',
        'L1',
        '--store',
        store,
        '--as',
        as,
        '--by',
        'qa-1',
        '--reason',
        'Waiver <7>',
      ]);
    expect(await decide('A9', 'pass')).toMatchObject({ code: 2, stderr: expect.stringContaining('no unit "A9"') });
    expect((await decide('A1', 'pass')).stdout).toContain('A1: passed');
    await decide('A2', 'hold');
    const { json, html, csv } = await exportsOf('L1', store);
    expect(json.yield).toMatchObject({ passed: { firstPass: 0, final: 1 }, held: ['A2'] });
    expect([html, csv]).toEqual([
      expect.stringContaining('Waiver &lt;7&gt;'),
      expect.stringContaining('Accepted by qa-1'),
    ]);
    await run('dc', ['A1'], LEAKY);
    await run('dc', ['A2'], L1);
    expect(await standings()).toEqual({ A1: 'failed', A2: 'passed' });
  });
});

describe('a hold', () => {
  it('follows a closing verification that fails, in every output, until the unit is tested again', async () => {
    const { run, store, standings } = line({ rf: program(SETUP, gain()) });
    const { folder: out } = await run('rf', ['A1', 'A2'], L1);
    await run('rf', ['A3'], { resume: true, out, faults: ['cable-drift'] });
    const resumed = await run('rf', ['A2'], { resume: true, out });
    expect(resumed.ending).toMatchObject({ verdict: 'fail', standings: [{ serial: 'A1', standing: 'hold' }] });
    expect(await standings()).toEqual({ A1: 'hold', A2: 'passed' });

    const { json, csv, junit, stdf, html } = await exportsOf('L1', store);
    expect(json.yield).toMatchObject({ judged: 3, passed: { final: 2 }, held: ['A1'] });
    expect(csv).toContain('unit A1,A1,1,false,true,hold,on hold');
    expect(junit).toMatch(/unit A1"[^>]*><failure message="On hold/);
    for (const text of [stdf, html]) expect(text).toContain('on hold');
    expect((await refplane(['history', 'A1', '--store', store])).stdout).toMatch(/on hold[^]*HOLD/);
    expect((await run('rf', [], { bench: out })).ending).toMatchObject({
      verdict: 'fail',
      standings: [{ serial: 'A1' }],
    });

    await refplane(['report', out, '--store', store]);
    const results = readdirSync(join(out, 'allure-results')).filter((name) => name.endsWith('-result.json'));
    const shown = results.map((name) => JSON.parse(readFileSync(join(out, 'allure-results', name), 'utf8')));
    expect(shown.filter(({ name }) => name === 'unit A1')).toMatchObject([
      { status: 'broken', statusDetails: { message: expect.stringContaining('on hold') } },
    ]);
  });

  it('is not lifted by a retest whose verification has been loosened', async () => {
    const { run, standings } = line({
      stored: program(RECALL + VERIFY, gain()),
      fresh: program(SETUP, gain()),
      loose: program(SETUP.replace('2 deg', '20 deg'), gain()),
    });
    await run('fresh', ['A1'], L1);
    await run('stored', ['A2'], { ...L1, faults: ['cable-drift'] });
    await run('loose', ['A1'], L1);
    expect(await standings()).toEqual({ A1: 'hold' });
    await run('fresh', ['A1'], L1);
    expect((await standings()).A1 ?? 'passed').toBe('passed');
  });

  it('reaches other lots through a stored calibration or a golden unit, but not through a new calibration', async () => {
    const { run, standings } = line({
      fresh: program(SETUP, gain()),
      stored: program(RECALL + VERIFY, gain()),
      golden: program(CALIBRATE + GOLDEN, gain()),
    });
    await run('fresh', ['A1'], L1);
    // With the same seed, the simulator would make the very same calibration again.
    expect((await run('fresh', ['X1'], { lot: 'L2', seed: 2, faults: ['swapped-lines'] })).failed).toMatchObject([
      { step: 'Lines' },
    ]);
    await run('fresh', ['A2'], L1);
    await run('stored', ['A3'], L1);
    await run('stored', ['X1'], { lot: 'L2', faults: ['cable-drift'] });
    expect(await standings()).toEqual({ A3: 'hold' });
    await run('golden', ['A4'], { ...L1, setGolden: true });
    await run('golden', ['X1'], { faults: ['low-gain'] });
    expect(await standings()).toEqual({ A3: 'hold', A4: 'hold' });
  });
});

describe('damage', () => {
  it('never takes a failed retest out of its lot, and every export marks it', async () => {
    const { run, store } = line(DC);
    await run('dc', ['A1', 'A2'], L1);
    const retest = (await run('dc', ['A1'], LEAKY)).folder.slice(store.length);
    const spoil = (...files: string[]) => {
      const copy = join(scratch(), 'store');
      cpSync(store, copy, { recursive: true });
      rmSync(join(copy, 'history.sqlite'));
      for (const file of files) {
        if (file.endsWith('.json')) writeFileSync(join(copy, retest, file), '');
        else rmSync(join(copy, retest, file), { recursive: true });
      }
      return copy;
    };
    const summaryIn = (copy: string) =>
      ask({ store: copy }, async (database) => summariseLot(await findLot(database, L1)), { warn: () => undefined });
    for (const files of [
      ['ending.json'],
      ['run.json'],
      ['run.json', 'run.spare.json'],
      ['tests/00001-A1/test.json'],
      ['tests/00001-A1'],
      ['tests/00001-A1', 'ending.json'],
    ]) {
      expect(await summaryIn(spoil(...files)), files.join()).toMatchObject({
        notable: [{ serial: 'A1', standing: 'failed' }],
        runs: [{ damaged: false }, { damaged: true }],
      });
    }
    const traceless = spoil('tests/00001-A1', 'result.json');
    const { json, csv, junit, stdf, html } = await exportsOf('L1', traceless);
    expect(json.yield).toMatchObject({ judged: 3, passed: { firstPass: 0, final: 0 } });
    for (const text of [csv, junit, stdf, html]) expect(text).toMatch(/missing or damaged/);

    const half = join(spoil('tests/00001-A1'), retest);
    rmSync(join(half, 'ending.json'));
    const before = readFileSync(join(half, 'result.json'), 'utf8');
    expect((await refplane(['report', half, '--record-only'])).code).toBe(2);
    await expect(run('dc', [], { bench: half })).rejects.toThrow('lacks 1 of its 1 test');
    expect(readFileSync(join(half, 'result.json'), 'utf8')).toBe(before);
  });

  it('counts the tests of two copies that went different ways', async () => {
    const { run, store } = line(DC);
    const { folder } = await run('dc', ['A1'], L1);
    const elsewhere = scratch();
    cpSync(folder, join(elsewhere, 'run'), { recursive: true });
    await run('dc', ['A2', 'A3'], { resume: true, out: folder });
    await run('dc', 'open', { ...LEAKY, resume: true, out: join(elsewhere, 'run'), store: elsewhere }, scanning('A2'));
    cpSync(join(elsewhere, 'run'), `${folder} - Copy`, { recursive: true });
    for (let time = 0; time < 2; time++) {
      const summary = await ask({ store }, async (database) => summariseLot(await findLot(database, L1)), {
        warn: () => undefined,
      });
      expect(summary).toMatchObject({
        yield: { judged: 3, passed: { final: 2 } },
        notable: [{ serial: 'A2', standing: 'failed', attempts: 2 }],
      });
    }
  });

  it.skipIf(lacksPostgres())("lets no stale copy delete another store's tests from a shared database", async () => {
    const server = await startPostgres();
    onTestFinished(() => server.close());
    const database = await server.newDatabase();
    const { run, store } = line(DC);
    const { folder } = await run('dc', ['A1'], { ...L1, database });
    const office = scratch();
    cpSync(folder, join(office, 'run'), { recursive: true });
    await run('dc', 'open', { ...LEAKY, database, resume: true, out: folder }, scanning('A1', 'A2'));
    for (const place of [office, join(office, 'nowhere'), store]) {
      expect((await summaryOf({ store: place, database })).yield).toMatchObject({ judged: 2, passed: { final: 0 } });
    }
  });
});
