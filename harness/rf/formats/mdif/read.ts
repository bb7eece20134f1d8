import { complex } from '../../complex.js';
import type { Network } from '../../network.js';
import { renormaliseNoise } from '../../renormalise.js';
import type { NetworkBlock } from '../block.js';
import { assemblePlanned } from '../named-entries.js';
import { noiseFrom, noiseLayout } from '../noise.js';
import { addBlock, readUntilEnd, type BlockList } from '../text/blocks.js';
import { detectDecimalMark } from '../text/habits.js';
import { EXPORT_AGAIN, headerNumber, type Lines } from '../text/lines.js';
import { FREQUENCY_UNITS } from '../text/pairs.js';
import { Table, type Sweep, type TableLayout } from '../text/table.js';
import { parseOptionLine, type OptionLine } from '../touchstone/option-line.js';
import { NOISE_COLUMNS, planColumns } from './columns.js';

interface BlockHeader {
  readonly columns: readonly string[];
  readonly options?: OptionLine;
}

const VARIABLE = /^[\s"]*VAR\s+([^\s=(]+)\s*(?:\((\w+)\)\s*)?=\s*(?:"([^"]*)"|([^!]*))/i;
const REMARK = /^REM\b/i;

/** Reads MDIF: blocks between BEGIN and END, each under the variables that it was measured at. */
export function readMdif(lines: Lines): NetworkBlock[] {
  const list: BlockList = { blocks: [], entries: 0 };
  let variables = new Map<string, number | string>();
  let awaitsBlock = false;
  let hasBegun = false;
  while (lines.next()) {
    const { content } = lines;
    if (/^VAR\s/i.test(content)) {
      if (!awaitsBlock) variables = new Map();
      variables.set(...parseVariable(lines));
      awaitsBlock = true;
    } else if (/^BEGIN\b/i.test(content)) {
      if (!hasBegun) detectDecimalMark(lines);
      const header = readBlockHeader(lines);
      if (/^BEGIN\s+NDATA$/i.test(content)) attachNoise(lines, header, list.blocks);
      else {
        const network = readNetworkData(lines, header);
        if (network) addBlock(lines, list, { variables: Object.fromEntries(variables), network });
      }
      [awaitsBlock, hasBegun] = [false, true];
    } else if ((hasBegun || awaitsBlock) && !REMARK.test(content) && lines.initial !== '#') {
      lines.fail('This line stands outside any block.', 'Between blocks there may be only VAR lines and "!" comments.');
    }
  }
  if (awaitsBlock) lines.fail('The file ends after a VAR line, without its block.', EXPORT_AGAIN);
  return list.blocks;
}

function parseVariable(lines: Lines): [string, number | string] {
  const match = VARIABLE.exec(lines.raw) ?? lines.fail('This is not a variable.', 'Write it as "VAR name = value".');
  const [, name, type = '', quoted, bare] = match;
  const text = quoted ?? bare.split(';')[0].trim();
  const isText = quoted !== undefined || /^(string|2)$/i.test(type) || Number.isNaN(headerNumber(text));
  return [name, isText ? text : headerNumber(text)];
}

/** Leaves the cursor on the line before the data. */
function readBlockHeader(lines: Lines): BlockHeader {
  const columns: string[] = [];
  let options: OptionLine | undefined;
  for (const ahead = lines.fork(); ahead.next() && /^[#%]|^REM\b/i.test(ahead.content);) {
    lines.next();
    const text = lines.content.slice(1);
    // The older form is "# AC( GHz S MA R 50 FC 1 0 )", where FC 1 0 says that no frequency is converted.
    if (lines.initial === '#') options = parseOptionLine(lines, text.replace(/^\s*AC\s*\(|\bFC\s+1\s+0\b|\)$/gi, ' '));
    else if (lines.initial === '%') for (const column of text.match(/[^\s;]+/g) ?? []) columns.push(column);
    if (options?.reactance) lines.fail('An MDIF option line takes no complex reference.', 'Give PortZ columns.');
    lines.limit(columns.length, 'points');
  }
  return { columns, options };
}

function readNetworkData(lines: Lines, { columns, options }: BlockHeader): Network | undefined {
  if (columns.length === 0) lines.fail('The block does not name its columns.', 'Add a line such as "% F n11x n11y".');
  const planned = planColumns(lines, columns, options);
  if (!planned) {
    readUntilEnd(lines, () => undefined);
    return undefined;
  }
  const { plan, layout } = planned;
  if (options && ![1, plan.ports].includes(options.reference.length)) {
    lines.fail(`The option line gives ${options.reference.length} references for a ${plan.ports}-port.`, 'Give one.');
  }
  return assemblePlanned(lines, readRows(lines, layout), plan, {
    reference: options?.reference,
    normalised: options !== undefined,
  });
}

/** A noise block belongs to the two-port before it. */
function attachNoise(lines: Lines, { columns, options }: BlockHeader, blocks: NetworkBlock[]): void {
  const block = blocks.pop();
  if (
    !options ||
    block?.network.ports !== 2 ||
    block.network.noise ||
    columns.join(' ').toLowerCase() !== NOISE_COLUMNS.toLowerCase()
  ) {
    lines.fail(
      'This noise block cannot be read.',
      `It needs a two-port before it, an option line, and "% ${NOISE_COLUMNS}".`,
    );
  }
  const [ohms] = options.reference;
  const read = noiseFrom(readRows(lines, noiseLayout(FREQUENCY_UNITS[options.unit], options.format)), ohms);
  const noise = renormaliseNoise(read, complex(ohms), block.network.z0[0]);
  blocks.push({ ...block, network: { ...block.network, noise } });
}

function readRows(lines: Lines, layout: TableLayout): Sweep {
  const table = new Table(lines, layout);
  readUntilEnd(lines, () => (/r/i.test(lines.initial) && REMARK.test(lines.content)) || table.addLine());
  const sweep = table.finish();
  return table.points > 0 ? sweep : lines.fail('The block holds no data.', EXPORT_AGAIN);
}
