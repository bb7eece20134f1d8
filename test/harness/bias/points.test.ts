// The keys of a bias point, from the YAML to the record and its replay.
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { formatBenchFile } from '../../../drivers/simulator/bench-file.js';
import { loadPlan } from '../../../harness/loading/sequence.js';
import { biasKey } from '../../../harness/records/recording.js';
import { openLiveBench } from '../../../harness/session/live-bench.js';
import { simulator } from '../../drivers/simulator/support.js';
import { refplane, scratch } from '../../support/cli.js';
import { runSequence } from '../../support/run.js';
import { byIdq, byVgs, DEVICE, NEVER } from './model.js';

const HEAD = `device:
  part: HEMT
  pinch_off: -5 V
  threshold: { min: -3.8 V, max: -2.3 V }
  ratings: { vgs_min: -10 V, vgs_max: -1.5 V, vds: 32 V, vds_pinched: 100 V, id: 500 mA, ig: 4 mA, dissipation: 14 W }
`;
const RF = `kit: microstrip-fixture
sweep: { start: 1 GHz, stop: 4 GHz, points: 7 }
setup: [{ calibrate: { name: cal, method: lrrm, standards: [T, S, O, L] } }]
`;
const sequenceOf = (steps: string[], head = HEAD) =>
  join(
    scratch({ 'test.yaml': `${head}unit:\n${steps.map((step) => `  - measure: { ${step} }\n`).join('')}` }),
    'test.yaml',
  );

const LEAKAGE = 'name: L, bias: { vgs: -8 V, vds: 84 V, limit: 5 mA }, checks: [{ of: id, max: 3.6 mA }]';
const BREAKDOWN = 'name: B, bias: { vgs: -8 V, id: 3.6 mA, vds_max: 100 V }, checks: [{ of: vds, min: 84 V }]';
const THRESHOLD = 'name: T, bias: { idq: 3.6 mA, vds: 10 V }, checks: [{ of: vgs, min: -3.8 V, guard_band: true }]';

describe('a sequence', () => {
  it.each([
    ['vgs: -4 V, vds: 84 V', /rating "vds" of 32 V/],
    ['vgs: -8 V, vds: 120 V', /rating "vds_pinched" of 100 V/],
    ['vgs: -8 V, vds: 28 V, limit: 1 A', /rating "id"/],
    ['vgs: -8 V', /needs "vds"/],
    ['vgs: -8 V, id: 1 mA', /needs "vds_max"/],
    ['vgs: -8 V, id: 1 mA, vds: 28 V', /cannot also set "vds"/],
    ['vgs: -8 V, id: 200 mA, vds_max: 100 V', /rating "dissipation"/],
    ['vgs: -8 V, id: 1 mA, vds_max: 20 V', /stops at vds_max/],
    ['vgs: -8 V, vds: 28 V, trim: false', /only to "idq"/],
    ['idq: 100 mA, vds: 28 V, limit: 100 mA', /leaves no room/],
  ])('is refused for the point { %s }', (point, cause) => {
    expect(() => loadPlan(sequenceOf([`bias: { ${point} }, checks: [{ of: vds, min: 25 V }]`]))).toThrow(cause);
  });

  it('draws a warning if an empty socket would pass it', () => {
    const warns = (...steps: string[]) =>
      loadPlan(sequenceOf(steps)).warnings.some(({ cause }) => /empty socket/.test(cause));
    expect(warns(LEAKAGE, BREAKDOWN)).toBe(true);
    expect(warns(LEAKAGE, THRESHOLD)).toBe(false);
    expect(warns('bias: { vgs: -2.2 V, vds: 5 V }, checks: [{ of: id, min: 10 mA }]')).toBe(false);
  });

  it('keeps the keys of earlier points, and gives each new field a key of its own', () => {
    expect([byVgs(-8, 28), byIdq(0.2)].map(biasKey)).toEqual(['vds 28 vgs -8', 'vds 28 idq 0.2 tolerance 0.02']);
    const forced = { ...byVgs(-8, 28), kind: 'id', id: 1e-3, tolerance: 0.02 };
    const points: any[] = [byVgs(-8, 28), byIdq(0.2)].flatMap((point) => [point, { ...point, limit: 0.3 }]);
    points.push({ ...byIdq(0.2), trim: false }, forced, { ...forced, id: 2e-3 }, { ...forced, tolerance: 0.1 });
    expect(new Set(points.map(biasKey)).size).toBe(points.length);
  });
});

describe('a run', () => {
  it('measures leakage, breakdown and a drifting point, and replays them', async () => {
    const drifting =
      'name: D, calibration: cal, bias: { idq: 200 mA, vds: 28 V, trim: false }, dwell: 9 s, checks: [{ of: id, max: 185 mA }]';
    const held =
      'name: H, calibration: cal, bias: { idq: 100 mA, vds: 28 V }, checks: [{ of: id, min: 98 mA, max: 102 mA }]';
    const sequence = sequenceOf([LEAKAGE, BREAKDOWN, THRESHOLD, drifting, held], RF + HEAD);
    const run = await runSequence({ sequence, units: ['A1'], faults: ['trapping', 'meter-offset'] });
    expect([run.failed, run.result.verdict]).toEqual([[], 'pass']);
    expect(run.result.checks.every(({ uncertainty }) => uncertainty! > 0)).toBe(true);
    expect(JSON.stringify(run.events.filter(({ type }) => type === 'note'))).toMatch(/not trimmed/);
    const replay = await runSequence({ sequence, units: ['A1'], bench: run.folder });
    expect(replay.result.checks.map(({ worst }) => worst)).toEqual(run.result.checks.map(({ worst }) => worst));
  });

  it('finds a low breakdown at the forced current', async () => {
    const { failed } = await runSequence({
      sequence: sequenceOf([BREAKDOWN]),
      units: ['typical'],
      faults: ['low-breakdown'],
    });
    expect(failed).toMatchObject([{ of: 'vds', worst: expect.closeTo(65, 0) }]);
  });

  it('tests the whole unit again after a contact fault, and gives the first try no bin', async () => {
    const request = { sequence: sequenceOf([LEAKAGE, THRESHOLD]), units: ['A1'] };
    const operator = { ask: async () => 'retry' };
    const { result, folder } = await runSequence({ ...request, faults: ['badly-seated'] }, { operator });
    expect(result.verdict).toBe('pass');
    expect(result.tests.map(({ verdict, bin }) => [verdict, bin ?? null])).toEqual([
      ['error', null],
      ['pass', 'pass'],
    ]);
    const replay = await runSequence({ ...request, bench: folder });
    expect(replay.result.checks).toMatchObject(result.checks.slice(-2).map(({ worst }) => ({ worst })));
  });

  it('charges a badly seated part neither its first pass nor an attempt for what the empty socket failed', async () => {
    const open = 'name: O, bias: { vgs: -8 V, vds: 28 V }, checks: [{ of: ig, min: 1 uA }]';
    const sequence = sequenceOf([open, THRESHOLD], `max_attempts: 1\n${HEAD}`);
    const request = { sequence, units: ['A1', 'A2'], faults: ['badly-seated'], store: scratch(), lot: 'L' };
    const answers = ['retry', 'skip'];
    await runSequence(request, { operator: { ask: async () => answers.shift()! } });
    const summary = async () => (await refplane(['lot', 'L', '--store', request.store], request.store)).stdout;
    expect(await summary()).toMatch(/First-pass yield +100.0 % \(1\)[^]*No verdict for 1 unit: A2/);
    const again = await runSequence({ ...request, units: ['A2'], faults: [] });
    expect(again.result.verdict).toBe('pass');
  });

  it('lets the operator skip a part that makes no contact, which stays untested', async () => {
    const request = { sequence: sequenceOf([THRESHOLD]), units: ['A1', 'A2'], faults: ['empty-socket'] };
    const { ending, result } = await runSequence(request, { operator: { ask: async () => 'skip' } });
    expect([ending.verdict, ending.untested, result.tests.length]).toEqual(['error', ['A1', 'A2'], 2]);
  });

  it('fails a gate that leaks beyond its limit before the leakage can lift it', async () => {
    for (const leakage of [6e-3, 9e-3, 14e-3, 30e-3]) {
      const sim = await simulator({ part: { leakage } });
      const bench = await openLiveBench(sim.description, { uses: { bias: true }, clock: sim.clock });
      const applying = bench.bias!.apply(DEVICE, byIdq(0.2), NEVER).finally(() => bench.close());
      await expect(applying).rejects.toMatchObject({ evidence: { of: 'ig' } });
      expect(Math.max(...sim.journal.filter(({ vds }) => vds > 2).map(({ vgs }) => vgs))).toBeLessThan(-4.4);
    }
  });

  it('gives the part its whole Idq beside a bleed resistor', async () => {
    const sim = await simulator({ drainBleed: 2000, biasResistance: { gate: 47, drain: 1 } });
    const bench = await openLiveBench(sim.description, { uses: { bias: true }, clock: sim.clock });
    onTestFinished(() => bench.close());
    await bench.bias!.apply(DEVICE, byIdq(0.2), NEVER);
    const { id, vds } = sim.truth.terminals();
    expect(Math.abs(id / 0.2 - 1)).toBeLessThan(0.02);
    expect(vds).toBeCloseTo(28, 2);
  });

  it('waits for a gate that takes half a second to follow, though nobody said so', async () => {
    const sim = await simulator({ gateCapacitance: 47e-6, biasResistance: { gate: 10e3, drain: 0 } });
    const bench = await openLiveBench(sim.description, { uses: { bias: true }, clock: sim.clock });
    onTestFinished(() => bench.close());
    await bench.bias!.apply(DEVICE, byIdq(0.2), NEVER);
    await sim.clock.sleep(5);
    expect(Math.max(...sim.journal.map(({ id }) => id))).toSatisfy((id) => Math.abs(id / 0.2 - 1) < 0.02);
  });

  it.each([
    ["the bench file's resolution", 'keysight-n6700', '\n    resolution: 1 mA', THRESHOLD, /steps of 1 mA/],
    ["the model's range", 'rohde-schwarz-ngx', '', LEAKAGE, /gives 0 V to 65.28 V, not 84 V/],
  ])('is refused by %s before anything is switched on', async (_, drain, keys, step, cause) => {
    const sim = await simulator({ dialects: { drain } });
    const text = formatBenchFile(sim.description).replace(`driver: ${drain}`, `$&${keys}`);
    const bench = join(scratch({ 'bench.yaml': text }), 'bench.yaml');
    await expect(runSequence({ sequence: sequenceOf([step]), units: ['A1'], bench })).rejects.toThrow(cause);
    expect(sim.journal.filter(({ vgs, vds }) => vgs !== 0 || vds !== 0)).toEqual([]);
  });
});
