import { InputError } from '../../base/errors.js';
import type { Network } from '../network.js';
import type { NetworkBlock, ReadOptions } from './block.js';
import { onlyBlock } from './choose.js';
import { readCiti } from './citi.js';
import { headingCells, withHeadingUncommented } from './csv/heading.js';
import { readCsv } from './csv/read.js';
import { readMdif } from './mdif/read.js';
import { readMdm } from './mdm.js';
import { Lines } from './text/lines.js';
import { readTouchstone } from './touchstone/read.js';
import { portsInName } from './touchstone/shape.js';

type Reader = (lines: Lines) => NetworkBlock[];

const LINES_TO_RECOGNISE = 200;

/** Every network in a Touchstone, CITIfile, MDIF, MDM or CSV text. The content decides the format, and `file` names it. */
export function parseBlocks(text: string, file: string, options: ReadOptions = {}): NetworkBlock[] {
  const lines = new Lines(withHeadingUncommented(text), file, options);
  const blocks = readerFor(lines.fork())(lines);
  if (blocks.length > 0) return blocks;
  return lines.fail('The file holds no network data.', 'Export S-, Y- or Z-parameters over frequency.');
}

/** The one single-ended network that a measurement or a standard must be. */
export function parseBlock(text: string, file: string, options?: ReadOptions): NetworkBlock {
  const block = onlyBlock(parseBlocks(text, file, options), file);
  if (!block.network.modes) return block;
  throw new InputError({
    at: { file },
    cause: 'The file holds mixed-mode data, and single-ended data is needed.',
    remedy: 'Undo the modes: refplane convert IN --single-ended -o OUT.',
  });
}

export function parseNetwork(text: string, file: string, options?: ReadOptions): Network {
  return parseBlock(text, file, options).network;
}

function readerFor(lines: Lines): Reader {
  let hasBegun = false;
  for (let seen = 0; seen < LINES_TO_RECOGNISE && lines.next(); seen++) {
    const { content, initial } = lines;
    if (/^\[Version\]/i.test(content) || (initial === '#' && !hasBegun && portsInName(lines.file))) break;
    if (/^BEGIN_HEADER$/i.test(content)) return readMdm;
    if (/^CITIFILE\s+A\./i.test(content)) return readCiti;
    if (/^VAR\s[^=]*=/i.test(content) || (initial === '%' && hasBegun)) return readMdif;
    if (headingCells(content) && !portsInName(lines.file)) return readCsv;
    hasBegun ||= /^BEGIN\b/i.test(content);
  }
  return (from) => [{ variables: {}, network: readTouchstone(from) }];
}
