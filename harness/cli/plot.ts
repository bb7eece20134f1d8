import { basename, extname, resolve, sep } from 'node:path';
import { Option, type Command } from 'commander';
import { fileFigures, impedanceOf, portsNeeded } from '../../reports/figures/files.js';
import type { NamedNetwork, PlotStyle, Plotted } from '../../reports/figures/files.js';
import { figureCsv } from '../../reports/plots/data.js';
import { drawSheet, sizeAlone } from '../../reports/plots/draw.js';
import { WIDEST_REFLECTION } from '../../reports/plots/smith.js';
import { InputError } from '../base/errors.js';
import { formatBand, plural } from '../base/format.js';
import { printable } from '../base/safe-text.js';
import type { UntrustedBand } from '../calibration/calibration.js';
import { inheritedComments } from '../calibration/provenance.js';
import { readText } from '../files/read.js';
import { requireInputsKept, writeOutput } from '../files/write.js';
import type { Figure } from '../records/figure.js';
import { chooseBlocks, describeVariables } from '../rf/formats/choose.js';
import { parseBlocks } from '../rf/formats/index.js';
import { pickPoints } from '../rf/select.js';
import { parseQuantity } from '../sequence/units.js';
import { collect, warn } from './command.js';
import { FORMS, parsePlotted } from './plot-choice.js';
import { quantityIn } from './quantities.js';

interface PlotFlags extends PlotStyle {
  readonly output: string;
  readonly csv?: string;
  readonly of?: readonly string[];
  readonly as?: keyof typeof FORMS;
  readonly label?: readonly string[];
  readonly block?: string;
  readonly from?: number;
  readonly to?: number;
}

type Loaded = NamedNetwork & { readonly source?: string };

const STAMPS = { simulator: 'SIMULATED', replay: 'REPLAY' };
/** A file's comments give a band's edges in four digits. */
const EDGE_ROUNDING = 5e-4;

export function define(command: Command): void {
  command
    .description('Draws network data files over one another, as SVG. Each kind of chart and each unit gets a panel.')
    .argument('<files...>', "Touchstone, CITIfile, MDIF, IC-CAP MDM or an analyser's CSV export")
    .requiredOption('-o, --output <file>', 'the SVG file to write')
    .option(
      '--of <list>',
      'such as S21.db, S21.phase, S11.smith, S21.polar or k (default: S21, or S11 of one-ports)',
      collect,
    )
    .addOption(new Option('--as <form>', 'how to draw a bare S-parameter, such as S11').choices(Object.keys(FORMS)))
    .option('--from <frequency>', 'the lowest frequency to draw', quantityIn('Hz'))
    .option('--to <frequency>', 'the highest frequency to draw', quantityIn('Hz'))
    .option('--log', 'a logarithmic frequency axis')
    .option('--unwrap', 'let a phase run on beyond ±180 deg')
    .option('--block <choice>', 'of several networks in a file: a number, or variables such as vgs=-3 (default: all)')
    .option('--label <name>', "a file's name in the legend (repeatable, in the files' order)", collect)
    .option('--title <text>', 'the title')
    .option('--csv <file>', 'also write the numbers of the one panel')
    .action(plot);
}

function plot(paths: readonly string[], flags: PlotFlags): void {
  const { output, csv } = flags;
  const asked = flags.of?.flatMap((list) => list.split(',')).map((typed) => parsePlotted(typed.trim(), flags.as));
  for (const written of [output, csv]) requireInputsKept(written, paths);
  requireSvgName(output, csv);
  const names = namesOf(paths, flags.label);
  const networks = paths.flatMap((path, index) => load(path, names[index], flags));
  const isReflection = flags.as === 'smith' || networks.some(({ network }) => network.ports === 1);
  const plotted = [...new Map(asked?.map((each) => [`${each.chart} ${each.name}`, each])).values()];
  if (!asked) plotted.push(parsePlotted(isReflection ? 'S11' : 'S21', flags.as));
  for (const each of plotted) requirePorts(each, networks);

  const figures = fileFigures(networks, plotted, flags);
  requireDrawable(figures, csv);
  if (new Set(networks.map(({ network }) => impedanceOf(network))).size > 1) {
    warn('The files have different reference impedances. "refplane convert --renormalise" brings them to one.');
  }
  const stamp = Object.entries(STAMPS)
    .flatMap(([source, word]) => (networks.some((each) => each.source === source) ? word : []))
    .join(', ');
  const size = figures.map(sizeAlone).reduce((a, b) => (b.height > a.height ? b : a));
  writeOutput(
    output,
    drawSheet(flags.title ?? figures.map(({ title }) => title).join('; '), figures, { stamp, ...size }),
  );
  if (csv !== undefined) writeOutput(csv, figureCsv(figures[0], stamp));
  console.log(`Wrote ${output}: ${plural(networks.length, 'network')} in ${plural(figures.length, 'panel')}.`);
}

function requireSvgName(output: string, csv: string | undefined): void {
  const extension = extname(output).toLowerCase();
  if (extension !== '' && extension !== '.svg') {
    const remedy = 'End its name in .svg. A browser or Inkscape turns that into PNG or PDF.';
    throw new InputError({ at: { file: output }, cause: 'The plot is written as SVG.', remedy });
  }
  if (csv !== undefined && resolve(csv) === resolve(output)) {
    throw new InputError({ cause: '--csv and --output name the same file.', remedy: 'Give each its own.' });
  }
}

/** Each file's name, with as many of its folders as it takes to tell it from the others. */
function namesOf(paths: readonly string[], labels?: readonly string[]): readonly string[] {
  if (labels && labels.length !== paths.length) {
    const cause = `There are ${plural(paths.length, 'file')} and ${plural(labels.length, 'label')}.`;
    throw new InputError({ cause, remedy: 'Give --label once for each file, or not at all.' });
  }
  const whole = paths.map((path) => resolve(path).split(sep));
  const nameOf = (parts: readonly string[], index: number): string => {
    const namesakes = whole.filter((other) => other.at(-1) === parts.at(-1));
    const differing = parts.filter((part, at) => namesakes.some((other) => other.at(at - parts.length) !== part));
    return [...differing.slice(-2), basename(paths[index])].join('/');
  };
  return labels ?? whole.map(nameOf);
}

function load(path: string, name: string, { block, from = -Infinity, to = Infinity }: PlotFlags): Loaded[] {
  const text = readText(path);
  const all = parseBlocks(text, path, { warn });
  const comments = inheritedComments(text);
  const said = {
    source: /^! .*\(source: (\w+)\)/m.exec(text.slice(0, 2000))?.[1],
    plane: comments.map((line) => /^reference plane: (.*)/.exec(line)?.[1]).find(Boolean),
    untrusted: comments.flatMap(untrustedIn),
  };
  return (block === undefined || all.length === 1 ? all : chooseBlocks(all, block, path)).map((each) => {
    const { frequencies } = each.network;
    const points = [...frequencies.keys()].filter((point) => frequencies[point] >= from && frequencies[point] <= to);
    if (points.length === 0) {
      const remedy = `It runs from ${formatBand(frequencies[0], frequencies.at(-1)!)}.`;
      throw new InputError({ at: { file: path }, cause: 'No frequency lies between --from and --to.', remedy });
    }
    const which = all.length > 1 ? `, ${describeVariables(each) || `block ${all.indexOf(each) + 1}`}` : '';
    return { ...said, name: name + which, network: pickPoints(each.network, points) };
  });
}

function untrustedIn(comment: string): UntrustedBand[] {
  const match = /^untrusted at (\d+(?:\.\d+)? [kMGT]?Hz)(?: to (\d+(?:\.\d+)? [kMGT]?Hz))?: (.*)/.exec(comment);
  if (!match) return [];
  const [from, to] = [match[1], match[2] ?? match[1]].map((edge) => parseQuantity(edge, 'Hz'));
  return [{ from: from * (1 - EDGE_ROUNDING), to: to * (1 + EDGE_ROUNDING), reason: match[3] }];
}

function requirePorts(plotted: Plotted, networks: readonly NamedNetwork[]): void {
  const lacking = networks.filter(({ network }) => network.ports < portsNeeded(plotted));
  if (lacking.length === networks.length) {
    const most = Math.max(...networks.map(({ network }) => network.ports));
    const cause = `${plotted.name} needs ${plural(portsNeeded(plotted), 'port')}, and no file has more than ${most}.`;
    throw new InputError({ cause, remedy: 'Correct --of.' });
  }
  for (const { name } of lacking)
    warn(`${printable(name)} has too few ports for ${plotted.name}, and is left out of it.`);
}

function requireDrawable(figures: readonly Figure[], csv: string | undefined): void {
  if (csv !== undefined && figures.length > 1) {
    const cause = `--csv holds one panel, and --of asks for ${figures.length}.`;
    throw new InputError({ cause, remedy: 'Draw each kind of chart and each unit with a command of its own.' });
  }
  for (const { kind, title, series } of figures) {
    if (series.length === 0) {
      const cause = `No file has a finite value for "${printable(title)}".`;
      throw new InputError({
        cause,
        remedy: 'A path that is exactly zero has no level in dB and no phase. Choose another --of.',
      });
    }
    const isCutOff = series.some(({ x, y }) => x.some((re, at) => Math.hypot(re, y[at] ?? 0) > WIDEST_REFLECTION));
    if (kind === 'smith' && isCutOff)
      warn('Some values lie far outside the Smith chart. A polar chart shows them all.');
  }
}
