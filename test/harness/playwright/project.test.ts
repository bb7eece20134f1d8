import { describe, expect, it } from 'vitest';
import { HEAD, SETUP, unitSteps } from '../../support/sequences.js';
import { PATIENT, project, servedSimulator } from './support.js';

describe("in a team's own Playwright project", () => {
  it('registers a sequence, whose calibration outlives the worker of a failed unit', async () => {
    const spec = "registerSequence(base, { sequence: 'part.yaml', bench: 'simulator', serials: ['A1', 'A2'] });";
    const { start, specs, result } = project(spec, HEAD + SETUP + unitSteps('50 dB'));
    expect(await start().ended).toBe(1);
    expect(specs().map(({ title, status, file, line }) => `${title} ${status} ${file}:${line}`)).toEqual([
      'calibrate trl passed part.yaml:9',
      'calibrate lrrm passed part.yaml:10',
      'lines passed part.yaml:11',
      'unit A1 failed part.yaml:16',
      'unit A2 failed part.yaml:16',
    ]);
    expect(specs()[3].error.message).toContain('S21.db');
    expect((await result()).tests.map(({ verdict }) => verdict)).toEqual(['pass', 'pass', 'pass', 'fail', 'fail']);
  });

  it('gives tests a bench that records, keeps to the ratings, and takes no order after a timeout', async () => {
    const { start, specs, result } = project(`
      const test = withBench(base, { sequence: 'part.yaml', bench: 'simulator' });
      test('hangs', async ({ bench }, info) => {
        await bench.connect('A1');
        await bench.bias({ vgs: -5, vds: 28 });
        info.setTimeout(1);
        for (;;) await bench.bias({ vgs: -5, vds: 28 }).catch(() => new Promise((go) => setTimeout(go, 10)));
      });
      test('hides a failed check', async ({ bench }) => {
        await bench.connect('A1');
        await bench.check({ of: 'S21.db', min: 5 }).catch(() => {});
      });
      test('measures', async ({ bench }) => {
        await bench.connect('A1');
        await expect(bench.bias({ vgs: 0, vds: 28 })).rejects.toThrow('beyond the ratings');
        await expect(bench.bias({ vgs: '-5', vds: 28 })).rejects.toThrow('"vgs": expected number');
        await expect(bench.bias({ vgs: -5, idq: 0.2, vds: 28 })).rejects.toThrow('either "vgs" or "idq"');
        await expect(bench.check({ of: 'S21.db', max: 50, mni: 40 })).rejects.toThrow('Did you mean "min"');
        expect(() => withBench(base, { sequence: 'a', bench: 'b', variable: {} })).toThrow('Did you mean "variables"');
        expect(() => registerSequence(base, { sequence: 'part.yaml', bench: 'b' })).toThrow('no serial numbers');
        expect((await bench.bias({ idq: 0.2, vds: 28 })).id).toBeCloseTo(0.2, 2);
        expect((await bench.sweep('lrrm')).s.every(Number.isFinite)).toBe(true);
        await bench.check({ of: 'S21.db', from: 2e9, to: 4e9, min: 5 });
      });`);
    await start().ended;
    expect(specs().map(({ status }) => status)).toEqual(['timedOut', 'failed', 'passed']);
    const { tests, partial } = await result();
    expect([partial, ...tests.slice(3).map(({ verdict }) => verdict)]).toEqual([true, 'fail', 'fail', 'pass']);
  });

  it.skipIf(process.platform === 'win32').each(['SIGKILL', 'SIGSTOP'] as const)(
    'powers down in order on %s of Playwright',
    async (signal) => {
      const sequence = `${HEAD}unit:\n  - measure: { bias: { vgs: -5 V, vds: 28 V }, checks: [{ of: ig, max: 1 mA }] }\n`;
      const { cwd, start, result } = project(
        `
      withBench(base, { sequence: 'part.yaml', bench: 'bench.yaml' })('waits', async ({ bench }, info) => {
        info.setTimeout(0);
        await bench.connect('A1');
        await bench.bias({ idq: 0.2, vds: 28 });
        await new Promise(() => {});
      });`,
        sequence,
      );
      const journal = await servedSimulator(cwd);
      const { child, ended } = start();
      await expect.poll(() => journal().some(({ id }) => id > 0.19), PATIENT).toBe(true);
      process.kill(-child.pid!, signal);
      await expect.poll(() => journal().at(-1).vgs, PATIENT).toBeCloseTo(0);
      if (signal === 'SIGSTOP') process.kill(-child.pid!, 'SIGKILL');
      await ended;
      expect(journal().filter(({ vds, vgs }) => vds > 1 && vgs > -1.5)).toEqual([]);
      expect((await result()).verdict).not.toBe('pass');
    },
  );
});
