import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Command } from 'commander';
import { parse } from 'csv-parse/sync';
import { expect, it, onTestFinished, vi } from 'vitest';
import { define } from '../../../harness/cli/plot.js';
import { polar } from '../../../harness/rf/complex.js';
import { formatTouchstone } from '../../../harness/rf/formats/index.js';
import { networkFrom } from '../../../harness/rf/network.js';
import { amplifier, FREQUENCIES } from '../../reports/sample-run.js';
import { refplane, scratch } from '../../support/cli.js';

const CORRECTED = [
  '! A1: corrected',
  '! Sample, on simulator (source: simulator), refplane 0.1.0',
  '! reference plane: thru-center',
  '! untrusted at 5 GHz to 5.5 GHz: the line is near 180°',
].join('\n');

const FILES = {
  'cold/A1.s2p': formatTouchstone(amplifier(8)),
  'hot/A1.s2p': `${CORRECTED}\n${formatTouchstone(amplifier(6))}`,
  'load <b>.s1p': '# GHz S MA R 75\n1 0.5 90\n2.05 0.25 -90\n',
  'open.s2p': '# GHz S RI R 50\n1 1 0 0 0 0 0 1 0\n',
  'broken.s2p': '# GHz S RI R 50\n1 2 x\n',
  'wide.s12p': formatTouchstone(
    networkFrom(FREQUENCIES.slice(0, 2), 12, (_, row, column) => polar((row + 1) / 100, column / 10)),
  ),
};

/** Words that name a file of `FILES`, or an output, become paths. */
function plot(...words: string[]) {
  const folder = scratch(FILES);
  const warnings: string[] = [];
  const spies = [
    vi.spyOn(console, 'error').mockImplementation((text) => warnings.push(text)),
    vi.spyOn(console, 'log').mockImplementation(() => undefined),
  ];
  onTestFinished(() => spies.forEach((spy) => spy.mockRestore()));
  const command = new Command().exitOverride();
  define(command);
  const paths = ['-o', 'out.svg', ...words].map((word) =>
    /\.(s\d+p|svg|csv|png)$/.test(word) ? join(folder, word) : word,
  );
  command.parse(paths, { from: 'user' });
  const svg = readFileSync(join(folder, 'out.svg'), 'utf8');
  const csv = join(folder, 'out.csv');
  return {
    svg,
    warnings,
    texts: [...svg.matchAll(/<text[^>]*>([^<]*)</g)].map(([, text]) => text),
    rows: (existsSync(csv) ? parse(readFileSync(csv), { columns: true, cast: true }) : []) as any[],
  };
}

it('draws files over one another, tells namesakes apart, and keeps what a corrected file says of itself', () => {
  const { texts, rows } = plot('cold/A1.s2p', 'hot/A1.s2p', '--csv', 'out.csv');
  expect(texts).toEqual(expect.arrayContaining(['cold/A1.s2p', 'hot/A1.s2p', 'SIMULATED', 'S21 magnitude (dB)']));
  expect(texts.join()).toContain('thru-center (hot/A1.s2p)');
  expect(rows.find((row) => row['Frequency (Hz)'] === 4e9)).toMatchObject({
    'cold/A1.s2p (dB)': expect.closeTo(8, 9),
    'hot/A1.s2p (dB)': expect.closeTo(6, 9),
  });
  const untrusted = rows.filter(({ Remark }) => Remark).map((row) => row['Frequency (Hz)']);
  expect([untrusted[0], untrusted.at(-1)]).toEqual([5e9, 5.5e9]);
});

it('wraps a phase unless told not to, within the band that is asked for', () => {
  const lastOf = (...flags: string[]) =>
    plot('cold/A1.s2p', '--of', 'S21', '--as', 'phase', '--to', '5GHz', '--csv', 'out.csv', ...flags).rows.at(-1);
  const degrees = ((2 - 1.5 * 5) * 180) / Math.PI;
  expect(lastOf()).toEqual({ 'Frequency (Hz)': 5e9, 'A1.s2p (deg)': expect.closeTo(degrees + 360, 9) });
  expect(lastOf('--unwrap')['A1.s2p (deg)']).toBeCloseTo(degrees, 9);
});

it('puts files of other frequencies, ports and impedances on one Smith chart, and warns of the impedance', () => {
  const { svg, texts, rows, warnings } = plot('cold/A1.s2p', 'load <b>.s1p', '--of', 's11.smith', '--csv', 'out.csv');
  expect([texts.includes('+j1'), svg.includes('<b>'), warnings]).toEqual([
    true,
    false,
    [expect.stringContaining('--renormalise')],
  ]);
  expect(rows.find((row) => row['Frequency (Hz)'] === 2.05e9)).toMatchObject({
    'A1.s2p real': '',
    'load <b>.s1p imaginary': expect.closeTo(-0.25, 12),
  });
});

it('gives each kind of chart and each unit a panel', () => {
  const { texts } = plot('cold/A1.s2p', '--of', 'S21.db,S11.db,k', '--of', 'S21.polar', '--label', 'A1');
  expect(texts).toEqual(expect.arrayContaining(['S21.db, S11.db', 'A1, S11.db', 'k', 'S21: polar chart', '90°']));
});

it('reaches any port of a large network', () => {
  const [row] = plot('wide.s12p', '--of', 'S11_3.mag', '--csv', 'out.csv').rows;
  expect(row['wide.s12p']).toBeCloseTo(0.11, 12);
});

it.each([
  [['cold/A1.s2p', '--of', 'S21.polr'], 'Did you mean "S21.polar"?'],
  [['cold/A1.s2p', '--of', 'ig'], 'no curve of ig'],
  [['cold/A1.s2p', '--of', 'S31'], 'needs 3 ports'],
  [['cold/A1.s2p', '--from', '7GHz'], 'It runs from 500 MHz to 6 GHz'],
  [['cold/A1.s2p', '--label', 'a', '--label', 'b'], 'once for each file'],
  [['cold/A1.s2p', '--of', 'S21,k', '--csv', 'out.csv'], 'holds one panel'],
  [['cold/A1.s2p', '--csv', 'cold/A1.s2p'], 'would be lost'],
  [['cold/A1.s2p', '-o', 'out.png'], 'written as SVG'],
  [['open.s2p'], 'No file has a finite value'],
])('refuses %j', (words, message) => {
  expect(() => plot(...words)).toThrow(message);
});

it('names the file and line of bad data, and writes nothing', async () => {
  const folder = scratch(FILES);
  const { code, stderr } = await refplane(['plot', 'cold/A1.s2p', 'broken.s2p', '-o', 'out.svg'], folder);
  expect([code, stderr, existsSync(join(folder, 'out.svg'))]).toEqual([
    2,
    expect.stringContaining('broken.s2p:2'),
    false,
  ]);
});
