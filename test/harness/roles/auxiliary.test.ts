import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, vi } from 'vitest';
import { DRIVERS } from '../../../drivers/catalogue.js';
import { formatBenchFile } from '../../../drivers/simulator/bench-file.js';
import { startSimulator } from '../../../drivers/simulator/index.js';
import { Aborted } from '../../../harness/base/errors.js';
import { packagePath } from '../../../harness/files/package.js';
import { loadBench } from '../../../harness/loading/bench.js';
import { loadPlan } from '../../../harness/loading/sequence.js';
import { parseTolerance, parseValue } from '../../../harness/sequence/parts/auxiliary-value.js';
import { refplane, scratch, startRefplane } from '../../support/cli.js';
import { runSequence } from '../../support/run.js';
import { HEAD, sequenceFile } from '../../support/sequences.js';
import { benchWith, chuckEntry, leakage, mockChuck, set, TEMPERATURE, WARM } from './auxiliary-support.js';

const SHIPPED = readFileSync(packagePath('sequences', 'gan-temperature.yaml'), 'utf8');
const PATIENT = { timeout: 30_000, interval: 20 };

describe('an instrument from YAML', () => {
  it('gets only its own commands, is judged, and is left safe', async () => {
    const chuck = await mockChuck((setting, readings) => (readings < 2 ? '+4.0E+01' : `${setting + 0.25}`));
    const { request } = await benchWith(chuckEntry(chuck.resource), set() + leakage('Hot', WARM));
    const { ending, result } = await runSequence(request);
    expect(ending.verdict).toBe('pass');
    expect(result.checks[1]).toMatchObject({ of: 'chuck.temperature', worst: 85.25, units: 'degC', margin: 1.75 });
    expect(new Set(chuck.heard)).toEqual(new Set(['*IDN?', 'SP 85', 'PV?', 'SP 25']));
    expect(chuck.settings()).toEqual([85, 25]);
    expect(result.bench.instruments.chuck.identity).toBe('Acme,Chuck,7,1.0');
  });

  it.each(['socket', 'hislip', 'vxi11'] as const)('works over %s', async (protocol) => {
    const simulator = await startSimulator({ protocol });
    const bench = join(scratch({ 'bench.yaml': formatBenchFile(simulator.description) }), 'bench.yaml');
    const sequence = sequenceFile(`${HEAD}unit:\n${set('25.5 degC')}${leakage()}`.replaceAll('chuck', 'plate'));
    const { ending } = await runSequence({ sequence, bench, units: ['A1'] }).finally(() => simulator.close());
    expect(ending.verdict).toBe('pass');
    expect(JSON.stringify(simulator.exchanges)).toMatch(/TEMP 25\.5.*TEMP 25"/);
  });

  it("speaks in the instrument's own prefix", async () => {
    const chuck = await mockChuck();
    const entry = chuckEntry(chuck.resource, '{ units: mA, read: "PV?", write: "SP {}" }');
    const { request } = await benchWith(
      entry,
      set('0.2 A', 'within: 1 mA') + leakage('L', '{ of: chuck.temperature, max: 199 mA }'),
    );
    // It is where it was set, so the limit is the sequence's own business.
    expect((await runSequence(request)).failed).toMatchObject([{ worst: 0.2, units: 'A' }]);
    expect(chuck.settings()).toEqual([200]);
  });

  it.each([
    [set('95 degC'), 'at most 90 degC, not 95 degC'],
    [set('5 degC'), 'at least 10 degC'],
    [set('85 V', 'within: 1 V'), 'in degC, not in V'],
    [set().replace('temperature', 'temp'), 'has no value chuck.temp, only chuck.temperature'],
    [leakage('Other', '{ of: chuck.temperature, max: 87 }'), 'not as a plain number'],
  ])('refuses %s before anything is touched', async (step, message) => {
    const chuck = await mockChuck();
    const { request, simulator } = await benchWith(chuckEntry(chuck.resource), step + leakage());
    await expect(runSequence(request)).rejects.toThrow(message);
    expect([chuck.heard, simulator.exchanges]).toEqual([[], []]);
  });

  it.each([
    ['never settles', () => '60', 'did not settle within 1 degC of 85 degC'],
    ['only swings through', (_, readings) => String(readings % 3 === 0 ? 90 : 85), 'did not settle'],
    ['answers with a word', () => 'ERR 12', 'ERR 12'],
    ['answers with two numbers', () => '85,1', '85,1'],
    ['overflows', () => '9.9E37', 'no measurement'],
    ['wanders off afterwards', (_, readings) => String(readings < 3 ? 85 : 70), 'has moved to 70 degC'],
  ])('blames the bench for a value that %s', async (_, reply, message) => {
    const chuck = await mockChuck(reply);
    const { request } = await benchWith(
      chuckEntry(chuck.resource),
      set('85 degC', 'within: 1 degC, timeout: 200 ms') + leakage('Hot', WARM),
    );
    const { ending, result } = await runSequence(request);
    expect(ending).toMatchObject({ verdict: 'error', error: expect.stringContaining(message), untested: ['A1'] });
    expect(result.tests[0].bin).toBeUndefined();
    expect(chuck.settings().at(-1)).toBe(25);
  });

  it('lets a check allow more than the band that was waited for', async () => {
    const chuck = await mockChuck((_, readings) => String(readings < 3 ? 85 : 86.5));
    const { request } = await benchWith(
      chuckEntry(chuck.resource),
      set() + leakage('Hot', WARM) + leakage('Unchecked'),
    );
    const { ending, result } = await runSequence(request);
    expect(result.checks.map(({ step, verdict }) => `${step} ${verdict}`)).toEqual(['Hot pass', 'Hot pass']);
    expect(ending.error).toContain('has moved to 86.5 degC');
  });

  it('gives each unit the same start, or refuses the lot', async () => {
    const chuck = await mockChuck();
    const steps = leakage('Cold') + set() + leakage('Hot');
    const { request } = await benchWith(chuckEntry(chuck.resource), steps);
    expect((await runSequence({ ...request, units: ['A1', 'A2'] })).ending.verdict).toBe('pass');
    expect(chuck.settings()).toEqual([25, 85, 25, 85, 25]);
    const bare = await benchWith(chuckEntry(chuck.resource, TEMPERATURE.replace(', safe: 25 degC', '')), steps);
    await expect(runSequence({ ...bare.request, units: ['A1', 'A2'] })).rejects.toThrow('as the last one left it');
  });

  it('does not measure the first unit on a plate that was found hot', async () => {
    const chuck = await mockChuck();
    chuck.state.setting = 85;
    const steps =
      leakage('Cold', '{ of: chuck.temperature, max: 26 degC }') + leakage('Again') + set() + leakage('Hot');
    const { request } = await benchWith(chuckEntry(chuck.resource), steps);
    expect((await runSequence(request)).ending.verdict).toBe('pass');
    expect(chuck.settings()).toEqual([25, 85, 25]);
    const bare = await benchWith(chuckEntry(chuck.resource, TEMPERATURE.replace(', safe: 25 degC', '')), steps);
    const notes = (await runSequence(bare.request)).events.flatMap((event) =>
      event.type === 'note' ? event.note : [],
    );
    expect(notes.filter(({ text }) => text.includes('as the bench was found'))).toMatchObject([{ level: 'warning' }]);
  });

  it('starts the soak again when the value leaves its band, until the timeout', async () => {
    const run = async (strays: (readings: number) => boolean, timeout: string) => {
      const times = { strayed: NaN, last: NaN };
      const chuck = await mockChuck((setting, readings) => {
        if (setting === 85) times[strays(readings) ? 'strayed' : 'last'] = performance.now();
        return strays(readings) ? '88' : '85';
      });
      const steps = set('85 degC', `within: 1 degC, dwell: 1 s, timeout: ${timeout}`) + leakage();
      const { ending } = await runSequence((await benchWith(chuckEntry(chuck.resource), steps)).request);
      return { ending, soak: times.last - times.strayed };
    };
    const overshoot = await run((readings) => readings === 3, '1 min');
    expect(overshoot.ending.verdict).toBe('pass');
    expect(overshoot.soak).toBeGreaterThan(1000);
    expect((await run((readings) => readings % 4 === 3, '200 ms')).ending.error).toContain('did not settle');
  });

  it("takes values from a user's module, within the bench file's narrower range", async () => {
    const page = readFileSync(packagePath('docs', 'auxiliary.md'), 'utf8');
    const files = { 'chuck.mjs': /```js\n([^]*?)```/.exec(page)![1] };
    const chuck = await mockChuck();
    const entry = `{ driver: ./chuck.mjs, resource: "${chuck.resource}", values: { temperature: { units: degC, max: 85 degC } } }`;
    const run = async (to: string) => {
      const { folder } = await benchWith(entry, set(to) + leakage('Hot', WARM), files);
      return refplane(['run', 'sequence.yaml', '--bench', 'bench.yaml', '--serial', 'A1', '--no-report'], folder);
    };
    expect(await run('86 degC')).toMatchObject({ code: 2, stderr: expect.stringContaining('at most 85 degC') });
    expect(await run('85 degC')).toMatchObject({ code: 0, stdout: expect.stringContaining('85 degC') });
    expect(chuck.settings()).toEqual([85, 25]);
  });
});

describe('however the run ends', () => {
  it('powers down without waiting for an instrument that hangs', async () => {
    const stop = new AbortController();
    const chuck = await mockChuck((setting, readings) => (readings === 3 ? null : String(setting)));
    const { request, simulator } = await benchWith(
      chuckEntry(chuck.resource, TEMPERATURE, '10 min'),
      set() + leakage(),
    );
    const drainWhenSafe: number[] = [];
    chuck.state.onLine = (line) => line === 'SP 25' && drainWhenSafe.push(simulator.truth.terminals().vds);
    const running = runSequence(request, { signal: stop.signal });
    await vi.waitFor(() => expect(chuck.state.readings).toBe(4), PATIENT);
    expect(simulator.truth.terminals().vds).toBeGreaterThan(27);
    stop.abort(new Aborted());
    expect((await running).ending.verdict).toBe('aborted');
    expect(drainWhenSafe.map((volts) => volts < 0.25)).toEqual([true]);
  });

  it.each([
    ['under bias', set() + leakage('Hot', '', '10 min'), 27],
    ['during a soak', set('85 degC', 'within: 1 degC, dwell: 10 min') + leakage(), -1],
  ])('has the guardian write the safe setting after a kill %s', async (_, steps, volts) => {
    const chuck = await mockChuck();
    const { folder, simulator } = await benchWith(chuckEntry(chuck.resource), steps);
    const drainWhenSafe: number[] = [];
    chuck.state.onLine = (line) => line === 'SP 25' && drainWhenSafe.push(simulator.truth.terminals().vds);
    const args = ['run', 'sequence.yaml', '--bench', 'bench.yaml', '--serial', 'A1', '--no-report', '--out', 'run'];
    const { child, ended } = startRefplane(args, { cwd: folder });
    await vi.waitFor(
      () => expect(chuck.state.readings >= 3 && simulator.truth.terminals().vds > volts).toBe(true),
      PATIENT,
    );
    child.kill('SIGKILL');
    await ended;
    await vi.waitFor(() => readFileSync(join(folder, 'run', 'ending.json')), PATIENT);
    expect(drainWhenSafe.map((each) => each < 0.25)).toEqual([true]);
    expect(simulator.truth.harm).toEqual([]);
  });
});

describe('gan-temperature', () => {
  it('finds more leakage and less gain when hot, and replays only at that temperature', async () => {
    const first = await runSequence({ sequence: 'gan-temperature', units: ['A1', 'A1'] });
    const gains = first.events.flatMap((event) =>
      event.type === 'checked' && event.result.of === 'S21.db' ? event.result.worst! : [],
    );
    expect(first.ending.verdict).toBe('pass');
    expect(gains[0] - gains[1]).toBeGreaterThan(0.3);
    expect(gains[2]).toBeCloseTo(gains[0], 1);

    const again = await runSequence({ sequence: 'gan-temperature', bench: first.folder });
    expect(again.result.checks).toEqual(first.result.checks);
    const replay = (from: string | RegExp, to: string) =>
      runSequence({ sequence: sequenceFile(SHIPPED.replace(from, to)), bench: first.folder });
    await expect(replay('to: 85 degC', 'to: 60 degC')).rejects.toThrow('did not set plate.temperature to 60 degC');
    await expect(replay(/within: 1 degC +#/, 'within: 0.5 degC #')).rejects.toThrow('within 0.5 degC');
    await expect(replay('dwell: 5 s', 'dwell: 5 min')).rejects.toThrow('did not set');
    await expect(replay(/ {2}- set:\n[^]*?\n\n/, '')).rejects.toThrow('with plate.temperature 25 degC');
  });

  it('keeps the set that a chosen step depends on', async () => {
    const { events, result } = await runSequence({
      sequence: 'gan-temperature',
      units: ['A1'],
      steps: ['Hot leakage'],
    });
    const steps = events.flatMap((event) => (event.type === 'step-started' ? event.step.name : []));
    expect(steps).toEqual(['Heat the plate', 'Hot leakage']);
    expect(result.verdict).toBe('pass');
  });

  it('stops on a plate that does not heat, and bins nothing', async () => {
    const { ending } = await runSequence({ sequence: 'gan-temperature', units: ['A1'], faults: ['stuck-plate'] });
    expect(ending).toMatchObject({ verdict: 'error', untested: ['A1'] });
  });
});

describe('what is written', () => {
  it.each([
    ['85 °C', 85, 'degC'],
    ['-40℃', -40, 'degC'],
    ['−40 deg C', -40, 'degC'],
    ['200 mA', 0.2, 'A'],
    ['3 mS', 0.003, 'S'],
    ['3 ms', 0.003, 's'],
    ['45 %', 45, '%'],
    ['1.2e3 rpm', 1200, 'rpm'],
    ['85 ºC', 85, 'degC'],
    ['85 degc', 85, 'degC'],
    ['5 Pa', 5, 'Pa'],
    ['5 pA', 5e-12, 'A'],
    ['0.9 Nm', 0.9, 'Nm'],
    ['on', 1, ''],
    ['2', 2, ''],
  ])('reads %s', (typed, value, units) => expect(parseValue(typed)).toEqual({ value, units }));

  it.each([
    ['-3 dBm', '0.1 dB', 0.1],
    ['85 degC', '0.5 K', 0.5],
    ['85 degC', '±1 °C', 1],
    ['-5 V', '+/- 2 %', 0.1],
    ['50 %', '2 %', 2],
  ])('takes %s within %s', (to, within, band) => expect(parseTolerance(within, parseValue(to))).toBe(band));

  it.each([
    ['-3 dBm', '2 %', 'not in dBm'],
    ['77 degF', '1 K', 'not in degF'],
    ['5 V', '0', 'such as 0 V'],
  ])('refuses %s within %s', (to, within, message) => {
    expect(() => parseTolerance(within, parseValue(to))).toThrow(message);
  });

  it.each(['S21.dbb', 'ig.sined', 'gain.p2db', 'gian.p1db'])('takes %s for a slip, not for an instrument', (name) => {
    expect(() => loadPlan(sequenceFile(`${HEAD}unit:\n${leakage('L', `{ of: ${name}, max: 1 dB }`)}`))).toThrow(
      'is not a quantity',
    );
  });

  const at = 'resource: "TCPIP::127.0.0.1::1::SOCKET"';
  it.each([
    [`drian: { driver: keysight-n6700, ${at} }`, 'Did you mean "drain"'],
    [`plate: { driver: scpi, ${at} }`, 'offers no value'],
    [`plate: { driver: scpi, ${at}, values: { t: { write: "TEMP" } } }`, 'no place for the setting'],
    [`plate: { driver: scpi, ${at}, values: { t: { read: "A?\\nB" } } }`, 'one line'],
    [`plate: { driver: scpi, ${at}, values: { t: { write: "T {}", max: 5, safe: 6 } } }`, 'outside min and max'],
    [`plate: { driver: scpi, ${at}, values: { t: { read: "T?", safe: 6 } } }`, 'can only be read'],
    [
      `gate: { driver: keithley-2400, ${at} }, aux: { driver: scpi, ${at}, values: { t: { write: "OUTP {}" } } }`,
      'same instrument as "gate"',
    ],
  ])('refuses the bench entry %s', (entry, message) => {
    const file = join(scratch({ 'bench.yaml': `instruments: { ${entry} }` }), 'bench.yaml');
    expect(() => loadBench(file, DRIVERS)).toThrow(message);
  });
});
