import { captionsOf } from '../../harness/calibration/reference.js';
import { allEntries, entryName, isReflection, magnitudeAt } from '../../harness/checks/entries.js';
import { curveOf } from '../../harness/checks/judge.js';
import type { SParameter } from '../../harness/checks/quantity.js';
import type { Figure, LineFigure, Series } from '../../harness/records/figure.js';
import { abs, sub } from '../../harness/rf/complex.js';
import { entryAt, entryTrace, type Network } from '../../harness/rf/network.js';
import { curveSeries } from './check.js';
import {
  brokenAtWraps,
  frequencyAxis,
  hasValues,
  overlayShades,
  smithSeries,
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

const FORMS = { db: { label: 'Magnitude', units: 'dB' }, phase: { label: 'Phase', units: 'deg' } } as const;

/** Magnitudes, phase and Smith chart of one sweep. A verified standard's definition is drawn in grey. */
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
    smithOf(`${subject}: Smith chart`, reflections, [measured]),
  ].filter(({ series }) => series.length > 0);
}

/** The same sweep under each calibration, and how far they are apart. Empty when there is only one. */
export function overlayFigures(subject: string, sweep: DrawnSweep): Figure[] {
  const overlays = Object.entries(sweep.overlays ?? {});
  if (overlays.length === 0) return [];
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
    smithOf(`${subject}: Smith chart`, reflections, versions),
    ...overlays.map(([name, other]) => differenceOf(subject, name, other, sweep, [...paths, ...reflections])),
  ].filter(({ series }) => series.length > 0);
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

function linesOf(
  title: string,
  form: keyof typeof FORMS,
  entries: readonly SParameter[],
  versions: readonly Version[],
): LineFigure {
  const series = entries.flatMap((entry) =>
    versions.flatMap((version) => {
      const curve = curveOf({ of: `${entryName(entry)}.${form}`, min: 0 }, version.sweep);
      return curve ? [{ ...curveSeries(labelOf(entry, version), curve), style: version.style }] : [];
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

function smithOf(title: string, entries: readonly SParameter[], versions: readonly Version[]): Figure {
  const series = entries.flatMap((entry) =>
    versions.flatMap((version) => {
      const { network, untrusted } = version.sweep;
      return smithSeries(labelOf(entry, version), entryTrace(network, ...entry), network.frequencies, untrusted);
    }),
  );
  return { kind: 'smith', title, series: series.filter(hasValues), captions: captionsOf(versions[0].sweep.reference) };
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
