import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { Aborted } from '../../../harness/base/errors.js';
import { loadPlan } from '../../../harness/loading/sequence.js';
import type { RunResult } from '../../../harness/records/record.js';
import type { SessionEvent } from '../../../harness/session/execute.js';
import { LivePlots } from '../../../harness/station/plots/live-plots.js';
import { Painter } from '../../../harness/station/plots/painter.js';
import { checkFigure } from '../../../reports/figures/check.js';
import { RunFiles } from '../../../reports/figures/sweep.js';
import { numbersOf } from '../../../reports/outline/outline.js';
import { scratch } from '../../support/cli.js';
import { lacksShared, sharedPath } from '../../support/needs.js';
import { runSequence } from '../../support/run.js';
import { sequenceFile } from '../../support/sequences.js';

const WORST_CASE = 'kit: microstrip-fixture\nsweep: { start: 1.5 GHz, stop: 5.5 GHz, points: 17 }\n';
const HEAD = `${WORST_CASE}uncertainty: statistical\n`;
const LRRM = 'name: lrrm, method: lrrm, standards: [T, S, O, L]';
const verify = (standards: string): string =>
  `  - verify: { calibration: lrrm, standards: [${standards}], checks: [{ of: passivity, max: 1.1 }] }\n`;
const CALIBRATE = `setup:\n  - calibrate: { ${LRRM} }\n`;
const RECALL = `setup:\n  - recall: { ${LRRM}, max_age: 12 h, max_insertions: 30 }\n`;
const GAIN = '{ of: S21.db, at: 3 GHz, min: -40 dB, guard_band: true }';
const unit = (checks = GAIN): string => `unit:\n  - measure: { calibration: lrrm, checks: [${checks}] }\n`;
const WHOLE = HEAD + CALIBRATE + verify('LT2, LT4') + unit();

const run = (text: string, request = {}) => runSequence({ sequence: sequenceFile(text), units: ['A1'], ...request });
const gainOf = ({ result }: { result: RunResult }) => result.checks.findLast(({ of }) => of === 'S21.db')!;

// The worst case is the largest error that two lines happen to show, so it moves by half from bench to bench and one
// bench's ratio lies anywhere from a quarter to a little over a half. The mean over benches is what the method decides.
it('gives under half the worst case, on average over benches', async () => {
  const ratios: number[] = [];
  for (const seed of [1, 2, 3, 4, 5]) {
    const [statistical, worst] = [await run(WHOLE, { seed }), await run(WHOLE.replace(HEAD, WORST_CASE), { seed })];
    ratios.push(gainOf(statistical).uncertainty! / gainOf(worst).uncertainty!);
  }
  expect(ratios.reduce((sum, ratio) => sum + ratio) / ratios.length).toBeLessThan(0.5);
  expect(Math.max(...ratios)).toBeLessThan(1);
});

it('gives a check a budget in the record and the report', async () => {
  const [statistical, worst] = [await run(WHOLE), await run(WHOLE.replace(HEAD, WORST_CASE))];
  const gain = gainOf(statistical);
  expect(gain.verdict).toBe('pass');
  expect(gain.budget!.map(({ source }) => source)).toContain('connection of the device');
  expect(numbersOf(gain).Budget).toMatch(/connection of the device ±\S+ dB/);
  expect(gainOf(worst).budget).toBeUndefined();
  expect(readdirSync(join(worst.folder, 'calibrations')).join()).not.toContain('budget');

  const last = statistical.events.findLast((event) => event.type === 'test-finished')!;
  const sweep = new RunFiles(statistical.folder).sweep(last.test.steps[0].observations[0])!;
  const [{ x, y, band }] = checkFigure('A1', gain, [sweep])!.series;
  const at = x.findIndex((frequency) => frequency === 3e9);
  expect(y[at]! - band!.low[at]!).toBeCloseTo(gain.uncertainty!, 3);
});

it('serves a gated reflect line behind a first tier', async () => {
  const { result } = await run(`kit: microstrip-fixture
sweep: { start: 500 MHz, stop: 12 GHz, points: 47 }
uncertainty: statistical
setup:
  - calibrate: { name: cables, method: uosm, standards: [O, S, L, T] }
  - calibrate: { name: grl, method: grl, first_tier: cables, standards: [T, S] }
  - verify: { calibration: grl, standards: [LT1, LT2, LT4], checks: [{ of: return_loss, min: 20 dB, from: 2 GHz, to: 10 GHz }] }
${unit().replace('lrrm', 'grl')}`);
  const { verdict, uncertainty, budget } = gainOf({ result });
  expect([verdict, uncertainty! > 0.002 && uncertainty! < 0.1]).toEqual(['pass', true]);
  expect(budget!.map(({ source }) => source)).toContain('connection of T');
});

it("draws the band on the station's page, in its own thread", async () => {
  const painter = new Painter();
  onTestFinished(() => painter.close());
  const { events } = await run(WHOLE);
  const svg = await new Promise<string>((resolve, reject) => {
    const plots: LivePlots = new LivePlots(painter, () => resolve(plots.shown[0]?.svg), reject);
    plots.follow(events.findLast((event) => event.type === 'observed')!);
  });
  expect(svg).toContain('± uncertainty');
});

it('fails a value that is inside its limit by less than its uncertainty', async () => {
  const { worst, uncertainty } = gainOf(await run(WHOLE));
  const checks = [0.9, 1.1].map((share) => GAIN.replace('-40', String(worst! - share * uncertainty!)));
  const { result } = await run(WHOLE.replace(GAIN, checks.join()));
  expect(result.checks.slice(-2)).toMatchObject([{ verdict: 'fail', marginal: true }, { verdict: 'pass' }]);
});

it('fails a guard band when the verification could not give an estimate, and says what would', async () => {
  const gain = gainOf(await run(HEAD + CALIBRATE + verify('S') + unit()));
  expect(gain).toMatchObject({
    verdict: 'fail',
    reason: expect.stringContaining('verify the calibration with a line'),
  });
  expect(gain.uncertainty).toBeUndefined();
});

it('refuses beforehand a guard band that can have no uncertainty', () => {
  const delay = unit('{ of: group_delay, max: 1 ns, guard_band: true }');
  const load = (text: string) => () => loadPlan(sequenceFile(text));
  expect(load(HEAD + CALIBRATE + unit())).toThrow('no source of uncertainty');
  expect(load(WORST_CASE + CALIBRATE + verify('LT2') + delay)).toThrow('uncertainty: statistical');
  expect(load(HEAD + CALIBRATE + verify('LT2') + delay)).not.toThrow();
  expect(load(WHOLE.replace('statistical', 'statistic'))).toThrow('statistical');
});

it('gives the same uncertainty after a recall, a replay and a resumption', async () => {
  const first = await run(WHOLE);
  const { store } = first;
  const recalled = await run(HEAD + RECALL + unit(), { store });
  const replays = [
    await run(WHOLE, { bench: first.folder, units: [] }),
    await run(HEAD + RECALL + unit(), { bench: recalled.folder, units: [] }),
  ];

  const [sequence, stop] = [sequenceFile(WHOLE), new AbortController()];
  const onEvent = (event: SessionEvent): void => {
    if (event.type === 'connecting' && event.target.kind === 'device') stop.abort(new Aborted());
  };
  const stopped = await runSequence({ sequence, units: ['A1'] }, { signal: stop.signal, onEvent });
  const resumed = await runSequence({ sequence, store: stopped.store, resume: true });
  expect(gainOf(replays[0]).budget).toEqual(gainOf(first).budget);
  expect(gainOf(replays[1]).budget).toEqual(gainOf(recalled).budget);
  expect(gainOf(recalled).uncertainty! / gainOf(first).uncertainty!).toBeCloseTo(1, 2);
  // It verifies afresh, with new contacts.
  expect(Math.abs(Math.log(gainOf(resumed).uncertainty! / gainOf(first).uncertainty!))).toBeLessThan(Math.LN2);
});

it('says what a stored calibration lacks, and lets the worst case use any', async () => {
  const old = await run(WHOLE.replace(HEAD, WORST_CASE));
  await expect(run(HEAD + RECALL + unit(), { store: old.store })).rejects.toThrow('stored without the budget');

  const plain = RECALL + unit(GAIN.replace(', guard_band: true', ''));
  const recalled = await run(WORST_CASE + plain, { store: (await run(WHOLE)).store });
  expect(gainOf(recalled).uncertainty).toBeCloseTo(gainOf(old).uncertainty!, 3);
  const replayed = await run(HEAD + RECALL + unit(), { bench: recalled.folder, units: [] });
  expect(gainOf(replayed)).toMatchObject({
    verdict: 'fail',
    reason: expect.stringContaining('without an uncertainty budget'),
  });
});

it('follows a kit whose stated uncertainty has changed since the calibration was stored', async () => {
  const kit = join(scratch(), 'kit.yaml');
  const definition = readFileSync(new URL('../../../calkits/microstrip-fixture.yaml', import.meta.url), 'utf8');
  const withKit = (text: string): string => text.replace('microstrip-fixture', JSON.stringify(kit));
  writeFileSync(kit, definition);
  const first = await run(withKit(WHOLE));
  writeFileSync(kit, `${definition}\nuncertainty: { repeatability: 40 dB }\n`);
  const recalled = await run(withKit(HEAD + RECALL + unit()), { store: first.store });
  expect(gainOf(recalled).uncertainty).toBeGreaterThan(5 * gainOf(first).uncertainty!);
});

describe.skipIf(lacksShared())('on a probed board', () => {
  it('is near a Monte Carlo reference, for gain and for reflection', async () => {
    const set = (name: string): string => sharedPath('measured', 'pcb-probed', name);
    const text = readFileSync(set('sequence.yaml'), 'utf8').replace('kit.yaml', JSON.stringify(set('kit.yaml')));
    const { result } = await run(`${text}\nuncertainty: statistical\n`, { bench: set('bench.yaml') });
    const references = { 'S21.db': [[0.16, 0.24, 0.17], 2], 'S11.mag': [[0.006, 0.008, 0.009], 4] } as const;
    for (const [quantity, [values, most]] of Object.entries(references)) {
      const ratios = result.checks
        .filter(({ of }) => of === quantity)
        .map(({ uncertainty }, at) => uncertainty! / values[at]);
      expect(
        ratios.map((ratio) => ratio >= 0.7 && ratio <= most),
        ratios.join(),
      ).toEqual([true, true, true]);
    }
    expect(result.verdict).toBe('pass');
  });
});
