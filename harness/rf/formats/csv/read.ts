import { InputError } from '../../../base/errors.js';
import { formatValue } from '../../../base/format.js';
import { takeSlots } from '../assemble.js';
import type { NetworkBlock } from '../block.js';
import { assemblePlanned } from '../named-entries.js';
import { addBlock, isEnd, readUntilEnd, type BlockList } from '../text/blocks.js';
import { detectDecimalMark, requireWholeLastNumber } from '../text/habits.js';
import { EXPORT_AGAIN, Lines } from '../text/lines.js';
import { Table, type Sweep } from '../text/table.js';
import { rowCleaner, withUnitsRow } from './cells.js';
import { gridOf, headingCells, parseHeading, statedReference, type Heading } from './heading.js';

/** A column without a unit counts as hertz only if it reaches this far, since no sweep in MHz or GHz does. */
const SURELY_HERTZ = 1e6;
/** The square root of the 95 % point of chi-squared with two degrees of freedom: 2.45. */
const COVERAGE = Math.sqrt(-2 * Math.log(0.05));

/** Reads tables whose heading names the columns. Keysight puts each channel's between BEGIN and END. */
export function readCsv(lines: Lines): NetworkBlock[] {
  try {
    return readTables(lines, false);
  } catch (error) {
    // Plain numbers are read many times faster, so cells are looked at only once that has failed.
    if (!(error instanceof InputError) || error.message.includes('the limit of')) throw error;
    return readTables(new Lines(lines.text, lines.file, lines.options), true);
  }
}

function readTables(lines: Lines, byCell: boolean): NetworkBlock[] {
  const list: BlockList = { blocks: [], entries: 0 };
  let channel: string | undefined;
  while (lines.next()) {
    const cells = headingCells(lines.content);
    if (cells) {
      const heading = readHeading(lines, cells, byCell);
      if (list.blocks.length === 0) detectDecimalMark(afterHeading(lines));
      addBlock(lines, list, {
        ...readTable(lines, heading, channel !== undefined),
        variables: channel ? { channel } : {},
      });
      channel = lines.cleanRow = undefined;
    } else if (channel !== undefined) {
      lines.fail('This block has no heading that names S-parameters over frequency.', 'Export only such traces.');
    } else if (/^BEGIN\b/i.test(lines.content)) channel = lines.content.slice('BEGIN'.length).trim();
    else if (list.blocks.length > 0) lines.fail('This line stands outside any block.', EXPORT_AGAIN);
  }
  if (channel !== undefined) lines.fail('The file ends where a block begins.', EXPORT_AGAIN);
  return list.blocks;
}

/** Leaves the cursor on the heading's last line. */
function readHeading(lines: Lines, cells: readonly string[], byCell: boolean): Heading {
  const [top, own] = [lines.fork(), gridOf(lines)];
  const joined = own && withUnitsRow(lines, own);
  const heading = parseHeading(top, joined?.cells.filter(Boolean) ?? cells);
  if (byCell && own) lines.cleanRow = rowCleaner(lines, joined ?? own, heading.layout);
  return heading;
}

/** Shares the cursor's scanner, so that a decimal mark found from here holds for the cursor too. */
function afterHeading(lines: Lines): Lines {
  const ahead = lines.fork();
  ahead.next();
  return ahead;
}

function readTable(lines: Lines, heading: Heading, hasEnd: boolean): Omit<NetworkBlock, 'variables'> {
  const top = lines.fork();
  const table = new Table(lines, heading.layout);
  if (hasEnd) readUntilEnd(lines, () => table.addLine());
  else while (lines.next() && !isEnd(lines)) table.addLine();
  if (table.points === 0) lines.fail('There is no data under the heading.', EXPORT_AGAIN);
  if (!hasEnd) requireWholeLastNumber(afterHeading(top), lines);
  if (!heading.statesUnit && table.lastFrequency < SURELY_HERTZ) {
    top.fail(
      `The frequencies end at ${table.lastFrequency} and have no unit.`,
      'Add it to the heading, such as "Freq(GHz)".',
    );
  }
  const sweep = table.finish();
  requireOneSweep(top, sweep, heading);
  const network = assemblePlanned(lines, sweep, heading.plan, { reference: [statedReference(lines) ?? 50] });
  const { covarianceSlot } = heading;
  return covarianceSlot === undefined ? { network } : { network, uncertainty: radiiOf(top, sweep, covarianceSlot) };
}

function requireOneSweep(lines: Lines, sweep: Sweep, { frequencySlots, layout }: Heading): void {
  for (const slot of frequencySlots) {
    const repeated = takeSlots(sweep, slot);
    if (
      sweep.frequencies.some(
        (hertz, point) => Math.abs(repeated[2 * point] * 10 ** layout.shift - hertz) > 1e-12 * hertz,
      )
    ) {
      lines.fail('The frequency columns differ from each other.', 'Export one channel at a time.');
    }
  }
}

/** The longer half-axis of the 95 % ellipse, from the larger eigenvalue of the covariance of real and imaginary part. */
function radiiOf(lines: Lines, sweep: Sweep, slot: number): Float64Array {
  const covariances = takeSlots(sweep, slot, 2);
  return sweep.frequencies.map((frequency, point) => {
    const [real, mixed, , imaginary] = covariances.subarray(4 * point, 4 * point + 4);
    if (real < 0 || imaginary < 0)
      lines.fail(`A variance at ${formatValue(frequency, 'Hz')} is negative.`, EXPORT_AGAIN);
    return COVERAGE * Math.sqrt((real + imaginary) / 2 + Math.hypot((real - imaginary) / 2, mixed));
  });
}
