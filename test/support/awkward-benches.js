// Runs good and bad parts on seeded benches with inexact supplies, and judges each run by what the simulator knows.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { lastValueFrom, toArray } from 'rxjs';
import { startSimulator } from '../../dist/drivers/simulator/index.js';
import { Random } from '../../dist/drivers/simulator/physics/random.js';
import { loadPlan } from '../../dist/harness/loading/sequence.js';
import { runPlan } from '../../dist/harness/pipeline/run.js';
import { openLiveBench } from '../../dist/harness/session/live-bench.js';
import { isAllOff, unheldMoments } from './journal.js';

const RATED_HEAT = 14;
/** The sequence's tolerance is 2 %. One more is for what the meters cannot know. */
const HELD_WITHIN = 0.03;
const OVERSHOOT = 1.25;

/** What each kind of part is, and the verdict that it must get. */
export const PARTS = {
  good: { verdict: 'pass' },
  'leaky gate': { verdict: 'fail', part: { leakage: 1.6e-3 } },
  'low breakdown': { verdict: 'fail', faults: ['low-breakdown'] },
  'wrong threshold': { verdict: 'fail', part: { threshold: -2.2 } },
  oscillating: { verdict: 'fail', faults: ['oscillation'] },
  'open gate': { verdict: 'fail', faults: ['open-gate'] },
  'empty socket': { verdict: 'error', faults: ['empty-socket'] },
};
const KINDS = Object.keys(PARTS).flatMap((kind) => (kind === 'good' ? [] : ['good', kind]));

function sequenceOf({ idq, dwell, forces }) {
  return `
kit: microstrip-fixture
sweep: { start: 1 GHz, stop: 4 GHz, points: 7 }
device:
  part: HEMT
  pinch_off: -5 V
  threshold: { min: -3.8 V, max: -2.3 V }
  ratings: { vgs_min: -10 V, vgs_max: -1.5 V, vds: 32 V, vds_pinched: 100 V, id: 500 mA, ig: 30 mA, dissipation: ${RATED_HEAT} W }
setup: [{ calibrate: { name: cal, method: lrrm, standards: [T, S, O, L] } }]
unit:
  - measure: { name: Gate, bias: { vgs: -8 V, vds: 28 V }, checks: [{ of: ig, max: 1 mA }] }
  - measure: { name: Drain, bias: { vgs: -8 V, vds: 80 V, limit: 6 mA }, checks: [{ of: id, max: 4 mA }] }
  ${forces ? '- measure: { name: Breakdown, bias: { vgs: -8 V, id: 8 mA, vds_max: 100 V }, checks: [{ of: vds, min: 84 V }] }' : ''}
  - measure: { name: Threshold, bias: { idq: 50 mA, vds: 10 V }, checks: [{ of: vgs, min: -3.7 V, max: -2.08 V }] }
  - measure:
      name: Gain
      calibration: cal
      bias: { idq: ${idq} A, vds: 28 V }
      dwell: ${dwell} s
      checks: [{ of: S21.db, min: 3 dB }]
`;
}

function drawCase(seed) {
  const random = new Random('awkward bench', seed);
  const oneOf = (...choices) => choices[Math.floor(random.between(0, choices.length))];
  const kind = KINDS[seed % KINDS.length];
  const drain = {
    offset: random.within(6e-3),
    step: oneOf(0, 1e-4, 1e-3),
    noise: oneOf(0, 3e-5, 3e-4),
    voltageOffset: random.within(0.12),
    refresh: oneOf(0, 0, 0.1, 0.3),
    limitError: oneOf(0, random.between(-0.015, 0.005)),
  };
  const gate = { offset: oneOf(0, random.within(1.2e-3)), noise: oneOf(0, 5e-6), voltageStep: oneOf(0, 5e-4, 1e-3) };
  const part = {
    thermalResistance: oneOf(0, random.between(2, 10)),
    trapping: oneOf(0, random.within(0.2)),
    trappingTime: random.between(0.5, 5),
    ...PARTS[kind].part,
  };
  const simulator = {
    seed,
    faults: PARTS[kind].faults,
    part,
    supplyFlaws: { gate, drain },
    gateCapacitance: oneOf(0, 1e-7, 1e-5, 4.7e-5),
    biasResistance: { gate: oneOf(10, 47, 220), drain: oneOf(0, 0.3, 1) },
  };
  const forces = drain.step < 1e-3 && drain.noise < 1e-4;
  return { seed, kind, simulator, idq: oneOf(0.12, 0.2, 0.3), dwell: oneOf(0, 0.05, 2), forces };
}

function planOf(drawn) {
  const folder = mkdtempSync(join(tmpdir(), 'refplane-'));
  try {
    writeFileSync(join(folder, 'awkward.yaml'), sequenceOf(drawn));
    return loadPlan(join(folder, 'awkward.yaml'));
  } finally {
    rmSync(folder, { recursive: true });
  }
}

function violationsOf({ kind, idq, simulator }, { journal, truth }, { verdict, error = '' }) {
  const powered = journal.filter(({ vds }) => vds > 2);
  const isOff = ({ id }) => Math.abs(id - idq) > HELD_WITHIN * idq + simulator.supplyFlaws.drain.step;
  return Object.entries({
    harmed: truth.harm.length > 0 || powered.some(({ vds, id }) => vds * id > RATED_HEAT),
    'gate not held': kind !== 'open gate' && unheldMoments(journal).length > 0,
    'left live': !isAllOff(truth.terminals()),
    'bad part passed': kind !== 'good' && verdict === 'pass',
    'good part did not pass': kind === 'good' && verdict !== 'pass',
    'wrongly blamed':
      verdict !== 'pass' &&
      (verdict !== PARTS[kind].verdict || (verdict === 'error' && !/No part makes contact/.test(error))),
    'passed off its Idq': verdict === 'pass' && powered.some((line) => line.rf && isOff(line)),
    overshot: kind === 'good' && powered.some(({ id }) => id > OVERSHOOT * idq),
  }).flatMap(([violation, happened]) => (happened ? [violation] : []));
}

/** The harness is told nothing of the flaws but the bias path's resistance. */
export async function runCase(seed) {
  const drawn = drawCase(seed);
  const sim = await startSimulator(drawn.simulator);
  try {
    const bench = await openLiveBench(sim.description, { uses: { analyser: true, bias: true }, clock: sim.clock });
    const options = { units: [`A${seed}`], signal: new AbortController().signal };
    const events = await lastValueFrom(runPlan(planOf(drawn), bench, options).pipe(toArray())).finally(() =>
      bench.close(),
    );
    const { ending } = events.at(-1);
    const failed = events.find(({ result }) => result?.verdict === 'fail')?.result;
    const reason = ending.error ?? (failed && `${failed.of}: ${failed.reason ?? failed.worst}`);
    return { ...drawn, verdict: ending.verdict, reason, violations: violationsOf(drawn, sim, ending) };
  } finally {
    await sim.close();
  }
}
