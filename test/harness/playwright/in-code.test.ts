import { describe, expect, it } from 'vitest';
import { HEAD, unitSteps } from '../../support/sequences.js';
import { project } from './support.js';

const WARM = `${HEAD}setup:
  - set: { of: plate.temperature, to: 40 degC, within: 1 degC }
  - calibrate: { name: lrrm, method: lrrm, standards: [T, S, O, L] }
${unitSteps()}`;

const verdictsOf = ({ tests }: any) =>
  tests.filter(({ serial }: any) => serial).map(({ serial, verdict }: any) => `${serial} ${verdict}`);

describe('a test in code', () => {
  it('gives each verdict to its own unit, and none passes that judged nothing or on a retry', async () => {
    const { start, specs, result } = project(
      `const test = withBench(base, { sequence: 'part.yaml', bench: 'simulator' });
      const leakage = async (bench, serial) => {
        await bench.connect(serial);
        return Math.abs((await bench.bias({ vgs: -8, vds: 28 })).ig);
      };
      test('tray', async ({ bench }) => {
        expect.soft(await leakage(bench, 'BAD')).toBeLessThan(0);
        expect.soft(await leakage(bench, 'GOOD')).toBeLessThan(1e-3);
        await bench.connect('UNMEASURED');
        expect(1).toBe(1);
        await leakage(bench, 'CAUGHT');
        await bench.check({ of: 'ig', max: 1e-12 }).catch(() => {});
        await leakage(bench, 'CHECKED');
        await bench.check({ of: 'ig', max: 1e-3 });
        await leakage(bench, 'UNAWAITED');
        await bench.check({ of: 'ig', max: 1e-3 });
        bench.bias({ vgs: -5, vds: 28 }).catch(() => {});
      });
      test.describe(() => {
        test.describe.configure({ retries: 1 });
        test('idle', async ({ bench }, { retry }) => {
          await leakage(bench, 'IDLE');
          if (retry) await bench.check({ of: 'ig', max: 1e-3 });
        });
      });`,
      HEAD + unitSteps().split('  - measure:\n      name: Gain')[0],
    );
    expect(await start().ended).toBe(1);
    expect(verdictsOf(await result())).toEqual([
      'BAD fail',
      'GOOD pass',
      'UNMEASURED fail',
      'CAUGHT fail',
      'CHECKED pass',
      'UNAWAITED fail',
      'IDLE fail',
    ]);
    expect(specs()[1].tests[0].results.map(({ error }: any) => error.message)).toEqual([
      expect.stringContaining('nothing was judged'),
      expect.stringContaining('does not retry'),
    ]);
  });

  it("meets the refusals of YAML, and sets, checks and starts from the setup's auxiliary values", async () => {
    const { start, specs, result } = project(
      `const test = withBench(base, { sequence: 'part.yaml', bench: 'simulator' });
      const of = 'plate.temperature';
      test('refusals', async ({ bench }) => {
        await bench.connect('A1');
        await bench.bias({ idq: 0.2, vds: 28 });
        await bench.sweep('lrrm');
        const shelf = [[1, 0], [2.05, 0], [2.05, 40], [2.1, 40], [2.1, 0], [5, 0]];
        for (const [check, message] of [
          [{ of: 'ig', min: -0.001 }, 'can never fail'],
          [{ of: 'ig' }, 'no limit'],
          [{ of: 'S11.db', max: 10 }, 'Add the minus sign'],
          [{ of: 'S21.bd', min: 5 }, 'Did you mean "S21.db"'],
          [{ of: 'S21.db', min: 5, to: 8e9 }, 'outside the sweep'],
          [{ of: 'S21.db', min: shelf.map(([f, value]) => ({ frequency: f * 1e9, value })) }, 'The mask cannot'],
          [{ of: 'S21.db', min: 5, guardBand: true }, 'no source of uncertainty'],
          [{ of: 'S21.db', min: 5, bin: 'pass' }, 'bin of those that pass'],
          [{ of: 'p1db', min: 5 }, 'does not give p1db'],
          [{ of: 'oven.temperature', min: 5 }, 'has no value oven.temperature'],
        ]) await expect(bench.check(check)).rejects.toThrow(message);
        await expect(bench.set({ of, to: 500, within: 1 })).rejects.toThrow('at most 125 degC');
        await bench.check({ of: 'S21.db', at: 2e9, min: 5 });
        await expect(bench.bias({ idq: 0.2, vds: 28, limit: 0.1 })).rejects.toThrow('leaves no room');
        expect((await bench.bias({ vgs: -8, id: 0.003, vdsMax: 30 })).vds).toBeCloseTo(30, 0);
      });
      test('heats', async ({ bench }) => {
        await bench.connect('A2');
        await bench.set({ of, to: 85, within: 1 });
        await bench.bias({ vgs: -8, vds: 28 });
        await bench.check({ of, min: 84, max: 86 });
      });
      test('starts from the setup', async ({ bench }) => {
        await bench.connect('A3');
        expect(Math.abs((await bench.read(of)) - 40)).toBeLessThanOrEqual(1);
      });`,
      WARM,
    );
    await start().ended;
    expect(specs().map(({ status, error }) => error?.message ?? status)).toEqual(['passed', 'passed', 'passed']);
    const record = await result();
    expect(verdictsOf(record)).toEqual(['A1 pass', 'A2 pass', 'A3 pass']);
    expect(record.checks.filter(({ of }) => of !== 'test')).toMatchObject([
      { of: 'S21.db', frequency: 2e9 },
      { of: 'plate.temperature', units: 'degC' },
    ]);
  });
});
