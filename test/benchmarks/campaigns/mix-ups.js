// Each shipped sequence is run once on the simulator. Its record is then spoilt, as an operator or a driver could have
// spoilt it, and replayed. A fault must fail the setup, or leave a device within the uncertainty that the run states.
import { cpSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ForwardModel } from '../../../dist/drivers/simulator/physics/forward-model.js';
import { correct } from '../../../dist/harness/calibration/correct.js';
import { uncertaintyOf } from '../../../dist/harness/calibration/quality/uncertainty.js';
import { packagePath } from '../../../dist/harness/files/package.js';
import { readNetwork } from '../../../dist/harness/files/read.js';
import { writeNetwork } from '../../../dist/harness/files/write.js';
import { abs, conj, inv, neg, scale, sub, ZERO } from '../../../dist/harness/rf/complex.js';
import { entryAt, networkFrom } from '../../../dist/harness/rf/network.js';
import { valueAt } from '../../../dist/harness/rf/trace.js';
import { executeRun } from '../../../dist/harness/session/execute.js';
import { prepareRun } from '../../../dist/harness/session/prepare.js';

/** Where a run states no uncertainty, a device must be within this of the truth, in S or as a share. */
const UNSTATED = 0.01;
const TRANSISTOR = { vgs: -2.7, vds: 28 };

export const SEQUENCES = readdirSync(packagePath('sequences')).map((file) => file.replace(/\.yaml$/, ''));

/** Each gives the forward and the reverse term from the right ones, and from those of another bench. */
const SWITCH_FAULTS = {
  swapped: ([forward, reverse]) => [reverse, forward],
  'both zero': () => [ZERO, ZERO],
  'forward zero': ([, reverse]) => [ZERO, reverse],
  'reverse zero': ([forward]) => [forward, ZERO],
  'forward twice': ([forward]) => [forward, forward],
  'reverse twice': ([, reverse]) => [reverse, reverse],
  negated: (terms) => terms.map(neg),
  conjugated: (terms) => terms.map(conj),
  'upside down': (terms) => terms.map(inv),
  'a tenth too small': (terms) => terms.map((term) => scale(term, 0.9)),
  'of another bench': (_, other) => other,
};

const hasLine = (sequence, line) => line.test(readFileSync(packagePath('sequences', `${sequence}.yaml`), 'utf8'));
const resultOf = (folder) => JSON.parse(readFileSync(join(folder, 'result.json'), 'utf8'));

/** A fixture is calibrated in its own test, so that counts as its setup. */
const isOfFixtures = (sequence) => hasLine(sequence, /^unit_type: fixture/m);

/** `verdict` is the setup's. */
async function run(sequence, request) {
  const events = [];
  const units = hasLine(sequence, /^unit:/m) ? ['typical'] : [];
  const setBaseline = hasLine(sequence, /^\s*- drift:/m);
  const prepared = await prepareRun({ sequence, units, setBaseline, report: false, ...request });
  await executeRun(prepared, {
    signal: new AbortController().signal,
    onEvent: (event) => events.push(event),
  });
  const setup = resultOf(request.out).tests.filter(({ kind }) => kind === 'setup' || isOfFixtures(sequence));
  return { verdict: setup.find(({ verdict }) => verdict !== 'pass')?.verdict ?? 'pass', events, plan: prepared.plan };
}

const logsOf = (folder) =>
  readdirSync(join(folder, 'tests')).map((test) => join(folder, 'tests', test, 'recordings.jsonl'));
const linesOf = (log) => readFileSync(log, 'utf8').trim().split('\n');
const recordingsOf = (folder) =>
  logsOf(folder).flatMap((log) =>
    linesOf(log)
      .slice(1)
      .map((line) => JSON.parse(line)),
  );

/** Records a sound setup in `scratch`, and gives it with every fault that it can have. */
export async function faultsOf(sequence, scratch, seed = 1) {
  const folder = join(scratch, sequence);
  const store = join(scratch, 'store');
  await run(sequence, { bench: 'simulator', seed, out: folder, store });
  const recordings = recordingsOf(folder);
  const faults = [
    ...exchanges(recordings.filter(({ kind, target }) => kind === 'sweep' && target.startsWith('['))),
    ...switchFaults(recordings, seed),
  ];
  return { sound: { sequence, folder, scratch, seed }, faults };
}

/** Two standards exchanged throughout, and each two sweeps exchanged. Both are on the same side of the fixture. */
function exchanges(sweeps) {
  const pairsOf = (items) => items.flatMap((one, index) => items.slice(index + 1).map((other) => [one, other]));
  const differ = (one, other) => one !== other && one.endsWith('outer') === other.endsWith('outer');
  const of = (target) => sweeps.filter((sweep) => sweep.target === target);
  const exchange = (kind, name, ones, others) => ({
    kind,
    name,
    spoil(copy, sound) {
      const give = (to, from) =>
        to.forEach(({ file }, index) => cpSync(join(sound, (from[index] ?? from[0]).file), join(copy, file)));
      give(ones, others);
      give(others, ones);
    },
  });
  const throughout = pairsOf([...new Set(sweeps.map(({ target }) => target))])
    .filter(([one, other]) => differ(one, other))
    .map(([one, other]) => exchange('standards', `${one} and ${other}`, of(one), of(other)));
  const label = ({ target, step }) => `${target} in ${step.name}`;
  const once = pairsOf(sweeps)
    .filter(([one, other]) => differ(one.target, other.target) && of(one.target).length + of(other.target).length > 2)
    .map(([one, other]) => exchange('sweeps', `${label(one)} and ${label(other)}`, [one], [other]));
  return [...throughout, ...once];
}

function switchFaults(recordings, seed) {
  const files = recordings.filter(({ kind }) => kind === 'switch-terms').map(({ file }) => file);
  if (files.length === 0) return [];
  const rewrite = (path, change) => {
    const right = readNetwork(path);
    const other = new ForwardModel({ seed: seed + 1 }).switchTerms(right.frequencies);
    const termsAt = (point) =>
      change(
        [entryAt(right, point, 1, 0), entryAt(right, point, 0, 1)],
        [valueAt(other.forward, point), valueAt(other.reverse, point)],
      );
    writeNetwork(
      path,
      networkFrom(right.frequencies, 2, (point, row, column) => (row === column ? ZERO : termsAt(point)[column])),
    );
  };
  const forget = (log) =>
    writeFileSync(
      log,
      `${linesOf(log)
        .filter((line) => JSON.parse(line).kind !== 'switch-terms')
        .join('\n')}\n`,
    );
  return [
    { kind: 'switch terms', name: 'missing', spoil: (copy) => logsOf(copy).forEach(forget) },
    ...Object.entries(SWITCH_FAULTS).map(([name, change]) => ({
      kind: 'switch terms',
      name,
      spoil: (copy) => files.forEach((file) => rewrite(join(copy, file), change)),
    })),
  ];
}

/** Replays the setup with a fault, or with none. `share` is the device's worst error over its stated uncertainty. */
export async function outcomeOf({ sequence, folder, scratch, seed }, fault) {
  const [copy, out, store] = ['spoilt', 'replayed', 'replay store'].map((name) => join(scratch, name));
  for (const each of [copy, out, store]) rmSync(each, { recursive: true, force: true });
  cpSync(folder, copy, { recursive: true });
  fault?.spoil(copy, folder);
  const { verdict, events, plan } = await run(sequence, { bench: copy, out, store });
  // Wrong switch terms are no fault of a fixture, so they end its lot as a bench error.
  const isCaught = verdict === 'fail' || (isOfFixtures(sequence) && fault?.kind === 'switch terms');
  if (verdict !== 'pass') return { outcome: isCaught ? 'fails the setup' : verdict };
  const [sound, spoilt] = [folder, out].map(resultOf);
  const share = isOfFixtures(sequence)
    ? shiftShare(sound, spoilt, ({ of }) => /^launch\d?\.(return_loss|insertion_loss|delay)/.test(of))
    : Math.max(errorShare(events, plan, seed), shiftShare(sound, spoilt));
  return { outcome: share <= 1 ? 'within the uncertainty' : 'silently wrong', share };
}

/** Quantities such as output power have no stated uncertainty, so they must stay as they were without the fault. */
function shiftShare(sound, spoilt, counts = ({ subject }) => subject === 'typical') {
  const shares = sound.checks.map((check, index) =>
    counts(check) && check.worst && check.uncertainty === undefined
      ? Math.abs(spoilt.checks[index].worst / check.worst - 1) / UNSTATED
      : 0,
  );
  return Math.max(...shares);
}

/** Under the calibration that the units use, or else the last one that was verified. */
function errorShare(events, plan, seed) {
  const verified = events.filter(({ type }) => type === 'verified');
  const used = plan.unit.find(({ rf }) => rf)?.rf.calibration;
  const { name, residuals } = verified.findLast((event) => event.name === used) ?? verified.at(-1);
  const { calibration } = events.findLast((event) => event.type === 'calibration' && event.name === name);
  const { frequencies, trusted } = calibration;
  const ports = calibration.model.ports ?? 2;
  const model = new ForwardModel({ seed });
  model.bias = ports === 2 ? TRANSISTOR : undefined;
  const network = correct(calibration, model.measure({ kind: 'device', serial: 'typical' }, frequencies, { ports }));
  const truth = model.actual(frequencies, ports);
  const radii = residuals ? uncertaintyOf(network, residuals) : new Float64Array(truth.s.length / 2).fill(UNSTATED);
  const shares = radii.map((radius, entry) =>
    trusted[Math.floor(entry / ports ** 2)] ? abs(sub(valueAt(network.s, entry), valueAt(truth.s, entry))) / radius : 0,
  );
  return Math.max(...shares);
}
