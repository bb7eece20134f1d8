import { join } from 'node:path';
import { expect, it } from 'vitest';
import { judge } from '../../../harness/checks/judge.js';
import type { LineFigure } from '../../../harness/records/figure.js';
import { readTests } from '../../../harness/records/read.js';
import type { StepRecord } from '../../../harness/records/record.js';
import { ownPlotOf } from '../../../reports/figures/judged.js';
import { figureOfCheck, leadingFigures, ownFigures } from '../../../reports/figures/step.js';
import { RunFiles } from '../../../reports/figures/sweep.js';
import { Evidence } from '../../../reports/outline/evidence.js';
import { outlineTest } from '../../../reports/outline/outline.js';
import { runSequence } from '../../support/run.js';

const limitsOf = ({ series }: LineFigure) => series.filter(({ style }) => style === 'limit');

/** The trace's own value under a mark. */
function heightAt({ x, y }: LineFigure['series'][number], at: number): number {
  const next = Math.max(
    1,
    x.findIndex((each) => each >= at),
  );
  return y[next - 1]! + ((y[next]! - y[next - 1]!) * (at - x[next - 1])) / (x[next] - x[next - 1]);
}

it('shows every check of a power sweep and of the DC curves with its limit, at its point on the trace', async () => {
  const { folder } = await runSequence({ sequence: 'gan-power', units: ['A1'], faults: ['early-compression'] });
  const { steps } = [...readTests(folder)].at(-1)!;
  const judged = steps.flatMap((step) => step.checks.map((result) => ({ step, result })));
  expect(judged).toHaveLength(11);
  for (const { step, result } of judged) {
    const figure = figureOfCheck(step, [result], new RunFiles(folder)) as LineFigure;
    const [mark, ...others] = figure.marks!.filter(({ bad }) => bad !== undefined);
    const [limit] = limitsOf(figure);
    const valueOf = (x: number, y: number) =>
      result.of === 'on_resistance' ? x / y : result.max! > 0 ? Math.abs(y) : y;
    expect([mark.bad, others]).toEqual([result.verdict === 'fail', []]);
    expect(valueOf(mark.x, mark.y) / result.worst!).toBeCloseTo(1, 9);
    expect(valueOf(limit.x[1], limit.y[1]!)).toBeCloseTo(result.min ?? result.max!, 9);
    const off = figure.series
      .filter((each) => !limitsOf(figure).includes(each))
      .map((each) => heightAt(each, mark.x) / mark.y - 1);
    expect(Math.min(...off.map(Math.abs)), result.of).toBeLessThan(0.01);
  }
  const gain = ownFigures(steps[1]).find(({ title }) => title.endsWith('gain compression')) as LineFigure;
  const knees = gain.marks!.filter(({ label }) => /^p[13]db [\d.]+ dBm/i.test(label));
  expect(knees.map(({ bad }) => bad).sort()).toEqual([true, true, undefined, undefined]);
});

it('opens a drift check with its trend, and marks both failed bounds, in records of the first release too', async () => {
  const { store } = await runSequence({ sequence: 'nightly-drift', setBaseline: true });
  const { folder } = await runSequence({
    sequence: 'nightly-drift',
    store,
    faults: ['cable-drift'],
    out: join(store, 'night'),
  });
  const step = [...readTests(folder)][1].steps[0];
  const [first] = outlineTest([...readTests(folder)][1], new Evidence(folder)).steps[0].steps;
  expect(first.attachments!()[0].name).toContain('Control chart');
  const released = { ...step, figures: step.figures.map((figure) => ({ ...figure, checks: undefined })) } as StepRecord;
  for (const each of [step, released]) {
    const [trend, ...bounds] = [...leadingFigures([each], new RunFiles(folder))].slice(0, 3) as LineFigure[];
    expect(trend.title).toContain('Control chart');
    expect(bounds.map((figure) => [figure.marks![0].y, figure.marks![0].bad, limitsOf(figure).length])).toEqual(
      step.checks.slice(0, 2).map(({ worst }) => [worst, true, 1]),
    );
  }
});

it('shows the limit and the reason where a failed check has no value', () => {
  const check = { of: 'p1db', min: 33 };
  const derived = {
    p1db: { frequencies: Float64Array.of(2e9), values: Float64Array.of(NaN), missing: 'not compressed' },
  };
  const axis = { label: 'Power', units: 'dBm' };
  const figure = ownPlotOf(judge(check, [{ derived }]), [
    {
      kind: 'lines',
      title: 'A1',
      x: axis,
      y: axis,
      series: [{ label: '', x: [0, 9], y: [9, 18] }],
      checks: [{ check, points: [] }],
    },
  ])!;
  expect([figure.marks, limitsOf(figure)[0].y, figure.captions]).toEqual([
    undefined,
    [33, 33],
    [expect.stringMatching(/FAILED.*not compressed/)],
  ]);
});
