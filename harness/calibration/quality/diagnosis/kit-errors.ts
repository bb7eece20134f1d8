import { formatValue } from '../../../base/format.js';
import { standardsIn } from '../../../kit/connection.js';
import type { Kit, Standard } from '../../../kit/kit.js';
import { add, conj, div, mul, polar, ZERO } from '../../../rf/complex.js';
import { entryAt } from '../../../rf/network.js';
import { propagationOf } from '../../standards.js';
import type { Evidence } from './evidence.js';
import { EXTRA_LENGTH, isLine } from './expectation.js';
import type { Fitter } from './fit.js';
import type { Scenario } from './scenario.js';
import type { Account, Suspect } from './suspect.js';

/** In radians at the highest frequency: the step of the search for a length, and the least error worth a word. */
const SEARCH_STEP = 0.3;
const LEAST_ERROR = 0.04;
/** Two probes or launches can together stand this far from their marks, in metres. */
const PLACEMENT = 75e-6;
const MOST_STEPS = 2000;

/** A wrong length or permittivity in the kit. */
export function kitErrors(evidence: Evidence, { kit }: Scenario): Suspect[] {
  const lines = [...new Set(evidence.sweeps.flatMap(({ connection }) => standardsIn(connection)))]
    .flatMap((name) => kit.standards.get(name) ?? [])
    .filter((standard) => isLine(standard) && !standard.data && standard.delay === undefined);
  if (lines.length < 2 || evidence.ports !== 2) return [];
  return [
    { handicap: 1.3, mends: ['phase'], develop: wrongPermittivity },
    ...lines.map((line): Suspect => {
      const others = lines.filter((each) => each !== line);
      return {
        handicap: 1.3,
        mends: ['phase'],
        develop: (on, labelled, fit) => wrongLength(on, labelled, fit, line, others),
      };
    }),
  ];
}

function wrongPermittivity(_: Evidence, labelled: Scenario, fit: Fitter): Account | undefined {
  const { kit } = labelled;
  const stretch = 1 + (fit(labelled)?.phaseShift ?? NaN);
  const epsEff = kit.medium.epsEff * stretch ** 2;
  if (!(stretch > 0 && epsEff > 0.9)) return undefined;
  const [found, stated] = [epsEff, kit.medium.epsEff].map((value) => formatValue(value, '', 3));
  const dispersion = kit.medium.dispersion?.map((coefficient) => coefficient * stretch ** 2);
  return {
    kind: 'wrong-permittivity',
    scenario: { ...labelled, kit: { ...kit, medium: { ...kit.medium, epsEff, dispersion } } },
    standards: [],
    spoilt: [],
    cause: `The lines have an effective permittivity of about ${found}, where the kit says ${stated}.`,
    amendment: 'with that permittivity',
    remedy: 'Correct eps_eff in the kit.',
  };
}

function wrongLength(
  evidence: Evidence,
  labelled: Scenario,
  fit: Fitter,
  line: Standard,
  others: Standard[],
): Account | undefined {
  const { kit } = labelled;
  const betas = evidence.frequencies.map((frequency) => propagationOf(kit.medium, frequency).im);
  const highest = betas[betas.length - 1];
  const rough = roughLength(evidence, line, others, betas);
  const extra = fit({ ...labelled, kit: withLength(kit, line, rough), freeLength: line.name });
  if (!extra) return undefined;
  const phases = extra.solved(EXTRA_LENGTH).map(({ im }) => im);
  const slope = sum(betas.map((beta, point) => beta * phases[point])) / sum(betas.map((beta) => beta ** 2));
  const length = rough + slope / (1 + extra.phaseShift);
  const stated = line.length ?? 0;
  const isAt = (other: number): boolean => Math.abs(length - other) < Math.max(LEAST_ERROR / highest, 0.02 * other);
  // With the length of another line of the kit, it is far more likely to be that line.
  const isAnother = [...kit.standards.values()].some(({ length }) => length !== undefined && isAt(length));
  if (!(length >= 0) || isAt(stated) || Math.abs(length - stated) < PLACEMENT || isAnother) return undefined;
  return {
    kind: 'wrong-length',
    scenario: { ...labelled, kit: withLength(kit, line, length) },
    standards: [line.name],
    spoilt: [],
    cause: `${line.name} is about ${formatValue(length, 'm', 3)} long, where the kit says ${formatValue(stated, 'm')}.`,
    amendment: 'with that length',
    remedy: `Correct the length of ${line.name} in the kit, or check that this is the right standard.`,
  };
}

/** From the raw transmission beside that of the shortest other line, which needs no calibration. */
function roughLength({ sweeps }: Evidence, line: Standard, others: Standard[], betas: Float64Array): number {
  const lengthOf = ({ length }: Standard): number => length ?? 0;
  const reference = others.reduce((a, b) => (lengthOf(b) < lengthOf(a) ? b : a));
  const [own, beside] = [line, reference].map(({ name }) => sweeps.find(({ connection }) => connection[0] === name));
  if (!own || !beside) return lengthOf(line);
  const ratios = Array.from(betas, (_, point) => div(entryAt(own.raw, point, 1, 0), entryAt(beside.raw, point, 1, 0)));
  const agreement = (length: number): number =>
    ratios.reduce(
      (total, ratio, point) => add(total, mul(ratio, conj(polar(1, -betas[point] * (length - lengthOf(reference)))))),
      ZERO,
    ).re;
  const longest = 3 * Math.max(lengthOf(line), ...others.map(lengthOf));
  const step = Math.max(SEARCH_STEP / betas[betas.length - 1], longest / MOST_STEPS);
  let [best, most] = [0, -Infinity];
  for (let length = 0; length <= longest; length += step) {
    const found = agreement(length);
    if (found > most) [best, most] = [length, found];
  }
  return best;
}

function withLength(kit: Kit, line: Standard, length: number): Kit {
  return { ...kit, standards: new Map(kit.standards).set(line.name, { ...line, length }) };
}

const sum = (values: Float64Array): number => values.reduce((total, value) => total + value, 0);
