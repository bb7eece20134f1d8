import {
  appendFileSync,
  cpSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { createServer, type AddressInfo } from 'node:net';
import { join } from 'node:path';
import { beforeAll, describe, expect, it, onTestFinished, vi } from 'vitest';
import { InputError } from '../../../harness/base/errors.js';
import { findRuns } from '../../../harness/history/answers/runs.js';
import { findAttempts, findStandings, serialsLike } from '../../../harness/history/answers/serial.js';
import { indexStore, listRuns, lotReport } from '../../../harness/history/background/client.js';
import { HistoryFollower } from '../../../harness/history/background/follower.js';
import { parseDatabaseUrl, withoutPassword } from '../../../harness/history/database/address.js';
import { registerFolder } from '../../../harness/history/indexing/register.js';
import { refplane, scratch } from '../../support/cli.js';
import { beginRun, result } from '../../support/made-runs.js';
import { lacksPostgres, PASSWORD, startPostgres } from '../../support/postgres.js';
import { HEAD, sequenceFile } from '../../support/sequences.js';
import { ask, rowCounts, summaryOf } from './support.js';

/** What must hold of either engine. */
function contract(newDatabase: () => Promise<string | undefined>) {
  const newPlace = async () => ({ store: scratch(), database: await newDatabase() });

  it('follows a run as it goes, ends, is resumed, copied, moved and deleted', async () => {
    const place = await newPlace();
    const verdicts = async () => (await ask(place, findRuns)).map(({ verdict, units }) => [verdict, units]);
    const run = beginRun(join(place.store, 'run')).test('A1', 6);
    expect(await verdicts()).toEqual([[undefined, 1]]);
    run.test('A2', 4).end({ verdict: 'aborted' });
    expect(await verdicts()).toEqual([['aborted', 2]]);
    cpSync(run.folder, join(place.store, 'an older copy'), { recursive: true });
    expect(await rowCounts(place)).toEqual([1, 2, 2]);

    rmSync(join(run.folder, 'ending.json'));
    run.test('A2', 6).test('A3', 6).end();
    expect(await verdicts()).toEqual([['pass', 3]]);
    expect(await rowCounts(place)).toEqual([1, 4, 4]);

    const moved = join(place.store, 'moved');
    renameSync(run.folder, moved);
    expect(await ask(place, findRuns)).toMatchObject([{ folder: moved }]);
    rmSync(moved, { recursive: true });
    expect(await verdicts()).toEqual([['aborted', 2]]);
    rmSync(join(place.store, 'an older copy'), { recursive: true });
    expect(await rowCounts(place)).toEqual([0, 0, 0]);
  });

  it('gives back awkward text and exact numbers, and the same after a rebuild', async () => {
    const place = await newPlace();
    const serial = `"'); drop table runs; -- é漢%_\\`;
    const checks = [result(5 + 1 / 3), result(null, { of: 'ig', max: 1e-300 }, { reason: 'no\0value' })];
    beginRun(join(place.store, 'run'), { lot: serial }).test(serial, checks).test('nul\0', 6).end();
    const attempts = await ask(place, (database) => findAttempts(database, serial));
    expect(attempts).toMatchObject([{ verdict: 'fail', checks, run: { lot: serial } }]);
    expect(await ask(place, (database) => findAttempts(database, serial), { rebuild: true })).toEqual(attempts);
    expect(await ask(place, (database) => serialsLike(database, 'DROP'))).toEqual([serial]);
    expect((await summaryOf(place, { lot: serial })).parameters).toMatchObject([{ values: [5 + 1 / 3, 6] }]);
  });

  it('makes the schema and the rows once when several processes start together', async () => {
    const place = await newPlace();
    const run = beginRun(join(place.store, 'run'));
    for (let unit = 0; unit < 120; unit++) run.test(`A${unit}`, 6);
    await Promise.all([1, 2, 3].map(() => indexStore(place, new AbortController().signal)));
    expect(await rowCounts(place)).toEqual([1, 120, 120]);
  });

  it('refuses a newer schema, and does not rebuild over it', async () => {
    const place = await newPlace();
    await ask(place, (database) => database.updateTable('schema_version').set({ version: 99 }).execute());
    await expect(rowCounts(place)).rejects.toThrow(/has schema 99.*\n.*Update refplane/);
    await expect(rowCounts(place, { rebuild: true })).rejects.toThrow(InputError);
  });
}

describe('the embedded database', () => {
  contract(async () => undefined);

  it('finds runs outside the store, also after a torn line or a move of both', async () => {
    const top = scratch();
    const store = join(top, 'project', 'store');
    registerFolder(
      store,
      beginRun(join(top, 'project', 'out'))
        .test('A1', 6)
        .end().folder,
    );
    appendFileSync(join(store, 'history-register.jsonl'), '\n{"version":1,"fol');
    beginRun(join(top, 'archive', 'old'))
      .test('A0', 6)
      .end();
    registerFolder(store, join(top, 'archive'));
    expect(await rowCounts({ store })).toEqual([2, 2, 2]);
    renameSync(join(top, 'project'), join(top, 'renamed'));
    expect(await rowCounts({ store: join(top, 'renamed', 'store') })).toEqual([2, 2, 2]);
  });

  it('warns of damaged records for as long as they are damaged, and keeps the rest', async () => {
    const store = scratch({
      'broken/run.json': '{',
      'newer/run.json': '{"version":99}',
      'empty/run.json': '{"version":1}',
    });
    const { folder } = beginRun(join(store, 'run'))
      .test('A1', 6)
      .test('A2', 6)
      .test('A3', 6, { verdict: undefined })
      .end();
    const file = join(folder, 'tests/00001-unit/test.json');
    const whole = readFileSync(file);
    writeFileSync(file, whole.subarray(0, 50));
    const warn = vi.fn();
    expect(await rowCounts({ store }, { warn })).toEqual([1, 1, 1]);
    expect(warn).toHaveBeenCalledTimes(5);
    writeFileSync(file, whole);
    expect(await rowCounts({ store }, { warn })).toEqual([1, 2, 2]);
    expect(warn).toHaveBeenCalledTimes(9);
  });

  it("reads no more rows for one lot's unit when more lots share its serial number", async () => {
    const rowsRead = (lots: number) => {
      const store = scratch();
      for (let lot = 0; lot < lots; lot++)
        beginRun(join(store, `run-${lot}`), { lot: `L${lot}` })
          .test('1', 6)
          .end();
      return ask({ store }, async (whole) => {
        let rows = 0;
        const database = whole.withPlugin({
          transformQuery: ({ node }) => node,
          transformResult: async ({ result }) => ((rows += result.rows.length), result),
        });
        expect(await findStandings(database, '1', await findAttempts(database, '1', 'L1'))).toHaveLength(1);
        return rows;
      });
    };
    expect(await rowsRead(30)).toBe(await rowsRead(3));
  });

  it('says how to replace a damaged file', async () => {
    const store = scratch({ 'history.sqlite': 'not a database, but long enough to be taken for one'.repeat(99) });
    beginRun(join(store, 'run')).test('A1', 6).end();
    await expect(rowCounts({ store })).rejects.toThrow('--rebuild');
    expect(await rowCounts({ store }, { rebuild: true })).toEqual([1, 1, 1]);
  });

  it('answers from a process of its own', async () => {
    const store = scratch();
    beginRun(join(store, 'run'), { source: 'simulator' }).test('A1', 6).end();
    const [runs, html] = await Promise.all([listRuns({ store }), lotReport({ store }, { lot: 'L1' })]);
    expect(runs).toMatchObject([{ lot: 'L1', units: 1, verdict: 'pass', stamp: 'SIMULATED' }]);
    expect(html).toContain('100.0 % (1)');
    await expect(lotReport({ store }, { lot: 'L2' })).rejects.toThrow(InputError);
  });
});

describe.skipIf(lacksPostgres())('a shared PostgreSQL database', () => {
  let server: Awaited<ReturnType<typeof startPostgres>>;
  beforeAll(async () => {
    server = await startPostgres();
    return () => server.close();
  });

  contract(() => server.newDatabase());

  it("joins the stations' lots, and no station removes another's runs", async () => {
    const database = await server.newDatabase();
    const [one, two, copy, office] = [scratch(), scratch(), scratch(), join(scratch(), 'none')].map((store) => ({
      store,
      database,
    }));
    beginRun(join(one.store, 'run')).test('A1', 4).test('A2', 6).end();
    beginRun(join(two.store, 'run'), { bench: 'station-2' }).test('A1', 6).test('A3', 6).end();
    await Promise.all([rowCounts(one), rowCounts(two)]);
    cpSync(join(one.store, 'history-register.jsonl'), join(copy.store, 'history-register.jsonl'));
    await rowCounts(copy);
    await rowCounts(two, { rebuild: true });
    // A pass on another bench clears no failure.
    expect((await summaryOf(office)).yield).toMatchObject({
      judged: 3,
      passed: { firstPass: 2, final: 2 },
      retested: 1,
    });
  });

  it('deletes nothing when it is asked beside an old copy of a run', async () => {
    const database = await server.newDatabase();
    const [station, office] = [scratch(), scratch()].map((store) => ({ store, database }));
    const run = beginRun(join(station.store, 'run')).test('A1', 6);
    cpSync(join(station.store, 'run'), join(office.store, 'run'), { recursive: true });
    run.test('A1', 4).test('A2', 4).end();
    const counts = await rowCounts(station);
    expect(await rowCounts(office, { warn() {} })).toEqual(counts);
    expect((await summaryOf({ store: scratch(), database })).yield).toMatchObject({ judged: 2, passed: { final: 0 } });
  });

  it('lets a station test while the server is down, warns once, and catches up with no duplicate', async () => {
    const place = { store: scratch(), database: await server.newDatabase() };
    const run = beginRun(join(place.store, 'run')).test('A1', 6);
    await rowCounts(place);
    const warn = vi.fn();
    const follower = new HistoryFollower(place, run.folder, warn, { delayMs: 0, patienceMs: 100_000 });
    const sequence = sequenceFile(
      `${HEAD}unit:\n  - measure: { name: DC, bias: [{ vgs: -5 V, vds: 2 V }], checks: [{ of: ig, max: 1 mA }] }`,
    );
    server.stop();
    try {
      run.test('A2', 6).end();
      follower.testFinished();
      await vi.waitFor(() => expect(warn).toHaveBeenCalled(), 60_000);
      await follower.finish(true);
      expect(warn.mock.calls).toEqual([
        [expect.stringMatching(/postgres:\/\/127\.0\.0\.1:\d+\/history\d+ cannot be used/)],
      ]);

      const flags = ['--bench', 'simulator', '--serial', 'A3', '--no-report', '--store', place.store];
      const { code, stdout, stderr } = await refplane(['run', sequence, ...flags, '--database', place.database]);
      expect([code, stderr.match(/^warning: The history/gm)?.length]).toEqual([0, 1]);
      const files = readdirSync(place.store, { recursive: true }).map((name) => join(place.store, String(name)));
      const written = files.filter((file) => statSync(file).isFile()).map((file) => readFileSync(file, 'latin1'));
      expect([stdout, stderr, ...written].join()).not.toContain('hush');
    } finally {
      server.start();
    }
    await new HistoryFollower(place, run.folder, warn).finish(true);
    expect(await rowCounts({ ...place, store: join(place.store, 'none') })).toEqual([2, 3, 3]);
  });

  it('keeps a wrong password out of its message', async () => {
    const database = (await server.newDatabase()).replace('hush', 'wrong');
    const error = await rowCounts({ store: scratch(), database }).catch((error) => error);
    expect(error.message).toContain('password authentication failed');
    expect(error.stack + error.cause).not.toMatch(/hush|wrong/);
  });
});

it('ends a run although the server never answers', async () => {
  const silent = createServer((socket) => socket.on('error', () => undefined));
  await new Promise<void>((resolve) => silent.listen(0, '127.0.0.1', resolve));
  onTestFinished(() => void silent.close());
  const place = { store: scratch(), database: `postgres://u:p@127.0.0.1:${(silent.address() as AddressInfo).port}/d` };
  const warn = vi.fn();
  await new HistoryFollower(place, join(place.store, 'run'), warn, { delayMs: 0, patienceMs: 1000 }).finish(true);
  expect(warn.mock.calls).toEqual([[expect.stringContaining('took too long')]]);
});

it('never repeats a password', () => {
  for (const text of [
    'mysql://u:hush@h/d',
    'u:hush@h/d',
    'postgres://u:hush/x@h/d',
    'postgres://u:12/hush@h/d',
    'postgres://u:1#hush@h',
  ]) {
    expect(() => parseDatabaseUrl(text)).toThrow(/^(?!.*hush).*not a PostgreSQL URL/s);
  }
  const url = parseDatabaseUrl(`postgresql://u:${encodeURIComponent(PASSWORD)}@h/d?password=other`);
  expect(withoutPassword(`${PASSWORD} ${url.password} other`, url)).toBe('*** *** ***');
});
