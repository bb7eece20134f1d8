import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import type { LineFigure, Series } from '../../../harness/records/figure.js';
import { layOutAxis } from '../../../reports/plots/axis.js';
import { figureCsv } from '../../../reports/plots/data.js';
import { drawFigure, drawSheet } from '../../../reports/plots/draw.js';
import { pathThrough, stretches, thinned, type Point } from '../../../reports/plots/path.js';

const lines = (series: Series[], rest: Partial<LineFigure> = {}): LineFigure => ({
  kind: 'lines',
  title: 'Gain',
  x: { label: 'Frequency', units: 'Hz' },
  y: { label: 'S21', units: 'dB' },
  series,
  ...rest,
});

const textsOf = (svg: string) => [...svg.matchAll(/<text[^>]*>([^<]*)</g)].map(([, text]) => text);

describe('axes', () => {
  it.each([
    ['Hz', [0.5e9, 6e9], 'Q (GHz)', '6'],
    ['A', [0, 0.25], 'Q (mA)', '250'],
    ['s', [-2e-12, 2e-12], 'Q (ps)', '2'],
    ['dB', [-4000, -1000], 'Q (dB)', '−1000'],
    ['', [0, 0.08], 'Q', '0.08'],
  ] as const)('scale "%s" to a prefix that suits %j', (units, extent, title, last) => {
    const axis = layOutAxis({ label: 'Q', units }, extent, [0, 100], 0, 5);
    expect([axis.title, axis.ticks.at(-1)!.text, axis.ticks.at(-1)!.at]).toEqual([title, last, 100]);
  });

  it('space decades evenly on a logarithmic axis', () => {
    expect(layOutAxis({ label: 'Q', units: 'Hz', log: true }, [1e6, 1e9], [0, 90], 0, 5).place(1e7)).toBeCloseTo(30);
  });
});

describe('traces', () => {
  it('keep the highest and the lowest point of every column of pixels', () => {
    const heights = fc.array(fc.integer({ min: 0, max: 300 }), { minLength: 1, maxLength: 400, size: 'max' });
    fc.assert(
      fc.property(heights, (ys) => {
        const points = ys.map((y, index): Point => [index / 40, y]);
        const kept = thinned(points);
        for (const column of new Set(points.map(([x]) => Math.floor(x)))) {
          const [before, after] = [points, kept].map((all) => all.filter(([x]) => Math.floor(x) === column));
          const span = (some: Point[]) => [Math.min, Math.max].map((pick) => pick(...some.map(([, y]) => y)));
          expect(span(after)).toEqual(span(before));
          expect(after.length).toBeLessThanOrEqual(4);
        }
      }),
      { seed: 1 },
    );
  });

  it('break at a missing value', () => {
    const parts = stretches([1, 2, 3, 4, 5], [1, null, NaN, 4, 5], (x, y) => [x, y]);
    expect(parts.map(pathThrough)).toEqual(['M1,1l0,0', 'M4,4l1,1']);
  });

  it('stay small at 200,001 points, with a notch of one point on the scale', () => {
    const x = Array.from({ length: 200_001 }, (_, index) => 1e9 + index * 1e4);
    const svg = drawFigure(lines([{ label: 'S21', x, y: x.map((_, at) => (at === 77_777 ? -60 : Math.sin(at))) }]));
    expect(svg.length).toBeLessThan(40_000);
    expect(textsOf(svg)).toContain('−60');
  });

  it('do not take their scale from an untrusted band or an open uncertainty', () => {
    const band = { low: [0, 0, -Number.MAX_SAFE_INTEGER], high: [2, 2, 4] };
    const shades = [{ axis: 'x', from: 1.5, to: 2.5, label: 'untrusted' }] as const;
    const y = { label: 'K', units: '' };
    const texts = textsOf(drawFigure(lines([{ label: 'K', x: [1, 2, 3], y: [1, 900, 3], band }], { shades, y })));
    expect(Math.max(...texts.map((text) => Math.abs(Number(text.replace('−', '-')))).filter(Number.isFinite))).toBe(4);
    expect(texts).toContain('untrusted');
  });
});

it('puts an inductive reflection in the upper half of the Smith chart, on the +j1 arc', () => {
  const svg = drawFigure({ kind: 'smith', title: 'S11', series: [{ label: 'S11', x: [0, 0], y: [1, 0] }] });
  const circles = [...svg.matchAll(/<circle cx="([^"]+)" cy="([^"]+)" r="([^"]+)"/g)].map((m) =>
    m.slice(1).map(Number),
  );
  const [x, y, radius] = circles.reduce((a, b) => (b[2] > a[2] ? b : a));
  expect(circles.at(-1)!.slice(0, 2)).toEqual([x, y - radius]);
  expect(svg).toContain(`A${radius},${radius} 0 0 1 ${x},${y - radius}`);
});

it.each([1.004, 13, 0.037])('puts %d at +90° straight up on a polar chart, to the scale of its rim', (size) => {
  const svg = drawFigure({ kind: 'polar', title: 'S21', series: [{ label: 'S21', x: [0, 0], y: [size, 0] }] });
  const circles = [...svg.matchAll(/<circle cx="([^"]+)" cy="([^"]+)" r="([^"]+)"/g)].map((m) =>
    m.slice(1).map(Number),
  );
  const [[x, y, radius], start] = circles.slice(-2);
  const rim = Math.max(...textsOf(svg).map(Number).filter(Number.isFinite));
  expect(rim / size).toSatisfy((room: number) => room > 0.97 && room < 1.5);
  expect(start.slice(0, 2)).toEqual([x, expect.closeTo(y - (radius * size) / rim, 1)]);
});

it('gives traces that turn back an x column each, and no cell that is a formula', () => {
  const figure = lines([
    { label: '=A1', x: [1, 2, 1], y: [3, null, 4] },
    { label: 'b', x: [5], y: [6] },
  ]);
  expect(figureCsv(figure)).toBe("Frequency (Hz),'=A1 (dB),Frequency (Hz),b (dB)\n1,3,5,6\n1,4,,\n");
});

it("keeps users' text as text, and stamps every panel", () => {
  const text = '</text><b a="&">';
  const axis = { label: text, units: text };
  const figure = lines([{ label: text, x: [1, 2], y: [1, 2] }], {
    ...{ title: text, x: axis, y: axis },
    marks: [{ x: 1, y: 1, label: text }],
    shades: [{ axis: 'y', from: 1, to: 2, label: text }],
  });
  const svg = drawSheet(text, [figure, figure], { stamp: 'SIMULATED' });
  expect(svg).not.toMatch(/<b |&"/);
  expect(textsOf(svg).filter((each) => each.startsWith('&lt;/text&gt;'))).toHaveLength(12);
  expect(textsOf(svg).filter((each) => each === 'SIMULATED')).toHaveLength(2);
});

it('draws any numbers at all, and writes none that a browser refuses', () => {
  const value = fc.oneof(fc.double(), fc.constantFrom(0, 1, 9.91e37));
  const style = fc.constantFrom('line', 'points', 'line-points', 'bars', 'limit', 'guide' as const);
  const rows = fc.array(fc.tuple(value, fc.option(value), fc.option(value), fc.option(value)), { maxLength: 5 });
  fc.assert(
    fc.property(rows, style, fc.boolean(), (data, chosen, log) => {
      const column = (index: number) => data.map((row) => row[index] as number);
      const series = [
        { label: 'a', style: chosen, x: column(0), y: column(1), band: { low: column(2), high: column(3) } },
      ];
      const figure = lines(series, { x: { label: 'x', units: 'Hz', log }, y: { label: 'y', units: 'A', log } });
      const svg =
        drawFigure(figure) +
        drawFigure({ kind: 'smith', title: 'a', series }) +
        drawFigure({ kind: 'polar', title: 'a', series });
      expect(svg).not.toMatch(/NaN|Infinity|undefined/);
    }),
    { seed: 2, numRuns: 300 },
  );
});
