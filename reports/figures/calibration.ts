import type { Calibration, PortTerms } from '../../harness/calibration/calibration.js';
import { describeCalibration, describeUntrusted, effectivePermittivity } from '../../harness/calibration/describe.js';
import { captionsOf, referenceOf } from '../../harness/calibration/reference.js';
import { describeConnection } from '../../harness/kit/connection.js';
import type { Axis, Figure, LineFigure, Series, Table } from '../../harness/records/figure.js';
import { abs, polar } from '../../harness/rf/complex.js';
import { traceFrom, valueAt, type Trace } from '../../harness/rf/trace.js';
import { launchFigures } from './time.js';
import { frequencyAxis, roundFigure, roundSeries, sweptSeries, untrustedShades, type Shade } from './parts.js';

/** A line is usable while its phase keeps this many degrees away from every multiple of 180°. */
const PHASE_MARGIN = 20;
const DB_PER_NEPER = 20 / Math.LN10;
const MOST_HALF_TURNS = 40;

/** What a calibration found out: line phases, the medium, the reflects, and the error terms. */
export function calibrationFigures(name: string, calibration: Calibration): Figure[] {
  const { frequencies, byProducts, untrusted } = calibration;
  const lines = (title: string, y: Axis, traces: Record<string, Float64Array>, shades: Shade[] = []): LineFigure => ({
    kind: 'lines',
    title: `${name}: ${title}`,
    x: frequencyAxis(frequencies),
    y,
    series: Object.entries(traces).map(([label, values]) => sweptSeries(label, frequencies, values)),
    shades: [...shades, ...untrustedShades(untrusted)],
  });
  const { linePhases = {}, reflects = {}, substratePermittivity } = byProducts;
  const medium = mediumOf(calibration);
  const inDecibels = (traces: readonly (readonly [string, Trace])[]): Record<string, Float64Array> =>
    Object.fromEntries(
      traces.map(([label, trace]) => [label, frequencies.map((_, at) => 20 * Math.log10(abs(valueAt(trace, at))))]),
    );
  const solved = Object.entries(reflects).flatMap(([label, trace]) =>
    roundSeries(label, trace, frequencies, untrusted),
  );
  const figures: Figure[] = [
    lines('line phase', { label: 'Phase beyond the thru', units: 'deg' }, linePhases, usablePhases(linePhases)),
    lines('effective permittivity', { label: 'ε eff', units: '' }, medium ? { '': medium.permittivity } : {}),
    lines(
      'substrate permittivity',
      { label: 'ε r', units: '' },
      substratePermittivity ? { '': substratePermittivity } : {},
    ),
    lines('line loss', { label: 'Loss', units: 'dB/m' }, medium ? { '': medium.loss } : {}),
    roundFigure('polar', `${name}: polar chart of each line's propagation factor`, propagationFactors(calibration)),
    roundFigure('smith', `${name}: solved reflects`, solved, captionsOf(referenceOf(calibration))),
    lines(
      'magnitude of the solved reflects',
      { label: 'Magnitude', units: 'dB' },
      inDecibels(Object.entries(reflects)),
    ),
    lines('error terms', { label: 'Magnitude', units: 'dB' }, inDecibels(errorTermsOf(calibration))),
    ...launchFigures(name, calibration),
  ];
  return figures.filter(({ series }) => series.length > 0);
}

export function calibrationTable(name: string, calibration: Calibration): Table {
  const { kitName, connections, switchTerms, warnings } = calibration;
  const [solved, ...byProducts] = describeCalibration(calibration);
  const rows = [
    ['method', solved],
    ['kit', kitName],
    ['standards', connections.map(describeConnection).join('; ')],
    ['switch terms', switchTerms ? 'corrected' : 'not used'],
    ...[...byProducts, ...describeUntrusted(calibration)].map((line) => line.trim().split(/: (.*)/s, 2)),
    ...warnings.map((warning) => ['warning', warning]),
  ];
  return { title: `${name}: summary`, columns: ['Item', 'Value'], rows };
}

function mediumOf({ frequencies, byProducts }: Calibration): Record<'permittivity' | 'loss', Float64Array> | undefined {
  const { propagation } = byProducts;
  return (
    propagation && {
      permittivity: frequencies.map((frequency, point) =>
        effectivePermittivity(valueAt(propagation, point), frequency),
      ),
      loss: frequencies.map((_, point) => DB_PER_NEPER * valueAt(propagation, point).re),
    }
  );
}

/** exp(−γl), the eigenvalue that the lines are solved for. A lossless line stays on the unit circle. */
function propagationFactors({ frequencies, untrusted, byProducts }: Calibration): Series[] {
  const { propagation, linePhases = {} } = byProducts;
  if (!propagation) return [];
  return Object.entries(linePhases).flatMap(([line, phases]) => {
    const factor = traceFrom(frequencies.length, (point) => {
      const { re: alpha, im: beta } = valueAt(propagation, point);
      const radians = (phases[point] * Math.PI) / 180;
      return polar(Math.exp((-alpha * radians) / beta), -radians);
    });
    return roundSeries(line, factor, frequencies, untrusted);
  });
}

function usablePhases(linePhases: Readonly<Record<string, Float64Array>>): Shade[] {
  const turns = Object.values(linePhases).flatMap((phases) => Array.from(phases, (phase) => Math.floor(phase / 180)));
  return [...new Set(turns.filter((turn) => Math.abs(turn) <= MOST_HALF_TURNS))].map((turn) => ({
    axis: 'y',
    from: 180 * turn + PHASE_MARGIN,
    to: 180 * (turn + 1) - PHASE_MARGIN,
    label: 'usable',
    good: true,
  }));
}

function errorTermsOf({ model }: Calibration): [string, Trace][] {
  const ofPort = (terms: PortTerms, port: number): [string, Trace][] => [
    [`directivity ${port}`, terms.directivity],
    [`match ${port}`, terms.sourceMatch],
    [`tracking ${port}`, terms.reflectionTracking],
  ];
  switch (model.kind) {
    case 'one-port':
      return ofPort(model, model.port + 1);
    case 'eight-term':
      return [...ofPort(model.port1, 1), ...ofPort(model.port2, 2)];
    case 'twelve-term':
      return [...ofPort(model.forward, 1), ...ofPort(model.reverse, 2)];
    case 'leaky':
      return [];
  }
}
