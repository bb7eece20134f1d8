import { describe, expect, it } from 'vitest';
import type { Calibration } from '../../../harness/calibration/calibration.js';
import { judge } from '../../../harness/checks/judge.js';
import type { LineFigure } from '../../../harness/records/figure.js';
import { complex } from '../../../harness/rf/complex.js';
import { networkFrom, SPEED_OF_LIGHT } from '../../../harness/rf/network.js';
import { traceFrom } from '../../../harness/rf/trace.js';
import { biasFigures, biasTable } from '../../../reports/figures/bias.js';
import { calibrationFigures, calibrationTable } from '../../../reports/figures/calibration.js';
import { checkFigure } from '../../../reports/figures/check.js';
import { networkFigures, overlayFigures } from '../../../reports/figures/network.js';
import { frequencyAxis } from '../../../reports/figures/parts.js';
import { amplifier, FREQUENCIES } from '../sample-run.js';

const labelsOf = (figure: { series: readonly { label: string }[] }) => figure.series.map(({ label }) => label);
const valueAt = ({ x, y }: LineFigure['series'][number], frequency: number) => y[x.indexOf(frequency)];

describe("a check's figure", () => {
  const check = { of: 'S21.db', min: 5, from: 2e9, to: 4e9 };
  const uncertainty = new Float64Array(4 * FREQUENCIES.length).fill(0.1);
  const untrusted = [{ from: 5e9, to: 5.5e9, reason: 'the line is near 180°' }];
  const sweeps = [
    { bias: 'A', network: amplifier(9), uncertainty, untrusted },
    { bias: 'B', network: amplifier(5.2), uncertainty, untrusted },
  ];
  const figure = checkFigure('A1', judge(check, sweeps), sweeps)!;

  it('has each bias point, and the limit only where it applies', () => {
    expect(labelsOf(figure)).toEqual(['A', 'B', 'lower limit']);
    expect([1.9e9, 2e9, 4e9, 4.1e9].map((at) => valueAt(figure.series[2], at))).toEqual([null, 5, 5, null]);
    expect(figure.shades).toEqual([{ axis: 'x', from: 5e9, to: 5.5e9, label: 'untrusted' }]);
  });

  it('marks the worst point as marginal, on the trace that has the uncertainty band', () => {
    expect(figure.marks).toEqual([{ x: 4e9, y: expect.closeTo(5.2), label: '5.2 dB at 4 GHz (marginal)', bad: false }]);
    const [best, worst] = figure.series;
    expect(best.band).toBeUndefined();
    expect(worst.band!.low[worst.x.indexOf(4e9)]).toBeCloseTo(20 * Math.log10(10 ** (5.2 / 20) - 0.1));
  });

  it('is plain JSON, and absent for a DC quantity', () => {
    expect(JSON.parse(JSON.stringify(figure))).toEqual(figure);
    expect(checkFigure('A1', judge({ of: 'ig', max: 1 }, sweeps), sweeps)).toBeUndefined();
  });
});

describe("a sweep's figures", () => {
  it('show magnitudes, a phase that is broken where it wraps, the Smith chart, and a polar chart for each scale', () => {
    const figures = networkFigures('A1', { network: amplifier(8) });
    expect(figures.map(labelsOf)).toEqual([['S21', 'S12'], ['S11', 'S22'], ['S21'], ['S11', 'S22'], ['S21'], ['S12']]);
    expect(figures[2].series[0].y.filter((value) => value === null)).toHaveLength(1);
  });

  it('leave out what a partial correction did not correct, and the paths that a reflect lacks', () => {
    const forward = networkFrom(FREQUENCIES, 2, (_, __, column) => complex(column === 0 ? 0.5 : NaN));
    expect(networkFigures('A1', { network: forward }).flatMap(labelsOf)).toEqual(['S21', 'S11', 'S21', 'S11', 'S21']);
    const open = networkFrom(FREQUENCIES, 2, (_, row, column) => complex(row === column ? 1 : 0));
    const titles = networkFigures('O', { network: amplifier(-80), definition: open }).map(({ title }) => title);
    expect(titles).toEqual(['O: reflection', 'O: phase', 'O: Smith chart']);
  });

  it('lay one calibration over another, with their difference', () => {
    const figures = overlayFigures('A1', {
      network: amplifier(0),
      calibration: 'lrrm',
      overlays: { trl: amplifier(20) },
    });
    expect(labelsOf(figures[0])).toEqual(['S21 lrrm', 'S21 trl']);
    expect(valueAt(figures.at(-1)!.series[0], 4e9)).toBeCloseTo(9);
  });

  it('have a logarithmic axis for a logarithmic sweep alone', () => {
    const decades = Float64Array.from({ length: 31 }, (_, point) => 1e6 * 10 ** (point / 10));
    const dense = Float64Array.from({ length: 200_001 }, (_, point) => 1e9 + point * 2e5);
    expect([decades, FREQUENCIES, dense].map((each) => frequencyAxis(each).log)).toEqual([true, undefined, undefined]);
  });
});

describe("a calibration's figures", () => {
  const level = (value: number) => traceFrom(FREQUENCIES.length, () => complex(value));
  const beta = (point: number) => (2 * Math.PI * FREQUENCIES[point] * Math.sqrt(2.8)) / SPEED_OF_LIGHT;
  const calibration: Calibration = {
    ...{ method: 'trl', kitName: 'kit', connections: [['T', 'T']], frequencies: FREQUENCIES, z0: 50, warnings: [] },
    model: {
      kind: 'one-port',
      port: 0,
      directivity: level(0.01),
      sourceMatch: level(0.1),
      reflectionTracking: level(1),
    },
    trusted: Uint8Array.from(FREQUENCIES, (_, point) => Number(point > 0)),
    untrusted: [{ from: 0.5e9, to: 0.5e9, reason: 'the line is too short' }],
    byProducts: {
      propagation: traceFrom(FREQUENCIES.length, (point) => complex(0.1 * Math.LN10, beta(point))),
      linePhases: { LT1: FREQUENCIES.map((frequency) => frequency / 3e7) },
    },
    remainingErrors: ['load match'],
  };

  it('give the line phase with its usable bands, the permittivity and the loss', () => {
    const [phase, permittivity, loss] = calibrationFigures('trl', calibration) as LineFigure[];
    expect(phase.shades!.map(({ axis, from, to }) => [axis, from, to].join())).toEqual([
      ...['y,20,160', 'y,200,340', 'x,500000000,500000000'],
    ]);
    expect(valueAt(permittivity.series[0], 4e9)).toBeCloseTo(2.8, 4);
    expect(valueAt(loss.series[0], 4e9)).toBeCloseTo(2, 9);
  });

  it('come with a table of what is untrusted and what is left uncorrected', () => {
    expect(Object.fromEntries(calibrationTable('trl', calibration).rows as string[][])).toMatchObject({
      method: expect.stringContaining('55 trusted'),
      'untrusted at 500 MHz': 'the line is too short',
      'effective permittivity': '2.8 at 600 MHz, 2.8 at 6 GHz',
      'errors that remain': 'load match',
    });
  });
});

it('makes a table of the bias readings, and curves of a grid', () => {
  const grid = [10, 28].flatMap((vds) =>
    [-2.5, -3.5, -3].map((vgs) => ({
      subject: 'A1',
      bias: 'p',
      reading: { vgs, vds, id: 0.1 * (vgs + 4), ig: -2e-6 },
    })),
  );
  expect(biasTable('A1', grid)!.rows[0]).toEqual(['p', -2.5, 10, 150, -2, 1.5, '']);
  const [transfer, ...others] = biasFigures('A1', grid);
  expect([labelsOf(transfer), transfer.series[0].x, others]).toEqual([
    ['Vds = 10 V', 'Vds = 28 V'],
    [-3.5, -3, -2.5],
    [],
  ]);
});
