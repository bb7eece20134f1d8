import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { describe, expect, it } from 'vitest';
import { findCertificate } from '../../../harness/history/answers/certificate.js';
import { headlineOf } from '../../../reports/certificate/certificate.js';
import { certificateHtml } from '../../../reports/certificate/html.js';
import { releasedStore } from '../../release/pinned.js';
import { lacksChromium, openPage } from '../../support/browser.js';
import { refplane, scratch } from '../../support/cli.js';
import { beginRun, result } from '../../support/made-runs.js';
import { lacksPostgres, startPostgres } from '../../support/postgres.js';
import { runSequence } from '../../support/run.js';
import { sequenceFile } from '../../support/sequences.js';
import { ask } from '../history/support.js';

async function certify(place, serial: string, choice = {}) {
  const certificate = await ask(
    place,
    (database, unreadable) => findCertificate(database, { serial, unreadable, ...choice }),
    { warn: () => undefined },
  );
  return { ...headlineOf(certificate), html: certificateHtml(certificate) };
}

function expectNoPass({ isPass, words, html }, why: string) {
  expect({ isPass, words }).toEqual({ isPass: false, words: expect.stringContaining(`NOT CERTIFIED: ${why}`) });
  expect(html).not.toMatch(/Test certificate|PASSED/);
}

describe('the verdict', () => {
  const made = () => {
    const store = scratch();
    let count = 0;
    return { store, run: (facts = {}) => beginRun(join(store, `run-${++count}`), facts) };
  };

  it('is a pass after a retest, which it lists', async () => {
    const { store, run } = made();
    run().test('A1', 4).test('A1', 6).end();
    const { words, html } = await certify({ store }, 'A1');
    expect(words).toBe('PASSED');
    expect(html).toMatch(/Test certificate: A1.*Failed Gain: S21.db at least 5 dB.*>6 dB</s);
  });

  it.each([
    ['a failure in another lot', 'FAILED', (run) => run({ lot: 'L0' }).test('A1', 4).end()],
    ['a failure in no lot', 'FAILED', (run) => run({ lot: undefined }).test('A1', 4).end()],
    ['a failure in another fixture', 'FAILED', (run) => run({ fixture: 'F2' }).test('A1', 4).end()],
    [
      'a failure of a stricter limit',
      'FAILED',
      (run) =>
        run()
          .test('A1', [result(6, { of: 'S21.db', min: 7 })])
          .end(),
    ],
    ['a hold in another lot', 'ON HOLD', (run) => run({ lot: 'L0' }).test('A1', 6, { hold: 'It drifted.' }).end()],
    ['only some steps in another lot', 'NO VERDICT', (run) => run({ lot: 'L0', partial: true }).test('A1', 6).end()],
    [
      'another sequence that broke',
      'NO VERDICT',
      (run) => run({ sequence: 'Power' }).test('A1', [], { verdict: 'error' }).end(),
    ],
  ])('is no pass after %s, whichever lot is asked for', async (_, why, before) => {
    const { store, run } = made();
    before(run);
    run().test('A1', 6).end();
    expectNoPass(await certify({ store }, 'A1'), why);
    expectNoPass(await certify({ store }, 'A1', { lot: 'L1' }), why);
  });

  it('keeps sources apart, and gives a correlation no say', async () => {
    const { store, run } = made();
    run().test('A1', 6).test('A2', 4).end();
    run({ source: 'simulator' }).test('A1', 4).test('A2', 6).end();
    run({ lot: undefined, correlation: 'L1' }).test('A1', 4).test('A2', 6).test('A3', 6).end();
    expect(await certify({ store }, 'A1')).toMatchObject({
      words: 'PASSED',
      html: expect.stringContaining('Left out'),
    });
    expectNoPass(await certify({ store }, 'A2'), 'FAILED');
    expect((await certify({ store }, 'A2', { source: 'simulator' })).words).toBe('PASSED (SIMULATED)');
    await expect(certify({ store }, 'A3')).rejects.toThrow('only for a correlation');
  });

  it('says that a unit was accepted, and still shows what it failed', async () => {
    const { store, run } = made();
    run().test('A1', 4).end();
    await refplane([
      'decide',
      'A1',
      '--lot',
      'L1',
      '--as',
      'pass',
      '--by',
      'QA',
      '--reason',
      'Waiver 17',
      '--store',
      store,
    ]);
    const { words, html } = await certify({ store }, 'A1');
    expect(words).toBe('ACCEPTED BY DECISION');
    expect(html).toMatch(/Waiver 17.*>FAIL</s);
  });

  it('is no pass beside a run folder that cannot be read', async () => {
    const { store, run } = made();
    run().test('A1', 6).end();
    writeFileSync(join(run().test('A1', 4).end().folder, 'run.json'), '{');
    expectNoPass(await certify({ store }, 'A1'), 'RECORDS DAMAGED');
  });

  it("keeps users' text as text", async () => {
    const { store, run } = made();
    const name = '</style><b>"x';
    run({ lot: name, fixture: name, sequence: name }).test(name, 6).end();
    expect((await certify({ store }, name)).html).not.toContain('<b>');
  });
});

it("reads the release's store, and notices what is lost after the history has read it", async () => {
  const store = releasedStore();
  expect((await certify({ store }, 'A3')).words).toBe('PASSED (SIMULATED)');
  expectNoPass(await certify({ store }, 'A4'), 'FAILED');
  expectNoPass(await certify({ store }, 'B2'), 'NO VERDICT');

  const { attempts } = JSON.parse((await refplane(['history', 'A2', '--json', '--store', store])).stdout);
  const [{ run, folder, sweeps }] = attempts;
  expect((await certify({ store }, 'A2')).isPass).toBe(true);
  rmSync(join(run.folder, sweeps[0]));
  expectNoPass(await certify({ store }, 'A2'), 'RECORDS DAMAGED');
  rmSync(join(run.folder, folder, 'test.json'));
  expect((await certify({ store }, 'A2')).isPass).toBe(false);
});

it.skipIf(lacksChromium())('shows each check, its plot and its trace, and fits the paper', async () => {
  const { store, result } = await runSequence({ sequence: sequenceFile(), units: ['A1'], lot: 'L1', fixture: 'F1' });
  const folder = scratch();
  const { code, stdout } = await refplane(['certificate', 'A1', '--store', store], folder);
  expect({ code, stdout }).toMatchObject({ code: 0, stdout: expect.stringContaining('A1: PASSED (SIMULATED)') });
  expect(await refplane(['certificate', 'A', '--store', store])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('It holds A1'),
  });

  // A4 is the narrower paper: 186 mm between the margins.
  const { page, outside, errors } = await openPage({ width: 703, height: 900 });
  await page.emulateMedia({ media: 'print' });
  await page.goto(pathToFileURL(join(folder, 'A1-certificate.html')).href);
  expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(703);
  expect([outside, errors]).toEqual([[], []]);
  const text = await page.locator('body').innerText();
  const gain = result.checks.at(-1)!;
  const facts = [
    `${Number(gain.worst!.toPrecision(4))} dB`,
    `±${Number(gain.uncertainty!.toPrecision(2))} dB`,
    '≥ 5 dB',
  ];
  const trace = [result.bench.instruments.vna.identity, result.kit!.fingerprint, 'LT2, LT4', 'sequence.yaml'];
  for (const each of [...facts, ...trace, '21 points', 'Vds 28 V', 'no real part']) expect(text).toContain(each);
  expect(await page.locator('svg[aria-label*="S21"]').count()).toBe(1);
});

it.skipIf(lacksPostgres())('is written from a shared database, on a computer with no run folders', async () => {
  const server = await startPostgres();
  try {
    const [database, store] = [await server.newDatabase(), releasedStore()];
    expect((await certify({ store, database }, 'A3')).html).toContain('<svg');
    rmSync(store, { recursive: true });
    const output = join(scratch(), 'page.html');
    const flags = ['--store', store, '--database', database];
    expect((await refplane(['certificate', 'A3', '-o', output, ...flags])).stdout).toContain('PASSED (SIMULATED)');
    expect(readFileSync(output, 'utf8')).toMatch(/within limit.*There are no plots/s);
    expectNoPass(await certify({ store, database }, 'A4'), 'FAILED');

    const other = scratch();
    for (const fixture of ['F1', 'F2']) {
      const run = beginRun(join(other, fixture), {
        fixture,
        steps: [],
        ...(fixture === 'F2' && { lot: undefined, correlation: 'L1' }),
      });
      [1, 2, 3, 4, 5].forEach((unit) => run.test(`C${unit}`, 6 + unit));
      run.end();
    }
    const shared = ['--store', other, '--database', database];
    expect((await refplane(['correlate', 'L1', '--reference', 'F1', '--limit', 'S21.db=0.1 dB', ...shared])).code).toBe(
      0,
    );
    expect((await refplane(['history', '--fixture', 'F2', ...shared])).stdout).toContain('5 insertions');
  } finally {
    server.close();
  }
});
