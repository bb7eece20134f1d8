import { join } from 'node:path';
import { expect, test } from 'vitest';
import { readSerialList } from '../../../harness/files/serial-list.js';
import { scratch } from '../../support/cli.js';

const read = (content: string | Uint8Array) => readSerialList(join(scratch({ 'lot.csv': content }), 'lot.csv'));
const SERIALS = ['00123', '1e5', 'NO', '#12', '../x', '=1+1', 'A 7'];
const PLAIN = SERIALS.join('\n');

test.each(
  Object.entries({
    'a plain list': PLAIN,
    'blanks, comments and empty rows': `# lot 7, Monday\n\n${SERIALS.join(' \u00a0\r\n;;\r\n  ')}\n\x1a`,
    'a header': `Serial No.\n${PLAIN}`,
    'a title above the header': `Lot 7, "Monday\n\nS/N\n${PLAIN}`,
    'quotes, and empty cells': SERIALS.map((serial) => `"${serial}",,`).join('\n'),
    "a spreadsheet's text cells": SERIALS.map((serial) => `="${serial}"`).join('\n'),
    'UTF-16': Buffer.from(`\ufeff${PLAIN}`, 'utf16le'),
  }),
)('serial numbers stay as typed in %s', (_, content) => {
  expect(read(content)).toEqual(SERIALS.map((serial) => ({ serial })));
});

test.each([',', ';', '\t', ', '])('columns come in any order, separated by %j', (separator) => {
  const rows = [
    ['Operator', 'Note', 'serial_number', 'LOT', 'Fixture'],
    ['"Müller, A"', 'x', '007', '01', 'F2'],
    ['', '', '008'],
  ];
  expect(read(rows.map((cells) => cells.join(separator)).join('\n'))).toEqual([
    { serial: '007', lot: '01', operator: 'Müller, A', fixture: 'F2' },
    { serial: '008' },
  ]);
});

test.each([
  ['\n\n', 'has no serial number'],
  ['A1\nA2,A3\n', /lot.csv:2: .*\n.*\n.*names the columns/],
  ['serial,lot\nA1,7\n,7\n', 'lot.csv:3: The serial number is missing'],
  ['serial,lot\nA1,7,8\n', 'lot.csv:2: The line has 3 cells'],
  ['serial,sn\nA1,A2\n', 'lot.csv:1: Two columns'],
  ['A1\n"A2\nA3\n', 'lot.csv:2: A double quote'],
  ['A1\n"A2\nA3"\n', 'control character'],
  ['A1\nA2\nSN\nA3\n', 'lot.csv:3: '],
  ['A1\nA2\nA3\nserial,lot\nB1,L1\n', /lot.csv:4: .*serial numbers stand above it/],
  ['A1,L1\nA2,L1\nserial,lot\nB1,L1\n', /lot.csv:3: .*serial numbers stand above it/],
  [`${'A 1\n'.repeat(30)}serial\nB1\n`, /lot.csv:31: .*serial numbers stand above it/],
  ['serial,lot\nA1,L1\nlot,serial\nL1,A2\n', 'lot.csv:3: This heading differs'],
  ['1.23457E+11\n', 'spreadsheet'],
])('refuses %j', (content, message) => expect(() => read(content)).toThrow(message));

test('a Western code page is read, and another is refused instead of garbled', () => {
  const list = (operator: string) => Buffer.from(`serial;operator\nA1;${operator}\n`, 'latin1');
  expect(read(list('Müller'))[0].operator).toBe('Müller');
  expect(() => read(list('\xc8\xe2\xe0\xed'))).toThrow('lot.csv:2: The text is not UTF-8');
});

test.each<[string, string[], string[]]>([
  ['Barcode\nA1\nA2', ['A1', 'A2'], []],
  ['Tray of Monday morning\nNuméro de série\nA1', ['A1'], []],
  ['Unit ID;Lot\nA1;L1', ['A1'], []],
  ['REF\nDUT', ['REF', 'DUT'], []],
  ['TOTAL1\nSUM-2', ['TOTAL1', 'SUM-2'], []],
  ['DUT\nA1', ['A1'], ['1: "DUT" is taken as the heading']],
  ['Etikett\nA1\nA2\nEnde', ['Etikett', 'A1', 'A2', 'Ende'], ['1: "Etikett" is tested', '4: "Ende" is tested']],
  ['A1\nserial,lot\nB1,L1', ['B1'], ['1: This line stands above the heading']],
  ['A 1\nA 2\nserial\nB1', ['B1'], ['1: This line stands above', '2: This line stands above']],
  ['serial,Lot Code,Empty\nA1,L7,', ['A1'], ['1: The column "Lot Code" is not used']],
  ['Barcode,serial,Note\n400,A1,barcode', ['A1'], ['1: The columns "Barcode", "Note" are not used']],
  ['serial\nA1\n\ufeffS/N\nA2', ['A1', 'A2'], ['3: This line is the heading again']],
  ['serial,lot\nA1,L1\nTotal,\nA2,L1\nGrand total: 2', ['A1', 'A2'], ['3: This line is a total', '5: This line is a']],
  ['lot,serial\nL1,A1\nTotal,1', ['A1'], ['3: This line is a total']],
])('of %j, the units are %j, and nothing is left out unsaid', (content, serials, warnings) => {
  const heard: string[] = [];
  const path = join(scratch({ 'lot.csv': content }), 'lot.csv');
  const units = readSerialList(path, ({ at, cause }) => heard.push(`${at?.line}: ${cause}`));
  expect(units.map(({ serial }) => serial)).toEqual(serials);
  expect(heard).toEqual(warnings.map((start) => expect.stringContaining(start)));
});
