// Plays a random history of a production line on the simulator, and holds every output against a small model of which
// units are really good. The model shares nothing with the code: it knows only what was done, and which faults were in.
import { cpSync, existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { Aborted, InputError } from '../../dist/harness/base/errors.js';
import { detailedTests, findLot } from '../../dist/harness/history/answers/lot.js';
import { findAttempts, findStandings } from '../../dist/harness/history/answers/serial.js';
import { askHistory } from '../../dist/harness/history/history.js';
import { executeRun } from '../../dist/harness/session/execute.js';
import { prepareRun } from '../../dist/harness/session/prepare.js';
import { summariseLot } from '../../dist/harness/statistics/lot/summary.js';
import { csvExport } from '../../dist/reports/exports/csv.js';
import { junitExport } from '../../dist/reports/exports/junit.js';
import { stdfExport } from '../../dist/reports/exports/stdf.js';

const SERIALS = ['A1', 'A2', 'A3'];
const HEAD = `name: Part
device:
  part: DEMO
  pinch_off: -5 V
  threshold: { min: -3.8 V, max: -2.3 V }
  ratings: { vgs_min: -10 V, vgs_max: -1.5 V, vds: 32 V, id: 500 mA, ig: 4 mA, dissipation: 14 W }
`;
const SETUP = `kit: microstrip-fixture
sweep: { start: 1 GHz, stop: 6 GHz, points: 6 }
setup:
  - calibrate: { name: cal, method: lrrm, standards: [T, S, O, L] }
  - verify: { name: Lines, calibration: cal, standards: [LT2], checks: [{ of: phase_error, max: 2 deg }] }
`;
const leakage = (vds) =>
  `  - measure: { name: Leakage, bias: { vgs: -8 V, vds: ${vds} V }, checks: [{ of: ig, max: 1 mA }] }\n`;
const gain = (min) =>
  `  - measure: { name: Gain, calibration: cal, bias: { idq: 200 mA, vds: 28 V }, checks: [{ of: S21.db, at: 2 GHz, min: ${min} dB }] }\n`;

/** `low-gain` leaves about 10 dB. `vds` is that of the leakage test, which comes before the gain. */
const PROGRAMS = {
  usual: { vds: 28, minGain: 13 },
  stricter: { vds: 28, minGain: 14 },
  looser: { vds: 28, minGain: 1 },
  'dc-only': { vds: 28 },
  gentler: { vds: 27, minGain: 13 },
};
const textOf = ({ vds, minGain }) =>
  `${HEAD}${minGain ? SETUP : ''}unit:\n${leakage(vds)}${minGain ? gain(minGain) : ''}`;

/** Which units are really good. */
class Model {
  attempts = [];

  test(serial, run, fault, isCut) {
    const { minGain } = PROGRAMS[run.program];
    const failed = [
      fault === 'leaky-gate' && 'leakage',
      !isCut && fault === 'low-gain' && minGain > 12 && 'gain',
    ].filter(Boolean);
    this.attempts.push({ serial, run, failed, isCut, since: run.verifications });
  }

  verify(run, passed) {
    if (passed) run.verifications++;
    else for (const each of this.attempts) if (each.run === run && each.since === run.verifications) each.isHeld = true;
  }

  isGood(serial) {
    const own = this.attempts.filter((each) => each.serial === serial);
    const isPass = ({ failed, isCut, isHeld }) => failed.length === 0 && !isCut && !isHeld;
    const answers = (pass, { run, failed, isHeld, isCut }) => {
      const [was, now] = [PROGRAMS[run.program], PROGRAMS[pass.run.program]];
      const needsGain = isHeld ? !isCut && was.minGain : failed.includes('gain');
      return (
        now.vds === was.vds &&
        (!needsGain || now.minGain >= was.minGain) &&
        (isHeld ? now.minGain !== undefined : pass.run.fixture === run.fixture)
      );
    };
    const objects = ({ failed, isHeld, isCut }) => failed.length > 0 || (isHeld && !isCut);
    const isAnswered = (each, index) =>
      !objects(each) || own.slice(index + 1).some((later) => isPass(later) && answers(later, each));
    return own.length > 0 && isPass(own.at(-1)) && own.every(isAnswered);
  }
}

class Line {
  model = new Model();
  runs = [];
  log = [];
  isDamaged = false;
  /** In ms. */
  clockError = 0;

  constructor(random) {
    this.random = random;
    this.folder = mkdtempSync(join(tmpdir(), 'refplane-line-'));
    this.store = join(this.folder, 'store');
    for (const [name, program] of Object.entries(PROGRAMS))
      writeFileSync(join(this.folder, `${name}.yaml`), textOf(program));
  }

  pick(items) {
    return items[Math.floor(this.random() * items.length)];
  }

  async execute(run, request, serials, cutAt) {
    const stop = new AbortController();
    const queue = [...serials];
    const prepared = await prepareRun({
      sequence: join(this.folder, `${run.program}.yaml`),
      bench: 'simulator',
      store: this.store,
      report: false,
      lot: 'L1',
      units: 'open',
      ...request,
    });
    const onEvent = (event) =>
      event.type === 'checked' && event.result.subject === cutAt && queue.length === 0 && stop.abort(new Aborted());
    return executeRun(prepared, { signal: stop.signal, scanner: { next: async () => queue.shift() }, onEvent });
  }

  /** A new run, or more units in an old one. The last unit may be stopped, or killed, once its leakage is judged. */
  async test(resumed) {
    const run = resumed ?? {
      program: this.pick(['usual', 'usual', 'usual', ...Object.keys(PROGRAMS)]),
      fixture: this.pick(['F1', 'F1', 'F1', 'F2']),
      verifications: 0,
    };
    const hasSetup = PROGRAMS[run.program].minGain !== undefined;
    const fault = this.pick([
      undefined,
      undefined,
      undefined,
      'low-gain',
      'leaky-gate',
      resumed && hasSetup ? 'cable-drift' : undefined,
    ]);
    const serials = [this.pick(SERIALS), this.pick(SERIALS)];
    const end = this.pick(['', '', '', '', 'stopped', 'killed']);
    this.log.push(
      `${resumed ? `resume ${this.runs.indexOf(run)}` : 'run'} ${run.program} ${run.fixture} ${serials} ${fault ?? ''} ${end}`,
    );
    const request = {
      fixture: run.fixture,
      faults: fault ? [fault] : [],
      ...(resumed && { resume: true, out: run.folder }),
    };
    const outcome = await this.execute(run, request, serials, end && serials.at(-1)).catch((error) => {
      if (!(error instanceof InputError && this.isDamaged)) throw error;
    });
    if (!outcome) return;
    if (!resumed) this.runs.push(Object.assign(run, { folder: outcome.folder }));
    if (hasSetup) this.model.verify(run, fault !== 'cable-drift');
    if (fault === 'cable-drift') return;
    serials.forEach((serial, index) => this.model.test(serial, run, fault, end !== '' && index === serials.length - 1));
    if (end === 'killed')
      for (const file of ['ending.json', 'result.json', `${lastTestOf(run)}/test.json`]) rmSync(join(run.folder, file));
    else this.lastEnding = { ...outcome.ending, serials };
  }

  async replay(run) {
    this.log.push(`replay ${this.runs.indexOf(run)}`);
    const request = {
      sequence: join(this.folder, 'looser.yaml'),
      bench: run.folder,
      store: this.store,
      report: false,
      units: [],
    };
    const replaying = prepareRun(request).then((prepared) =>
      executeRun(prepared, { signal: new AbortController().signal }),
    );
    await replaying.catch((error) => (error instanceof InputError ? undefined : Promise.reject(error)));
  }

  copy(run) {
    this.log.push(`copy ${this.runs.indexOf(run)}`);
    cpSync(run.folder, `${run.folder} - Copy ${this.log.length}`, { recursive: true });
  }

  damage(run) {
    const tests = readdirSync(join(run.folder, 'tests'));
    // With no ending, a folder that loses its last test looks exactly like a run that was killed a moment sooner.
    const hasEnding = ['ending.json', 'result.json'].some(
      (file) => existsSync(join(run.folder, file)) && readFileSync(join(run.folder, file)).length > 0,
    );
    const test = `tests/${this.pick(tests)}`;
    const victim = this.pick([
      'run.json',
      `${test}/test.json`,
      ...(hasEnding && !run.isDamaged ? ['ending.json', 'result.json', test, lastTestOf(run)] : []),
    ]);
    if (tests.length === 0 || !existsSync(join(run.folder, victim))) return;
    this.log.push(`damage ${this.runs.indexOf(run)} ${victim}`);
    this.isDamaged = run.isDamaged = true;
    if (victim.endsWith('.json')) writeFileSync(join(run.folder, victim), '');
    else rmSync(join(run.folder, victim), { recursive: true });
    if (this.random() < 0.7) rmSync(join(this.store, 'history.sqlite'), { force: true });
  }

  async step() {
    const run = this.pick(this.runs);
    const kind = run
      ? this.pick(['run', 'run', 'run', 'resume', 'resume', 'resume', 'replay', 'copy', 'damage', 'clock'])
      : 'run';
    this.lastEnding = undefined;
    if (kind === 'clock') this.log.push(`clock ${(this.clockError = this.pick([-600e3, 0, 3600e3, -86_400e3]))}`);
    else if (kind === 'run' || kind === 'resume') await this.test(kind === 'resume' ? run : undefined);
    else await this[kind](run);
  }

  /** The units that each output shows as good. */
  async outputs() {
    return askHistory({ store: this.store }, { warn: () => undefined }, async (database, unreadable) => {
      const lot = await findLot(database, { lot: 'L1', source: 'simulator' }, unreadable);
      const exported = async (make) => {
        const parts = [];
        for await (const part of make(lot, detailedTests(database, lot))) parts.push(Buffer.from(part));
        return Buffer.concat(parts);
      };
      const summary = summariseLot(lot);
      const tested = new Set(lot.tests.flatMap(({ serial }) => serial ?? []));
      const rows = parse(await exported(csvExport), { columns: true, bom: true });
      const junit = (await exported(junitExport)).toString();
      const history = [];
      for (const serial of tested) {
        const standings = await findStandings(database, serial, await findAttempts(database, serial, 'L1'));
        if (standings.some(({ source, standing }) => source === 'simulator' && standing === 'passed'))
          history.push(serial);
      }
      const good = {
        lot: [...tested].filter(
          (serial) => !summary.notable.some((unit) => unit.serial === serial && unit.standing !== 'passed'),
        ),
        csv: rows
          .filter((row) => row.serial && row.final === 'true' && row.test_verdict === 'pass')
          .map(({ serial }) => serial),
        junit: junit
          .split('<testcase ')
          .filter((each) => !/<(failure|error|skipped)\b/.test(each))
          .flatMap((each) => /^name="unit (\w+)"/.exec(each)?.[1] ?? []),
        stdf: inBinOne(await exported(stdfExport)),
        history,
      };
      return { good, passed: summary.yield.passed.final };
    });
  }

  /** What is wrong with the outputs now. */
  async faults() {
    const { good, passed } = await this.outputs();
    const truth = SERIALS.filter((serial) => this.model.isGood(serial));
    const faults = passed > truth.length ? [`FALSE PASS: the yield counts ${passed}`] : [];
    for (const [output, shown] of Object.entries(good)) {
      for (const serial of shown.filter((each) => !truth.includes(each)))
        faults.push(`FALSE PASS: ${serial} in ${output}`);
      for (const serial of truth.filter((each) => !this.isDamaged && !shown.includes(each)))
        faults.push(`NEEDLESS: ${serial} in ${output}`);
    }
    // The verdict alone gives the exit code.
    const { serials = [], verdict } = this.lastEnding ?? {};
    for (const serial of serials.filter((each) => verdict === 'pass' && !truth.includes(each)))
      faults.push(`FALSE PASS: ${serial} at the end of its run`);
    return {
      faults,
      good: truth.length,
      bad: new Set(this.model.attempts.map(({ serial }) => serial)).size - truth.length,
    };
  }
}

const lastTestOf = ({ folder }) => `tests/${readdirSync(join(folder, 'tests')).sort().at(-1)}`;

/** A reader takes a part's last record for its verdict. */
function inBinOne(stdf) {
  const bins = new Map();
  for (let at = 0; at < stdf.length; at += 4 + stdf.readUInt16LE(at)) {
    if (stdf[at + 2] !== 5 || stdf[at + 3] !== 20) continue;
    bins.set(stdf.toString('latin1', at + 22, at + 22 + stdf[at + 21]), stdf.readUInt16LE(at + 9));
  }
  return [...bins].filter(([, bin]) => bin === 1).map(([serial]) => serial);
}

/** Gives what went wrong, with the history that led there, and how many good and bad standings were compared. */
export async function playHistory(seed, steps) {
  let state = seed * 7919 + 13;
  const random = () => (state = (state * 48271) % 2147483647) / 2147483647;
  const line = new Line(random);
  const RealDate = Date;
  globalThis.Date = class extends RealDate {
    constructor(...given) {
      super(...(given.length > 0 ? given : [RealDate.now() + line.clockError]));
    }
    static now = () => RealDate.now() + line.clockError;
  };
  const seen = { good: 0, bad: 0 };
  try {
    for (let step = 0; step < steps; step++) {
      await line.step();
      const { faults, good, bad } = await line.faults();
      if (faults.length > 0) return { ...seen, faults: [...faults, ...line.log] };
      [seen.good, seen.bad] = [seen.good + good, seen.bad + bad];
    }
    return { ...seen, faults: [] };
  } finally {
    globalThis.Date = RealDate;
    rmSync(line.folder, { recursive: true, force: true, maxRetries: 3 });
  }
}
