import { join } from 'node:path';
import { describe, expect, test, vi } from 'vitest';
import { readNetwork } from '../../../../harness/files/read.js';
import { parseBlocks } from '../../../../harness/rf/formats/index.js';
import { scratch } from '../../../support/cli.js';
import { expectClose } from '../networks.js';
import { expectRefusal } from './reading.js';

function read(text: string, file = 'a.csv') {
  const warnings: string[] = [];
  const blocks = parseBlocks(text, file, { warn: ({ at, cause }) => warnings.push(`${at?.line}: ${cause}`) });
  return { ...blocks[0].network, blocks, warnings: [...new Set(warnings)] };
}
const saying = (...parts: string[]) => parts.map((part) => expect.stringContaining(part));

describe("a Touchstone file's column heading", () => {
  const twoPort = (options: string, heading: string) => `# ${options}\n! ${heading}\n1 .1 2 .3 4 .5 6 .7 8\n`;

  test.each([
    ['MHz S DB', 'MHz  S11 dB  S11 deg  S12 dB  S12 deg  S21 dB  S21 deg  S22 dB  S22 deg', 'puts S12 where S21'],
    ['MHz S MA', 'Freq S[1,1] S[1,2] S[2,1] S[2,2]', 'puts S12 where S21'],
    ['MHz S MA', 'Freq S33 S34 S43 S44', 'puts S34 where S43'],
    ['MHz S RI', 'freq dbS11 angS11 dbS21 angS21 dbS12 angS12 dbS22 angS22', 'as decibels'],
    ['MHz S RI', 'MAG ANG MAG ANG MAG ANG MAG ANG', 'as linear magnitudes'],
    ['MHz S DB', 'freq[MHz] re:Trc1_S11 im:Trc1_S11', 'as real and imaginary'],
    ['MHz S MA', 'Freq(GHz) S11 S21 S12 S22', 'as GHz'],
    ['MHz S MA', 'Freq Z11 Z21 Z12 Z22', 'as Z-parameters'],
    ['MHz S MA', 'Freq mag(S11) phase(rad)', 'as radians'],
  ])('under "%s", "%s" is quoted in a warning', (options, heading, conflict) => {
    const { warnings } = read(twoPort(options, heading), 'a.s2p');
    expect(warnings).toEqual(saying(conflict));
    expect(warnings[0]).toMatch(`2: The heading "${heading.replace(/ +/g, ' ')}"`);
  });

  test.each([
    ['MHz S DB', 'Freq(MHz) S11 Mag Ang S21 Mag Ang S12 Mag Ang S22 Mag Ang'],
    ['Hz S RI', 'Gain 12 dB at 2 GHz'],
    ['Hz S RI', 'Freq 2 GHz'],
    ['Hz S RI', 'Measured: S11, S12, S21, S22'],
  ])('under "%s", "%s" passes', (options, heading) =>
    expect(read(twoPort(options, heading), 'a.s2p').warnings).toEqual([]),
  );

  test("version 2's own order counts, and so do the rows of a larger matrix", () => {
    const version2 = '[Version] 2.0\n# GHz S RI\n[Number of Ports] 2\n[Two-Port Data Order] 12_21\n[Network Data]\n';
    const withHeading = (heading: string) => read(`${version2}! ${heading}\n1 0 0 0 0 0 0 0 0\n[End]`, 'a.ts').warnings;
    expect([withHeading('f S11 S12 S21 S22'), withHeading('f S11 S21 S12 S22')]).toEqual([[], saying('puts S21')]);
    const rows = `1 0 0 0 0 0 0\n${'0 0 0 0 0 0\n'.repeat(2)}`;
    expect(read(`! freq S11 S21 S31\n! S12 S22 S32\n# GHz S RI\n${rows}`, 'a.s3p').warnings).toEqual(
      saying('puts S21'),
    );
  });

  test('a heading with no "!" counts too', () => {
    expect(read('Freq dB Ang\n# MHz S RI\n1 -3 2\n', 'a.s1p').warnings).toEqual(saying('as decibels'));
  });

  test.each([
    ['DB', 'f S11 S12 S21 S22', '-3 170 -29 10 12 80 -6 -150', 'the gain is in S12'],
    ['RI', 'f dB ang', '-3 170 12 80 -29 10 -6 -150', 'above +20 dB'],
    ['DB', 'f re im', '-0.7 0.1 0.7 3.9 0.03 0.01 -0.4 -0.2', 'turns by more than 3°'],
    ['MA', 'f mag rad', '0.7 2.9 4 1.4 0.03 0.2 0.5 -2.6', 'turns by more than 3°'],
    ['DB', 'f lin deg', '0.7 170 4 80 0.03 10 0.5 -150', 'above 0 dB'],
  ])('under %s, "%s" is refused where the numbers bear it out', (format, heading, row, sign) => {
    const text = `# MHz S ${format}\n! ${heading}\n1 ${row}\n2 ${row}\n`;
    expectRefusal(text, 'a.s2p', 2, sign);
    expect(read(text.replace(/!.*/, ''), 'a.s2p').ports).toBe(2);
  });

  test("a library call with no listener gets Node's warning", () => {
    const heard = vi.spyOn(process, 'emitWarning').mockImplementation(() => undefined);
    readNetwork(join(scratch({ 'a.s2p': twoPort('MHz S RI', 'Freq dB Ang') }), 'a.s2p'));
    expect(heard.mock.calls.map(([text]) => text)).toEqual(saying('as decibels'));
    heard.mockRestore();
  });
});

describe('odd Touchstone', () => {
  test("a PicoVNA's one-port gives its first pair", () => {
    const { s, warnings } = read(
      '! Ref Plane: 0.000 mm\n# MHZ S MA R  50\n1 0.5 90 1.0E-4 0.05\n2 0.4 0 1E-4 -24\n',
      'a.s1p',
    );
    expectClose(s, [0, 0.5, 0.4, 0]);
    expect(warnings).toEqual(saying('PicoVNA'));
    expectRefusal('# MHZ S MA\n1 .5 90 0 0\n2 .4 0 0 0\n3 .4 0\n', 'a.s1p', 4, 'has 3 numbers');
  });

  test.each(['(50+25j)', '50+25j', '50 + j25'])('R %s is a complex reference', (typed) => {
    const text = `# GHz S RI R ${typed}\n1 0.1 0.2\n`;
    expect(read(text, 'a.s1p')).toMatchObject({ z0: [{ re: 50, im: 25 }], waves: 'power', warnings: saying('power') });
    const stated = read(`! S-parameter uses the pseudo definition\n${text}`, 'a.s1p');
    expect(stated).toMatchObject({ waves: 'pseudo', warnings: [] });
    expectRefusal(text.replace(' S ', ' Z '), 'a.s1p', 2, 'only with plain S-parameters');
  });
});

describe('CSV', () => {
  const first = 0.5 * Math.cos(1);
  const degrees = 180 / Math.PI;

  test.each([
    ['milli-units', `Frequency (GHz),S11 mag (mU),S11 deg\n1,500,${degrees}`],
    ['per cent and radians', 'Frequency (GHz),S11 mag [%],S11 phase (rad)\n1,50,1'],
    ['parts in milli-units', `f/GHz,re:S11 mU,im:S11 mU\n1,${1000 * first},${500 * Math.sin(1)}`],
    ['a row of units', `Frequency,S11 mag,S11 phase\nMHz,dB,deg\n1000,${20 * Math.log10(0.5)},${degrees}`],
    ['a row of units under merged cells', 'Frequency;S11;\n[MHz];[mag];[rad]\n1000;0,5;1'],
    ['remarks', 'Frequency (GHz),S11 mag,S11 rad,Remarks\n1,0.5,1,"fine, I think!"\n2,1,0,\n'],
    ['a remark of two lines', 'Frequency (GHz),Remarks,S11 mag,S11 rad\n-,,-,-\n1,"one\n2,3",0.5,1\n'],
    ['a date first', 'Date;Frequency (GHz);S11 mag;By;S11 rad\n24.12.2031;1;0,5;J. Doe;1\n;2;1;;0\n'],
    ['an index with no name', ',Freq (GHz),S11 mag,S11 rad\n0,1,0.5,1\n'],
    ['thousands in commas', 'Freq(Hz),S11 mag,S11 rad\n"1,000,000,000",0.5,1\n'],
    ['thousands in points', 'Freq(kHz);S11 mag;S11 rad\n1.000.000;0,5;1\n'],
    ['thousands in blanks', 'Freq(MHz);S11 mag;S11 rad\n1\u00a0000,0;0,5;1\n'],
    ['thousands in apostrophes', "Freq(MHz);S11 mag;S11 rad\n1'000;0.5;1\n"],
  ])('reads %s', (_, text) => {
    const { frequencies, s, warnings } = read(text);
    expect([frequencies[0], warnings]).toEqual([1e9, []]);
    expectClose(s.subarray(0, 2), [first, 0.5 * Math.sin(1)]);
  });

  test.each([
    ['Freq(MHz),S11(MAG),S11(DEG)\n999,1,0\n"1,000",0.5,0\n', '3: "1,000" is read as 1000'],
    ['Freq(MHz);S11(MAG);S11(DEG)\n999;1;0\n1.000;0,5;0\n', '3: "1.000" is read as 1000'],
    ['Freq(MHz),S11 mag (furlongs),S11 deg\n999,1,0\n1000,.5,0', '1: "furlongs" in the heading'],
    ['Freq(MHz),S11 mag x1000,S11 deg\n999,1,0\n1000,.5,0', '1: "x1000" in the heading'],
    ['Freq [Mc],S11 mag,S11 deg\n999,1,0\n1e9,.5,0', '1: "Mc" in the heading'],
  ])('reads %j, and says what it took', (text, warning) => {
    const { frequencies, s, warnings } = read(text);
    expect([frequencies[1], s[2], warnings]).toEqual([1e9, 0.5, saying(warning)]);
  });

  test.each([
    ['Freq(MHz),S11 mag (dBm),S11 deg\n1,1,0', 1, 'is in dBm'],
    ['Freq(MHz),S11 real,S11 imag\nMHz,mV,mV\n1,1,0', 1, 'is in mV'],
    ['Freq(rad/s),S11 mag,S11 deg\n1e9,1,0', 1, '"rad/s" is not a known unit'],
    ['Freq(MHz),S11 mag,S11 deg,Note\n1,1,0,ok\n2,1,,ok\n', 3, 'A cell is empty'],
    ['Freq(MHz),S11 mag,S11 deg,Note\n1,1,0,ok\n2,1,none,ok\n', 3, '"none" is not a number'],
    ['Freq(MHz),S11 mag,S11 deg,Note\n1,1,0,ok\n2,1,4', 3, 'has 3 numbers'],
    ['Freq(MHz),S11 mag,S11 deg\n1,000,0.5,0\n', 2, 'no grouped thousands'],
    ['Freq(MHz);S11 mag;S11 deg\n"1,000";1;0\n', 2, 'may group thousands'],
  ])('refuses %j', (text, line, cause) => expectRefusal(text, 'a.csv', line, cause));

  test('takes a reference that is stated above the table', () => {
    expect(read('! Z0 = 75 ohm\nFreq(MHz),S11 mag,S11 deg\n1,1,0').z0).toEqual([{ re: 75, im: 0 }]);
  });
});

describe('rounded frequencies', () => {
  const table = (frequencies: (string | number)[]) =>
    `Freq(Hz),S11(DB),S11(DEG)\n${frequencies.map((f) => `${f},-10,45\n`).join('')}`;
  const linear = (points: number, step: number) => Array.from({ length: points }, (_, point) => 1e9 + point * step);
  const shown = (points: number, step: number) => table(linear(points, step).map((f) => f.toExponential(2)));

  test('are refused where many became one, in Touchstone and as a raw sweep too', () => {
    expectRefusal(shown(201, 5e5), 'a.csv', 3, '201 points share 11 frequencies');
    expectRefusal(shown(201, 5e5).replace(/.*/, '# Hz S DB'), 'a.s1p', 3, 'rounded');
    expect(() => parseBlocks(shown(201, 5e5), 'a.csv', { allowNonFinite: true, warn() {} })).toThrow('rounded');
  });

  test.each([
    [7e6, 'share 29 frequencies'],
    [12.5e6, 'steps are uneven'],
    [1e3, 'All 41 points'],
  ])('are named at steps of %d Hz', (step, cause) => expect(read(shown(41, step)).warnings).toEqual(saying(cause)));

  test('are not suspected of segments, or of a data sheet', () => {
    const segments = [0, 1, 2, 3, 4, 5, 6].flatMap((gigahertz) => linear(11, 1e8).map((f) => f + gigahertz * 1e9));
    const sheet = [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 12].map((gigahertz) => gigahertz * 1e9);
    expect([segments, sheet].flatMap((each) => read(table(each)).warnings)).toEqual([]);
  });
});

describe('IC-CAP MDM', () => {
  const columns = (name: string) =>
    ['1,1', '1,2', '2,1', '2,2'].map((at) => `R:${name}(${at}) I:${name}(${at})`).join(' ');
  const block = (vg: number) => `BEGIN_DB
 ICCAP_VAR vg ${vg}
 USER_VAR die "A 1"
 #freq ${columns('S')} id ${columns('Ydut')}
  1e+009 0.1 0 0.2 0 ${-vg} 9 0.4 0   0.2   0.02 0 0 0 0 0 0 0
  2e+009 0.1 0 0.2 0 ${-vg} 4 0.4 0   0.2   0.02 0 0 0 0 0 0 0
END_DB
`;
  const HEADER = `! VERSION = 6.00
BEGIN_HEADER
 ICCAP_INPUTS
  vg   V  G GROUND SMU1 0.01 LIN 2 -3 -2 2 1
  freq F  LIST 1 2 1e9 2e9
 ICCAP_OUTPUTS
  S    S  G D GROUND NWA M
  id   I  D GROUND SMU2 M
  Ydut Y  G D GROUND n/a B
 ICCAP_VALUES
  TEMP "27"
END_HEADER
`;
  const MDM = HEADER + block(-3) + block(-2);

  test('gives each output at each bias, with S12 before S21 as its columns say', () => {
    const { blocks, warnings } = read(MDM, 'wafer');
    expect(blocks.map(({ variables }) => variables)).toEqual(
      [-3, -2].flatMap((vg) => ['S', 'Ydut'].map((output) => ({ vg, die: 'A 1', output }))),
    );
    expect([[...blocks[2].network.frequencies], warnings]).toEqual([[1e9, 2e9], []]);
    expectClose(blocks[2].network.s.subarray(0, 8), [0.1, 0, 0.2, 0, 2, 9, 0.4, 0]);
    expectClose(blocks[1].network.s.subarray(0, 8), [0, 0, 0, 0, 0, 0, 1, 0]);
    expect(read(MDM.replace('TEMP "27"', 'TWOPORT_Z0 "75"')).z0[0].re).toBe(75);
  });

  test('cut anywhere, it is refused or said to be short', () => {
    for (let length = MDM.indexOf('BEGIN_HEADER') + 12; length < MDM.length - 1; length++) {
      let said: unknown;
      try {
        [said] = read(MDM.slice(0, length), 'a.mdm').warnings;
      } catch (error) {
        said = (error as Error).message;
      }
      expect(said, MDM.slice(0, length)).toMatch(/announces|^a\.mdm:\d/);
    }
  });

  test.each([
    [MDM.replaceAll('#freq', '#vg'), 'sweeps "vg"'],
    [MDM.replace(/ (S|Y) {2}G/g, ' C  G'), 'holds no S-'],
    [MDM.replace('I:S(2,1)', 'x'), 'lacks its other part'],
  ])('refuses what is no network', (text, cause) => expectRefusal(text, 'a.mdm', 16, cause));
});
