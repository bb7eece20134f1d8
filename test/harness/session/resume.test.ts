import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it } from 'vitest';
import { Aborted } from '../../../harness/base/errors.js';
import { readHeader, readTests } from '../../../harness/records/read.js';
import { refplane, scratch, startRefplane } from '../../support/cli.js';
import { seeded } from '../../support/random.js';
import { readResult, runSequence } from '../../support/run.js';
import { HEAD, SMALL, sequenceFile } from '../../support/sequences.js';

async function abortedAtSecondUnit(sequence: string) {
  const stop = new AbortController();
  const onEvent = (event: any) =>
    event.type === 'connecting' && event.target.serial === 'A2' && stop.abort(new Aborted());
  return runSequence({ sequence, units: ['A1', 'A2', 'A3'] }, { signal: stop.signal, onEvent });
}

const DC = `${HEAD}unit:\n  - measure: { name: DC, bias: [{ vgs: -5 V, vds: 2 V }], checks: [{ of: ig, max: 1 mA }] }`;
const scanning = (...serials: string[]) => ({ scanner: { next: async () => serials.shift() } });

describe('--resume', () => {
  it('keeps the calibration, verifies afresh, and tests only the units that are left', async () => {
    const sequence = sequenceFile();
    const first = await abortedAtSecondUnit(sequence);
    expect(first.result).toMatchObject({ verdict: 'aborted', untested: ['A2', 'A3'] });

    // Another seed is another bench, on which the recorded calibration no longer holds.
    const moved = await runSequence({ sequence, store: first.store, resume: true, seed: 7 });
    expect(new Set(moved.failed.map(({ step }) => step))).toEqual(new Set(['lines']));
    expect(moved.result.untested).toEqual(['A2', 'A3']);

    const { result, folder } = await runSequence({ sequence, store: first.store, resume: true });
    const calibrations = ['lrrm.json', 'lrrm-2.json'].map((name) =>
      readFileSync(join(folder, 'calibrations', name), 'utf8'),
    );
    expect(calibrations[1]).toBe(calibrations[0]);
    expect(result.checks.filter(({ of }) => of === 'ig').map(({ subject }) => subject)).toEqual(['A1', 'A2', 'A3']);
    expect(result).toMatchObject({
      id: first.result.id,
      untested: [],
      standings: [{ serial: 'A1', standing: 'hold' }],
    });
    await expect(runSequence({ sequence, store: first.store, resume: true })).rejects.toThrow('This run is finished');
  });

  it('refuses a sequence that has changed, and leaves the record as it was', async () => {
    const sequence = sequenceFile();
    const first = await abortedAtSecondUnit(sequence);
    writeFileSync(sequence, SMALL.replace('5 dB', '1 dB'));
    await expect(runSequence({ sequence, out: first.folder, resume: true })).rejects.toThrow(
      'has changed since this run began',
    );
    expect(readResult(first.folder)).toEqual(first.result);
  });

  it('drops no unit of a list when it goes on by scanner, and none that was scanned', async () => {
    const sequence = sequenceFile(DC);
    const { store } = await abortedAtSecondUnit(sequence);
    const request = { sequence, store, resume: true };
    const short = await runSequence({ ...request, units: 'open' }, scanning('A2'));
    expect(short.result).toMatchObject({ verdict: 'aborted', untested: ['A3'] });

    const stop = new AbortController();
    const onEvent = (event: any) => event.target?.serial === 'B1' && stop.abort(new Aborted());
    await runSequence({ ...request, units: 'open' }, { ...scanning('B1'), signal: stop.signal, onEvent });
    const { result } = await runSequence(request);
    expect(result).toMatchObject({ verdict: 'pass', untested: [] });
    expect(result.checks.map(({ subject }) => subject)).toEqual(['A1', 'A2', 'A3', 'B1']);
  });

  it('passes over a replay, refuses other names and half a folder, and notes instruments that answer late', async () => {
    const sequence = sequenceFile(DC);
    const { store, folder, result } = await abortedAtSecondUnit(sequence);
    const request = { sequence, store, resume: true };
    await runSequence({ sequence, store, bench: folder });
    await expect(runSequence({ ...request, lot: 'L2' })).rejects.toThrow('began with none, not "L2"');

    // So a run is recorded whose bench could not be opened.
    const unopened = { ...readHeader(folder), bench: { ...result.bench, instruments: {} } };
    writeFileSync(join(folder, 'run.json'), JSON.stringify(unopened));
    expect((await runSequence(request)).result).toMatchObject({ id: result.id, verdict: 'pass', bench: result.bench });

    rmSync(join(folder, 'tests', '00001-A1'), { recursive: true });
    await expect(runSequence({ ...request, units: ['A4'] })).rejects.toThrow('lacks 1 of its 4 tests');
    await expect(runSequence({ sequence, bench: folder })).rejects.toThrow('lacks 1 of its 4 tests');
  });

  it('loses no unit and counts none twice, when killed at random moments', async () => {
    const serials = Array.from({ length: 24 }, (_, index) => `U${index}`);
    const cwd = scratch({ 'part.yaml': SMALL, 'lot.txt': serials.join('\n') });
    const folder = join(cwd, 'run');
    const args = ['run', 'part.yaml', '--bench', 'simulator', '--serials', 'lot.txt', '--out', 'run', '--no-report'];
    const random = seeded(5);
    const announced: string[] = [];
    for (let kill = 0; kill < 5; kill++) {
      const { child, output, ended } = startRefplane(kill === 0 ? args : [...args, '--resume'], { cwd });
      const moment = kill === 1 ? /calibrate trl/ : /PASS unit/;
      await expect.poll(() => output.stdout + output.stderr, { interval: 5, timeout: 100_000 }).toMatch(moment);
      await sleep(random() * 100);
      child.kill('SIGKILL');
      announced.push(...[...(await ended).stdout.matchAll(/PASS unit (\S+)/g)].map(([, serial]) => serial));
    }
    expect((await refplane([...args, '--resume'], cwd)).code).toBe(0);

    const passed = [...readTests(folder)].filter(({ kind, verdict }) => kind === 'unit' && verdict === 'pass');
    const files = passed
      .flatMap(({ steps }) => steps[1].observations)
      .flatMap(({ raw, corrected }) => [raw!, corrected!]);
    expect(passed.map(({ serial }) => serial)).toEqual(serials);
    expect(new Set(announced).size).toBe(announced.length);
    expect(files.filter((file) => !existsSync(join(folder, file)))).toEqual([]);
    expect(readResult(folder).checks.filter(({ of }) => of === 'ig')).toHaveLength(serials.length);
  }, 240_000);
});
