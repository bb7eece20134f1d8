import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Page } from '@playwright/test';
import { describe, expect, onTestFinished, test } from 'vitest';
import { packagePath } from '../../../harness/files/package.js';
import { lacksChromium, openPage } from '../../support/browser.js';
import { scratch, startRefplane } from '../../support/cli.js';
import { isAllOff, unheldMoments } from '../../support/journal.js';
import { readResult } from '../../support/run.js';
import { HEAD, sequenceFile } from '../../support/sequences.js';
import { addressFrom, choose, scan, servedBench, shows, startStation } from './support.js';

const CALIBRATE = 'setup:\n  - calibrate: { name: lrrm, method: lrrm, standards: [T, S, O, L] }\n';
/** The simulator's units differ by serial number, and this limit on their threshold parts them. */
const SORTING = `${HEAD}${CALIBRATE}unit:
  - measure:
      name: Gain
      calibration: lrrm
      bias: [{ name: AB, idq: 200 mA, vds: 28 V }]
      checks: [{ of: S21.db, from: 2 GHz, to: 4 GHz, min: 5 dB }, { of: vgs, min: -3 V, bin: <b>low</b> }]
`;
const [GOOD, ALSO_GOOD, BAD] = ['A1', 'A2', 'A3'];
const leakage = (dwell: string) => `unit:
  - measure:
      name: Leakage
      bias: [{ vgs: -8 V, vds: 28 V }]
      dwell: ${dwell}
      checks: [{ of: ig, max: 1 mA }]
`;

const textOf = (page: Page, selector: string) => page.locator(selector).innerText();

describe.skipIf(lacksChromium())('the station page, by keyboard and scanner alone', () => {
  test('takes a lot through passes, a failure and a reload to its reports', async () => {
    const store = scratch();
    const lot = 'L1 <i>&';
    const flags = ['--bench', 'simulator', '--store', store, '--lot', lot, '--operator', 'day shift'];
    const cli = startRefplane(['station', sequenceFile(SORTING), ...flags]);
    onTestFinished(() => void cli.child.kill());
    const { page, outside, errors } = await openPage();
    await page.goto(await addressFrom(cli));
    await scan(page, 'FX1');
    await choose(page, 'Start');
    await shows(page, '#banner', 'Ready');

    await scan(page, GOOD);
    await shows(page, '#banner', new RegExp(`PASS${GOOD}`));
    await page.getByAltText(`${GOOD}: `).waitFor();
    // The first character of the next number takes the verdict off the screen.
    await page.locator('#prompt input').waitFor();
    await page.keyboard.type(BAD[0]);
    for (const part of ['#banner h2', '#steps .pass']) expect(await page.locator(part).isVisible()).toBe(false);
    await scan(page, BAD.slice(1));
    await shows(page, '#banner', new RegExp(`FAIL${BAD}`));
    await page.getByAltText(`${BAD}: `).waitFor();
    const failure = await textOf(page, '#banner');
    expect(failure).toMatch(
      /Gate voltage too low\s+Bin <b>low<\/b>\s+vgs: -3\.\d+ V ± [\d.]+ mV, bias AB; limit at least -3 V/,
    );

    await page.reload();
    await shows(page, '#banner', 'FAIL');
    expect(await textOf(page, '#banner')).toBe(failure);
    expect(await page.locator('#plots img').getAttribute('alt')).toContain(BAD);
    expect(await textOf(page, '.status')).toMatch(/OFF[^]*< 2 min old[^]*50 %\s+1 of 2 passed/);
    expect(await textOf(page, 'header')).toMatch(/lot L1 <i>&[^]*SIMULATOR/);

    await scan(page, ALSO_GOOD);
    await shows(page, '#yield', '2 of 3');
    await page.locator('#prompt input').waitFor();
    await page.keyboard.press('F8');
    await choose(page, 'End the lot');
    await shows(page, '#banner', 'Open the report');
    expect(await textOf(page, '#banner')).toMatch(/^Lot finished/);
    const follow = async (name: string) => {
      const opened = page.context().waitForEvent('page');
      await page.getByRole('link', { name, exact: true }).press('Enter');
      return opened;
    };
    await page.getByRole('button', { name: 'Start a new lot', disabled: false }).waitFor();
    const report = await follow('Open the report');
    for (const serial of [GOOD, BAD, ALSO_GOOD]) await report.getByText(`unit ${serial}`).first().waitFor();
    expect(report.url()).not.toContain(new URL(page.url()).searchParams.get('token'));
    await report.close();

    await page.keyboard.press('F2');
    await shows(page, '#runs tr', /L1 <i>&3FAILSIMULATEDRun Lot/);
    const lotReport = await follow('Lot');
    await shows(lotReport, 'h1', lot);
    await lotReport.close();

    await page.keyboard.press('F2');
    await choose(page, 'Close the station');
    expect((await cli.ended).code).toBe(1);
    await shows(page, '#banner', 'Station closed');
    expect(await textOf(page, 'body')).not.toMatch(/NO CONNECTION|not touch/i);
    expect(await textOf(page, '#fixture')).toMatch(/UNKNOWN\s+no longer watched/);
    const folder = readdirSync(store).find((name) => /^\d/.test(name))!;
    const units = readResult(join(store, folder)).tests.filter(({ kind }) => kind === 'unit');
    expect(units.map(({ verdict }) => verdict)).toEqual(['pass', 'fail', 'pass']);
    expect({ outside, errors }).toEqual({ outside: [], errors: [] });
  });

  test('has room for several reasons of a failure on a small screen', async () => {
    const checks = '{ of: vgs, min: -1 V }, { of: id, max: 1 mA }, { of: vds, max: 1 V }';
    const unit = `unit:\n  - measure: { bias: [{ name: quiescent, idq: 200 mA, vds: 28 V }], checks: [${checks}] }\n`;
    const { url } = await startStation({ sequence: sequenceFile(HEAD + unit) });
    const { page } = await openPage({ width: 1280, height: 760 });
    await page.goto(url);
    await scan(page, 'A1');
    await shows(page, '#banner', 'And 1 more check');
    await shows(page, '#prompt', 'Scan');
    expect(await page.locator('#banner').evaluate((box) => box.scrollHeight - box.clientHeight)).toBe(0);
  });

  test('powers down on Stop, and then continues the lot', async () => {
    const { simulator, bench } = await servedBench();
    const { url, store, asked } = await startStation({ sequence: sequenceFile(HEAD + leakage('10 min')), bench });
    const { page, errors } = await openPage();
    await page.goto(url);
    await scan(page, 'A1');
    await shows(page, '#fixture', /LIVE.*drain 28/s);
    await page.reload();
    await shows(page, '#fixture', 'LIVE');
    expect(simulator.journal.at(-1)!.vds).toBeGreaterThan(27);
    await page.keyboard.type('A2\n');
    await shows(page, '#hint', 'ignored');

    await page.keyboard.press('Escape');
    await shows(page, '#fixture', 'OFF');
    expect(isAllOff(simulator.journal.at(-1))).toBe(true);
    expect(unheldMoments(simulator.journal)).toEqual([]);
    await shows(page, '#prompt', 'What next?');
    expect(await textOf(page, '#banner')).toMatch(/STOPPED\s+A1 was not judged/);

    await choose(page, 'Continue the lot');
    await scan(page, 'A1');
    await shows(page, '#fixture', /LIVE.*drain 28/s);
    expect(readdirSync(store).filter((name) => /^\d/.test(name))).toHaveLength(1);

    // With the drain supply out of reach, Stop cannot confirm that the fixture is safe.
    await simulator.loseLink('drain');
    await shows(page, '#danger', 'DANGER');
    expect((await asked('What next?')).fixture.state).toBe('live');
    await shows(page, '#banner', 'ERROR');
    await page.keyboard.press('Escape');
    await shows(page, '#hint', 'by hand');
    expect(errors).toEqual([]);
  });

  test('rehearses a hand-connected lot on the simulator, and never tests what is typed into the records', async () => {
    const { url, asked, events } = await startStation({ sequence: sequenceFile(SORTING), byHand: true });
    const { page, errors } = await openPage();
    await page.goto(url);
    const connect = async (name: string) => {
      await shows(page, '#prompt', `Connect ${name}`);
      await choose(page, 'Done');
    };
    for (const name of ['T', 'S', 'O', 'L']) await connect(name);
    await scan(page, BAD);
    await connect(BAD);
    await shows(page, '#banner', 'FAIL');
    const { prompt } = await asked('Scan');

    await page.keyboard.type('half');
    await page.keyboard.press('F2');
    await shows(page, '#runs tr', 'RUNNING');
    await page.keyboard.type(`${BAD}\n`);
    await shows(page, '#unit', /FAILED, bin <b>low<\/b> in lot L0/);
    await page.keyboard.type(`${GOOD}\n`);
    await shows(page, '#runs', 'No run matches');
    await page.keyboard.press('Escape');
    // The view changes in the middle of a scan. The keys go at once, as a scanner sends them.
    await Promise.all(['X', 'F2', 'A', '1', 'Enter'].map((key) => page.keyboard.down(key)));
    await shows(page, '#hint', 'ignored');
    expect(await page.inputValue('#prompt input')).toBe('');
    // The browser's own Back and Forward change the view and the keys' destination together.
    await page.evaluate(() => (location.hash = 'records'));
    await page.locator('#records').waitFor();
    await page.goBack();
    await page.locator('#bench').waitFor();
    expect((await asked('Scan')).prompt).toBe(prompt);
    expect(events.filter((event) => event.type === 'test-started' && event.test.serial)).toHaveLength(1);
    expect(errors).toEqual([]);
  });

  test('shows what to connect, and lets no scan confirm it', async () => {
    const { bench, putIn } = await servedBench({ byHand: true });
    const kit = readFileSync(packagePath('calkits', 'microstrip-fixture.yaml'), 'utf8');
    const verify = '  - verify: { calibration: lrrm, standards: [LT2], checks: [{ of: phase_error, max: 2 deg }] }\n';
    const folder = scratch({
      'kit.yaml': kit.replace('type: thru,', 'type: thru, picture: thru.svg,'),
      'thru.svg': '<svg xmlns="http://www.w3.org/2000/svg" width="30" height="20"><path d="M0 9h30v2H0z"/></svg>',
      'sequence.yaml': HEAD.replace('microstrip-fixture', 'kit.yaml') + CALIBRATE + verify,
    });
    const { url, station, events, asked } = await startStation({ sequence: join(folder, 'sequence.yaml'), bench });
    const { page, errors } = await openPage();
    await page.goto(url);
    await shows(page, '#prompt', 'Connect T (thru)');
    await page.waitForFunction(() => document.querySelector<HTMLImageElement>('#picture img')?.naturalWidth === 30);

    const question = station.desk.prompt;
    for (const code of ['\n', 'A1\n\n', 'A1\nA1\n', 'A 1\n', ' A1\t']) {
      await page.getByRole('button', { name: 'Done', disabled: false }).waitFor();
      // In one go, as a scanner would send them however busy this computer is.
      await Promise.all([...code].map((key) => page.keyboard.down({ '\n': 'Enter', '\t': 'Tab' }[key] ?? key)));
      for (const key of ['Enter', ' ']) await page.keyboard.up(key);
    }
    await page.getByRole('button', { name: 'Done', disabled: false }).waitFor();
    expect(station.desk.prompt).toBe(question);

    const connect = async (name: string, really = name) => {
      await shows(page, '#prompt', `Connect ${name} `);
      const { target } = events.findLast((event) => event.type === 'connecting')!;
      await putIn({ ...target, connection: [really, really] } as typeof target);
      await choose(page, 'Done');
    };
    for (const name of ['T', 'S', 'O', 'L']) await connect(name);
    await connect('LT2', 'LT4');
    await shows(page, '#prompt', 'Measure a standard again?');
    expect(await textOf(page, '#banner')).toMatch(/SETUP FAILED[^]*Diagnosis: [^]*LT2 phase_error/);
    await page.getByAltText('Failed: LT2').waitFor();
    await choose(page, 'LT2');
    await connect('LT2');
    expect((await asked('What next?')).banner).toMatchObject({ word: 'PASS', subject: 'The whole sequence' });
    expect(errors).toEqual([]);
  });
});
