import { expect, onTestFinished, test } from 'vitest';
import type { Yield } from '../../../harness/statistics/lot/yield.js';
import { lacksChromium, openPage } from '../../support/browser.js';
import { refplane, startRefplane } from '../../support/cli.js';
import { HEAD, sequenceFile } from '../../support/sequences.js';
import { addressFrom, choose, scan, shows, startStation } from './support.js';

/** On the simulator, A1 and A2 pass this, and A3 fails. The prompt holds a unit while it is stopped or killed. */
const CLAMPED = `${HEAD}unit:
  - prompt: { name: Clamp, text: Close the clamp }
  - measure: { name: Sort, bias: [{ idq: 200 mA, vds: 28 V }], checks: [{ of: vgs, min: -3 V, bin: low }] }
`;

test.skipIf(lacksChromium())(
  'the page counts as `refplane lot` does after a Stop, a broken retest, a second run of the lot and a kill',
  async () => {
    const sequence = sequenceFile(CLAMPED);
    const { url, store, close } = await startStation({ sequence });
    const { page, errors } = await openPage();
    const begin = async (serial: string, { again = false } = {}) => {
      await scan(page, serial);
      if (again) await choose(page, 'Test it again');
      await shows(page, '#prompt', 'clamp');
    };
    const finish = async (verdict: RegExp) => {
      await choose(page, 'Done');
      await shows(page, '#banner', verdict);
    };
    const stop = async () => {
      await page.keyboard.press('Escape');
      await shows(page, '#prompt', 'What next?');
    };
    const bothCount = async (expected: { passed: number; judged: number; waiting: string[] }) => {
      const lot: Yield = JSON.parse((await refplane(['lot', 'L0', '--store', store, '--json'])).stdout).yield;
      expect({ passed: lot.passed.final, judged: lot.judged, waiting: lot.undecided.toSorted() }).toEqual(expected);
      const [passed, judged] = /(\d+) of (\d+) passed/
        .exec(await page.innerText('#yield'))!
        .slice(1)
        .map(Number);
      const waiting = (await page.innerText('#waiting')).match(/A\d/g)?.toSorted() ?? [];
      expect({ passed, judged, waiting }).toEqual(expected);
      const ticked = (await page.locator('#recent .pass').allInnerTexts()).join();
      for (const serial of waiting) expect(ticked).not.toContain(serial);
    };

    await page.goto(url);
    await begin('A1');
    await finish(/PASSA1/);
    await begin('A3');
    await finish(/FAILA3/);
    await begin('A2');
    await stop();
    await bothCount({ passed: 1, judged: 2, waiting: ['A2'] });

    await choose(page, 'Continue the lot');
    await begin('A1', { again: true });
    await stop();
    await bothCount({ passed: 0, judged: 2, waiting: ['A1', 'A2'] });
    await close();

    const details = ['--lot', 'L0', '--operator', 'night shift', '--fixture', 'FX1'];
    const second = startRefplane(['station', sequence, '--bench', 'simulator', '--store', store, ...details]);
    onTestFinished(() => void second.child.kill());
    await page.goto(await addressFrom(second));
    await begin('A2');
    await finish(/PASSA2/);
    await bothCount({ passed: 1, judged: 3, waiting: ['A1'] });

    await begin('A2', { again: true });
    second.child.kill('SIGKILL');
    await second.ended;
    await shows(page, '#banner', 'NO CONNECTION');
    // The pass that the retest has put in doubt must not stay on a page that can learn no more.
    expect(await page.innerText('body')).not.toMatch(/✔|passed/);
    await page.goto((await startStation({ sequence, store, resume: true })).url);
    await shows(page, '#prompt', 'Scan');
    await bothCount({ passed: 0, judged: 3, waiting: ['A1', 'A2'] });
    expect(errors).toEqual([]);
  },
);
