import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { builtPath } from '../../../harness/files/package.js';
import { buildReport, startReporting } from '../../../harness/runner/reporting.js';
import { allureResults, packedIn, SampleRun } from '../../reports/sample-run.js';
import { scratch } from '../../support/cli.js';
import { findProgram, lacks } from '../../support/needs.js';

const REPORTING = JSON.stringify(pathToFileURL(builtPath('harness/runner/reporting.js')));
const PATIENTLY = { timeout: 100_000, interval: 50 };

const statuses = (folder: string) => allureResults(folder).map(({ name, status }) => `${name} ${status}`);
const resultsAre = (folder: string, wanted: string[]) =>
  vi.waitFor(() => expect(statuses(folder)).toEqual(wanted), PATIENTLY);

/** The processes that `parent` started, whose command line holds `word`. */
function childrenOf(parent: number, word = '') {
  return execFileSync('ps', ['-A', '-o', 'pid=,ppid=,nice=,args='], { encoding: 'utf8' })
    .split('\n')
    .map((line) => ({ line, numbers: line.trim().split(/\s+/).map(Number) }))
    .filter(({ line, numbers }) => numbers[1] === parent && line.includes(word))
    .map(({ numbers: [pid, , nice] }) => ({ pid, nice }));
}

const runner = () => childrenOf(process.pid, 'config.js')[0];

function isRunning(pid: number) {
  try {
    return !execFileSync('ps', ['-o', 'stat=', '-p', String(pid)], { encoding: 'utf8' }).startsWith('Z');
  } catch {
    return false;
  }
}

afterEach(() => vi.unstubAllEnvs());

describe.skipIf(lacks('ps', findProgram('ps')))('following a run', () => {
  it('records each test as it ends, in one worker, and agrees with the records', async () => {
    vi.stubEnv('ALLURE_LABEL_ALLURE_TESTPLAN_SKIP', 'true');
    const run = new SampleRun(scratch());
    const expected = ['A1', 'A2', 'A3', 'A4', 'A5'].map((serial, index) => run.heading(serial, index));
    const reporting = startReporting(run.folder, { expected });

    reporting.testFinished(run.unit('A1', 8));
    await resultsAre(run.folder, ['A1 passed']);
    const workers = childrenOf(runner().pid);
    expect(workers).toHaveLength(1);
    expect(runner().nice).toBeGreaterThan(0);

    const diagnosis = { notes: [{ level: 'diagnosis', text: 'Port 2 has a bad contact.' }] } as const;
    reporting.testFinished(run.unit('A2', 4, { bin: 'gain' }, diagnosis));
    reporting.testFinished(run.unit('A3', 3));
    reporting.testFinished(run.unit('A3', 7));
    reporting.testFinished(run.unit('A4', 7, { verdict: 'error', error: 'The link broke' }, { verdict: 'error' }));
    await resultsAre(run.folder, ['A1 passed', 'A2 failed', 'A3 failed', 'A4 broken']);
    expect(childrenOf(runner().pid)).toEqual(workers);

    run.end({ verdict: 'error', error: 'The drain did not discharge', untested: ['A4', 'A5'] });
    const report = await reporting.finish();

    expect(report).toBe(join(run.folder, 'report', 'index.html'));
    expect(readdirSync(join(run.folder, 'report'))).toEqual(['index.html']);
    expect(statuses(run.folder)).toEqual([
      ...['A1 passed', 'A2 failed', 'A3 failed', 'A3 passed', 'A4 broken'],
      ...['The run broken', 'unit A5 skipped'],
    ]);
    const counts = { total: 6, passed: 2, failed: 1, broken: 2, skipped: 1, retries: 1 };
    expect(packedIn(report, 'widgets/statistic.json')).toMatchObject(counts);

    const [, failed, , , broken] = allureResults(run.folder);
    expect(failed.statusDetails.message).toMatch(
      /S21\.db: 4 dB at 4 GHz.*\nBias AB was .*\nDiagnosis: Port 2 has a bad contact/,
    );
    expect(failed.statusDetails.trace).toMatch(/> +5 \|.*of: S21\.db/);
    expect(failed.stop - failed.start).toBe(3000);
    const [, check, ...attached] = failed.steps[0].steps;
    expect(check.status).toBe('failed');
    expect(check.parameters).toEqual(
      expect.arrayContaining([
        { name: 'Value', value: '4 dB' },
        { name: 'Limit', value: '≥ 5 dB' },
        { name: 'Margin', value: '-1 dB' },
      ]),
    );
    expect(attached.map(({ attachments }: any) => attachments[0].source.split('.')[1])).toEqual(['csv', 'svg', 's2p']);
    expect(broken.steps[0].status).toBe('broken');
    expect(childrenOf(process.pid, 'dist')).toEqual([]);
  });

  it('makes again what a dead worker, a dead runner and a dead generator left out', async () => {
    const run = new SampleRun(scratch());
    const expected = ['A1', 'A2', 'A3', 'A4'].map((serial, index) => run.heading(serial, index));
    const reporting = startReporting(run.folder, { expected });
    reporting.testFinished(run.unit('A1', 8));
    await resultsAre(run.folder, ['A1 passed']);

    process.kill(childrenOf(runner().pid)[0].pid, 'SIGKILL');
    reporting.testFinished(run.unit('A2', 8));
    reporting.testFinished(run.unit('A3', 4));
    await vi.waitFor(() => expect(statuses(run.folder)).toContain('A3 failed'), PATIENTLY);
    expect(statuses(run.folder)).not.toContain('A2 failed');

    for (const { pid } of childrenOf(process.pid, 'dist')) process.kill(pid, 'SIGKILL');
    reporting.testFinished(run.unit('A4', 8));
    run.end({ verdict: 'fail' });
    const report = await reporting.finish();
    expect(statuses(run.folder)).toEqual(['A1 passed', 'A2 passed', 'A3 failed', 'A4 passed']);
    expect(packedIn(report, 'widgets/statistic.json')).toMatchObject({ total: 4, passed: 3, failed: 1 });
  });

  it('leaves no process and no temporary file when refplane is killed', async () => {
    const [run, temporary] = [new SampleRun(scratch()), scratch()];
    const script = `
      import { startReporting } from ${REPORTING};
      setInterval(() => {}, 1000);
      const expected = ${JSON.stringify([run.heading('A1', 0), run.heading('A2', 1)])};
      startReporting(${JSON.stringify(run.folder)}, { expected }).testFinished(${JSON.stringify(run.unit('A1', 8))});`;
    const owner = spawn(process.execPath, ['--input-type=module'], { env: { ...process.env, TMPDIR: temporary } });
    owner.stdin.end(script);
    await resultsAre(run.folder, ['A1 passed']);
    const started = childrenOf(owner.pid!).flatMap((child) => [child, ...childrenOf(child.pid)]);
    expect(started).toHaveLength(3);

    owner.kill('SIGKILL');
    await once(owner, 'exit');
    await vi.waitFor(() => expect(started.filter(({ pid }) => isRunning(pid))).toEqual([]), PATIENTLY);
    expect(readdirSync(temporary).filter((name) => name.startsWith('refplane'))).toEqual([]);
  });
});

it('lets a process end that never asks for its report', () => {
  const run = new SampleRun(scratch());
  const script = `
    import { startReporting } from ${REPORTING};
    startReporting(${JSON.stringify(run.folder)}, { expected: [${JSON.stringify(run.heading('A1'))}] });`;
  expect(spawnSync(process.execPath, ['--input-type=module'], { input: script, timeout: 100_000 }).status).toBe(0);
});

it('takes a lot of unknown length in batches, while it runs', async () => {
  const run = new SampleRun(scratch());
  const reporting = startReporting(run.folder, { expected: [run.heading('S0')] });
  const serials = Array.from({ length: 21 }, (_, index) => `S${index}`);
  const passed = serials.map((serial) => `${serial} passed`);
  for (const serial of serials) reporting.testFinished(run.unit(serial, 8, {}, { observations: [] }));
  await resultsAre(run.folder, passed);
  run.end({ verdict: 'pass' });
  expect(packedIn(await reporting.finish(), 'widgets/statistic.json')).toMatchObject({ total: 21, passed: 21 });
});

it('rejects with the cause when no report can be made, and keeps the earlier one', async () => {
  const run = new SampleRun(scratch({ 'report/index.html': 'earlier' }));
  run.unit('A1', 8);
  run.end({ verdict: 'pass' });
  const broken = join(scratch(), 'broken.cjs');
  writeFileSync(broken, 'console.error("Playwright is not installed"); process.exit(1);');
  vi.stubEnv('NODE_OPTIONS', `--require ${JSON.stringify(broken)}`);

  await expect(buildReport(run.folder)).rejects.toThrow(
    /No report could be made: Playwright recorded no result for 1 test: Playwright is not installed\n.*refplane report/,
  );
  expect(readFileSync(join(run.folder, 'report', 'index.html'), 'utf8')).toBe('earlier');
  rmSync(join(run.folder, 'ending.json'));
  await expect(buildReport(run.folder)).rejects.toThrow('the run has not ended');
  expect(existsSync(join(run.folder, 'report.part'))).toBe(false);
});
