import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { parse, stringify } from 'yaml';
import { DRIVERS } from '../../../drivers/catalogue.js';
import { formatBenchFile } from '../../../drivers/simulator/bench-file.js';
import { startSimulator } from '../../../drivers/simulator/index.js';
import { instrumentsOf } from '../../../harness/bench/description.js';
import { standardsTarget } from '../../../harness/commission/technician.js';
import { lockInstruments } from '../../../harness/guardian/lock.js';
import { loadBench } from '../../../harness/loading/bench.js';
import { refplane, scratch, startRefplane } from '../../support/cli.js';
import { isAllOff } from '../../support/journal.js';

async function bench(options = {}) {
  const simulator = await startSimulator(options);
  onTestFinished(() => simulator.close());
  const folder = scratch({ 'bench.yaml': formatBenchFile(simulator.description) });
  const read = (name: string) => readFileSync(join(folder, 'out', name), 'utf8');
  const args = ['commission', 'bench.yaml', '--out', 'out'];
  return { simulator, folder, read, args, run: (...more: string[]) => refplane([...args, ...more], folder) };
}

it('lets the guardian power down, and leaves a report, figures that a bench file takes, and a transcript', async () => {
  const { simulator, folder, read, run } = await bench({ faults: ['meter-offset', 'missing-option'] });
  const { code, stdout } = await run('--yes');
  expect([code, isAllOff(simulator.truth.terminals())]).toEqual([1, true]);
  expect(stdout).toMatch(/The guardian had switched off RF and both supplies/);
  expect(read('report.txt')).toMatch(
    /FAILED: 1 failure[^]*To put right\n +FAILED +It lacks the frequency-offset option/,
  );

  const transcript = read('transcript.log');
  expect(transcript).toMatch(/# vna: keysight-pna at TCPIP::HOST::[^]*vna > \*IDN\?[^]*guardian ! the run was silent/);
  expect(transcript).not.toContain('127.0.0.1');

  const file = join(folder, 'bench.yaml');
  const pasted = parse(readFileSync(file, 'utf8'));
  for (const [role, keys] of Object.entries(parse(read('figures.yaml')).instruments))
    Object.assign(pasted.instruments[role], keys);
  writeFileSync(file, stringify(pasted));
  expect((loadBench(file, DRIVERS) as any).instruments.drain.traits).toMatchObject({
    offset: 6e-3,
    voltageError: expect.any(Number),
  });
}, 90_000);

it('does not exit with 0 when nobody has checked the polarity', async () => {
  const { simulator, folder, run } = await bench({ faults: ['reversed-gate'] });
  simulator.truth.model.connect(standardsTarget([null, null], 'T'));
  const { name, instruments } = parse(formatBenchFile(simulator.description));
  const { gate, drain } = instruments;
  writeFileSync(join(folder, 'bench.yaml'), stringify({ name, instruments: { gate, drain } }));
  const { code, stdout } = await run('--yes');
  expect([code, stdout]).toEqual([4, expect.stringMatching(/polarity were not checked[^]*INCOMPLETE/)]);
}, 90_000);

it('switches nothing on when nobody confirms', async () => {
  const { simulator, run, read } = await bench();
  const { code, stdout } = await run();
  expect([code, simulator.journal.every(isAllOff)]).toEqual([130, true]);
  expect(stdout).toContain('give --yes');
  expect(read('report.txt')).toContain('STOPPED before the end');
});

it('is powered down by its guardian when it is killed', async () => {
  const { simulator, folder, args } = await bench();
  const live = simulator.inject({ kind: 'late', lateBy: 0, at: 0, match: /VOLT 14/ });
  const { child, ended } = startRefplane([...args, '--yes'], { cwd: folder });
  await live;
  child.kill('SIGKILL');
  expect((await ended).stderr).toContain('so the bench was powered down');
  expect([isAllOff(simulator.truth.terminals()), existsSync(join(folder, 'out', 'report.txt'))]).toEqual([true, false]);
}, 90_000);

it('refuses bad options and a bench that is in use, untouched', async () => {
  const { simulator, run } = await bench();
  const wrong = await run('--yes', '--power', '0 dBm', '--vgs', '2V', '--gate-voltmeter', 'plate.temperature');
  expect([wrong.code, wrong.stderr]).toEqual([
    2,
    expect.stringMatching(/Give -10 dBm or less[^]*--vgs[^]*reads no voltage/),
  ]);
  const lock = await lockInstruments(instrumentsOf(simulator.description));
  onTestFinished(() => lock.release());
  expect([(await run('--yes')).code, simulator.exchanges]).toEqual([2, []]);
});
