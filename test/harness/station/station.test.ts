import { appendFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { readHeader } from '../../../harness/records/read.js';
import { refplane, scratch } from '../../support/cli.js';
import { readResult, runSequence } from '../../support/run.js';
import { HEAD, sequenceFile } from '../../support/sequences.js';
import { servedBench, startStation } from './support.js';

const LRRM = 'name: lrrm, method: lrrm, standards: [T, S, O, L]';
const VERIFY = '  - verify: { calibration: lrrm, standards: [LT2], checks: [{ of: phase_error, max: 2 deg }] }\n';
const CALIBRATED = `${HEAD}setup:\n  - calibrate: { ${LRRM} }\n${VERIFY}`;
/** On the simulator, A1 and A2 pass this, and A3 and A5 fail. */
const SORTING = `unit:
  - measure: { name: Sort, bias: [{ idq: 200 mA, vds: 28 V }], checks: [{ of: vgs, min: -3 V, bin: low }] }
`;

function skipHours(hours: number) {
  vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + hours * 3_600_000, shouldAdvanceTime: true });
  onTestFinished(() => void vi.useRealTimers());
}

describe('a station', () => {
  test('asks before a retest, pauses after failures, and shows no old verdict meanwhile', async () => {
    const sequence = sequenceFile(`${CALIBRATED}pause_after_failures: 2\n${SORTING}`);
    const { answer, asked } = await startStation({ sequence });
    await answer('Scan', 'A1');
    expect((await asked('Scan')).banner).toMatchObject({ word: 'PASS', subject: 'A1' });
    await answer('Scan', 'A1');
    expect((await asked('A1 has been tested in this lot, and passed')).banner.word).toBe('Next');
    await answer('tested', 'Scan another');
    expect(await asked('Scan')).toMatchObject({ banner: { word: 'Ready' }, recent: [{ serial: 'A1' }] });

    await answer('Scan', 'A3');
    await answer('Scan', 'A3');
    await answer('and failed', 'Test it again');
    expect((await asked('Scan')).banner).toMatchObject({ word: 'FAIL', subject: 'A3 (attempt 2)', bin: 'low' });
    await answer('Scan', 'A5');
    expect(await asked('2 units in a row')).toMatchObject({
      banner: { subject: 'A5', why: 'Gate voltage too low' },
      prompt: { choices: ['verify', 'continue', 'stop'] },
    });
    await answer('in a row', 'verify');
    await answer('Scan', 'A2');
    expect(await asked('Scan')).toMatchObject({
      banner: { word: 'PASS', subject: 'A2' },
      yield: { value: '50 %', detail: '2 of 4 passed' },
      steps: [{ name: 'Sort', state: 'pass', done: 1 }],
    });
    skipHours(0.1);
    expect((await asked('Scan')).banner).toMatchObject({ word: 'Ready', lines: ['The last unit, A2, passed.'] });
  });

  test('continues a lot with its yield and the age of its calibration, and starts the next afresh', async () => {
    const [sequence, out] = [sequenceFile(CALIBRATED + SORTING), join(scratch(), 'run')];
    const { station, answer, asked, worked } = await startStation({ sequence, out, lot: 'L1' });
    await answer('Scan', 'A3');
    await asked('Scan');
    station.stop();
    await asked('What next?');
    skipHours(3);
    await answer('What next?', 'Continue the lot');
    expect(await asked('Scan')).toMatchObject({
      yield: { detail: '0 of 1 passed' },
      calibration: { value: '3 h old', detail: 'verified < 2 min ago' },
    });
    await answer('Scan', 'A1');
    await answer('Scan', 'END');
    expect((await asked('What next?')).banner).toMatchObject({ word: 'Lot finished', lines: ['1 of 2 passed.'] });
    expect(readResult(out).verdict).toBe('fail');

    await answer('What next?', 'Start a new lot');
    await answer('name', 'L2');
    await answer('Who is testing', '');
    await answer('Which fixture', '');
    await answer('Start with lot L2, no operator, fixture FX1', 'Start');
    expect(await asked('Scan')).toMatchObject({ recent: [], calibration: { value: '< 2 min old' } });
    await answer('Scan', 'A1');
    await answer('Scan', 'end');
    await asked('What next?');
    appendFileSync(sequence, 'colour: red\n');
    await answer('What next?', 'Continue the lot');
    expect((await asked('What next?')).banner).toMatchObject({
      word: 'NOT STARTED',
      lines: expect.arrayContaining([expect.stringContaining('colour')]),
    });
    await answer('What next?', 'Close the station');
    const last = await worked;
    expect([last.verdict, readHeader(last.folder).lot]).toEqual(['pass', 'L2']);
  });

  test('knows the earlier runs of its lot, and asks who tests the next', async () => {
    const sequence = sequenceFile(HEAD + SORTING);
    const details = { sequence, lot: 'F1', operator: 'day shift', fixture: 'FX1' };
    const { store } = await runSequence({ ...details, units: ['A1', 'A3', 'A3'] });
    const { answer, asked, worked } = await startStation({ ...details, store });
    expect((await asked('Scan')).yield.detail).toBe('1 of 2 passed');
    await answer('Scan', 'A3');
    await answer('A3 has been tested in this lot, and failed', 'Test it again');
    expect(await asked('Scan')).toMatchObject({ banner: { subject: 'A3 (attempt 3)' }, recent: [{ attempts: 3 }] });
    await answer('Scan', 'end');
    await answer('What next?', 'Start a new lot');
    await answer('name', 'F2');
    await answer('Who is testing', 'night shift');
    await answer('to keep FX1', '');
    await answer('Start with', 'Start');
    await answer('Scan the next', 'end');
    await answer('What next?', 'Close the station');
    expect(readHeader((await worked).folder)).toMatchObject({ lot: 'F2', operator: 'night shift', fixture: 'FX1' });
  });

  test('asks for what it was not given, and goes on with the lot under the next shift', async () => {
    const bare = { lot: undefined, operator: undefined, fixture: 'FX1' };
    const { answer, asked, worked } = await startStation({ sequence: sequenceFile(HEAD + SORTING), ...bare });
    await answer("lot's name", '');
    await answer('Who is testing', 'day shift');
    expect((await asked('no lot')).prompt).toMatchObject({ choices: ['Change', 'Start'] });
    await answer('no lot', 'Change');
    await answer("lot's name", 'L7');
    await answer('Who is testing', 'day shift');
    await answer('Start with lot L7, operator day shift, fixture FX1', 'Start');
    await answer('Scan the next', 'End the lot');
    await answer('End the lot?', 'Go on testing');
    await answer('Scan the next', 'A3');
    await answer('Scan the next', 'end');
    for (const last of ['Go back', 'Start']) {
      await answer('What next?', 'Change the shift');
      await answer('Who is testing', 'night shift');
      await answer('Which fixture', '');
      await answer('Start with lot L7', last);
    }
    await answer('Scan the next', 'A1');
    expect((await asked('Scan the next')).yield.detail).toBe('1 of 2 passed');
    await answer('Scan the next', 'end');
    await answer('What next?', 'Close the station');
    expect(readHeader((await worked).folder)).toMatchObject({ lot: 'L7', operator: 'night shift', fixture: 'FX1' });
  });

  test('asks for no fixture in a lot of fixtures', async () => {
    const { answer, asked } = await startStation({
      sequence: 'fixture-acceptance',
      operator: undefined,
      fixture: undefined,
    });
    await answer('Who is testing', 'day shift');
    expect((await asked('Start with')).prompt!.text).toBe('Start with lot L0, operator day shift?');
  });

  describe('with a unit that was stopped', () => {
    /** A1 has passed, A2 was stopped at its prompt, and the station asks what is next. */
    async function stoppedAtA2(request = {}) {
      const unit = SORTING.replace('unit:\n', 'unit:\n  - prompt: { name: Clamp, text: Close the clamp }\n');
      const started = await startStation({ sequence: sequenceFile(CALIBRATED + unit), ...request });
      await started.answer('Scan', 'A1');
      await started.answer('clamp', 'Done');
      await started.answer('Scan', 'A2');
      await started.asked('clamp');
      started.station.stop();
      await started.asked('What next?');
      return started;
    }

    test('lists it as waiting, until it is tested or set aside', async () => {
      const { answer, asked } = await stoppedAtA2();
      await answer('What next?', 'Continue the lot');
      expect((await asked('Scan')).waiting).toEqual(['Waiting: A2 (no verdict)']);
      await answer('Scan', 'end');
      expect((await asked('Still to be tested')).banner.word).toBe('Units are waiting');
      await answer('Still to be tested: A2', 'Set aside and end the lot');
      expect((await asked('What next?')).banner).toMatchObject({
        word: 'Lot left open',
        lines: ['1 of 1 passed.', 'Set aside, and not passed: A2 (no verdict).'],
      });
      await answer('What next?', 'Continue the lot');
      await answer('Scan', 'end');
      await answer('Still to be tested', 'Go on testing');
      await answer('Scan', 'A2');
      await answer('clamp', 'Done');
      await answer('Scan', 'end');
      expect(await asked('What next?')).toMatchObject({ banner: { word: 'Lot finished' }, waiting: [] });
    });

    test('gives a failed verification its own ending', async () => {
      const { station, store, close } = await stoppedAtA2();
      await close();
      const { sequence } = station.first.request;
      const { answer, asked, worked } = await startStation({ sequence, store, resume: true, faults: ['cable-drift'] });
      // Units rest on the calibration, so only the verification's own line is offered.
      expect((await asked('Measure a standard again?')).prompt).toMatchObject({ choices: ['LT2', 'stop'] });
      await answer('again', 'stop');
      expect((await asked('What next?')).banner.word).toBe('SETUP FAILED');
      await answer('What next?', 'Close the station');
      expect((await worked).verdict).toBe('fail');
    });

    test('keeps the counts when the bench is lost', async () => {
      const { simulator, bench } = await servedBench({ realtime: false });
      const { answer, asked, worked } = await stoppedAtA2({ bench });
      await simulator.loseLink('drain');
      await answer('What next?', 'Continue the lot');
      expect(await asked('What next?')).toMatchObject({
        banner: { word: 'ERROR' },
        yield: { detail: '1 of 1 passed' },
        calibration: { value: '< 2 min old' },
        waiting: ['Waiting: A2 (no verdict)'],
      });
      await answer('What next?', 'Close the station');
      expect((await worked).verdict).toBe('error');
    });
  });

  test('gives a recalled calibration its own age, and charts the drift', async () => {
    const drift = sequenceFile(`${CALIBRATED}  - drift: { calibration: lrrm, max: 0.05 }\n`);
    const { store } = await runSequence({ sequence: drift, fixture: 'FX1', setBaseline: true });
    await runSequence({ sequence: drift, fixture: 'FX1', store });
    skipHours(5);
    const sequence = sequenceFile(
      `${HEAD}setup:\n  - recall: { ${LRRM}, max_age: 12 h, max_insertions: 9 }\n${SORTING}`,
    );
    const { url, asked, close } = await startStation({ sequence, store });
    expect((await asked('Scan')).calibration).toEqual({ value: '5 h old', detail: 'verified 5 h ago' });

    const charts = await (await fetch(url.replace('?', 'drift?'))).json();
    expect(charts).toMatchObject([{ title: expect.stringMatching(/^simulator: lrrm/), failed: false }]);
    expect(charts[0].svg).toMatch(/Control chart since the baseline of [^<]*\d[:.]\d\d.*SIMULATED/);
    const { verdict, signal } = await close();
    expect([verdict, signal.reason.signal]).toEqual(['aborted', 'SIGTERM']);
  });

  test('says that a unit makes no contact, and judges it once it is seated', async () => {
    const { answer, asked } = await startStation({ sequence: sequenceFile(HEAD + SORTING), faults: ['badly-seated'] });
    await answer('Scan', 'A1');
    expect((await asked('Retry?')).banner).toMatchObject({ word: 'NO CONTACT', subject: 'A1' });
    await answer('Retry?', 'retry');
    expect((await asked('Scan')).banner.word).toBe('PASS');
  });

  test('tells an open page that it was closed, so that the page does not take it for lost', async () => {
    const { url, asked, close } = await startStation({ sequence: sequenceFile(HEAD + SORTING) });
    await asked('Scan');
    const feed = (await fetch(url.replace('?', 'feed?'))).text();
    await close();
    const changes = (await feed)
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line));
    expect(Object.assign({}, ...changes)).toMatchObject({ isClosed: true, fixture: { state: 'off' } });
  });

  test('never calls a fixture off that it could not reach', async () => {
    const { simulator, bench } = await servedBench();
    await simulator.loseLink('vna');
    const { asked } = await startStation({ sequence: sequenceFile(CALIBRATED), bench });
    expect(await asked('What next?')).toMatchObject({ banner: { word: 'ERROR' }, fixture: { state: 'unknown' } });
  });

  test('shows the danger of a bench that is found live and cannot be powered down', async () => {
    const { simulator, bench } = await servedBench({ startLive: { vgs: -3, vds: 28 } });
    await simulator.loseLink('drain');
    const { asked } = await startStation({ sequence: sequenceFile(CALIBRATED), bench });
    expect((await asked('What next?')).fixture).toMatchObject({
      state: 'unknown',
      danger: expect.stringContaining('DO NOT TOUCH'),
    });
  });

  test('lets a wrong scan be taken back, and pauses before the next unit goes in', async () => {
    const { bench, putIn } = await servedBench({ byHand: true });
    const unit = 'unit:\n  - measure: { bias: { vgs: -8 V, vds: 2 V }, checks: [{ of: vds, min: 20 V }] }\n';
    const [sequence, out] = [sequenceFile(`${HEAD}pause_after_failures: 1\n${unit}`), join(scratch(), 'run')];
    const { answer, asked } = await startStation({ sequence, bench, out });
    await answer('Scan the next', 'WRONG');
    await answer('Connect WRONG', 'Scan another');
    await answer('Scan the next', 'A1');
    await putIn({ kind: 'device', serial: 'A1' });
    await answer('Connect A1', 'Done');
    await answer('in a row', 'continue');
    await answer('Scan the next', 'A2');
    await answer('Connect A2', 'Done');
    await answer('in a row', 'continue');
    await answer('Scan the next', 'end');
    await asked('What next?');
    expect(readResult(out).tests.map(({ serial, verdict }) => `${serial} ${verdict}`)).toEqual(['A1 fail', 'A2 fail']);
  });

  test('exits with 2 when its first lot is bad input', async () => {
    const flags = ['--bench', 'simulator', '--resume', '--store', scratch()];
    const { code, stderr } = await refplane(['station', sequenceFile(HEAD + SORTING), ...flags]);
    expect([code, stderr]).toEqual([2, expect.stringContaining('The store holds no run of this sequence')]);
  });
});
