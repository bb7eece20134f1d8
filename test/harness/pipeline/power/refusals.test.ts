import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import type { InputError } from '../../../../harness/base/errors.js';
import { loadPlan } from '../../../../harness/loading/sequence.js';
import { prepareRun } from '../../../../harness/session/prepare.js';
import { scratch } from '../../../support/cli.js';
import { SMALL } from '../../../support/sequences.js';
import { HEAD, powerSweep, SETUP } from './support.js';

const SEQUENCE =
  HEAD + SETUP + powerSweep('drive: { start: 0 dBm, stop: 30 dBm, step: 1 dB }', '{ of: p3db, min: 37 dBm }');

const BENCH = `instruments:
  vna: { driver: keysight-pna, resource: "TCPIP::127.0.0.1::1::SOCKET" }
  gate: { driver: keithley-2400, resource: "TCPIP::127.0.0.1::2::SOCKET" }
  drain: { driver: keysight-n6700, resource: "TCPIP::127.0.0.1::3::SOCKET" }
  power_meter: { driver: keysight-u2000, resource: "TCPIP::127.0.0.1::4::SOCKET" }
limits:
  ports: [{ power: 36 dBm }, { power: 27 dBm }]
  power_meter: { power: 20 dBm }
power_path:
  amplifier: { gain: 35 dB, max_output: 38 dBm }
  pads: [3 dB, 20 dB]
`;

/** Preparing a run touches no instrument. */
async function causes(sequence: string, bench?: string): Promise<string> {
  const folder = scratch({ 'sequence.yaml': sequence, 'bench.yaml': bench ?? '' });
  const request = {
    sequence: join(folder, 'sequence.yaml'),
    bench: bench ? join(folder, 'bench.yaml') : 'simulator',
    units: ['A1'],
    report: false,
  };
  return prepareRun(request).then(
    () => '',
    (error: InputError) => error.problems.map(({ cause }) => cause).join('\n'),
  );
}

describe('a large-signal sequence', () => {
  it.each([
    ['frequencies: 2 GHz', 'frequencies: 2.1 GHz', '2.1 GHz is not among the frequencies of trl'],
    ['frequencies: 2 GHz', 'frequencies: 2 GHz, harmonics: 4', '8 GHz, harmonic 4 of 2 GHz, is not among'],
    [
      'method: trl, standards: [T, S, LT1]',
      'method: solt, kit: coaxial-3.5mm, standards: [T, S, O, L]',
      'does not give the two error boxes',
    ],
    ['method: trl', 'method: trl, switch_terms: false', 'leaves out the switch terms'],
    ['calibration: power', 'calibration: trl', 'No earlier calibrate_power step is called "trl"'],
    ['calibration: power', 'calibration: power, frequencies: 3 GHz', '3 GHz is not among the frequencies of power'],
    ['step: 1 dB', 'step: 5 dB', 'rises by more than 3 dB'],
    ['start: 0 dBm, stop: 30 dBm', 'start: 30 dBm, stop: 0 dBm', 'do not rise'],
    ['checks:', 'stop_at: { compression: 1 dB }, checks:', 'short of p3db'],
    ['checks:', 'stop_at: { id: 2 A }, checks:', 'beyond the device\'s rating "id"'],
    ['p3db, min: 37 dBm', 'h2, max: -20 dBc', 'does not calibrate harmonic 2'],
    ['p3db, min: 37 dBm', 'ig, max: 1 mA', 'does not give ig'],
    ['p3db, min: 37 dBm', 'h2.p1db, max: 20 dBc', 'passes a harmonic that is above the carrier'],
    ['p3db, min: 37 dBm', 'gate_current.p1db, min: -1 mA', 'can never fail'],
    ['stop: 30 dBm', 'stop: 39 dBm', "allows 37 dBm for the amplifier's output"],
  ])('is refused with %s changed to %s', async (from, to, words) => {
    expect(await causes(SEQUENCE.replace(from, to))).toContain(words);
  });

  it("reads a phase reference's files, and refuses those that lack a harmonic", () => {
    const reference = 'harmonics: 2, phase_reference: { port: 2, data: comb.s1p, reflection: match.s1p }';
    const files = {
      'sequence.yaml': SEQUENCE.replace('2 GHz }', `2 GHz, ${reference} }`),
      'comb.s1p': '# GHz S MA R 50\n2 1 -45\n4 1 -90\n',
      'match.s1p': '# GHz S RI R 50\n1 0.1 0\n5 0.1 0\n',
    };
    const load = (changes = {}) => loadPlan(join(scratch({ ...files, ...changes }), 'sequence.yaml'));
    const lines = [-4, -2].map((part) => ({
      phase: expect.closeTo(Math.PI / part),
      reflection: { re: expect.closeTo(0.1) },
    }));
    expect(load().setup[1]).toMatchObject({ reference: { port: 1, lines: [lines] } });
    expect(() => load({ 'comb.s1p': '# GHz S MA R 50\n2 1 -45\n3 1 -70\n' })).toThrow('does not cover');
  });
});

describe('a bench', () => {
  it('is accepted when it tolerates the plan', async () => {
    expect(await causes(SEQUENCE, BENCH)).toBe('');
    await expect(
      prepareRun({ sequence: 'gan-power', bench: 'power-bench', units: ['A1'], report: false }),
    ).resolves.toBeDefined();
  });

  it.each([
    // 28 V × 1.2 A and 1 W of drive are 45.4 dBm.
    ['[3 dB, 20 dB]', '[3 dB, 18 dB]', 'allows 27 dBm for port 2 (limits.ports), but this step may give 27.4 dBm'],
    ['power: 36 dBm', 'power: 32 dBm', 'allows 32 dBm for port 1 (limits.ports), but this step may give 33 dBm'],
    ['power: 20 dBm', 'power: -15 dBm', 'allows -15 dBm for the power meter'],
    [', { power: 27 dBm }', '', 'does not state the most power for port 2'],
    [', max_output: 38 dBm', '', "does not state the most power for the amplifier's output"],
    ['  power_meter: { power: 20 dBm }\n', '', 'does not state the most power for the power meter'],
    [/ {2}power_meter: \{ driver.*\n/, '', 'has no power_meter'],
    ['keysight-pna', 'librevna', 'cannot read the receivers'],
    ['keysight-pna', 'hp-8510c', 'cannot switch the drive off'],
    ['keysight-pna', 'keysight-pna, corrected: true', 'do not calibrate its receivers'],
  ])('is refused with %s changed to "%s"', async (from, to, words) => {
    expect(await causes(SEQUENCE, BENCH.replace(from, to))).toContain(words);
  });

  it("is refused for a sweep that its analyser's driver objects to", async () => {
    const bench = BENCH.replace('keysight-pna', 'hp-8510c');
    expect(await causes(SMALL.replace('points: 21', 'points: 801'), bench)).toBe('');
    expect(await causes(SMALL.replace('points: 21', 'points: 800'), bench)).toContain('792 points, or exactly 801');
  });

  it('is refused for a path that its switch cannot set', async () => {
    const rfSwitch = '  switch: { driver: scpi-switch, resource: "TCPIP::127.0.0.1::5::SOCKET" }\nlimits:';
    const bench = `${BENCH.replace('limits:', rfSwitch)}connections: [{ connect: T, path: "101,201" }]\n`;
    expect(await causes(SMALL, bench)).toBe('');
    expect(await causes(SMALL, bench.replace('101,201', 'A=1'))).toBe('"A=1" is not a path for this switch');
  });

  it('is refused for a small-signal sweep that its amplifier would make too large', async () => {
    expect(await causes(SMALL, BENCH)).toBe('');
    expect(await causes(SMALL.replace('-20 dBm', '2 dBm'), BENCH)).toContain(
      'port 1 (limits.ports), but this step may give 37 dBm',
    );
  });
});
