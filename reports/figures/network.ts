import { captionsOf } from '../../harness/calibration/reference.js';
import { allEntries, entryName, isReflection, magnitudeAt } from '../../harness/checks/entries.js';
import { curveOf } from '../../harness/checks/judge.js';
import type { SParameter } from '../../harness/checks/quantity.js';
import type { Figure, LineFigure, RoundFigure, Series } from '../../harness/records/figure.js';
import { abs, sub } from '../../harness/rf/complex.js';
import { entryAt, entryTrace, type Network } from '../../harness/rf/network.js';
import { curveSeries } from './check.js';
import {
  brokenAtWraps,
  frequencyAxis,
  hasValues,
  overlayShades,
  roundFigure,
  roundSeries,
  sweptSeries,
  untrustedShades,
} from './parts.js';
import type { DrawnSweep } from './sweep.js';

/** One version of a sweep, and what tells its traces from the others'. */
interface Version {
  readonly suffix: string;
  readonly sweep: DrawnSweep;
  readonly style?: Series['style'];
}

/** A path that is this many times weaker than the strongest would be a dot on its polar chart. */
const OWN_SCALE_BELOW = 10;
const FORMS = { db: { label: 'Magnitude', units: 'dB' }, phase: { label: 'Phase', units: 'deg' } } as const;

/** Magnitudes, phase, Smith and polar charts of one sweep. A verified standard's definition is drawn in grey. */
export function networkFigures(subject: string, sweep: DrawnSweep): Figure[] {
  const { paths, reflections } = entriesOf(sweep);
  const measured: Version = { suffix: '', sweep };
  const defined: Version[] = sweep.definition
    ? [{ suffix: 'definition', sweep: { network: sweep.definition }, style: 'guide' }]
    : [];
  const forward = paths.filter(([row, column]) => row > column);
  return [
    linesOf(`${subject}: transmission`, 'db', paths, [measured, ...defined]),
    linesOf(`${subject}: reflection`, 'db', reflections, [measured, ...(paths.length > 0 ? [] : defined)]),
    linesOf(`${subject}: phase`, 'phase', forward.length > 0 ? forward : reflections, [measured, ...defined]),
    ...roundCharts(subject, sweep, [measured]),
  ].filter(({ series }) => series.length > 0);
}

/** The same sweep under each calibration, and how far they are apart. Empty when there is only one. */
export function overlayFigures(name: string, sweep: DrawnSweep): Figure[] {
  const overlays = Object.entries(sweep.overlays ?? {});
  if (overlays.length === 0) return [];
  const subject = `${name}, ${describeOverlay(sweep)}`;
  const { paths, reflections } = entriesOf(sweep);
  const { network, untrusted, reference, overlayUntrusted } = sweep;
  const versions: Version[] = [
    { suffix: sweep.calibration ?? '', sweep: { network, untrusted, reference } },
    ...overlays.map(([suffix, other]) => ({
      suffix,
      sweep: { network: other, untrusted: overlayUntrusted?.[suffix] },
    })),
  ];
  const forward = paths.filter(([row, column]) => row > column).slice(0, 1);
  const main = forward.length > 0 ? forward : reflections;
  return [
    linesOf(`${subject}: magnitude`, 'db', main, versions),
    linesOf(`${subject}: phase`, 'phase', main, versions),
    linesOf(`${subject}: reflection`, 'db', main === reflections ? [] : reflections, versions),
    ...roundCharts(subject, sweep, versions),
    ...overlays.map(([over, other]) => differenceOf(name, over, other, sweep, [...paths, ...reflections])),
  ].filter(({ series }) => series.length > 0);
}

/** Such as "lrrm over trl". */
export const describeOverlay = ({ overlays = {}, calibration = 'the first' }: DrawnSweep): string =>
  `${Object.keys(overlays).join(' and ')} over ${calibration}`;

/** A sweep as the analyser gave it, with the cables and the fixture still in it. */
export function rawFigures(subject: string, network: Network): Figure[] {
  const captions = ['Raw: as the analyser gave it, before refplane corrected it.'];
  return networkFigures(`${subject}, raw`, { network }).map((figure) => ({
    ...figure,
    captions: [...(figure.captions ?? []), ...captions],
  }));
}

/** Transmissions and reflections, without the paths that a standard does not have: they hold only noise. */
function entriesOf({ network, definition }: DrawnSweep): { paths: SParameter[]; reflections: SParameter[] } {
  const entries = allEntries(network.ports).map(([row, column]): SParameter => [column, row]);
  const exists = (entry: SParameter): boolean =>
    !definition ||
    (definition.ports === network.ports &&
      definition.frequencies.some((_, point) => magnitudeAt(definition, point, entry) > 0));
  return {
    paths: entries.filter((entry) => !isReflection(entry) && exists(entry)),
    reflections: entries.filter(isReflection),
  };
}

function labelOf(entry: SParameter, { suffix, style }: Version): string {
  return style === 'guide' ? suffix : `${entryName(entry)} ${suffix}`.trim();
}

function styleOf(entry: SParameter, { suffix, style }: Version): Pick<Series, 'style' | 'column'> {
  return style ? { style, column: `${entryName(entry)} ${suffix}` } : {};
}

function linesOf(
  title: string,
  form: keyof typeof FORMS,
  entries: readonly SParameter[],
  versions: readonly Version[],
): LineFigure {
  const series = entries.flatMap((entry) =>
    versions.flatMap((version) => {
      const curve = curveOf({ of: `${entryName(entry)}.${form}`, min: 0 }, version.sweep);
      return curve ? [{ ...curveSeries(labelOf(entry, version), curve), ...styleOf(entry, version) }] : [];
    }),
  );
  const [{ sweep }, ...others] = versions;
  const byOthers = Object.fromEntries(others.map((other) => [other.suffix, other.sweep.untrusted ?? []]));
  return {
    kind: 'lines',
    title,
    x: frequencyAxis(sweep.network.frequencies),
    y: FORMS[form],
    series: series.filter(hasValues).map((each) => (form === 'phase' ? brokenAtWraps(each) : each)),
    shades: [...untrustedShades(sweep.untrusted ?? []), ...overlayShades(byOthers)],
    captions: captionsOf(sweep.reference),
  };
}

/** Reflections on the Smith chart, and transmissions on a polar one. An amplifier's reverse path gets its own scale. */
function roundCharts(subject: string, sweep: DrawnSweep, versions: readonly Version[]): Figure[] {
  const { paths, reflections } = entriesOf(sweep);
  const chart = (kind: RoundFigure['kind'], title: string, entries: readonly SParameter[]): Figure => {
    const series = entries.flatMap((entry) =>
      versions.flatMap((version) => {
        const { network, untrusted } = version.sweep;
        return roundSeries(labelOf(entry, version), entryTrace(network, ...entry), network.frequencies, untrusted);
      }),
    );
    return roundFigure(kind, `${subject}: ${title}`, series, captionsOf(sweep.reference));
  };
  const sizes = paths.map((entry) =>
    sweep.network.frequencies.reduce(
      (most, _, point) => Math.max(most, magnitudeAt(sweep.network, point, entry) || 0),
      0,
    ),
  );
  const weak = paths.filter((_, index) => sizes[index] * OWN_SCALE_BELOW < Math.max(...sizes));
  const strong = paths.filter((entry) => !weak.includes(entry));
  return [
    chart('smith', 'Smith chart', reflections),
    chart('polar', 'polar chart', strong),
    chart('polar', `polar chart of ${weak.length === 1 ? entryName(weak[0]) : 'the weak paths'}`, weak),
  ];
}

function differenceOf(
  subject: string,
  name: string,
  other: Network,
  sweep: DrawnSweep,
  entries: readonly SParameter[],
): LineFigure {
  const { network, untrusted = [], calibration = 'the first' } = sweep;
  const apart = (entry: SParameter): Float64Array =>
    network.frequencies.map((_, point) => abs(sub(entryAt(other, point, ...entry), entryAt(network, point, ...entry))));
  const comparable = other.ports === network.ports ? entries : [];
  return {
    kind: 'lines',
    title: `${subject}: ${name} − ${calibration}`,
    x: frequencyAxis(network.frequencies),
    y: { label: '|ΔS|', units: '' },
    series: comparable
      .map((entry) => sweptSeries(entryName(entry), network.frequencies, apart(entry)))
      .filter(hasValues),
    shades: [...untrustedShades(untrusted), ...overlayShades({ [name]: sweep.overlayUntrusted?.[name] ?? [] })],
    captions: captionsOf(sweep.reference),
  };
}
