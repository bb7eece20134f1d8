import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { stringify } from 'yaml';
import { openAnalyser } from '../../../drivers/index.js';
import { formatBenchFile } from '../../../drivers/simulator/bench-file.js';
import { ForwardModel } from '../../../drivers/simulator/physics/forward-model.js';
import { passivePart } from '../../../drivers/simulator/physics/passives.js';
import { findMethod, METHOD_NAMES } from '../../../harness/calibration/catalogue.js';
import { readNetwork } from '../../../harness/files/read.js';
import { readTests } from '../../../harness/records/read.js';
import { abs, mul, sub } from '../../../harness/rf/complex.js';
import { formatTouchstone } from '../../../harness/rf/formats/index.js';
import { entryAt, networkFrom, type Network } from '../../../harness/rf/network.js';
import { pickPorts } from '../../../harness/rf/select.js';
import { loadKit } from '../../../harness/sequence/kit-file.js';
import { grid, simulator, sweepOf } from '../../drivers/simulator/support.js';
import { chain, line, series, shunt } from '../../support/circuits.js';
import { scratch } from '../../support/cli.js';
import { runSequence } from '../../support/run.js';

const KIT = `name: Everything
eps_eff: 2.8
conductor_loss: 1 dB/m
standards:
  T: { type: thru, length: 10 mm }
  LT1: { type: line, length: 21 mm }
  LT2: { type: line, length: 28 mm }
  LT3: { type: line, length: 32 mm }
  O: { type: open, offset: 2 mm, capacitance: 40 fF }
  S: { type: short, offset: 2 mm, inductance: 20 pH }
  L: { type: load, inductance: 12 pH }
  SL: { type: load, sliding: true }
  A: { type: attenuator, attenuation: 10 dB }
`;
const BAND = grid(2e9, 5e9, 7);
const PORT_1 = '[O, null], [S, null], [L, null]';
const LEAKY = 'T, O, L, [O, L], [L, O]';

/** The keys of a calibrate step, and how near the truth the device must come. A partial correction leaves errors in. */
const CASES: [method: string, keys: string, within?: number][] = [
  ['trl', 'standards: [T, S, LT1]'],
  ['multiline-trl', 'standards: [T, S, LT1, LT3]'],
  ['lrl', 'standards: [LT1, S, LT3]'],
  ['lrrm', 'standards: [T, S, O, L]'],
  ['lrm', 'standards: [LT1, S, L]'],
  ['trm', 'standards: [T, O, L]'],
  ['lra', 'standards: [T, S, A]'],
  ['tna', 'standards: [T, S, A]'],
  ['tom', 'standards: [T, O, L]'],
  ['tsd', 'standards: [T, S, LT1]'],
  ['osm', 'standards: [O, S, L]', 0.25],
  ['solt', 'standards: [O, S, L, T], isolation: true'],
  ['solt', 'standards: [O, S, SL, T]'],
  ['uosm', 'standards: [O, S, L, LT2]'],
  ['tom-x', `standards: [${LEAKY}]`],
  ['leaky', `standards: [${LEAKY}, S]`],
  ['response', 'standards: [T]', 0.1],
  ['osm-response', `standards: [${PORT_1}, T]`, 0.25],
  ['enhanced-response', `standards: [${PORT_1}, T]`, 0.25],
  ['one-path', `standards: [${PORT_1}, T]`],
];

const measureWith = (name: string, of = 'S21', band = '') =>
  `  - measure: { name: by ${name}, calibration: ${name}, checks: [{ of: ${of}.db, max: 0 dB${band} }] }`;

async function run(
  setup: string[],
  unit: string[],
  { points = 7, files = {}, bench = 'simulator', band = 'start: 2 GHz, stop: 5 GHz' } = {},
) {
  const head = `name: Methods\nkit: kit.yaml\nsweep: { ${band}, points: ${points}, power: -10 dBm, if_bandwidth: 1 kHz }`;
  const text = [head, 'setup:', ...setup.map((step) => `  - ${step}`), 'unit:', ...unit].join('\n');
  const folder = scratch({ 'kit.yaml': KIT, 'sequence.yaml': text, ...files });
  const outcome = await runSequence({ sequence: join(folder, 'sequence.yaml'), units: ['P1'], bench });
  expect(outcome.failed).toEqual([]);
  expect(outcome.result.verdict).toBe('pass');
  const seen = outcome.events.flatMap((event) => (event.type === 'observed' && event.subject === 'P1' ? [event] : []));
  return {
    ...outcome,
    observed: Object.fromEntries(seen.map(({ calibration, observation }) => [calibration, observation])),
  };
}

/** The largest error among the trusted values that the calibration corrects. */
function errorOf(
  { network, trusted }: { network?: Network; trusted?: Uint8Array },
  truth = chain(network!.frequencies, passivePart(1, 'P1')),
) {
  const errors = Array.from(network!.frequencies.keys()).flatMap((point) =>
    network!.z0.flatMap((_, row) =>
      network!.z0.map((_, column) =>
        trusted?.[point] === 0
          ? NaN
          : abs(sub(entryAt(network!, point, row, column), entryAt(truth, point, row, column))),
      ),
    ),
  );
  const known = errors.filter((error) => !Number.isNaN(error));
  return known.length > 0 ? Math.max(...known) : Infinity;
}

it('gives the device back from a sequence, by every method', async () => {
  const methods = new Set(METHOD_NAMES.map((name) => findMethod(name).name));
  expect(new Set([...CASES.map(([method]) => method), 'grl', '2x-thru', 'open-short'])).toEqual(methods);
  const { observed, events } = await run(
    CASES.map(([method, keys], index) => `calibrate: { name: c${index}, method: ${method}, ${keys} }`),
    CASES.map(([method], index) => measureWith(`c${index}`, method === 'osm' ? 'S11' : 'S21')),
  );
  CASES.forEach(([method, keys, within = 0.01], index) =>
    expect.soft(errorOf(observed[`c${index}`]), `${method}, ${keys}`).toBeLessThan(within),
  );
  const connected = events.flatMap((event) => (event.type === 'connecting' ? [event.target] : []));
  expect(connected.filter((target) => target.kind === 'standards' && target.connection[0] === 'SL')).toHaveLength(5);
  expect(connected.filter(({ reversed }) => reversed)).toHaveLength(1);
});

it('calibrates a fixture as a second tier, by grl too, and keeps its halves', async () => {
  const { observed, folder } = await run(
    [
      'calibrate: { name: cables, method: uosm, standards: [O, S, L, T] }',
      'calibrate: { name: lrm, method: lrm, first_tier: cables, standards: [T, S, L] }',
      'calibrate: { name: grl, method: grl, first_tier: cables, standards: [T, S] }',
    ],
    [measureWith('lrm'), measureWith('grl', 'S21', ', from: 2 GHz, to: 10 GHz')],
    { points: 47, band: 'start: 500 MHz, stop: 12 GHz' },
  );
  expect(errorOf(observed.lrm)).toBeLessThan(0.01);
  expect(errorOf(observed.grl)).toBeLessThan(0.01);
  const files = [...readTests(folder)].flatMap(({ steps }) => steps.flatMap(({ attachments }) => attachments));
  const network = readNetwork(
    join(
      folder,
      files.find((file) => /lrm.left/.test(file))!,
    ),
  );
  expect(
    errorOf({ network }, chain(network.frequencies, new ForwardModel().testSet.ports[0].fixtureHalf)),
  ).toBeLessThan(0.01);
});

it.each([
  ['2x-thru', 'T', 'start: 100 MHz, stop: 20 GHz', 200],
  ['open-short', 'O, S', 'start: 10 MHz, stop: 100 MHz', 10],
])('de-embeds the fixture by %s behind a first tier', async (method, standards, band, points) => {
  const { observed } = await run(
    [
      'calibrate: { name: cables, method: solt, standards: [O, S, L, T] }',
      `calibrate: { name: inner, method: ${method}, first_tier: cables, standards: [${standards}] }`,
    ],
    [measureWith('inner')],
    { points, band },
  );
  // The simulated halves differ in length, which a thru cannot show: it turns S11 one way and S22 the other.
  const { network } = observed.inner;
  const truth = chain(network!.frequencies, passivePart(1, 'P1'));
  const invariants = (each: Network) =>
    networkFrom(each.frequencies, 2, (point, row, column) =>
      row === column ? mul(entryAt(each, point, 0, 0), entryAt(each, point, 1, 1)) : entryAt(each, point, row, column),
    );
  expect(errorOf({ network: invariants(network!) }, invariants(truth))).toBeLessThan(0.01);
});

it("measures at a moved plane, and verifies at the kit's", async () => {
  const half = chain(BAND, series(10), line(5e-3));
  const { observed } = await run(
    [
      'calibrate: { name: moved, method: trl, standards: [T, S, LT1], plane: { deembed: { left: half.s2p } } }',
      'verify: { calibration: moved, standards: [LT2], checks: [{ of: phase_error, max: 1 deg }, { of: return_loss, min: 35 dB }] }',
      // Another kit stands where a device does, so the half that the simulator lacks shows in its line.
      'verify: { name: other, calibration: moved, kit: microstrip-fixture, standards: [LT2], checks: [{ of: return_loss, max: 22 dB }] }',
    ],
    [measureWith('moved', 'S11')],
    { files: { 'half.s2p': formatTouchstone(half) } },
  );
  expect(errorOf({ network: chain(BAND, half, observed.moved.network!) })).toBeLessThan(0.01);
});

it('refuses beforehand to de-embed under a partial correction', async () => {
  const step = 'calibrate: { name: c, method: response, standards: [T], plane: { deembed: { left: half.s2p } } }';
  const files = { 'half.s2p': formatTouchstone(chain(BAND, series(10))) };
  await expect(run([step], [measureWith('c')], { files })).rejects.toThrow(/sequence.yaml:5.*all four/);
});

it('switches the data-defined states of a module with no operator, and uploads the result', async () => {
  const reflection = (...parts) => formatTouchstone(pickPorts(chain(BAND, ...parts), [0]));
  const files = {
    'open.s1p': reflection(line(4e-3), series(900)),
    'short.s1p': reflection(line(3e-3), shunt(30e-12)),
    'load.s1p': reflection(line(6e-3, 55), series(4)),
    'thru.s2p': formatTouchstone(chain(BAND, series(25), line(9e-3), shunt(0.1e-12))),
  };
  const states = Object.keys(files).map((data) => [data.split('.')[0], { type: data.split('.')[0], data }] as const);
  const module = { ...files, 'kit.yaml': stringify({ name: 'Module', standards: Object.fromEntries(states) }) };
  const kit = loadKit(join(scratch(module), 'kit.yaml'));
  const wired = [
    ...states.map(([name]) => ({ kind: 'standards' as const, kit, connection: [name, name] })),
    { kind: 'device' as const, serial: 'P1' },
  ];
  const sim = await simulator({ dialects: { switch: 'scpi-switch' }, switched: wired });
  const connections = [...states.map(([name]) => name), 'device'].map((connect, index) => ({
    connect,
    path: `${101 + index}`,
  }));
  const benchFile = formatBenchFile(sim.description).replace('connections: simulator\n', stringify({ connections }));
  const { observed } = await run(
    ['calibrate: { name: module, method: solt, standards: [open, short, load, thru], upload: true }'],
    [measureWith('module')],
    { files: module, bench: join(scratch({ 'bench.yaml': benchFile }), 'bench.yaml') },
  );
  expect(errorOf(observed.module)).toBeLessThan(0.01);

  const vna = await openAnalyser({ ...sim.description.instruments.vna!, corrected: true });
  onTestFinished(() => vna.close());
  await vna.configure(sweepOf(7, { segments: [{ start: 2e9, stop: 5e9, points: 7 }], frequencies: BAND }), 2);
  await vna.setRf(true);
  expect(errorOf({ network: await vna.sweep() })).toBeLessThan(0.01);
});
