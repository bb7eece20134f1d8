// How often the truth lies within the statistical uncertainty: on simulated benches, and on measured lines that were left out.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { solveBudget, withVerification } from '../../../dist/harness/calibration/budget/estimate.js';
import { spreadOf } from '../../../dist/harness/calibration/budget/spread.js';
import { correct } from '../../../dist/harness/calibration/correct.js';
import { solveCalibration } from '../../../dist/harness/calibration/solve.js';
import { lengthAtPlane } from '../../../dist/harness/calibration/standards.js';
import { readNetwork } from '../../../dist/harness/files/read.js';
import { abs2, div, log } from '../../../dist/harness/rf/complex.js';
import { entryAt } from '../../../dist/harness/rf/network.js';
import { valueAt } from '../../../dist/harness/rf/trace.js';
import { loadKit } from '../../../dist/harness/sequence/kit-file.js';
import { loadRecipe } from '../../../dist/harness/sequence/recipe-file.js';
import { measureSetup } from './simulated-bench.js';

const DEVICES = { transistor: { vgs: -2.7, vds: 28 }, 'passive part': undefined };
const ENTRIES = { S11: [0, 0], S21: [1, 0], S12: [0, 1], S22: [1, 1] };

/** The 95 % uncertainty of one entry in the direction `along`, times the length of that. */
export function uncertaintyAlong(spread, point, [row, column], along, ports = 2) {
  const byEntries = new Float64Array(2 * ports ** 2);
  byEntries.set([along.re, along.im], 2 * (row * ports + column));
  return spread.along({ point, byEntries });
}

/** The uncertainty of an entry's logarithm: its magnitude in nepers, and its phase in radians. */
export function polarUncertainty(spread, network, point, entry) {
  const value = entryAt(network, point, ...entry);
  const [re, im] = [value.re / abs2(value), value.im / abs2(value)];
  const along = (direction) => uncertaintyAlong(spread, point, entry, direction, network.ports);
  return { re: along({ re, im }), im: along({ re: -im, im: re }) };
}

export function verifiedBudget(request, verified, rest = {}) {
  const budget = solveBudget({ request, ...rest });
  const sweeps = verified.map(({ connection, raw }) => ({ connection, network: correct(budget.calibration, raw) }));
  return sweeps.length > 0 ? withVerification(budget, request.kit, sweeps) : budget;
}

const trustedPoints = ({ trusted }) => [...trusted.keys()].filter((point) => trusted[point]);

/** For each device and each magnitude and phase: the error at every trusted point, as a share of its uncertainty. */
export function simulatedShares(setup, frequencies, options, units = 2) {
  const { model, request, verified } = measureSetup(setup, frequencies, options);
  const budget = verifiedBudget(request, verified);
  return Object.entries(DEVICES).flatMap(([device, bias]) =>
    Array.from({ length: units }, (_, unit) => {
      model.bias = bias;
      const raw = model.measure({ kind: 'device', serial: `${device} ${unit}` }, frequencies);
      const [network, truth] = [correct(budget.calibration, raw), model.actual(frequencies)];
      const spread = spreadOf(network, budget);
      return Object.entries(ENTRIES).flatMap(([name, entry]) =>
        trustedPoints(budget.calibration).flatMap((point) => {
          const error = log(div(entryAt(network, point, ...entry), entryAt(truth, point, ...entry)));
          const limit = polarUncertainty(spread, network, point, entry);
          return [
            { device, of: `${name}.mag`, share: Math.abs(error.re) / limit.re },
            { device, of: `${name}.phase`, share: Math.abs(error.im) / limit.im },
          ];
        }),
      );
    }).flat(),
  );
}

/** The sets in `folder` that have lines to spare, each as a multiline request with all of them. */
export function measuredSets(folder) {
  if (!existsSync(folder)) return {};
  const recipe = (set) => loadRecipe(join(folder, set, 'multiline-trl.yaml')).request;
  const kit = loadKit(join(folder, 'pcb-probed', 'kit.yaml'));
  const measured = ['T', 'R', 'L0p5', 'L1', 'L1p5', 'L2', 'L3', 'L5', 'L6p5'].map((name) => ({
    connection: [name, name],
    raw: readNetwork(join(folder, 'pcb-probed', 'raw', `${name}.s2p`)),
  }));
  return {
    wafer: recipe('wafer'),
    'pcb-lrrm': recipe('pcb-lrrm'),
    'pcb-probed': { method: 'multiline-trl', kit, measured },
  };
}

/**
 * Leaves each line out in turn, calibrates with `own` of the others, verifies with the rest, and takes the line as a
 * device. Its truth is no reflection, and the transmission that the γ of all the lines gives.
 */
export function leftOutShares(request, method, own) {
  const { kit, measured } = request;
  const standardOf = ({ connection }) => kit.standards.get(connection[0]);
  const lines = measured.filter((each) => standardOf(each).type === 'line');
  const { propagation } = solveCalibration(request).byProducts;
  return lines.flatMap((left) => {
    const others = lines.filter((line) => line !== left);
    const used = own === 1 ? [others[1]] : own === 2 ? [others[0], others.at(-1)] : others;
    const kept = measured.filter((each) => !lines.includes(each) || used.includes(each));
    const budget = verifiedBudget(
      { ...request, method, measured: kept },
      others.filter((line) => !used.includes(line)),
    );
    const network = correct(budget.calibration, left.raw);
    const [spread, length] = [spreadOf(network, budget), lengthAtPlane(kit, standardOf(left))];
    return trustedPoints(budget.calibration).flatMap((point) => {
      const [gamma, s21] = [valueAt(propagation, point), entryAt(network, point, 1, 0)];
      const size = Math.exp(-gamma.re * length);
      const error = log(div(s21, { re: size * Math.cos(gamma.im * length), im: -size * Math.sin(gamma.im * length) }));
      const limit = polarUncertainty(spread, network, point, ENTRIES.S21);
      const reflections = [ENTRIES.S11, ENTRIES.S22].flatMap((entry) =>
        ['re', 'im'].map((part) => ({
          of: 'reflection',
          share:
            Math.abs(entryAt(network, point, ...entry)[part]) /
            uncertaintyAlong(spread, point, entry, { re: 0, im: 0, [part]: 1 }),
        })),
      );
      return [
        { of: 'S21.mag', share: Math.abs(error.re) / limit.re },
        { of: 'S21.phase', share: Math.abs(error.im) / limit.im },
        ...reflections,
      ];
    });
  });
}

/** The percentage covered, for each value of `keyOf`. An uncertainty that is unknown covers nothing. */
export function coverageBy(shares, keyOf) {
  const counts = new Map();
  for (const each of shares) {
    const [covered, all] = counts.get(keyOf(each)) ?? [0, 0];
    counts.set(keyOf(each), [covered + Number(each.share <= 1), all + 1]);
  }
  return Object.fromEntries(
    [...counts].map(([key, [covered, all]]) => [key, Number(((100 * covered) / all).toFixed(1))]),
  );
}
