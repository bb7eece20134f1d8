import { cpSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { describe, expect, it } from 'vitest';
import { lotHtml } from '../../reports/lot/html.js';
import { relinked, savedAs } from '../../reports/lot/links.js';
import { summaryOf } from '../harness/history/support.js';
import { lacksChromium, openPage } from '../support/browser.js';
import { scratch } from '../support/cli.js';
import { beginRun, result } from '../support/made-runs.js';

const GAIN = {
  of: 'S21.db',
  name: 'Gain across the radar band',
  min: 5,
  from: 2.7e9,
  to: 3.5e9,
  bias: 'class AB',
  guardBand: true,
};
const LONG_FOLDER = `line's #2 & ${'a_very_long_folder_name_'.repeat(4)}`;
/** In CSS pixels, less the page's margins of 12 mm. */
const PAPER = { A4: (186 * 96) / 25.4, Letter: (191.9 * 96) / 25.4 };

/** Two operators test the same 60 units, which makes a gauge study. Every other unit fails, and U1 is mended. */
async function lotPage() {
  const store = scratch();
  for (const [shift, operator] of ['Ann', 'Maximiliane Musterfrau-Beispiel'].entries()) {
    const run = beginRun(join(store, `${shift} ${LONG_FOLDER}`), { operator });
    for (const unit of [...Array(120).keys()].map((index) => index % 60)) {
      const gain = unit % 2 === 0 || (unit === 1 && shift === 1) ? 6 : 4;
      run.test(`U${unit}`, [result(gain + unit / 100 + shift / 50, GAIN)]);
    }
    run.end({ verdict: 'fail' });
    if (shift > 0) continue;
    mkdirSync(join(run.folder, 'report'));
    writeFileSync(join(run.folder, 'report', 'index.html'), 'The first shift');
  }
  return { store, html: lotHtml(await summaryOf({ store })) };
}

describe.skipIf(lacksChromium())("a lot's page", () => {
  it('names failed and retested units, leads to their runs after a move, and prints whole on A4 and Letter', async () => {
    const { store, html } = await lotPage();
    writeFileSync(join(store, 'lot.html'), savedAs(html, join(store, 'lot.html')));
    const moved = scratch();
    cpSync(store, moved, { recursive: true });
    const { page, errors } = await openPage();
    await page.goto(pathToFileURL(join(moved, 'lot.html')).href);
    const rowOf = (serial: string) => page.locator('tr', { has: page.getByText(serial, { exact: true }) });
    expect(await rowOf('U3').innerText()).toMatch(/failed[^]*fail in run 2[^]*Gain across the radar band/);
    expect(await rowOf('U1').innerText()).toMatch(/passed[^]*fail in run 1[^]*pass in run 2[^]*At first it failed/);
    expect(await page.locator('svg[aria-label="First-pass failures"]').textContent()).toContain('Gain across');

    await page.emulateMedia({ media: 'print', colorScheme: 'dark' });
    for (const [format, width] of Object.entries(PAPER)) {
      await page.setViewportSize({ width: Math.floor(width), height: 1000 });
      const layout = await page.evaluate(() => ({
        rightmost: Math.max(
          ...[...document.querySelectorAll('td, th, dd, body > * > svg, section div > svg')].map(
            (each) => each.getBoundingClientRect().right,
          ),
        ),
        narrowestName: Math.min(
          ...[...document.querySelectorAll('td')]
            .filter((cell) => cell.innerText.includes('Gain across'))
            .map((cell) => cell.clientWidth),
        ),
        unheaded: document.querySelectorAll('table:not(:has(thead))').length,
        ground: getComputedStyle(document.body).backgroundColor,
      }));
      expect(layout.rightmost, format).toBeLessThanOrEqual(width);
      expect(layout.narrowestName, format).toBeGreaterThan(150);
      expect([layout.unheaded, layout.ground]).toEqual([0, 'rgb(255, 255, 255)']);
      const pdf = (await page.pdf({ format })).toString('latin1');
      expect(pdf.match(/\/Type \/Page\b/g)!.length).toSatisfy((pages: number) => pages > 1 && pages < 8);
    }
    expect(await page.innerText('body')).toContain('Gauge R&R');

    await rowOf('U1').getByText('fail in run 1').first().click();
    await page.getByText('The first shift').waitFor();
    expect([page.url().startsWith(pathToFileURL(moved).href), new URL(page.url()).search, errors]).toEqual([
      true,
      '?unit=U1',
      [],
    ]);
  });
});

it('lets a server give its own addresses for the reports, and no file address', async () => {
  const served = relinked((await lotPage()).html, (path) =>
    path.endsWith('.html') ? `/files/${readFileSync(path, 'utf8')}` : undefined,
  );
  expect(served).toContain('href="/files/The first shift?unit=U1"');
  expect(served).not.toContain('file:');
});
