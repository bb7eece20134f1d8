import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, vi } from 'vitest';
import { benchFolder } from '../../../harness/store/reference-folder.js';
import { refplane } from '../../support/cli.js';
import { CALIBRATE, DRIFT, gain, GOLDEN, leakage, line, program, RECALL, scanning, VERIFY } from './reuse-support.js';

const notesOf = ({ events }) => events.flatMap((event) => (event.type === 'note' ? event.note.text : [])).join('\n');

describe('recall', () => {
  const programs = {
    make: program(CALIBRATE + VERIFY, ''),
    use: program(RECALL, gain('min: 12 dB, guard_band: true')),
  };

  it('serves only its own fixture, with its uncertainty, until a newer calibration fails there', async () => {
    const { run } = line(programs);
    await run('make', [], { fixture: 'F1' });
    await run('make', [], { fixture: 'F3' });
    await expect(run('use', ['A1'], { fixture: 'F2' })).rejects.toThrow('its fixture was "F3", not "F2"');
    await expect(run('use', ['A1'])).rejects.toThrow('its fixture was "F3", not unnamed');
    expect((await run('use', ['A1'], { fixture: ' F1 ' })).ending.verdict).toBe('pass');
    await run('make', [], { fixture: 'F1', faults: ['swapped-lines'] });
    await expect(run('use', ['A1'], { fixture: 'F1' })).rejects.toThrow('no verified calibration');
    expect((await run('use', ['A1'], { fixture: 'F3' })).ending.verdict).toBe('pass');
  });

  it('calibrates when nothing stored will serve, and such a run resumes and replays', async () => {
    const { run } = line({ either: program(RECALL.replace(' }', ', otherwise: calibrate }') + VERIFY, gain()) });
    const connected = ({ events }) => events.filter(({ type }) => type === 'connecting').length;
    const [first, second] = [await run('either', ['A1']), await run('either', ['A2'])];
    expect([connected(first), connected(second)]).toEqual([6, 2]);
    const resumed = await run('either', ['A3'], { resume: true, out: first.folder });
    expect(resumed.ending.verdict).toBe('pass');
    for (const { folder, result } of [resumed, second]) {
      const values = ({ checks }) => checks.map(({ worst }) => worst);
      expect(values((await run('either', [], { bench: folder })).result).sort()).toEqual(values(result).sort());
    }
  });
});

describe('a replay', () => {
  it('serves each measurement of a device once, in its order, after its own dwell', async () => {
    const setup = CALIBRATE + VERIFY;
    const { run } = line({
      recorded: program(setup, leakage() + gain()),
      renamed: program(setup, leakage('Gate') + gain('min: 13 dB', 'Small signal')),
      soaked: program(setup, leakage() + gain('min: 12 dB', 'Gain', 'dwell: 600 s')),
      again: program(setup, leakage() + gain() + leakage('Afterwards')),
      turned: program(setup, gain() + leakage()),
    });
    const { folder: bench } = await run('recorded', ['A1'], { fixture: 'F1' });
    expect((await run('renamed', [], { bench })).ending.verdict).toBe('pass');
    await expect(run('soaked', [], { bench })).rejects.toThrow('its dwell was 0 s, not 600 s');
    await expect(run('again', [], { bench })).rejects.toThrow('was measured only once');
    await expect(run('turned', [], { bench })).rejects.toThrow('"Leakage" was measured before "Gain"');
    await expect(run('recorded', [], { bench, fixture: 'F2' })).rejects.toThrow('its fixture was "F1"');
  });
});

describe('a resumed run', () => {
  it('measures its drift check afresh', async () => {
    const { run } = line({
      nightly: program(CALIBRATE + DRIFT, gain()),
      make: program(CALIBRATE + VERIFY, ''),
      use: program(RECALL, gain()),
    });
    await run('make', []);
    await run('nightly', ['A0'], { setBaseline: true });
    const { folder: out } = await run('nightly', ['A1']);
    expect((await run('nightly', ['A2'], { resume: true, out })).ending.verdict).toBe('pass');
    const drifted = await run('nightly', ['A3'], { resume: true, out, faults: ['cable-drift'] });
    expect(drifted.failed.map(({ of }) => of)).toEqual(['bound']);
    await expect(run('use', ['A4'])).rejects.toThrow('failed its last drift check');
  });

  it('goes on in the copy that got furthest, and takes its old reports away', async () => {
    const { run } = line({ dc: program('', leakage()) });
    const { folder } = await run('dc', ['A1']);
    cpSync(folder, `${folder} - Copy`, { recursive: true });
    mkdirSync(join(folder, 'report'));
    writeFileSync(join(folder, 'lot.html'), 'A1 passed');
    await run('dc', ['A2'], { resume: true, out: folder });
    expect(readdirSync(folder).filter((name) => /report|lot/.test(name))).toEqual([]);
    await expect(run('dc', ['A3'], { resume: true, out: `${folder} - Copy` })).rejects.toThrow('has gone further');
    expect((await run('dc', ['A3'], { resume: true })).folder).toBe(folder);
  });
});

describe('setting a reference', () => {
  it('compares nothing, says so, and gives the distance from the last', async () => {
    const { run, folder, store } = line({
      golden: program(CALIBRATE + GOLDEN, ''),
      nightly: program(CALIBRATE + DRIFT, ''),
    });
    await run('golden', [], { setGolden: true });
    const args = ['run', 'golden.yaml', '--bench', 'simulator', '--no-report', '--store', store, '--out', 'again'];
    const { stdout } = await refplane([...args, '--set-golden', '--fault', 'low-gain'], folder);
    expect(stdout).toMatch(/SET Golden\n.*Against the last, of .*magnitude_error [5-9]\.\d+ dB/);
    const result = JSON.parse(readFileSync(join(folder, 'again', 'result.json'), 'utf8'));
    expect(result).toMatchObject({ checks: [], setsReferences: ['--set-golden'] });
    expect((await run('golden', [], { bench: join(folder, 'again') })).result.checks).toEqual([]);

    await run('nightly', [], { setBaseline: true });
    const moved = await run('nightly', [], { setBaseline: true, faults: ['cable-drift'] });
    expect(moved.result.checks).toEqual([]);
    expect(moved.events.find(({ type }) => type === 'setting-reference').text).toMatch(/by up to 0\.[12]/);
  });

  it('keeps a golden reference to its dwell', async () => {
    const { run } = line({
      golden: program(CALIBRATE + GOLDEN, ''),
      soaked: program(CALIBRATE + GOLDEN.replace('checks', 'dwell: 1 s, checks'), ''),
    });
    await run('golden', [], { setGolden: true });
    await expect(run('soaked', [])).rejects.toThrow('no reference of G1');
    expect(notesOf(await run('golden', []))).toContain('The reference is from');
  });
});

describe("a bench's state", () => {
  it('is made again from the run folders, with its drift lock, its insertions and its nights', async () => {
    const { run, store } = line({
      nightly: program(CALIBRATE + DRIFT, ''),
      make: program(CALIBRATE + VERIFY, ''),
      use: program(RECALL, gain()),
      dc: program('', leakage()),
    });
    await run('make', []);
    await run('nightly', [], { setBaseline: true });
    await run('use', ['A1', 'A2']);
    await run('nightly', [], { faults: ['cable-drift'] });
    const bench = benchFolder(store, { name: 'simulator', source: 'simulator' });
    const [state, nights] = [
      join(bench, 'state.json'),
      join(bench, 'baselines', readdirSync(join(bench, 'baselines'))[0], 'nights.json'),
    ];
    const read = (file: string) => JSON.parse(readFileSync(file, 'utf8'));
    const [{ bound }] = read(nights).nights;
    const warnings = vi.spyOn(console, 'error').mockImplementation(() => undefined);
    writeFileSync(state, '');
    writeFileSync(nights, '{');
    expect((await run('dc', ['A3'])).ending.verdict).toBe('pass');
    expect(read(nights).nights).toMatchObject([{ bound }]);
    rmSync(state);
    await expect(run('use', ['A4'])).rejects.toThrow('failed its last drift check');
    expect(read(state).insertions).toBe(3);
    expect(warnings.mock.calls.join()).toContain('made again from the run folders');
    warnings.mockRestore();
  });
});

describe("a sequence's rules for its lot", () => {
  it('takes only serial numbers that match, and each only so often', async () => {
    const { run, store } = line({
      dc: program('', leakage(), "revision: B\nserial_pattern: 'GN\\d\\d|REF'\nmax_attempts: 2"),
    });
    await expect(run('dc', ['GN01', 'GN011'])).rejects.toThrow('"GN011" does not match');
    await expect(run('dc', ['GN01', 'GN01', 'GN01'], { lot: 'L1' })).rejects.toThrow('would be judged 3 times');
    expect(readdirSync(store).filter((name) => existsSync(join(store, name, 'run.json')))).toEqual([]);
    await run('dc', ['GN01'], { lot: 'L1' });
    const { events, result } = await run('dc', 'open', { lot: 'L1 ' }, scanning('xREF', 'GN01\u00a0', 'GN01', 'GN02'));
    expect(events.flatMap((event) => (event.type === 'unit-refused' ? event.serial : []))).toEqual(['xREF', 'GN01']);
    expect(result).toMatchObject({ tests: [{ serial: 'GN01' }, { serial: 'GN02' }], sequence: { revision: 'B' } });
    await expect(run('dc', ['GN01'], { lot: 'L1' })).rejects.toThrow('has been judged 2 times');
  });

  it('measures nothing after the first failed step, and no replay passes what was left out', async () => {
    const text = program(CALIBRATE + VERIFY, leakage() + gain(), 'stop_on_failure: true');
    const { run } = line({ short: text, looser: text.replace('max: 1 mA', 'max: 3 mA') });
    const { folder: bench, failed, events } = await run('short', ['A1'], { faults: ['leaky-gate'] });
    expect(failed).toMatchObject([
      { of: 'ig' },
      { notMeasured: true, reason: 'not measured, because an earlier step failed' },
    ]);
    expect(events.filter(({ type }) => type === 'biasing')).toHaveLength(1);
    expect((await run('short', [], { bench })).failed).toEqual(failed);
    await expect(run('looser', [], { bench })).rejects.toThrow('holds no');
  });
});
