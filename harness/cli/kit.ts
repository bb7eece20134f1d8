import { existsSync } from 'node:fs';
import { Option, type Command } from 'commander';
import { stringify } from 'yaml';
import { coverageFigure } from '../../reports/figures/kit.js';
import { drawFigure } from '../../reports/plots/draw.js';
import { InputError } from '../base/errors.js';
import { formatBand, formatValue } from '../base/format.js';
import { writeOutput } from '../files/write.js';
import { designKit, type DesignedLine, type KitDesign, type KitWish, type LineSet } from '../kit/design.js';
import { isMakersKit } from '../kit/makers/index.js';
import { designWaveguideKit, type WaveguideDesign, type WaveguideWish } from '../kit/waveguide-design.js';
import { loadKit } from '../sequence/kit-file.js';
import { readMakersKit } from '../sequence/parts/makers-kit.js';
import { plainOf } from '../sequence/yaml/node.js';
import { Reading } from '../sequence/yaml/reading.js';
import { warn } from './command.js';
import { quantityIn } from './quantities.js';

interface KitFlags extends Partial<KitWish & WaveguideWish> {
  readonly z0: number;
  readonly import?: string;
  readonly output?: string;
}

/** What to print and to save. */
interface Designed extends LineSet {
  readonly summary: readonly string[];
  readonly warnings: readonly string[];
  readonly text: string;
}

export function define(command: Command): void {
  const designing = ['from', 'to', 'permittivity', 'height', 'cutoff', 'z0', 'thru'];
  command
    .description(
      "Designs a microstrip or waveguide TRL kit, with as many lines as the band needs; or imports a maker's kit.",
    )
    .option('--from <frequency>', 'the start of the band, such as 500MHz', quantityIn('Hz', 0))
    .option('--to <frequency>', 'its end, such as 6GHz', quantityIn('Hz', 0))
    .option('--permittivity <number>', "the substrate's, such as 3.66, or a waveguide's filling", quantityIn('', 1))
    .option('--height <length>', "the substrate's thickness, such as 0.508mm or 20mil", quantityIn('m', 0))
    .addOption(
      new Option('--cutoff <frequency>', "a waveguide's, such as 6.557GHz, in place of a substrate")
        .argParser(quantityIn('Hz', 0))
        .conflicts(['height', 'z0']),
    )
    .option('--z0 <impedance>', 'of the lines, such as 75ohm', quantityIn('ohm', 0), 50)
    .option(
      '--thru <length>',
      "the thru's length (default: 20 times the height; in waveguide, none)",
      quantityIn('m', 0),
    )
    .addOption(
      new Option('--import <file>', 'a Keysight .xkt or LibreVNA .calkit, to give as YAML').conflicts(designing),
    )
    .option('-o, --output <file>', 'the kit file to make; the plot of a design goes beside it, as .svg')
    .action(makeKit);
}

function makeKit({ output, import: imported, ...flags }: KitFlags): void {
  if (output !== undefined && existsSync(output)) {
    const remedy = 'It may hold measured values. Choose another name, or delete it first.';
    throw new InputError({ at: { file: output }, cause: 'This file exists already.', remedy });
  }
  if (imported !== undefined) return saveImported(imported, output);
  const designed = design(flags);
  console.log(designed.summary.join('\n'));
  designed.warnings.forEach(warn);
  if (output === undefined) return;
  const plot = `${output.replace(/\.ya?ml$/i, '')}.svg`;
  writeOutput(output, designed.text);
  writeOutput(plot, drawFigure(coverageFigure(designed)));
  console.log(`Wrote ${output} and ${plot}.`);
}

function design(flags: KitFlags): Designed {
  const needed = (key: 'from' | 'to' | 'permittivity' | 'height'): number => {
    const value = flags[key];
    if (value !== undefined) return value;
    const remedy = 'Give --from and --to, with --permittivity and --height for microstrip or --cutoff for waveguide.';
    throw new InputError({ cause: `The option --${key} is missing.`, remedy });
  };
  const { cutoff, z0, thru, permittivity } = flags;
  const band = { from: needed('from'), to: needed('to'), thru };
  if (cutoff === undefined) {
    const board = designKit({ ...band, z0, permittivity: needed('permittivity'), height: needed('height') });
    return { ...board, summary: summaryOf(board), text: kitFileOf(board) };
  }
  const guide = designWaveguideKit({ ...band, cutoff, permittivity });
  const summary = [row('T', guide.thru, THRU), row('S', guide.thru / 2, 'a short, on each port'), ...lineRows(guide)];
  return { ...guide, summary, text: waveguideFileOf(guide) };
}

function saveImported(file: string, output: string | undefined): void {
  if (!isMakersKit(file)) {
    const remedy = 'Name a Keysight .xkt or a LibreVNA .calkit file.';
    throw new InputError({ at: { file }, cause: "This is not a maker's kit file.", remedy });
  }
  const reading = new Reading();
  loadKit(file, { reading });
  reading.warnings.forEach(warn);
  const text = stringify(plainOf(readMakersKit(file, reading)));
  if (output === undefined) return console.log(text.trimEnd());
  writeOutput(output, text);
  console.log(`Wrote ${output}.`);
}

const millimetres = (length: number): string => `${Number((1e3 * length).toPrecision(7))} mm`;
const purposeOf = ({ serves }: DesignedLine): string =>
  serves ? formatBand(serves.from, serves.to) : 'for verification';

const THRU = 'the thru; results refer to its centre';
const row = (name: string, length: number, purpose: string): string =>
  `${name.padEnd(6)}${millimetres(length).padEnd(13)}${purpose}`;
const lineRows = ({ lines }: LineSet): string[] => lines.map((line) => row(line.name, line.length, purposeOf(line)));
const lineEntries = ({ lines }: LineSet): string =>
  lines
    .map((line) => `  ${line.name}: { type: line, length: ${millimetres(line.length)} }  # ${purposeOf(line)}\n`)
    .join('');

function howToCalibrate({ lines }: LineSet): string {
  const calibrating = lines.filter(({ serves }) => serves).map(({ name }) => name);
  return `# Calibrate with: { method: multiline-trl, standards: [T, S, ${calibrating.join(', ')}] }`;
}

function waveguideFileOf(guide: WaveguideDesign): string {
  const { from, to, cutoff, permittivity, thru } = guide;
  return `# Designed by refplane kit. Results refer to the guide's own impedance.
${howToCalibrate(guide)}
name: Waveguide TRL, ${formatBand(from, to)}

cutoff: ${cutoff / 1e9} GHz
eps_eff: ${permittivity}

standards:
  T: { type: thru, length: ${millimetres(thru)} }
  S: { type: short, offset: 0 mm }
${lineEntries(guide)}`;
}

function summaryOf(board: KitDesign): string[] {
  const { width, z0, epsEff, thru } = board;
  return [
    row('width', width, `${formatValue(z0, 'ohm')}, effective permittivity ${formatValue(epsEff, '')}`),
    row('T', thru, THRU),
    row('S, O', thru / 2, 'a short and an open, on each port'),
    ...lineRows(board),
  ];
}

function kitFileOf(board: KitDesign): string {
  const { from, to, permittivity, width, height, z0, epsEff, dispersion, thru } = board;
  const [linear, square] = dispersion.map((coefficient, power) => (coefficient * 1e9 ** (power + 1)).toPrecision(4));
  return `# Designed by refplane kit, for a substrate of permittivity ${permittivity}. The strip's thickness is neglected.
${howToCalibrate(board)}
# Once the kit is made, put in the permittivity and the loss that this calibration finds.
name: Microstrip TRL, ${formatBand(from, to)}

z0: ${z0} ohm
eps_eff: ${epsEff.toPrecision(5)}
dispersion: [${linear} /GHz, ${square} /GHz^2]
microstrip: { width: ${millimetres(width)}, height: ${millimetres(height)} }
reference_plane: thru-center

standards:
  # Lengths are edge to edge. The short and the open each end ${millimetres(thru / 2)} of line.
  T: { type: thru, length: ${millimetres(thru)} }
  S: { type: short, offset: 0 mm }
  O: { type: open, offset: 0 mm }
${lineEntries(board)}`;
}
