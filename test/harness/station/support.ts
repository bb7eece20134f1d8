import { join } from 'node:path';
import type { Page } from '@playwright/test';
import { onTestFinished, vi } from 'vitest';
import { formatBenchFile } from '../../../drivers/simulator/bench-file.js';
import { openSimulatorConnector } from '../../../drivers/simulator/connector.js';
import { startSimulator, type SimulatorOptions } from '../../../drivers/simulator/index.js';
import { Aborted } from '../../../harness/base/errors.js';
import type { Target } from '../../../harness/bench/bench.js';
import type { SessionEvent } from '../../../harness/session/execute.js';
import { prepareRun } from '../../../harness/session/prepare.js';
import type { RunRequest } from '../../../harness/session/request.js';
import { serveStation } from '../../../harness/station/server/server.js';
import { Station } from '../../../harness/station/station.js';
import type { View } from '../../../harness/station/view.js';
import { scratch } from '../../support/cli.js';

export const until = <T>(condition: () => T) => vi.waitUntil(condition, { timeout: 100_000, interval: 20 });

/** The address that a started command prints. */
export const addressFrom = async ({ output }: { output: { stdout: string } }) =>
  (await until(() => /http:\S+(?=\n)/.exec(output.stdout)))[0];

/** A station in this process: on the simulator, with no report, in a scratch store, unless the request differs. */
export async function startStation(request: Partial<RunRequest> & { sequence: string }) {
  const store = request.store ?? scratch();
  const details = request.resume ? {} : { lot: 'L0', operator: 'day shift', fixture: 'FX1' };
  const run = await prepareRun({ bench: 'simulator', units: 'open', report: false, ...details, ...request, store });
  const closing = new AbortController();
  const events: SessionEvent[] = [];
  const station = new Station(run, closing.signal, () => ({ show: (event) => events.push(event), conclude() {} }));
  const server = await serveStation(station, 0);
  const worked = station.work();
  const close = () => {
    closing.abort(new Aborted('SIGTERM'));
    return worked.finally(() => server.close());
  };
  onTestFinished(() => close().then(() => undefined));

  /** Gives the view once a prompt with this text is open. */
  const asked = async (text: string | RegExp): Promise<View> => {
    await until(() => station.desk.prompt?.text.match(text));
    return station.view();
  };
  const answer = async (text: string | RegExp, given: string) => {
    await asked(text);
    station.desk.answer(station.desk.prompt!.id, given);
  };
  return { station, url: server.url, store, events, worked, close, asked, answer };
}

/** Simulated instruments in real time. With `byHand`, the bench has no switch and `putIn` is the operator's hands. */
export async function servedBench({ byHand = false, ...options }: SimulatorOptions & { byHand?: boolean } = {}) {
  const simulator = await startSimulator({ realtime: true, ...options });
  onTestFinished(() => simulator.close());
  const { switch: hands, ...instruments } = simulator.description.instruments;
  const text = byHand
    ? formatBenchFile({ ...simulator.description, instruments }).replace(
        'connections: simulator',
        'connections: operator',
      )
    : formatBenchFile(simulator.description);
  const putIn = async (target: Target) => {
    const connector = await openSimulatorConnector(hands!, {});
    await connector.connect(target, new AbortController().signal);
    await connector.close();
  };
  return { simulator, bench: join(scratch({ 'bench.yaml': text }), 'bench.yaml'), putIn };
}

export const shows = (page: Page, selector: string, text: string | RegExp) =>
  page.locator(selector).filter({ hasText: text }).first().waitFor();

/** As a scanner does it. */
export async function scan(page: Page, code: string) {
  await page.locator('#prompt input').waitFor();
  await page.keyboard.type(`${code}\n`);
}

/** With the arrow keys and Space. */
export async function choose(page: Page, choice: string) {
  await page.getByRole('button', { name: choice, exact: true, disabled: false }).waitFor();
  const pressed = await page.locator('.choices').elementHandle();
  while ((await page.locator(':focus').textContent()) !== choice) await page.keyboard.press('ArrowRight');
  await page.keyboard.press('Space');
  await pressed!.waitForElementState('hidden');
}
