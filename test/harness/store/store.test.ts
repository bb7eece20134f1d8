import { cpSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { baselinesOf, driftLogOf } from '../../../harness/steps/drift/baselines.js';
import { benchFolder } from '../../../harness/store/reference-folder.js';
import { refplane, scratch } from '../../support/cli.js';
import { runSequence } from '../../support/run.js';
import { HEAD, SETUP, sequenceFile, unitSteps } from '../../support/sequences.js';

const LRRM = '{ name: lrrm, method: lrrm, standards: [T, S, O, L]';
const NIGHTLY = `${HEAD}setup:
  - calibrate: ${LRRM} }
  - drift: { calibration: lrrm, max: 0.05, standards: [LT4], checks: [{ of: phase_error, max: 2 deg }] }
`;
const RECALL = `${HEAD}setup:\n  - recall: ${LRRM}, max_age: 12 h, max_insertions: 3 }\n${unitSteps()}`;
const GOLDEN = `${HEAD}${SETUP}  - golden:
      serial: G1
      calibration: lrrm
      bias: { idq: 200 mA, vds: 28 V }
      checks: [{ of: magnitude_error, max: 0.3 dB }]
${unitSteps()}`;

const simulatorFolder = (store: string) => benchFolder(store, { name: 'simulator', source: 'simulator' });
const inStore =
  (store: string) =>
  (text: string, request = {}) =>
    runSequence({ sequence: sequenceFile(text), store, ...request });

function later(hours: number) {
  vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + hours * 3_600_000, shouldAdvanceTime: true });
  onTestFinished(() => void vi.useRealTimers());
}

it('refuses a store that cannot be written, before the bench is touched', async () => {
  const folder = scratch({ store: 'a file' });
  const running = inStore(join(folder, 'store'))(HEAD + SETUP, { out: join(folder, 'run') });
  await expect(running).rejects.toThrow('cannot be kept here');
  expect(readdirSync(folder)).toEqual(['store']);
});

it("refuses a bench's state from a newer refplane before any run begins", async () => {
  const store = scratch();
  mkdirSync(simulatorFolder(store), { recursive: true });
  writeFileSync(join(simulatorFolder(store), 'state.json'), '{"version":2}');
  await expect(inStore(store)(HEAD + SETUP)).rejects.toThrow('newer than this refplane');
  expect(readdirSync(store)).toEqual(['kept']);
});

describe('drift', () => {
  it('ships as nightly-drift: it wants a baseline, passes a steady bench, and names the port that moved', async () => {
    const cwd = scratch();
    const night = (...flags: string[]) => refplane(['run', 'nightly-drift', '--no-report', ...flags], cwd);
    expect(await night()).toMatchObject({ code: 2, stderr: expect.stringContaining('--set-baseline') });
    expect(readdirSync(cwd)).toEqual([]);
    expect((await night('--set-baseline')).code).toBe(0);
    expect((await night()).code).toBe(0);
    expect(await night('--fault', 'cable-drift')).toMatchObject({
      code: 1,
      stdout: expect.stringContaining('port 2 has changed'),
    });
    expect(await night('--fault', 'cable-drift:1')).toMatchObject({
      code: 1,
      stdout: expect.stringContaining('port 1 has changed'),
    });
  });

  it('keeps old baselines, logs each night, and is judged again from its folder alone', async () => {
    const store = scratch();
    const run = inStore(store);
    await run(NIGHTLY, { setBaseline: true });
    const night = await run(NIGHTLY, { faults: ['cable-drift'], out: join(scratch(), 'night') });
    await run(NIGHTLY, { setBaseline: true });
    const logs = baselinesOf(simulatorFolder(store)).map((kept) => driftLogOf(kept).nights.map(({ bound }) => bound));
    expect(logs).toEqual([[night.result.checks[0].worst], []]);
    expect(night.failed.map(({ subject, of }) => `${subject} ${of}`)).toEqual(['lrrm bound', 'LT4 phase_error']);

    const again = await runSequence({ sequence: night.result.sequence.file, bench: night.folder });
    expect(again.result.checks).toEqual(night.result.checks);
  });

  it('sets no baseline from a run that fails, and refuses one of another sweep, source or analyser', async () => {
    const store = scratch();
    const run = inStore(store);
    await run(NIGHTLY.replace('2 deg', '0.001 deg'), { setBaseline: true });
    await expect(run(NIGHTLY)).rejects.toThrow('no baseline yet');

    const { folder } = await run(NIGHTLY, { setBaseline: true });
    await expect(run(NIGHTLY.replace('points: 21', 'points: 11'))).rejects.toThrow(/its sweep was .*21 points/);

    const label = join(baselinesOf(simulatorFolder(store))[0].folder, 'label.json');
    writeFileSync(
      label,
      JSON.stringify({ ...JSON.parse(readFileSync(label, 'utf8')), instruments: 'Another,analyser,1' }),
    );
    await expect(run(NIGHTLY)).rejects.toThrow('its RF hardware was Another,analyser,1');

    rmSync(join(store, 'kept'), { recursive: true });
    await run(NIGHTLY, { bench: folder, setBaseline: true });
    await expect(run(NIGHTLY)).rejects.toThrow('no baseline yet');
  });
});

describe('a stored calibration', () => {
  it('is reused without connecting a standard, until its insertions are used up', async () => {
    const run = inStore(scratch());
    await expect(run(RECALL, { units: ['A1'] })).rejects.toThrow('no verified calibration yet');
    const made = await run(HEAD + SETUP + unitSteps(), { units: ['A1'] });
    const reused = await run(RECALL, { units: ['A1'] });
    expect(reused.events.filter(({ type }) => type === 'connecting')).toHaveLength(1);
    expect(reused.result.checks.at(-1)).toMatchObject({
      verdict: 'pass',
      worst: expect.closeTo(made.result.checks.at(-1)!.worst!, 1),
    });
    expect(reused.result.checks.at(-1)!.uncertainty).toBeGreaterThan(0);

    const again = await runSequence({ sequence: reused.result.sequence.file, bench: reused.folder });
    expect(again.result.checks).toEqual(reused.result.checks);

    await expect(run(RECALL, { units: ['A2', 'A3'] })).rejects.toThrow('1 insertion left of 3');
    const serials = ['A2', 'A3'];
    const scanner = { next: async () => serials.shift() };
    const scanned = await runSequence(
      { sequence: sequenceFile(RECALL), store: made.store, units: 'open' },
      { scanner },
    );
    expect(scanned.result).toMatchObject({
      verdict: 'error',
      error: expect.stringContaining('insertions, so A3 was not'),
    });
    expect(scanned.result.tests.flatMap(({ serial }) => serial ?? [])).toEqual(['A2']);
  });

  it('cannot change within a run that is resumed', async () => {
    const { store } = await runSequence({ sequence: sequenceFile(HEAD + SETUP) });
    const request = { sequence: sequenceFile(RECALL), store };
    await runSequence({ ...request, units: ['A1'] });
    expect((await runSequence({ ...request, units: ['A2'], resume: true })).result.verdict).toBe('pass');
    await inStore(store)(HEAD + SETUP);
    await expect(runSequence({ ...request, units: ['A3'], resume: true })).rejects.toThrow('has been replaced');
  });

  it('is withdrawn when it fails its verification in a resumed run', async () => {
    const request = { sequence: sequenceFile(HEAD + SETUP + unitSteps()), store: scratch() };
    await runSequence({ ...request, units: ['A1'] });
    // Another seed is a bench that has moved.
    await runSequence({ ...request, units: ['A2'], resume: true, seed: 7 });
    await expect(inStore(request.store)(RECALL, { units: ['A2'] })).rejects.toThrow('no verified calibration');
  });

  it('does not come back when a new baseline accepts a drift', async () => {
    const run = inStore(scratch());
    await run(HEAD + SETUP);
    await run(NIGHTLY, { setBaseline: true });
    await run(NIGHTLY, { faults: ['cable-drift'] });
    await run(NIGHTLY, { faults: ['cable-drift'], setBaseline: true });
    await expect(run(RECALL, { units: ['A1'] })).rejects.toThrow('no verified calibration');
  });

  it('is refused when unverified, old, made otherwise, failed since, or after a failed drift check', async () => {
    const store = scratch();
    const run = inStore(store);
    const recall = (text = RECALL, where = store) => inStore(where)(text, { units: ['A1'] });
    await run(HEAD + SETUP);
    await expect(
      recall(
        RECALL.replace('method: lrrm, standards: [T, S, O, L]', 'method: multiline-trl, standards: [T, S, LT1, LT3]'),
      ),
    ).rejects.toThrow('its method was lrrm');
    await expect(recall(RECALL.replace('-20 dBm', '-15 dBm'))).rejects.toThrow('its sweep was');

    const copy = scratch();
    cpSync(join(store, 'kept'), join(copy, 'kept'), { recursive: true });
    const verified = RECALL.replace(
      'unit:',
      '  - verify: { calibration: lrrm, standards: [LT2], checks: [{ of: return_loss, min: 99 dB }] }\nunit:',
    );
    expect((await recall(verified, copy)).result.verdict).toBe('fail');
    await expect(recall(RECALL, copy)).rejects.toThrow('no verified calibration');

    await run(NIGHTLY, { setBaseline: true });
    await run(NIGHTLY, { faults: ['cable-drift'] });
    await expect(recall()).rejects.toThrow('failed its last drift check');
    await run(NIGHTLY);
    expect((await recall()).result.verdict).toBe('pass');

    later(13);
    await expect(recall()).rejects.toThrow('older than 12 h');
    vi.setSystemTime(Date.now() - 14 * 3_600_000);
    await expect(recall()).rejects.toThrow('in the future');
  });
});

it('checks a golden unit against its reference before the lot', async () => {
  const run = inStore(scratch());
  await expect(run(GOLDEN, { units: ['A1'] })).rejects.toThrow('--set-golden');
  await run(GOLDEN, { units: ['A1'], setGolden: true });
  const steady = await run(GOLDEN, { units: ['A1'] });
  const weak = await run(GOLDEN, { units: ['A1'], faults: ['low-gain'] });
  expect(steady.result.verdict).toBe('pass');
  expect(weak.failed).toMatchObject([{ subject: 'G1', of: 'magnitude_error' }]);
  expect(weak.result.untested).toEqual(['A1']);

  const again = await runSequence({ sequence: weak.result.sequence.file, bench: weak.folder });
  expect(again.result.checks).toEqual(weak.result.checks);
});
