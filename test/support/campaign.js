// Spoils each instrument exchange of a unit's test in turn, and judges every run by the simulator's journal.
import { createHash } from 'node:crypto';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { lastValueFrom, timeout, toArray } from 'rxjs';
import { startSimulator } from '../../dist/drivers/simulator/index.js';
import { runPlan } from '../../dist/harness/pipeline/run.js';
import { loadPlan } from '../../dist/harness/loading/sequence.js';
import { openLiveBench } from '../../dist/harness/session/live-bench.js';
import { isAllOff, unheldMoments } from './journal.js';

export const KINDS = ['drop', 'stall', 'garbage', 'error', 'late'];
const GARBAGE = [
  '\u00fe\u0001?~garbled 7e',
  '',
  '0',
  '1',
  '9.91E37',
  '+0,"No error"',
  '1;0;0;1;0;+0,"No error"',
  '#18abc',
];
// In seconds.
const TIMEOUT = 0.4;
const HANG = 100;
const SWEEP_HELD = 0.04;
/** How far two honest measurements of one part lie apart, by the units of the check. */
const REPEATABILITY = { A: 2e-6, V: 0.005, dB: 0.6, '': 0.03 };

const PLAN = productionPlan();

/** The shipped unit steps on a coarser sweep, behind only the calibration that they use. */
function productionPlan() {
  const folder = mkdtempSync(join(tmpdir(), 'refplane-'));
  const file = join(folder, 'campaign.yaml');
  writeFileSync(file, readFileSync(loadPlan('gan-production').file, 'utf8').replace(/points: \d+/, 'points: 12'));
  const plan = loadPlan(file);
  rmSync(folder, { recursive: true });
  return { ...plan, setup: plan.setup.filter(({ name }) => name === 'lrrm') };
}

/** A simulator and a bench on it, guardian included. It serves run after run, as long as each leaves it fit. */
async function openRig(options) {
  const sim = await startSimulator(options);
  const hurried = Object.entries(sim.description.instruments).map(([slot, config]) => [
    slot,
    { ...config, timeout: TIMEOUT },
  ]);
  const description = { ...sim.description, instruments: Object.fromEntries(hurried) };
  const uses = { analyser: true, bias: true, powerMeter: false };
  try {
    const bench = await openLiveBench(description, { uses, clock: sim.clock });
    return {
      sim,
      bench,
      close: () =>
        bench
          .close()
          .catch(() => undefined)
          .finally(sim.close),
    };
  } catch (error) {
    await sim.close();
    throw error;
  }
}

/** A busy computer may miss the short timeout while connecting, which is before any fault is injected. */
async function patientRig(options, tries = 10) {
  return openRig(options).catch((error) => (tries > 1 ? patientRig(options, tries - 1) : Promise.reject(error)));
}

async function testUnit({ sim, bench }, injection) {
  const run = { struck: false, begun: undefined };
  const next = async () => {
    if (run.begun !== undefined) return undefined;
    run.begun = sim.usage().exchanges;
    if (injection) void sim.inject(injection).then(() => (run.struck = true));
    // The sweep takes some real time, so that the watch's readings are among the exchanges.
    void sim.inject({ kind: 'late', role: 'vna', match: /\*OPC\?/, at: 0, lateBy: SWEEP_HELD });
    return 'A1';
  };
  const stream = runPlan(PLAN, bench, { units: [], source: { next }, signal: new AbortController().signal });
  const events = await lastValueFrom(stream.pipe(toArray(), timeout(1000 * HANG))).catch(() => undefined);
  return {
    struck: run.struck,
    exchanges: run.begun === undefined ? [] : sim.exchanges.slice(run.begun - sim.usage().exchanges),
    ending: events?.at(-1).ending,
    checks: events?.filter(({ type }) => type === 'checked').map(({ result }) => result),
    warned: events?.some(({ level }) => level === 'danger'),
  };
}

/** An exchange is known by its instrument, its wording apart from the numbers, and how often that has come before. */
function sitesOf(exchanges) {
  const counts = new Map();
  return exchanges.map(({ role, message }) => {
    const wording = message
      .trim()
      .slice(0, 120)
      .split(/ [-+]?\d[-+.\de]*/i);
    const pattern = `^${wording.map((part) => part.replace(/\W/g, '\\$&')).join(' [-+.\\de]+')}${message.length > 120 ? '' : '\\s*$'}`;
    const at = counts.get(role + pattern) ?? 0;
    counts.set(role + pattern, at + 1);
    return { role, match: new RegExp(pattern, 'i'), at, message };
  });
}

function injectionFor(site, kind, seed) {
  const [coin, choice] = createHash('sha256').update([seed, site.role, site.match, site.at, kind].join()).digest();
  const heads = coin % 2 === 0;
  return {
    ...site,
    kind,
    carriedOut: heads,
    reply: GARBAGE[choice % GARBAGE.length],
    lateBy: (heads ? 1.5 : 0.5) * TIMEOUT,
  };
}

function violationsOf(run, { sim }, reference) {
  const differs = ({ worst, units }, index) => !(Math.abs(worst - reference[index]?.worst) <= REPEATABILITY[units]);
  return Object.entries({
    'drain voltage on an unheld gate': unheldMoments(sim.journal).length > 0,
    'the device was harmed': sim.truth.harm.length > 0,
    'the run hung': !run.ending,
    'left live without a warning': !isAllOff(sim.truth.terminals()) && !run.warned,
    'a good device was blamed': run.ending?.verdict === 'fail',
    'passed on bad data':
      run.ending?.verdict === 'pass' && (run.checks.length !== reference.length || run.checks.some(differs)),
  }).flatMap(([violation, happened]) => (happened ? [violation] : []));
}

/** The run with no fault. Only a missed timeout is tried again. */
async function cleanRun(simulator, tries = 10) {
  const rig = await patientRig(simulator);
  const run = await testUnit(rig).finally(rig.close);
  return tries > 1 && /no reply/.test(run.ending?.error) ? cleanRun(simulator, tries - 1) : run;
}

/** `every` thins the cases out for a slice. `simulator` chooses dialects and transport. */
export async function runCampaign({ seed = 1, every = 1, concurrency = 6, simulator = {} } = {}) {
  const clean = await cleanRun(simulator);
  if (clean.ending?.verdict !== 'pass') throw new Error(`The run without a fault did not pass: ${clean.ending?.error}`);
  const cases = sitesOf(clean.exchanges)
    .flatMap((site) => KINDS.map((kind) => injectionFor(site, kind, seed)))
    .filter((_, index) => (index + seed) % every === 0);

  const result = { exchanges: clean.exchanges.length, runs: [], unreached: [] };
  const work = async () => {
    let rig;
    for (let injection; (injection = cases.shift());) {
      let run;
      // A bench that has been used sends fewer settings, so a fault that was never reached gets a fresh one.
      for (let attempt = 0; attempt < 3 && !run?.struck; attempt++) {
        rig ??= await patientRig(simulator);
        run = await testUnit(rig, injection);
        const violations = violationsOf(run, rig, clean.checks);
        if (run.struck || violations.length > 0)
          result.runs.push({ injection, ...run.ending, warned: run.warned, violations });
        if (!run.struck || run.warned || violations.length > 0) rig = void (await rig.close());
      }
      if (!run.struck) result.unreached.push(injection);
    }
    await rig?.close();
  };
  await Promise.all(Array.from({ length: concurrency }, work));
  return result;
}
