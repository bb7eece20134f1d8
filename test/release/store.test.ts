import { existsSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { describe, expect, it } from 'vitest';
import { refplane } from '../support/cli.js';
import { readResult, runSequence } from '../support/run.js';
import { pinnedPath, readPinned, releasedStore } from './pinned.js';

/** Without the keys that say where the store lies. */
const anywhere = (answer) =>
  JSON.parse(JSON.stringify(answer, (key, value) => (key === 'host' || key === 'folder' ? undefined : value)));

/** Numbers to nine digits, since another processor may round the last ones differently. */
const findings = ({ checks }) =>
  checks.map(({ step, subject, of, verdict, worst, frequency, bias, uncertainty }) => {
    const [value, doubt] = [worst, uncertainty].map((each) => each?.toPrecision(9));
    return { step, subject, of, verdict, value, doubt, frequency, bias };
  });

async function answerOf(args: string[]) {
  const { code, stdout, stderr } = await refplane([...args, '--json']);
  expect({ code, stderr }).toEqual({ code: 0, stderr: '' });
  return JSON.parse(stdout);
}

describe('a store of release 1', () => {
  it.each([
    ['lot', 'production.yaml'],
    ['failures', 'production.yaml'],
    ['retest', 'production.yaml'],
    ['power', 'power.yaml'],
    ['night', 'drift.yaml'],
    ['golden', 'recalled.yaml'],
  ])('replays the run "%s" with the same numbers', async (run, sequence) => {
    const bench = join(releasedStore(), run);
    const { result } = await runSequence({ sequence: pinnedPath(sequence), bench });
    const recorded = readResult(bench);
    const measured = (run) => findings(run).filter(({ of }) => !/^(ig|vgs)$/.test(of));
    const values = (run) => findings(run).map(({ of, verdict, value }) => [of, verdict, value]);
    expect(result.verdict).toBe(recorded.verdict);
    expect(values(result)).toEqual(values(recorded));
    expect(measured(result)).toEqual(measured(recorded));
  });

  it('resumes its interrupted run', async () => {
    const store = releasedStore();
    const out = join(store, 'interrupted');
    const { result } = await runSequence({ sequence: pinnedPath('production.yaml'), store, out, resume: true });
    const units = result.tests
      .filter(({ kind }) => kind === 'unit')
      .map(({ serial, verdict }) => `${serial} ${verdict}`);
    expect(units).toEqual(['B1 pass', 'B2 aborted', 'B2 pass', 'B3 pass']);
    expect(result).toMatchObject({ verdict: 'pass', lot: 'L2', untested: [] });
  });

  it('gives its stored calibration and its golden reference to a new run', async () => {
    const store = releasedStore();
    const request = { sequence: pinnedPath('recalled.yaml'), store, units: ['C2'] };
    const { result, events } = await runSequence(request);
    const dates = events.flatMap((event) => (event.type === 'remembered' ? [event.madeAt.slice(0, 16)] : []));
    expect(result.verdict).toBe('pass');
    expect(dates).toEqual(['2026-12-24T19:01', '2026-12-24T19:01']);
    const weak = await runSequence({ ...request, faults: ['low-gain'] });
    expect(weak.failed.map(({ of }) => of)).toEqual(['magnitude_error']);
  });

  it('holds a new night against its baseline, after the night that it has', async () => {
    const request = { sequence: pinnedPath('drift.yaml'), store: releasedStore() };
    const { result, events } = await runSequence(request);
    const chart = events.find((event) => event.type === 'figure' && event.figure.title.startsWith('Control chart'));
    expect(result.verdict).toBe('pass');
    expect(chart.figure.series[0].y).toEqual([
      readPinned('store', 'night', 'result.json').checks[0].worst,
      result.checks[0].worst,
    ]);
    const drifted = await runSequence({ ...request, faults: ['cable-drift'] });
    expect(drifted.failed.map(({ of }) => of)).toEqual(['bound']);
  });

  it('makes the report of a run', async () => {
    const store = releasedStore();
    const { code } = await refplane(['report', join(store, 'power'), '--store', store]);
    expect(code).toBe(0);
    expect(existsSync(join(store, 'power', 'report', 'index.html'))).toBe(true);
    expect(readResult(join(store, 'power'))).toMatchObject(readPinned('store', 'power', 'result.json'));
  });

  it.each(['kept', 'made again'])('gives the same lot and history, with its database %s', async (database) => {
    const store = releasedStore();
    if (database === 'made again') rmSync(join(store, 'history.sqlite'));
    const csv = join(store, 'lot.csv');
    const lot = await answerOf(['lot', 'L1', '--store', store, '--csv', csv]);
    expect(lot).toMatchObject(anywhere(readPinned('answers', 'lot.json')));
    const rows = (file: string) => parse(readFileSync(file), { columns: true, bom: true });
    expect(rows(csv)).toMatchObject(rows(pinnedPath('answers', 'lot.csv')));
    const history = await answerOf(['history', 'A3', '--store', store]);
    expect(history).toMatchObject(anywhere(readPinned('answers', 'history.json')));
  });

  it("takes a new run into its lot, with each check still one of the lot's parameters", async () => {
    const store = releasedStore();
    const details = { lot: 'L1', operator: 'day-shift', fixture: 'F1' };
    await runSequence({ sequence: pinnedPath('production.yaml'), store, units: ['A4', 'A5'], ...details });
    const lot = await answerOf(['lot', 'L1', '--store', store]);
    expect(lot.yield).toMatchObject({ judged: 5, passed: { firstPass: 3, final: 5 } });
    expect(lot.parameters.map(({ check, count }) => [check.of, count])).toEqual(
      readPinned('answers', 'lot.json').parameters.map(({ check }) => [check.of, 5]),
    );
  });
});
