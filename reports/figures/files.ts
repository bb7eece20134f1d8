// Network data from any source, drawn over one another.
import { formatValue } from '../../harness/base/format.js';
import type { UntrustedBand } from '../../harness/calibration/calibration.js';
import { curveOf } from '../../harness/checks/judge.js';
import type { Quantity, SParameter } from '../../harness/checks/quantity.js';
import type { Figure, LineFigure, RoundFigure, Series } from '../../harness/records/figure.js';
import { entryTrace, newNetwork, setEntry, entryAt, type Network } from '../../harness/rf/network.js';
import { brokenAtWraps, frequencyAxis, hasValues, plain, roundFigure, roundSeries, untrustedShades } from './parts.js';

export interface NamedNetwork {
  readonly name: string;
  readonly network: Network;
  readonly untrusted: readonly UntrustedBand[];
  /** In words, where the file says. */
  readonly plane?: string;
}

/** One thing to draw of each network: a quantity over frequency, or an S-parameter on a round chart. */
export type Plotted = { readonly name: string } & (
  | { readonly chart: 'lines'; readonly quantity: Quantity; readonly entry?: SParameter }
  | { readonly chart: RoundFigure['kind']; readonly entry: SParameter }
);

type OverFrequency = Extract<Plotted, { chart: 'lines' }>;

export interface PlotStyle {
  readonly title?: string;
  readonly log?: boolean;
  readonly unwrap?: boolean;
}

const CHART_NAMES = { smith: 'Smith chart', polar: 'polar chart' };

export const portsNeeded = (plotted: Plotted): number =>
  plotted.entry ? Math.max(...plotted.entry) + 1 : (plotted as OverFrequency).quantity.ports;

/** A panel for each kind of chart and each unit. A network that lacks an S-parameter is left out of it. */
export function fileFigures(
  networks: readonly NamedNetwork[],
  all: readonly Plotted[],
  style: PlotStyle = {},
): Figure[] {
  const panelOf = (plotted: Plotted): string =>
    plotted.chart === 'lines' ? `in ${plotted.quantity.units}` : plotted.chart;
  const panels = [...new Set(all.map(panelOf))].map((panel) => all.filter((each) => panelOf(each) === panel));
  return panels.map((plotted) => {
    const [{ chart }] = plotted;
    const traces = networks.flatMap((each) =>
      plotted
        .filter((what) => portsNeeded(what) <= each.network.ports)
        .map((what) => ({ ...each, what, label: plotted.length > 1 ? `${each.name}, ${what.name}` : each.name })),
    );
    const names = plotted.map(({ name }) => name).join(', ');
    const own = chart === 'lines' ? names : `${names}: ${CHART_NAMES[chart]}`;
    const title = style.title === undefined ? own : panels.length > 1 ? `${style.title}: ${own}` : style.title;
    const captions = captionsFor(networks);
    if (chart === 'lines') return { ...linesOf(traces, plotted as OverFrequency[], style), title, captions };
    const series = traces.flatMap(({ label, network, what, untrusted }) =>
      roundSeries(label, entryTrace(network, ...what.entry!), network.frequencies, untrusted),
    );
    return roundFigure(chart, title, series, captions);
  });
}

function linesOf(
  traces: readonly (NamedNetwork & { what: Plotted; label: string })[],
  plotted: readonly OverFrequency[],
  { log, unwrap }: PlotStyle,
): Omit<LineFigure, 'title'> {
  const series = traces.map(({ label, network, what }): Series => {
    const { quantity } = what as OverFrequency;
    const line = { label, x: [...network.frequencies], y: valuesOf(what as OverFrequency, network) };
    return quantity.wraps ? (unwrap ? unwrapped(line) : brokenAtWraps(line)) : line;
  });
  const [{ quantity, entry, name }] = plotted;
  const labels = new Set(plotted.map((each) => each.quantity.description.replace(/^S\d\d /, '')));
  const shared = labels.size === 1 ? [...labels][0].replace(/^./, (first) => first.toUpperCase()) : 'Value';
  const single = entry ? quantity.description.replace(/^S\d\d/, name.split('.')[0]) : quantity.description;
  const isLog = log ?? traces.every(({ network }) => frequencyAxis(network.frequencies).log);
  const files = new Map(traces.map((trace) => [trace.name, trace.untrusted]));
  return {
    kind: 'lines',
    x: { label: 'Frequency', units: 'Hz', log: isLog },
    y: { label: plotted.length === 1 ? single : shared, units: quantity.units },
    series: series.filter(hasValues),
    shades: [...files].flatMap(([file, bands]) =>
      untrustedShades(bands, files.size > 1 ? `${file} untrusted` : undefined),
    ),
  };
}

/** With an `entry`, the quantity is that of S11 or S21, and the entry is put there. So any number of ports will do. */
function valuesOf({ quantity, entry }: OverFrequency, network: Network): Series['y'] {
  const curve = curveOf({ of: quantity.name, min: 0 }, { network: entry ? moved(network, entry) : network });
  return curve ? plain(curve.values) : [];
}

function moved(network: Network, [row, column]: SParameter): Network {
  const pair = { ...newNetwork(network.frequencies, 2), z0: [network.z0[column], network.z0[row]] };
  network.frequencies.forEach((_, point) =>
    setEntry(pair, point, row === column ? 0 : 1, 0, entryAt(network, point, row, column)),
  );
  return pair;
}

function unwrapped(series: Series): Series {
  let last: number | undefined;
  const y = series.y.map((value) =>
    value === null ? null : (last = value - 360 * Math.round((value - (last ?? value)) / 360)),
  );
  return { ...series, y };
}

/** Such as "50 ohm", or "50 ohm and 75 ohm" where the ports differ. */
export function impedanceOf({ z0, z0ByPoint }: Network): string {
  if (z0ByPoint) return 'one that changes with frequency';
  const each = z0.map(({ re, im }) =>
    im === 0
      ? formatValue(re, 'ohm')
      : `${formatValue(re, '')}${im < 0 ? '−' : '+'}j${formatValue(Math.abs(im), '')} ohm`,
  );
  return [...new Set(each)].join(' and ');
}

function captionsFor(networks: readonly NamedNetwork[]): string[] {
  const caption = (heading: string, valueOf: (each: NamedNetwork) => string | undefined): string[] => {
    const values = [...new Set(networks.map(valueOf))];
    if (values.length === 1) return values[0] === undefined ? [] : [`${heading}: ${values[0]}`];
    const namesWith = (value?: string): string =>
      networks.flatMap((each) => (valueOf(each) === value ? each.name : [])).join(', ');
    return [`${heading}: ${values.map((value) => `${value ?? 'not stated'} (${namesWith(value)})`).join('; ')}`];
  };
  const modesOf = ({ network }: NamedNetwork): string | undefined =>
    network.modes?.map(({ kind }, port) => `${port + 1} is ${kind}`).join(', ');
  return [
    ...caption('Reference plane', ({ plane }) => plane),
    ...caption('Reference impedance', ({ network }) => impedanceOf(network)),
    ...caption('Mixed-mode ports', modesOf),
  ];
}
