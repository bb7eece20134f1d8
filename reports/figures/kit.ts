import type { LineSet } from '../../harness/kit/design.js';
import type { LineFigure } from '../../harness/records/figure.js';
import { formatValue } from '../../harness/base/format.js';
import { frequencyAxis, sweptSeries } from './parts.js';

const POINTS = 201;

/** Each calibration line's phase over the band, up to the half turn at which it is first singular. */
export function coverageFigure({ from, to, thru, lines, degreesPerMetre }: LineSet): LineFigure {
  const frequencies = Float64Array.from({ length: POINTS }, (_, point) => from * (to / from) ** (point / (POINTS - 1)));
  const series = lines
    .filter(({ serves }) => serves)
    .map(({ name, length }) => {
      const phases = frequencies.map((frequency) => (length - thru) * degreesPerMetre(frequency));
      const shown = phases.map((phase) => (phase <= 180 ? phase : NaN));
      return sweptSeries(`${name}, ${formatValue(length, 'm')}`, frequencies, shown);
    });
  return {
    kind: 'lines',
    title: 'Coverage of the lines',
    x: frequencyAxis(frequencies),
    y: { label: 'Phase beyond the thru', units: 'deg' },
    series,
    shades: [{ axis: 'y', from: 20, to: 160, label: 'usable', good: true }],
  };
}
