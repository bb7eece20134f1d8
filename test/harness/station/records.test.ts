import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { searchHistory, type Search } from '../../../harness/history/answers/search.js';
import { lacksChromium, openPage } from '../../support/browser.js';
import { refplane, scratch, startRefplane } from '../../support/cli.js';
import { beginRun } from '../../support/made-runs.js';
import { ask } from '../history/support.js';
import { addressFrom, shows } from './support.js';

/** One run a day. The oldest alone has a failed unit, and a fixture of its own. */
function storeOf(runs: number) {
  const store = scratch();
  for (let day = 0; day < runs; day++) {
    const startedAt = new Date(Date.UTC(2026, 0, 1 + day, 12)).toISOString();
    const header = { lot: `L${day}`, fixture: day === 0 ? 'Old <i>' : 'FX1', startedAt };
    beginRun(join(store, `run-${day}`), header)
      .test(day === 0 ? 'GN_0013' : `GN0${day}13`, day === 0 ? 4 : 6)
      .end();
  }
  return store;
}

test('a search covers the whole history, by name and by date, and takes no text for a pattern', async () => {
  const store = storeOf(60);
  const lots = async (search: Search) => {
    const { runs, hasMore } = await ask({ store }, (database) => searchHistory(database, search));
    return [...runs.map(({ lot }) => lot), ...(hasMore ? ['more'] : [])];
  };
  expect((await lots({})).slice(-2)).toEqual(['L10', 'more']);
  expect((await lots({ page: 1 })).slice(-2)).toEqual(['L1', 'L0']);
  expect(await lots({ text: 'gn_0' })).toEqual(['L0']);
  expect(await lots({ text: '%' })).toEqual([]);
  expect(await lots({ text: 'old <' })).toEqual(['L0']);
  expect(await lots({ text: 'old <', field: 'lot' })).toEqual([]);
  expect(await lots({ from: '2026-01-03T00:00:00.000Z', before: '2026-01-05T00:00:00.000Z' })).toEqual(['L3', 'L2']);
});

test('a search names a unit only by its whole serial number, whatever its blanks', async () => {
  const store = storeOf(2);
  const find = async (text: string) => {
    const { unit, serials, runs } = await ask({ store }, (database) => searchHistory(database, { text }));
    return [unit, serials, runs.length];
  };
  expect(await find('GN011')).toEqual([undefined, ['GN0113'], 1]);
  expect(await find('gn0113')).toEqual([undefined, ['GN0113'], 1]);
  expect(await find('GN 0113')).toEqual(['GN0113', ['GN0113'], 1]);
  expect(await find('GN01 13')).toEqual([undefined, [], 0]);
});

describe('refplane records', () => {
  test('refuses a store that is not there', async () => {
    const { code, stderr } = await refplane(['records', '--store', join(scratch(), 'none')]);
    expect([code, stderr]).toEqual([2, expect.stringContaining('There is no store here')]);
  });

  test.skipIf(lacksChromium())('finds a unit and its checks, behind the token, with no route to a bench', async () => {
    const cli = startRefplane(['records', '--store', storeOf(52)]);
    onTestFinished(() => void cli.child.kill());
    const url = new URL(await addressFrom(cli));
    for (const path of ['/search', '/unit?serial=A1']) expect((await fetch(url.origin + path)).status).toBe(403);
    for (const path of ['/answer', '/stop'])
      expect((await fetch(url.origin + path + url.search, { method: 'POST' })).status).toBe(404);

    const { page, outside, errors } = await openPage();
    await page.goto(url.href);
    await page.getByRole('button', { name: 'Older runs' }).click();
    await shows(page, '#runs tr', 'Old <i>');
    // Only GN05113 holds this, and it passed.
    await page.keyboard.type('GN0511\n');
    await shows(page, '#runs', 'No unit has the serial number "GN0511"');
    expect(await page.innerText('#unit')).toBe('');
    await page.getByRole('button', { name: 'GN05113' }).click();
    await shows(page, '#unit', /GN05113.*PASSED/);
    await page.keyboard.type('GN_0013');
    await page.keyboard.press('Tab');
    await shows(page, '#unit', /FAILED.* in lot L0/);
    await shows(page, '#unit tr', /^FAIL/);
    const opened = page.context().waitForEvent('page');
    await page.getByRole('link', { name: 'Certificate' }).click();
    await shows(await opened, 'h1', 'Test record: GN_0013');
    expect({ outside, errors }).toEqual({ outside: [], errors: [] });
  });
});
