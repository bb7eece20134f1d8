import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, it, onTestFinished } from 'vitest';
import { buildReport } from '../../../harness/runner/reporting.js';
import { lacksChromium, openPage } from '../../support/browser.js';
import { scratch } from '../../support/cli.js';
import { SampleRun } from '../sample-run.js';

/** Sends the page up to its data, and the rest only when `resume` is called. */
async function servedSlowly(file: string) {
  const html = readFileSync(file);
  const cut = html.indexOf('<script async>');
  let resume = (): void => undefined;
  const server = createServer((_, response) => {
    response.writeHead(200, { 'Content-Type': 'text/html' }).write(html.subarray(0, cut));
    resume = () => void response.end(html.subarray(cut));
  });
  await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve));
  onTestFinished(() => void server.close().closeAllConnections());
  return { address: `http://127.0.0.1:${(server.address() as AddressInfo).port}/`, resume: () => resume() };
}

it.skipIf(lacksChromium())(
  'loads slowly, opens with the standing of the units, finds one and names its files',
  async () => {
    const run = new SampleRun(scratch());
    for (const [serial, gain] of Object.entries({ GN0003: 8, GN0013: 4, GN0020: 8 })) run.unit(serial, gain);
    run.end({
      verdict: 'fail',
      standings: [{ serial: 'GN0020', standing: 'hold', reason: 'The lines <failed> later.' }],
    });
    const report = await buildReport(run.folder);
    const { page, outside, errors } = await openPage({ width: 1280, height: 720 });

    const { address, resume } = await servedSlowly(report);
    await page.goto(address, { waitUntil: 'commit' });
    // Allure's script has run, and has had time to ask for data that has not come.
    await page.waitForFunction(() => document.documentElement.dataset.theme);
    await page.waitForTimeout(500);
    resume();
    await page.getByTestId('tree-leaf').first().waitFor();

    const screen = page.locator('section.refplane');
    const shown = await screen.innerText();
    expect(shown).toMatch(/Not verified[^]*33\.3 %, 1 of 3[^]*1 passed, 1 failed, 1 on hold/);
    expect(shown).toMatch(
      /GN0013[^]*Small signal, S21\.db: 4 dB[^]*Vds 28 V, Id 200 mA[^]*GN0020[^]*on hold[^]*lines <failed>/,
    );
    const { y, height } = (await screen.boundingBox())!;
    expect(y + height).toBeLessThan(660);
    expect(await page.getByLabel(/Success rate/).isVisible()).toBe(false);

    await page.getByTestId('search-input').fill('GN0013');
    await page.getByTestId('tree-leaf-title').getByText('GN0020').waitFor({ state: 'detached' });
    expect(await page.getByTestId('tree-leaf-title').allInnerTexts()).toEqual(['GN0013']);
    await page.locator('.found a').click();
    await page.getByTestId('test-result-description').waitFor();
    expect(await screen.count()).toBe(0);

    await page.goto(`${pathToFileURL(report).href}?unit=GN0003`);
    await page.getByTestId('test-result-tab-attachments').click();
    const downloading = page.waitForEvent('download');
    await page
      .getByTestId('test-result-attachment-header')
      .filter({ hasText: 'AB.corrected.s2p' })
      .getByRole('button')
      .last()
      .click();
    const download = await downloading;
    expect(download.suggestedFilename()).toBe('GN0003_Small_signal_AB.corrected.s2p');
    expect(readFileSync(await download.path(), 'utf8')).toBe(
      readFileSync(join(run.folder, 'tests/00001-GN0003/AB.corrected.s2p'), 'utf8'),
    );
    expect({ outside, errors }).toEqual({ outside: [], errors: [] });
  },
);
