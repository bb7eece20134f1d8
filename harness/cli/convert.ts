import { basename, extname } from 'node:path';
import { InvalidArgumentError, type Command } from 'commander';
import { InputError, type Problem } from '../base/errors.js';
import { inheritedComments } from '../calibration/provenance.js';
import { readText } from '../files/read.js';
import { writeOutput } from '../files/write.js';
import { complex, type Complex } from '../rf/complex.js';
import { FILE_PARAMETERS } from '../rf/formats/assemble.js';
import { chooseBlocks, describeVariables, onlyBlock } from '../rf/formats/choose.js';
import { isMdifName } from '../rf/formats/format.js';
import { formatAs, parseBlocks, type NetworkBlock, type TouchstoneOptions } from '../rf/formats/index.js';
import { FREQUENCY_UNITS, NUMBER_FORMATS } from '../rf/formats/text/pairs.js';
import { describeGrid } from '../rf/grid.js';
import { interpolate } from '../rf/interpolate.js';
import { toSingleEnded } from '../rf/mixed-mode.js';
import { WAVES, type Network, type Waves } from '../rf/network.js';
import { renormalise } from '../rf/renormalise.js';
import { pickPorts } from '../rf/select.js';
import { warn } from './command.js';

interface ConvertOptions extends Pick<TouchstoneOptions, 'format' | 'unit' | 'parameter'> {
  readonly output: string;
  readonly touchstone?: 1 | 2;
  readonly block?: string;
  readonly zeroMissing?: boolean;
  readonly singleEnded?: boolean;
  readonly ports?: readonly number[];
  readonly interpolate?: string;
  readonly renormalise?: readonly Complex[];
  readonly waves?: Waves;
}

export function define(command: Command): void {
  command
    .description(
      'Rewrites network data. By default: Touchstone 1, S-parameters, hertz and RI, which read back exactly.',
    )
    .argument('<in>', "Touchstone, CITIfile, MDIF, IC-CAP MDM or an analyser's CSV export")
    .requiredOption('-o, --output <file>', 'the file to write: .sNp, .ts (Touchstone 2) or .mdf (MDIF)')
    .option('--format <format>', 'RI, MA or DB', oneOf(NUMBER_FORMATS))
    .option('--unit <unit>', 'Hz, kHz, MHz or GHz', oneOf(Object.keys(FREQUENCY_UNITS)))
    .option('--parameter <letter>', 'S, Y, Z, H or G', oneOf(FILE_PARAMETERS))
    .option('--touchstone <version>', '1 or 2', oneOf([1, 2]))
    .option('--block <choice>', 'of several networks: a number, variables such as vgs=-3,vds=28, or all')
    .option('--zero-missing', 'take the entries that the input leaves out as zero')
    .option('--single-ended', 'turn mixed-mode data into single-ended')
    .option('--ports <list>', 'keep these ports, in this order: 2,1 turns a two-port round', parsePorts)
    .option('--interpolate <file>', 'interpolate onto the frequencies of this file')
    .option('--renormalise <ohms>', 'refer to 75, to 50,75 port by port, or to 10+5j', parseImpedances)
    .option('--waves <definition>', 'for a complex reference: pseudo, power or travelling', oneOf(WAVES))
    .action(convert);
}

function convert(input: string, options: ConvertOptions): void {
  const warnings: Problem[] = [];
  const collect = (warning: Problem): void => void warnings.push(warning);
  const original = readText(input);
  const inherited = inheritedComments(original, { keepsImpedance: !options.renormalise });
  const all = parseBlocks(original, input, { zeroMissing: options.zeroMissing, warn: collect });
  const grid = options.interpolate === undefined ? undefined : gridOf(options.interpolate);
  const { format, unit, parameter, touchstone: version } = options;
  // Every file is made before the first is written, so that bad input writes nothing.
  const files = distribute(all, input, options).map(({ path, blocks }) => {
    const changed = blocks.map((block) => ({ ...block, network: change(block.network, grid, options) }));
    const source = [basename(input), isMdifName(path) ? '' : describeVariables(blocks[0])].filter(Boolean).join(', ');
    const text = formatAs(path, changed, {
      format,
      unit,
      parameter,
      version,
      comments: [`From ${source}`, ...inherited],
      warn: collect,
    });
    return { path, text, summary: summarise(changed) };
  });
  for (const warning of new Map(warnings.map((problem) => [problem.cause, problem])).values()) warn(warning);
  for (const { path, text, summary } of files) {
    writeOutput(path, text);
    console.log(`Wrote ${path}: ${summary}.`);
  }
}

/** Which networks go into which file. MDIF holds many; `--block all` numbers one Touchstone file for each. */
function distribute(
  all: NetworkBlock[],
  input: string,
  { output, block }: ConvertOptions,
): { path: string; blocks: NetworkBlock[] }[] {
  const chosen = block === undefined || block === 'all' ? all : chooseBlocks(all, block, input);
  if (isMdifName(output)) return [{ path: output, blocks: chosen }];
  if (block !== 'all') return [{ path: output, blocks: [onlyBlock(chosen, input, all)] }];
  const extension = extname(output);
  const stem = output.slice(0, output.length - extension.length);
  return all.map((one, index) => ({ path: `${stem}-${index + 1}${extension}`, blocks: [one] }));
}

function change(original: Network, grid: Float64Array | undefined, options: ConvertOptions): Network {
  const { ports, renormalise: impedances, waves } = options;
  let network = options.singleEnded ? toSingleEnded(original) : original;
  if (network.modes && (ports ?? impedances)) {
    throw new InputError({
      cause: 'The ports of mixed-mode data cannot be chosen or renormalised.',
      remedy: 'Add --single-ended.',
    });
  }
  if (ports?.some((port) => port >= network.ports)) {
    throw new InputError({
      cause: `A ${network.ports}-port has no port ${Math.max(...ports) + 1}.`,
      remedy: 'Correct --ports.',
    });
  }
  if (ports) network = pickPorts(network, ports);
  if (grid) network = interpolate(network, grid);
  if (impedances) return renormalise(network, impedances.length === 1 ? impedances[0] : impedances, waves);
  return waves ? renormalise(network, network.z0ByPoint ?? network.z0, waves) : network;
}

function gridOf(path: string): Float64Array {
  return parseBlocks(readText(path), path, { allowNonFinite: true, zeroMissing: true })[0].network.frequencies;
}

function summarise(blocks: readonly NetworkBlock[]): string {
  const [{ network }] = blocks;
  return blocks.length > 1
    ? `${blocks.length} networks`
    : `${network.ports}-port, ${describeGrid(network.frequencies)}`;
}

function oneOf<Choice>(choices: readonly Choice[]): (typed: string) => Choice {
  return (typed) => {
    const choice = choices.find((known) => String(known).toLowerCase() === typed.toLowerCase());
    if (choice === undefined) throw new InvalidArgumentError(`Choose from: ${choices.join(', ')}.`);
    return choice;
  };
}

function parsePorts(typed: string): number[] {
  const ports = typed.split(',').map((word) => Number(word) - 1);
  if (ports.every((port) => Number.isInteger(port) && port >= 0) && new Set(ports).size === ports.length) return ports;
  throw new InvalidArgumentError('Name each port once, counting from 1, such as 1,3.');
}

function parseImpedances(typed: string): Complex[] {
  return typed.split(',').map((word) => {
    const match = /^(\d*\.?\d+)(?:([+-]\d*\.?\d+)j)?(?:ohms?|Ω)?$/iu.exec(
      word.replace(/\s/g, '').replace(/j([\d.]+)/, '$1j'),
    );
    if (!match) throw new InvalidArgumentError('Give ohms, such as 75, 50,75 or 10+5j.');
    return complex(Number(match[1]), Number(match[2] ?? 0));
  });
}
