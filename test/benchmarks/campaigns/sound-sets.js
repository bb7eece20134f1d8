// Published sweeps of sound standards, with every subset of their lines and in parts of their bands.
import { join } from 'node:path';
import { InputError } from '../../../dist/harness/base/errors.js';
import { diagnose } from '../../../dist/harness/calibration/quality/diagnose.js';
import { requestAt } from '../../../dist/harness/calibration/review/sample.js';
import { solveAndReview, solveCalibration } from '../../../dist/harness/calibration/solve.js';
import { readNetwork } from '../../../dist/harness/files/read.js';
import { div } from '../../../dist/harness/rf/complex.js';
import { valueAt } from '../../../dist/harness/rf/trace.js';
import { loadKit } from '../../../dist/harness/sequence/kit-file.js';
import { loadRecipe } from '../../../dist/harness/sequence/recipe-file.js';

const PROBED_LINES = ['L0p5', 'L1', 'L1p5', 'L2', 'L3', 'L5', 'L6p5'];
const WITHOUT_SPARE_LINES = [
  'coax/lrm',
  'coax/lrrm',
  'coax/solt',
  'coax/uosm',
  'pcb-lrrm/lrrm',
  'pcb-lrrm/trm',
  'pcb-trl/trl',
];
/** As shares of the highest frequency. */
const BANDS = [
  [0, 1],
  [0, 0.1],
  [0.01, 0.27],
  [0.1, 0.4],
  [0.4, 0.7],
  [0.65, 1],
  [0.3, 0.33],
  [0.8, 0.85],
];

const recipeOf = (folder, name) => loadRecipe(join(folder, `${name}.yaml`)).request;

function probedBoard(folder, names) {
  const measure = (name) => ({
    connection: [name, name],
    raw: readNetwork(join(folder, 'pcb-probed', 'raw', `${name}.s2p`)),
  });
  return {
    method: 'multiline-trl',
    kit: loadKit(join(folder, 'pcb-probed', 'kit.yaml')),
    measured: names.map(measure),
  };
}

/** Each with the lines that it leaves out, which can verify it. */
export function soundSets(folder) {
  const multiline = {
    wafer: recipeOf(folder, 'wafer/multiline-trl'),
    board: recipeOf(folder, 'pcb-lrrm/multiline-trl'),
    'probed board, short': probedBoard(folder, ['T', 'R', ...PROBED_LINES]),
    'probed board, open': probedBoard(folder, ['T', 'O', ...PROBED_LINES]),
    'probed board, three reflects': probedBoard(folder, ['T', 'R', 'R2', 'O', ...PROBED_LINES]),
  };
  const subsets = Object.entries(multiline).flatMap(([set, request]) => {
    const lines = request.measured.filter(({ connection }) => request.kit.standards.get(connection[0]).type === 'line');
    return Array.from({ length: 2 ** lines.length - 1 }, (_, left) => {
      const verified = lines.filter((_, index) => (left >> index) & 1);
      const measured = request.measured.filter((each) => !verified.includes(each));
      return {
        name: `${set}: ${measured.map(({ connection }) => connection[0])}`,
        request: { ...request, measured },
        verified,
      };
    });
  });
  return [...subsets, ...WITHOUT_SPARE_LINES.map((name) => ({ name, request: recipeOf(folder, name), verified: [] }))];
}

function pointsIn({ measured: [{ raw }] }, [from, to]) {
  const shares = Array.from(raw.frequencies, (frequency) => frequency / raw.frequencies.at(-1));
  return [...shares.keys()].filter((point) => shares[point] >= from && shares[point] <= to);
}

/** What the review finds in each band. */
export function reviewsOf({ request }) {
  return BANDS.map((band) =>
    solveAndReview(requestAt(request, pointsIn(request, band))).findings.map(({ cause }) => cause),
  );
}

/** Whom the diagnosis accuses: over the whole band unverified, and in one part of it with the other lines verified. */
export function diagnosesOf({ request, verified }, index) {
  const points = pointsIn(request, BANDS[index % BANDS.length]);
  const part = { request: requestAt(request, points), verified: requestAt({ measured: verified }, points).measured };
  return [{ request, verified: [] }, part].map((sweeps) => diagnose(sweeps).hypotheses.map(({ cause }) => cause));
}

/** Windows of the probed board whose kit does not say where the reflect lies: how many are right, untrusted and wrong. */
export function signsInWindows(folder, reflect, width, stride) {
  const request = probedBoard(folder, ['T', reflect, 'L0p5', 'L1p5', 'L6p5']);
  const whole = solveCalibration(request);
  const standards = new Map(request.kit.standards).set(reflect, {
    ...request.kit.standards.get(reflect),
    offset: undefined,
  });
  const unplaced = { ...request, kit: { ...request.kit, standards } };
  const counts = { right: 0, untrusted: 0, wrong: 0 };
  for (let first = 0; first + width <= whole.frequencies.length; first += stride) {
    counts[
      signIn(
        unplaced,
        Array.from({ length: width }, (_, point) => first + point),
        whole,
      )
    ]++;
  }
  return counts;
}

function signIn(request, points, whole) {
  try {
    const { model, trusted } = solveCalibration(requestAt(request, points));
    const tracking = ({ port1 }, point) => valueAt(port1.reflectionTracking, point);
    const isWrong = (point, own) =>
      trusted[own] && whole.trusted[point] && div(tracking(model, own), tracking(whole.model, point)).re < 0;
    return points.some(isWrong) ? 'wrong' : trusted.includes(1) ? 'right' : 'untrusted';
  } catch (error) {
    if (error instanceof InputError) return 'untrusted';
    throw error;
  }
}
