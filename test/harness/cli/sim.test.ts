import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { DRIVERS } from '../../../drivers/catalogue.js';
import { openSupply } from '../../../drivers/index.js';
import type { LiveBenchDescription } from '../../../harness/bench/description.js';
import { loadBench } from '../../../harness/loading/bench.js';
import { refplane, scratch, startRefplane } from '../../support/cli.js';

it('serves the bench that it writes, keeps a journal, and stops cleanly', async () => {
  const folder = scratch();
  const [file, journal] = [join(folder, 'new', 'bench.yaml'), join(folder, 'journal.jsonl')];
  const { child, ended } = startRefplane(['sim', '--write-bench', file, '--journal', journal, '--fault', 'leaky-gate']);
  onTestFinished(() => void child.kill());
  await expect.poll(() => existsSync(file), { timeout: 30_000 }).toBe(true);

  const bench = loadBench(file, DRIVERS) as LiveBenchDescription;
  expect(bench).toMatchObject({ connections: 'simulator', powerPath: { amplifier: { gain: 30 }, pads: [0, 20] } });
  for (const { resource } of Object.values(bench.instruments))
    expect(resource).toMatch(/^TCPIP::127.0.0.1::\d+::SOCKET$/);
  const gate = await openSupply(bench.instruments.gate!);
  onTestFinished(() => gate.close());
  await gate.setLimits({ voltage: 10, current: 0.004 });
  await gate.setVoltage(-9);
  await gate.setOutput(true);
  expect((await gate.read()).current).toBeLessThan(-20e-6);
  expect(JSON.parse(readFileSync(journal, 'utf8').trim().split('\n').at(-1)!)).toMatchObject({
    vgs: -9,
    vds: 0,
    rf: false,
  });

  child.kill('SIGTERM');
  const { code, stdout, stderr } = await ended;
  expect([stdout, stderr]).toEqual([expect.stringContaining('SIMULATOR'), '']);
  if (process.platform !== 'win32') expect(code).toBe(0);
});

it.each([
  [['--fault', 'open-gat'], /Did you mean "open-gate"/],
  [['--vna', 'keithley-2400'], /Choose from: keysight-pna/],
  [['--journal', '.'], /journal cannot be written/],
  [['--write-bench', '.'], /folder/],
])('refuses %j and writes no bench', async (args, message) => {
  const folder = scratch();
  const { code, stderr } = await refplane(['sim', '--write-bench', 'bench.yaml', ...args], folder);
  expect([code, existsSync(join(folder, 'bench.yaml'))]).toEqual([2, false]);
  expect(stderr).toMatch(message);
});
