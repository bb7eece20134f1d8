import { LIMITS } from '../../../base/limits.js';
import type { Complex } from '../../complex.js';
import type { PortMode } from '../../network.js';
import { resistances } from '../assemble.js';
import { EXPORT_AGAIN, type Lines } from '../text/lines.js';
import { FREQUENCY_UNITS } from '../text/pairs.js';
import type { ColumnPair, TableLayout } from '../text/table.js';
import type { Header } from './header.js';
import { modeReference, parseModes, placeOf } from './modes.js';
import type { OptionLine } from './option-line.js';

/** How a file's numbers are arranged, and the ports that they belong to. */
export interface Shape {
  readonly ports: number;
  readonly z0: readonly Complex[];
  readonly modes?: readonly PortMode[];
  readonly layout: TableLayout;
}

/** The port count that a name such as `amplifier.S2P` states. */
export function portsInName(file: string): number | undefined {
  return Number(/\.[syzhg](\d+)p$/i.exec(file)?.[1]) || undefined;
}

/** `lines` is on the first line of data. */
export function shapeOf(lines: Lines, header: Header, options: OptionLine): Shape {
  const ports = header.version ? declaredPorts(lines, header) : impliedPorts(lines);
  lines.limit(ports, 'ports');
  const ohms = header.reference ?? options.reference;
  if (ohms.length !== ports && (header.reference || ohms.length > 1)) {
    lines.fail(`The header gives ${ohms.length} references for a ${ports}-port.`, 'Give one for each port.');
  }
  const references = resistances(ohms, ports);
  const listed = header.modeOrder && parseModes(header.modeOrder.place, header.modeOrder.words, references);
  const modes = listed?.toSorted((a, b) => placeOf(a) - placeOf(b));
  const pairs = pairsOf(header, options, listed?.map(placeOf) ?? references.map((_, port) => port));
  const spare = !header.version && ports === 1 && hasSparePair(lines) ? 2 : 0;
  const layout: TableLayout = {
    width: pairs.reduce((last, { second }) => Math.max(last, second), 0) + 1 + spare,
    frequencyColumn: 0,
    shift: FREQUENCY_UNITS[options.unit],
    pairs,
    slots: ports ** 2,
    wraps: spare ? 'never' : header.version ? 'anywhere' : 'in pairs',
    subject: spare ? 'each point of this file' : `a ${ports}-port`,
  };
  return { ports, layout, modes, z0: modes?.map((mode) => modeReference(mode, references)) ?? references };
}

/** A PicoVNA writes the transmission after a one-port's reflection. */
function hasSparePair(lines: Lines): boolean {
  const [ahead, none] = [lines.fork(), new Float64Array(0)];
  if (lines.readNumbers(none) !== 5) return false;
  if (!(ahead.next() ? ahead.readNumbers(none) === 5 : /^! ?Ref Plane/m.test(lines.text))) return false;
  const cause =
    'Each point of this one-port has a second pair of numbers, as a PicoVNA writes. Only the first is read.';
  lines.options.warn?.(lines.problem(cause, 'Check that the first pair is the reflection.'));
  return true;
}

function declaredPorts(lines: Lines, { ports, twoPortOrder, matrixFormat = 'Full' }: Header): number {
  if (ports === undefined) lines.fail('[Number of Ports] is missing before the data.', 'Version 2 needs it.');
  if (ports === 2 && twoPortOrder === undefined && matrixFormat === 'Full') {
    lines.fail(
      '[Two-Port Data Order] is missing before the data, so S21 and S12 cannot be told apart.',
      'Add it, with 21_12 if S21 comes first and 12_21 if S12 does.',
    );
  }
  return ports;
}

/** Version 1 states the count in the file's name. The first point shows it too, since only its first line is odd. */
function impliedPorts(lines: Lines): number {
  const none = new Float64Array(0);
  let numbers = lines.readNumbers(none);
  for (const ahead = lines.fork(); ahead.next() && !'#['.includes(ahead.initial);) {
    const count = ahead.readNumbers(none);
    if (count % 2 === 1 || numbers > 2 * LIMITS.ports ** 2 + 1) break;
    numbers += count;
  }
  const shown = Math.sqrt((numbers - 1) / 2);
  const isCount = Number.isInteger(shown) && shown > 0;
  const named = portsInName(lines.file);
  if (named === undefined && !isCount) {
    lines.fail(`The first point has ${numbers} numbers, which fits no port count.`, EXPORT_AGAIN);
  }
  if (named === undefined || named === shown || !isCount) return named ?? shown;
  return lines.fail(
    `The name says ${named}-port, but the first point has ${numbers} numbers, so it looks like a ${shown}-port.`,
    `If it is one, end the name in .s${shown}p. Otherwise the file is damaged or cut short.`,
  );
}

/** `places` gives, for each of the file's rows, its row in the network. */
function pairsOf(
  { matrixFormat = 'Full', twoPortOrder }: Header,
  { format }: OptionLine,
  places: number[],
): ColumnPair[] {
  const ports = places.length;
  const byColumn = ports === 2 && twoPortOrder !== '12_21';
  const pairs: ColumnPair[] = [];
  let first = 1;
  const add = (row: number, column: number): number =>
    pairs.push({ first, second: first + 1, format, slot: places[row] * ports + places[column] });
  for (let row = 0; row < ports; row++) {
    const [from, to] = [matrixFormat === 'Upper' ? row : 0, matrixFormat === 'Lower' ? row + 1 : ports];
    for (let column = from; column < to; column++, first += 2) {
      if (matrixFormat !== 'Full' || !byColumn) add(row, column);
      if (matrixFormat !== 'Full' || byColumn) add(column, row);
    }
  }
  return pairs;
}
