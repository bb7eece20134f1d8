import { basename } from 'node:path';
import { InvalidArgumentError, Option, type Command } from 'commander';
import { asDistance, asTime, largestEcho, timeFigure } from '../../reports/figures/time.js';
import { drawFigure } from '../../reports/plots/draw.js';
import { InputError } from '../base/errors.js';
import { formatValue } from '../base/format.js';
import { inheritedComments } from '../calibration/provenance.js';
import { readNetwork, readText } from '../files/read.js';
import { requireInputsKept, writeNetwork, writeOutput } from '../files/write.js';
import type { LineFigure } from '../records/figure.js';
import { entryTrace, setEntry, SPEED_OF_LIGHT, type Network } from '../rf/network.js';
import { WINDOWS, type TimeWindow } from '../rf/time/band.js';
import { GATED_EDGE, gateTrace, type Gate } from '../rf/time/gate.js';
import { peakOf, TIME_MODES, timeResponse, type TimeMode, type TimeSpan } from '../rf/time/response.js';
import { valueAt } from '../rf/trace.js';
import { warn } from './command.js';
import { quantityIn } from './quantities.js';

interface TimeFlags {
  readonly of?: readonly string[];
  readonly mode: TimeMode;
  readonly window: TimeWindow;
  readonly span?: TimeSpan;
  readonly epsEff?: number;
  readonly plot?: string;
  readonly gate?: TimeSpan;
  readonly notch?: TimeSpan;
  readonly output?: string;
}

/** By default the view ends a little after the last value that is this share of the largest. */
const VISIBLE = 0.02;

export function define(command: Command): void {
  command
    .description('Shows a sweep in the time domain, and gates it. The time of a reflection is its round trip.')
    .argument('<in>', 'a corrected sweep in equal steps')
    .option('--of <list>', 'the S-parameters, such as S11,S21 (default: each reflection)', (typed) =>
      typed.toUpperCase().split(','),
    )
    .addOption(new Option('--mode <mode>', 'impulse and step are low-pass').choices(TIME_MODES).default('band-pass'))
    .addOption(new Option('--window <window>', 'of the view').choices(Object.keys(WINDOWS)).default('normal'))
    .option('--span <start,stop>', 'the times to show, such as -0.2ns,2ns', parseSpan)
    .option('--eps-eff <number>', 'show reflections by their distance along such a line', quantityIn('', 0))
    .option('--plot <file>', 'draw the view as SVG')
    .addOption(new Option('--gate <start,stop>', 'keep only these times').argParser(parseSpan).conflicts('notch'))
    .option('--notch <start,stop>', 'take these times out', parseSpan)
    .option('-o, --output <file>', 'write the gated sweep')
    .action(show);
}

function show(path: string, flags: TimeFlags): void {
  const { output, plot } = flags;
  const gate = flags.notch ? { ...flags.notch, notch: true } : flags.gate;
  if (output !== undefined && !gate) {
    throw new InputError({
      cause: '--output writes a gated sweep, and there is no gate.',
      remedy: 'Add --gate or --notch. For the picture, use --plot.',
    });
  }
  for (const written of [output, plot]) requireInputsKept(written, [path]);
  const network = readNetwork(path, { warn });
  const entries = entriesOf(network, flags.of);
  const gated = gate ? gatedNetwork(network, entries, gate) : network;
  const figure = viewOf(basename(path), gated, entries, flags);
  if (gate && output !== undefined) {
    const times = `${formatValue(gate.start, 's')} to ${formatValue(gate.stop, 's')}`;
    const caution = `Gating distorts the outer ${100 * GATED_EDGE} % of the band, at each end.`;
    writeNetwork(output, gated, {
      comments: [
        `${[...entries.keys()].join(', ')} gated to ${flags.notch ? 'all but ' : ''}${times}`,
        caution,
        ...inheritedComments(readText(path)),
      ],
    });
    warn(caution);
  }
  if (plot !== undefined) writeOutput(plot, drawFigure(figure));
  for (const { label } of figure.marks ?? []) console.log(`largest: ${label}`);
}

type Entries = ReadonlyMap<string, readonly [row: number, column: number]>;

function entriesOf({ ports, z0 }: Network, names?: readonly string[]): Entries {
  const nameOf = (row: number, column: number): string => `S${row + 1}${ports > 9 ? '_' : ''}${column + 1}`;
  const all = new Map(
    z0.flatMap((_, row) => z0.map((_, column) => [nameOf(row, column), [row, column] as const] as const)),
  );
  const chosen = (names ?? z0.map((_, port) => nameOf(port, port))).map((name) => {
    const entry = all.get(name.trim());
    if (entry) return [name.trim(), entry] as const;
    throw new InputError({
      cause: `A ${ports}-port has no "${name}".`,
      remedy: `Choose from ${nameOf(0, 0)} to ${nameOf(ports - 1, ports - 1)}.`,
    });
  });
  return new Map(chosen);
}

function gatedNetwork(network: Network, entries: Entries, gate: Gate): Network {
  const gated = { ...network, s: network.s.slice(), noise: undefined };
  for (const [row, column] of entries.values()) {
    const trace = gateTrace(network.frequencies, entryTrace(network, row, column), gate);
    network.frequencies.forEach((_, point) => setEntry(gated, point, row, column, valueAt(trace, point)));
  }
  return gated;
}

function viewOf(
  name: string,
  network: Network,
  entries: Entries,
  { mode, window, span, epsEff }: TimeFlags,
): LineFigure {
  if (epsEff !== undefined && [...entries.values()].some(([row, column]) => row !== column)) {
    throw new InputError({
      cause: 'Only a reflection comes from a distance.',
      remedy: 'Leave out --eps-eff, or the transmissions.',
    });
  }
  const { frequencies } = network;
  const traces = [...entries].map(([label, entry]) => [label, entryTrace(network, ...entry)] as const);
  const shown =
    span ??
    spanOfEchoes(
      frequencies,
      traces.map(([, trace]) => trace),
    );
  const responses = new Map(
    traces.map(([label, trace]) => [label, timeResponse(frequencies, trace, { mode, window, ...shown })]),
  );
  const scale = epsEff === undefined ? asTime('Time') : asDistance('Distance', SPEED_OF_LIGHT / Math.sqrt(epsEff));
  const figure = timeFigure(`${name}: ${mode} response`, { label: 'Response', units: '' }, responses, scale);
  return { ...figure, marks: largestEcho(responses, scale) };
}

function spanOfEchoes(frequencies: Float64Array, traces: readonly Float64Array[]): TimeSpan | undefined {
  const responses = traces.map((trace) => timeResponse(frequencies, trace));
  const largest = Math.max(...responses.map((response) => peakOf(response).size));
  const [{ times }] = responses;
  const visible = times.filter((_, at) => responses.some(({ values }) => values[at] > VISIBLE * largest));
  if (visible.length < 2) return undefined;
  const [first, last] = [Math.min(0, visible[0]), visible[visible.length - 1]];
  const margin = (last - first) / 4;
  return { start: Math.max(times[0], first - margin), stop: Math.min(times[times.length - 1], last + margin) };
}

function parseSpan(typed: string): TimeSpan {
  const times = typed.split(',');
  if (times.length !== 2) throw new InvalidArgumentError('Give two times, such as -0.2ns,1.5ns.');
  const [start, stop] = times.map(quantityIn('s'));
  return { start, stop };
}
