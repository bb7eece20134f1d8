import { describe, expect, test } from 'vitest';
import { complex } from '../../../../harness/rf/complex.js';
import { formatMdif, parseBlock, parseBlocks, parseNetwork } from '../../../../harness/rf/formats/index.js';
import { renormalise } from '../../../../harness/rf/renormalise.js';
import { expectClose, randomNetwork } from '../networks.js';
import { expectRefusal } from './reading.js';
import { ANRITSU, CITI, KEYSIGHT, MDIF, S, SAMPLES } from './samples.js';

test.each(Object.entries(SAMPLES))('%s is recognised by its content and read', (_, text) => {
  const { frequencies, s, z0 } = parseNetwork(text, 'data');
  expect([...frequencies]).toEqual([1e9, 2e9]);
  expectClose(s, S);
  expect(z0).toEqual([complex(50), complex(50)]);
});

describe('CITIfile', () => {
  const list = (...values: number[]) => `VAR_LIST_BEGIN\n${values.join('\n')}\nVAR_LIST_END\n`;

  test('the last variable changes fastest', () => {
    const header = 'CITIFILE A.01.00\nVAR vds MAG 2\nVAR vgs MAG 2\nVAR freq MAG 1\nDATA S RI\n';
    const blocks = parseBlocks(
      `${header}${list(10, 28)}${list(-3, -2)}${list(1e9)}BEGIN\n1,0\n2,0\n3,0\n4,0\nEND\n`,
      'a',
    );
    expect(blocks.map(({ variables, network }) => [variables.vds, variables.vgs, network.s[0]])).toEqual([
      [10, -3, 1],
      [10, -2, 2],
      [28, -3, 3],
      [28, -2, 4],
    ]);
  });

  test('each package is a network', () => expect(parseBlocks(CITI + CITI, 'a')).toHaveLength(2));

  test.each<[string, string, number, string]>([
    ['a short array', CITI.replace('0.05,0\n', ''), 16, 'should have 2 values, but has 1'],
    ['a long array', CITI.replace('0.05,0\n', '0,0\n0,0\n'), 17, 'but has more'],
    ['a missing array', CITI.slice(0, CITI.lastIndexOf('BEGIN')), 29, '"S[2,2]" is missing'],
    ['a missing entry', CITI.replace('S[1,2]', 'E[2]'), 14, 'lacks S[1,2]'],
    ['no frequencies', CITI.replace(/SEG_LIST_BEGIN[^]*SEG_LIST_END/, ''), 31, 'no list of frequencies'],
    ['a sweep of time', CITI.replace('FREQ', 'TIME'), 33, 'no list of frequencies'],
    ['a count beyond the limit', CITI.replace('MAG 2', 'MAG 2000000000'), 4, 'limit of'],
  ])('refuses %s', (_, text, line, cause) => expectRefusal(text, 'a.cti', line, cause));
});

describe('MDIF', () => {
  test('a block has its variables and the noise data after it', () => {
    const { variables, network } = parseBlock(MDIF, 'a.mdf');
    expect(variables).toEqual({ vgs: -2.5, lot: '007 ! a' });
    expectClose([...network.noise!.optimumReflection, ...network.noise!.resistance], [0, 0.5, 20]);
  });

  test('the older option line reads too', () => {
    expect(parseBlocks(MDIF.replace('# GHz S MA R 50', '# AC( GHz S MA R 50 FC 1 0 )'), 'a')).toEqual(
      parseBlocks(MDIF, 'a'),
    );
  });

  test.each([1, 2, 3, 11])('a bias sweep of a %i-port reads back exactly', (ports) => {
    const blocks = [-3, -2.75].map((vgs, seed) => ({
      variables: { vgs, serial: '1e5' },
      network: randomNetwork(ports, 4, seed),
    }));
    expect(parseBlocks(formatMdif(blocks), 'a.mdf')).toEqual(blocks);
    expect(() => parseNetwork(formatMdif(blocks), 'a.mdf')).toThrow('2: vgs=-2.75, serial=1e5');
  });

  test("a user's text cannot break out of a variable", () => {
    const text = formatMdif([{ variables: { '1 = a\n': '"\nEND' }, network: randomNetwork(1) }]);
    expect(parseBlock(text, 'a.mdf').variables).toEqual({ _1___a_: "'\\nEND" });
  });

  test('complex references are written with power waves, as simulators read them', () => {
    const original = randomNetwork(2);
    const network = renormalise(original, [complex(10, 5), 75], 'pseudo');
    const again = parseNetwork(formatMdif([{ variables: {}, network }]), 'a.mdf');
    expect([again.z0, again.waves]).toEqual([network.z0, 'power']);
    expectClose(renormalise(again, 50).s, original.s);
  });

  const zeros = 'BEGIN SP\n% freq(real) Y[1,1](complex) Z[1,1](complex)\n1e9 1 0 0 0\nEND\n';
  test.each<[string, string, number, string]>([
    ['a missing END', MDIF.replace('END\n', ''), 11, 'END of a block is missing'],
    ['a lost number', MDIF.replace('2 90', '2'), 8, 'has 8 numbers'],
    ['a variable without its block', `${MDIF}VAR vgs = -2\n`, 17, 'without its block'],
    ['no option line', MDIF.replace('# GHz S MA R 50\n', ''), 6, 'no option line'],
    ['a sweep of power', MDIF.replace('% F', '% Pin'), 7, 'not frequency'],
    ['a matrix that the simulator did not compute', zeros, 4, 'all zero'],
  ])('refuses %s', (_, text, line, cause) => expectRefusal(text, 'a.mdf', line, cause));
});

describe('CSV', () => {
  const ONE_PATH = 'Freq(Hz),S11(REAL),S11(IMAG),S21(REAL),S21(IMAG)\n1,0.1,0.2,0.3,0.4\n';

  test("each of an analyser's channels is a network", () => {
    const blocks = parseBlocks(KEYSIGHT + KEYSIGHT.replace('CH1', 'CH2'), 'a.csv');
    expect(blocks.map(({ variables }) => variables.channel)).toEqual(['CH1_DATA', 'CH2_DATA']);
  });

  test('one reflection is a one-port', () => {
    expect([...parseNetwork('S22 im\tS22 re\tf/MHz\n0.25\t0.5\t5\n', 'a.csv').s]).toEqual([0.5, 0.25]);
  });

  test.each([
    ["a PNA's receivers", 'Freq(Hz),"A,1"(REAL),"A,1"(IMAG),S11(REAL),S11(IMAG)\n5e6,3,4,0.5,0.25\n'],
    ['a heading in a comment', '! Date: 1/2/2031\n! Stimulus(MHz), S11(Real), S11(Imag)\n5, 0.5, 0.25\n'],
    ['such a comment in Touchstone', '# kHz RI\n! Stimulus(MHz), S11(dB), S11(deg)\n5000 0.5 0.25\n'],
    ["Anritsu's tabs", '!PARAMETER: \tS22 \nPNT\tFREQ1.GHZ\tREAL1\tIMAG1\n1\t0.005\t0.5\t0.25\n'],
  ])('reads past %s', (_, text) => {
    const { frequencies, s } = parseNetwork(text, 'a.txt');
    expect([...frequencies, ...s]).toEqual([5e6, 0.5, 0.25]);
  });

  test.each(['Frequency,Real,Imag', 'freq[GHz];re:Trc1_Z-S11;im:Trc1_Z-S11', 'Freq,re(Y(S11)),im(Y(S11))', ''])(
    'a table under "%s" is never read with the defaults of Touchstone',
    (heading) => {
      const read = () => parseNetwork(`${heading}\n100,0.5,0.1\n`, 'a.csv', { warn: () => undefined });
      expect(read).toThrow('neither an option line nor a heading');
    },
  );

  test('missing entries are zero only on request', () => {
    expect([...parseNetwork(ONE_PATH, 'a.csv', { zeroMissing: true }).s]).toEqual([0.1, 0.2, 0, 0, 0.3, 0.4, 0, 0]);
  });

  test('the radius of uncertainty is the longer half-axis of the 95 % ellipse', () => {
    // The eigenvalues of this covariance are 9e-6 and 1e-6.
    const text =
      'Freq, S[1,1]re, S[1,1]im, CV[1,1], CV[2,1], CV[1,2], CV[2,2]\n1e9, 0.1, 0, 5e-6, -4e-6, -4e-6, 5e-6\n';
    expect(parseBlock(text, 'a.csv').uncertainty![0]).toBeCloseTo(Math.sqrt(5.991 * 9e-6), 6);
  });

  test.each<[string, string, number, string]>([
    ['half a matrix', ONE_PATH, 1, 'lacks S[1,2], S[2,2]'],
    ['a magnitude without its phase', 'Freq(Hz),S11(DB)\n1,-20\n', 1, 'do not make a complex value'],
    [
      'an impedance on a Smith chart',
      'Freq(Hz),S11 Real(Ohm),S11 Imag(Ohm)\n1,50,0\n',
      1,
      'do not make a complex value',
    ],
    ['a memory trace beside its trace', 'freq[Hz];re:Trc1_S11;im:Trc1_S11;re:Mem2[Trc1]_S11\n1;0;0;0\n', 1, 'repeats'],
    [
      'columns that name nothing',
      '"# Trace 1"\nFrequency, Formatted Data, Formatted Data\n1e9, -3, 0\n',
      2,
      'do not say',
    ],
    ['small frequencies without a unit', 'Frequency,S11 re,S11 im\n2.4,0,0\n', 1, 'have no unit'],
    ['an unknown unit', 'Frequency (THz),S11 re,S11 im\n2.4,0,0\n', 1, 'not a known unit'],
    ['half a covariance', 'Freq(Hz),S11re,S11im,CV[1,1]\n1,0,0,1\n', 1, 'covariance is incomplete'],
    ['an empty cell', KEYSIGHT.replace('0.05', ''), 7, 'has 8 numbers'],
    ['a missing END', KEYSIGHT.replace('END', ''), 7, 'END of a block is missing'],
    ['traces on different frequencies', ANRITSU.replace('0.05,0,2', '0.05,0,3'), 3, 'columns differ'],
  ])('refuses %s', (_, text, line, cause) => expectRefusal(text, 'a.csv', line, cause));
});
