import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { MadeKit } from '../../../drivers/simulator/physics/standards.js';
import { parseXml } from '../../../harness/kit/makers/xml.js';
import { designWaveguideKit } from '../../../harness/kit/waveguide-design.js';
import { InputError, loadKit, solveCalibration, standardNetwork, type Kit } from '../../../harness/index.js';
import { kitFingerprint } from '../../../harness/records/fingerprint.js';
import { abs, arg, sub } from '../../../harness/rf/complex.js';
import { entryAt, SPEED_OF_LIGHT } from '../../../harness/rf/network.js';
import { Reading } from '../../../harness/sequence/yaml/reading.js';
import { refplane, scratch } from '../../support/cli.js';
import { runSequence } from '../../support/run.js';
import { hiddenBench, kitOf, sweep } from '../calibration/hidden-bench.js';

function read(content: string | Uint8Array, name = 'kit.yaml') {
  const reading = new Reading();
  const kit = loadKit(join(scratch({ [name]: content }), name), { reading });
  return { kit, warnings: reading.warnings.map(({ at, cause, remedy }) => `${at?.line}: ${cause} ${remedy}`) };
}
const one = (keys: string, top = '') => read(`${top}\nstandards:\n  X: { ${keys} }`);
/** The reflection of a one-port, or the transmission of a two-port. */
function responseOf(kit: Kit, name: string, frequency: number) {
  const network = standardNetwork(kit, name, Float64Array.of(frequency));
  return entryAt(network, 0, network.ports - 1, 0);
}
function expectSimulatorAgrees(kit: Kit, frequency: number, within: number) {
  const made = new MadeKit(kit, 1, 0).connected(['X', 'X'], 2, 0)(frequency);
  const row = ['thru', 'line'].includes(kit.standards.get('X')!.type) ? 1 : 0;
  expect(abs(sub(made[row][0], responseOf(kit, 'X', frequency)))).toBeLessThan(within);
}

describe('a wrong scale', () => {
  it.each([
    [
      'type: open, capacitance: [49.433 fF, -310.13 fF/GHz, 23.168 fF/GHz^2]',
      /C1 of X is -310.13 fF\/GHz.*1e-27 F\/Hz/,
    ],
    ['type: open, capacitance: [2.3 fF, 0.6 fF/GHz, -3.97 fF/GHz^2]', /C2 of X/],
    ['type: open, capacitance: [49 fF, -310 F/Hz]', /C1 of X/],
    ['type: open, capacitance: 49.4 pF', /C0 of X.* in fF/],
    ['type: short, inductance: [2.0765 pH, -108.54 pH/GHz]', /L1 of X.*1e-24 H\/Hz/],
    ['type: short, delay: 31.8 ns', /in ps/],
    ['type: short, delay: 31.8 ps, offset_loss: 2.36 ohm/s', /Gohm\/s/],
    ['type: short, delay: 31.8 ps, offset_loss: 2.36 dB/sqrt(GHz)', /far more/],
    ['type: short, offset: 5 mm, offset_loss: 2.36 Gohm/s', /belongs to a delay/],
  ])('is named in %s', (keys, warning) => expect(one(keys).warnings).toEqual([expect.stringMatching(warning)]));

  it('is not suspected of the largest real coefficients, which are those of type N', () => {
    const typeN = 'type: open, capacitance: [89.939 fF, 2536.8e-27 F/Hz, -264.99e-36 F/Hz^2, 13.4e-45 F/Hz^3]';
    expect(one(typeN).warnings).toEqual([]);
  });

  it('leaves no point trusted that it spoils, unless the definition is only an estimate', () => {
    const kitWith = (scale: number) =>
      kitOf({
        T: { type: 'thru' },
        LT: { type: 'line', length: 0.01 },
        S: { type: 'short' },
        L: { type: 'load' },
        O: { type: 'open', capacitance: [49.4e-15, -310e-27 * scale, 23e-36 * scale] },
      });
    const bench = hiddenBench(sweep(1e8, 6e9, 60));
    const wrong = bench.run(bench.request('solt', 'O S L T', kitWith(1), kitWith(1000)));
    expect(wrong.calibration.untrusted).toMatchObject([
      { from: 4e8, to: 6e9, reason: expect.stringMatching('capacitance of O') },
    ]);
    expect(wrong.calibration.warnings.join()).toMatch('Divide those numbers by 1000');
    expect(bench.run(bench.request('solt', 'O S L T', kitWith(1))).share).toBe(1);
    expect(solveCalibration(bench.request('trl', 'T O LT', kitWith(1), kitWith(1000))).warnings.join()).not.toMatch(
      'Divide',
    );
  });
});

describe('a loss in decibels', () => {
  it.each(['dB/sqrt(GHz)', 'dB/√GHz', 'dB / sqrt GHz', 'dB/GHz^0.5'])('in %s equals the same in ohm/s', (unit) => {
    // 4.344 mm of air is 14.49 ps, and 1.3 Gohm/s over that is 0.00327 dB both ways.
    const [decibels, ohms] = [
      `offset: 4.344 mm, offset_loss: 0.003272 ${unit}`,
      'delay: 14.49 ps, offset_loss: 1.3 Gohm/s',
    ].map((keys) => one(`type: open, ${keys}`));
    expect(decibels.warnings).toEqual([]);
    expect(abs(sub(responseOf(decibels.kit, 'X', 20e9), responseOf(ohms.kit, 'X', 20e9)))).toBeLessThan(1e-5);
    expectSimulatorAgrees(decibels.kit, 20e9, 1e-9);
  });

  it.each(['length: 17 mm', 'delay: 58 ps'])('of a line with %s is one way', (size) => {
    const { kit } = one(`type: line, ${size}, offset_loss: 0.01 dB/sqrt(GHz)`);
    expect(20 * Math.log10(abs(responseOf(kit, 'X', 16e9)))).toBeCloseTo(-0.04, 4);
    expectSimulatorAgrees(kit, 16e9, 1e-9);
  });

  it('is not taken for each metre or each GHz', () =>
    expect(() => one('type: short, offset_loss: 1 dB/GHz')).toThrow('sqrt(GHz)'));
});

describe('a waveguide', () => {
  const CUTOFF = 6.557e9;
  const BAND = sweep(8.2e9, 12.4e9, 43);
  const medium = { epsEff: 1, cutoff: CUTOFF };

  it.each(['length: 9.8 mm', `delay: ${(9.8e9 / SPEED_OF_LIGHT).toFixed(9)} ps`])(
    'turns a line of %s by its wavelength',
    (size) => {
      const { kit } = one(`type: line, ${size}`, 'cutoff: 6.557 GHz');
      // WR-90 has a guide wavelength of 39.71 mm at 10 GHz.
      expect(arg(responseOf(kit, 'X', 10e9))).toBeCloseTo((-2 * Math.PI * 9.8) / 39.71, 3);
      expectSimulatorAgrees(kit, 10e9, 1e-9);
    },
  );

  it('loses as the simulator does, and passes little below its cutoff', () => {
    const { kit } = one('type: line, length: 100 mm', 'cutoff: 6.557 GHz\nconductor_loss: 0.1 dB/m');
    expectSimulatorAgrees(kit, 8.2e9, 1e-6);
    expect(abs(responseOf(kit, 'X', 5e9))).toBeLessThan(0.001);
  });

  const standards = {
    T: { type: 'thru' },
    S: { type: 'short', offset: 0 },
    OS: { type: 'short', offset: 9.8e-3 },
    FAR: { type: 'short', offset: 0.06 },
    L: { type: 'load' },
    Q: { type: 'line', length: 9.8e-3 },
    BEND: { type: 'network', length: 0.15 },
  } as const;

  it.each([
    ['trl', 'T S Q'],
    ['multiline-trl', 'T FAR Q'],
    ['solt', 'S OS L T'],
    ['uosm', 'S OS L BEND'],
    ['lrm', 'T FAR L'],
  ])('calibrates by %s over its whole band, with no warning', (method, list) => {
    const bench = hiddenBench(BAND, method === 'solt' ? { switching: 0 } : {});
    const { calibration, worst, share } = bench.run(bench.request(method, list, kitOf(standards, { medium })));
    expect([share, calibration.warnings]).toEqual([1, []]);
    expect(worst).toBeLessThan(1e-9);
  });

  it('trusts nothing at or below the cutoff', () => {
    const bench = hiddenBench(sweep(5e9, 12e9, 71));
    const { calibration, worst } = bench.run(bench.request('trl', 'T S Q', kitOf(standards, { medium })));
    expect(calibration.untrusted).toMatchObject([{ from: 5e9, reason: expect.stringMatching('cutoff') }]);
    expect([calibration.trusted.at(-1), worst < 1e-9]).toEqual([1, true]);
  });

  it('refuses the keys of a strip, and changes the fingerprint only where it is given', () => {
    expect(() => one('type: thru', 'cutoff: 6 GHz\nline_capacitance: 100 pF/m')).toThrow('waveguide');
    expect(kitFingerprint(one('type: thru').kit)).not.toBe(kitFingerprint(one('type: thru', 'cutoff: 6 GHz').kit));
    expect(Object.keys(one('type: thru').kit.medium)).toEqual(['epsEff']);
  });

  it('is designed with a quarter-wave shim, and that kit passes on the simulator', async () => {
    expect(designWaveguideKit({ from: 8.2e9, to: 12.4e9, cutoff: CUTOFF }).lines[0].length).toBeCloseTo(9.7e-3, 4);
    expect(() => designWaveguideKit({ from: 6e9, to: 12e9, cutoff: CUTOFF })).toThrow('below the cutoff');
    const folder = scratch({
      'test.yaml': `name: Shims
kit: wr90.yaml
sweep: { start: 8.2 GHz, stop: 12.4 GHz, points: 22, power: -10 dBm }
setup:
  - calibrate: { method: trl, standards: [T, S, L1] }
  - verify: { calibration: trl, standards: [V2], checks: [{ of: phase_error, max: 2 deg }] }`,
    });
    const made = await refplane('kit --from 8.2GHz --to 12.4GHz --cutoff 6.557GHz -o wr90.yaml'.split(' '), folder);
    expect([made.code, made.stderr]).toEqual([0, '']);
    const { result } = await runSequence({ sequence: join(folder, 'test.yaml') });
    expect([result.verdict, result.checks.length]).toEqual(['pass', 1]);
    writeFileSync(join(folder, 'low.yaml'), readFileSync(join(folder, 'test.yaml'), 'utf8').replace('8.2', '6'));
    expect((await refplane(['check', 'low.yaml'], folder)).stderr).toMatch('waveguide passes nothing at 6 GHz');
  });
});

describe("makers' kit files", () => {
  const standard = (kind: string, label: string, number: number, rest = '', delay = 0) => `<${kind}Standard>
<Label>${label}</Label><Description /><PortConnectorIDs>APC 3.5 ${number % 2 ? 'Male' : 'Female'}</PortConnectorIDs>
<MaximumFrequencyHz>999000000000</MaximumFrequencyHz><StandardNumber>${number}</StandardNumber>${rest}
<Offset><OffsetDelay>${delay}</OffsetDelay><OffsetLoss>2200000000</OffsetLoss><OffsetZ0>50</OffsetZ0></Offset>
</${kind}Standard>`;
  const XKT = `<?xml version="1.0" encoding="utf-8"?>
<CalKit xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"><!-- <made up> -->
<CalKitLabel>A &amp; B</CalKitLabel>
<ConnectorList><Coaxial><Family>APC 3.5</Family><SystemZ0>50</SystemZ0></Coaxial></ConnectorList>
<StandardList>
${standard('Open', 'OPEN -M-', 1, '<C0>5E-14</C0><C1>-3E-25</C1><C2>2E-35</C2><C3>-1.5E-46</C3>', 2.9e-11)}
${standard('Short', 'SHORT', 2, '<L0>2E-12</L0><L1>-1E-22</L1><L2>0</L2>', 3.2e-11)}
${standard('Short', 'SHORT', 3)}
${standard('SlidingLoad', 'SLIDE', 4, '<MinimumFrequencyHz>3000000000</MinimumFrequencyHz>')}
${standard('ArbitraryImpedance', 'R', 5, '<TerminationImpedance><Real>49</Real><Imag>0</Imag></TerminationImpedance>')}
${standard('Thru', 'THRU', 6)}
${standard('Thru', 'AIR', 7, '', 5e-11)}
${standard('DataBased', 'TABLE', 8)}
</StandardList>
<KitClasses><KitClassID>TRL_LINE</KitClassID><StandardsList>7</StandardsList></KitClasses>
</CalKit>`;
  const LOSSY = 'offset_loss: 2.2 Gohm/s';
  const OPEN = `{ type: open, delay: 29 ps, ${LOSSY}, capacitance: [50 fF, -0.3 fF/GHz, 0.02 fF/GHz^2, -0.00015 fF/GHz^3] }`;
  const SHORT = `{ type: short, delay: 32 ps, ${LOSSY}, inductance: [2 pH, -0.1 pH/GHz] }`;
  const TYPED = `standards:
  OPEN -M-: ${OPEN}
  SHORT APC 3.5 Female: ${SHORT}
  SHORT APC 3.5 Male: { type: short, delay: 0 ps }
  SLIDE: { type: load, delay: 0 ps, sliding: true, range: { from: 3 GHz } }
  R: { type: load, delay: 0 ps, resistance: 49 ohm }
  THRU: { type: thru, delay: 0 ps }
  AIR: { type: line, delay: 50 ps, ${LOSSY} }`;
  const expectSame = (kit: Kit, typed: string) => expect(kitFingerprint(kit)).toBe(kitFingerprint(read(typed).kit));

  it('.xkt gives the kit that its data sheet would, and names what it leaves out', () => {
    const { kit, warnings } = read(XKT, 'kit.XKT');
    expectSame(kit, TYPED);
    expect([kit.name, warnings]).toEqual(['A & B', [expect.stringMatching(/^41: The standard "TABLE" is left out/)]]);
    expectSame(read(Buffer.from(`\ufeff${XKT.replaceAll('\n', '\r\n')}`, 'utf16le'), 'kit.xkt').kit, TYPED);
    expect(read(XKT.replace('<L2>0</L2>', '<L4>1</L4>'), 'kit.xkt').warnings[0]).toMatch('<L4> of "SHORT" is not used');
  });

  it('.xkt of a waveguide gives its cutoff, and impedances relative to the guide', () => {
    const guide = '<Waveguide><CutoffFrequencyHz>6557000000</CutoffFrequencyHz><SystemZ0>1</SystemZ0></Waveguide>';
    const { kit, warnings } = read(XKT.replace(/<Coaxial>.*<\/Coaxial>/, guide).replaceAll('>50<', '>1<'), 'kit.xkt');
    expect([kit.medium.cutoff, kit.z0]).toEqual([6.557e9, 50]);
    expect(abs(responseOf(kit, 'AIR', 10e9))).toBeCloseTo(1, 12);
    expect(warnings.join()).toMatch('waveguide loss of "AIR" is left out');
  });

  it("LibreVNA's .calkit is read in a data sheet's units", () => {
    const offset = (delay: number) => ({ name: 'Default', Z0: 50, loss: 2.2, delay });
    const standards = [
      { type: 'Open', params: { ...offset(29), C0: 50, C1: -300, C2: 20, C3: -0.15 } },
      { type: 'Short', params: { ...offset(32), L0: 2, L1: -100 } },
      { type: 'Load', params: { ...offset(0), resistance: 49.5, Lseries: 1e-11, Cparallel: 0, Cfirst: false } },
      { type: 'Line', params: { name: 'L1', delay: 5e-11 } },
      { type: 'Through', params: { name: 'T', touchstone: {} } },
    ];
    const { kit, warnings } = read(JSON.stringify({ standards }, null, 4), 'kit.calkit');
    const load = '{ type: load, delay: 0 ps, resistance: 49.5 ohm, inductance: 10 pH }';
    expectSame(kit, `standards: { Open: ${OPEN}, Short: ${SHORT}, Load: ${load}, L1: { type: line, delay: 50 ps } }`);
    expect(warnings).toEqual([expect.stringContaining('"T" is left out')]);
  });

  it.each([
    ['kit.calkit', Uint8Array.of(1, 0, 0, 0, 90, 0, 86, 0, 255), 'a Rohde & Schwarz kit file'],
    ['kit.ckt', 'x', 'save it as .xkt'],
    ['kit.calkit', '{"standards": [', 'JSON is damaged'],
    ['kit.xkt', '<html></html>', 'no Keysight kit'],
    ['kit.xkt', XKT.replace('5E-14', '5,0E-14'), 'kit.xkt:8: <C0> is not a number'],
    ['kit.xkt', XKT.replace('<Real>49', '<Real>-49'), 'kit.xkt:26'],
    ['kit.xkt', '<!DOCTYPE a [<!ENTITY b "c">]><CalKit/>', 'not plain XML'],
  ])('%s is refused for what it is', (name, content, cause) => expect(() => read(content, name)).toThrow(cause));

  it('XML that is cut anywhere is refused', () => {
    for (let length = 0; length < XKT.length; length += 7)
      expect(() => parseXml(XKT.slice(0, length), 'a')).toThrow(InputError);
  });

  it('is checked, and saved as YAML, by the command line', async () => {
    const folder = scratch({ 'a.xkt': XKT });
    expect((await refplane(['check', 'a.xkt'], folder)).stdout).toMatch('a valid kit, 1 warning');
    expect((await refplane(['kit', '--import', 'a.xkt', '-o', 'a.yaml'], folder)).code).toBe(0);
    expectSame(read(readFileSync(join(folder, 'a.yaml'))).kit, TYPED);
  });
});
