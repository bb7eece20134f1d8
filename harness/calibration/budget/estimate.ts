import { formatBand } from '../../base/format.js';
import type { Kit, StatedResiduals } from '../../kit/kit.js';
import type { Calibration } from '../calibration.js';
import { needsReverseSweep, solvesLines } from '../catalogue.js';
import { traitsOf } from '../traits.js';
import { solveRecipe, type Ingredients } from '../recipe.js';
import type { Evidence, Insertion, UncertaintyBudget } from './budget.js';
import { sourceOf } from './influences.js';
import { verifiedInsertion, type VerificationSweep } from './insertions.js';
import { driftShareOf } from './noise.js';
import { estimateScatter, type EstimatedScatter } from './scatter.js';
import { solveSensitivities, withFittedLoad } from './sensitivity.js';
import { reliesOnUnstatedReflects } from './stated.js';
import { switchErrorsOf } from './switch-errors.js';

/** Two sweeps that are this alike at every point are one recording, and not two connections. */
const SAME_SWEEP = 1e-12;

/** The budget of a calibration, from its kit and its own redundant standards. Give the calibration if it is solved. */
export function solveBudget(ingredients: Ingredients, calibration = solveRecipe(ingredients)): UncertaintyBudget {
  const solvedFrom = isApproximate(calibration) ? [] : solveSensitivities(ingredients, calibration);
  const shift = ingredients.plane?.shift ?? [];
  return estimate({ calibration, shift, solvedFrom, verified: [] }, ingredients.request.kit);
}

/**
 * The budget once it has learnt from standards that were verified. `kit` is the calibration's, and `from` the one that
 * defines those standards. A standard that is verified again replaces its earlier sweep.
 */
export function withVerification(
  budget: UncertaintyBudget,
  kit: Kit,
  sweeps: readonly VerificationSweep[],
  from = kit,
): UncertaintyBudget {
  const { calibration, solvedFrom } = budget;
  if (isApproximate(calibration)) return budget;
  const fresh = sweeps
    .map((sweep) => verifiedInsertion(calibration, withFittedLoad(from, calibration), sweep))
    .filter(({ standards }) => standards.length > 0);
  const isReplaced = (old: Insertion): boolean =>
    fresh.some(({ label, standards }) => label === old.label && standards[0].kit === old.standards[0].kit);
  const verified: Insertion[] = [];
  for (const insertion of [...budget.verified.filter((old) => !isReplaced(old)), ...fresh]) {
    if (![...solvedFrom, ...verified].some((other) => isSameSweep(insertion, other))) verified.push(insertion);
  }
  return estimate({ ...budget, verified }, kit);
}

/** A kit's stated uncertainties are no part of its fingerprint, so a stored budget may be older than they are. */
export function withKit(budget: UncertaintyBudget, kit: Kit): UncertaintyBudget {
  return JSON.stringify(budget.stated) === JSON.stringify(statedBy(kit)) ? budget : estimate(budget, kit);
}

const statedBy = ({ uncertainty, residuals }: Kit): UncertaintyBudget['stated'] => ({ uncertainty, residuals });

/** A partial correction leaves errors in, and a de-embedding guesses at its fixture. Neither error is a scatter that lines show. */
const isApproximate = ({ remainingErrors, method }: Calibration): boolean =>
  (remainingErrors !== undefined && !needsReverseSweep(method)) || traitsOf(method).deembeds === true;

function isSameSweep({ s }: Insertion, other: Insertion): boolean {
  const apart = s.map((value, at) => Math.abs(value - other.s[at])).filter((each) => !Number.isNaN(each));
  return apart.length > 0 && apart.every((each) => each < SAME_SWEEP);
}

function estimate({ calibration, shift, solvedFrom, verified }: Evidence, kit: Kit): UncertaintyBudget {
  const evidence = { calibration, shift, solvedFrom, verified };
  const budget = estimateWithoutSwitch(evidence, kit);
  const switchErrors = budget.missing ? undefined : switchErrorsOf(evidence, kit);
  const note = 'The lines show that the switch terms are missing or off, so it includes the mismatch that this leaves.';
  return switchErrors ? { ...budget, switchErrors, notes: [...budget.notes, note] } : budget;
}

function estimateWithoutSwitch(evidence: Evidence, kit: Kit): UncertaintyBudget {
  const { calibration } = evidence;
  const base = { ...evidence, stated: statedBy(kit), drift: driftShareOf(evidence) };
  const found = isApproximate(calibration) ? undefined : estimateScatter(evidence, kit);
  if (found?.scatter) {
    const residuals = reliesOnUnstatedReflects(evidence, kit) ? unseenByLines(kit.residuals) : undefined;
    return { ...base, scatter: found.scatter, ...(residuals && { residuals }), notes: notesOn(evidence, kit, found) };
  }
  if (kit.residuals) {
    const notes = [`The uncertainty rests on the residuals that the kit ${kit.name} states.`];
    return { ...base, scatter: {}, residuals: kit.residuals, notes };
  }
  return { ...base, scatter: {}, notes: [], missing: whyMissing(calibration, found) };
}

function whyMissing({ method, model }: Calibration, found: EstimatedScatter | undefined): string {
  if (!found) return `${method} leaves errors in that no standard shows: state "residuals" in the kit`;
  const or = `, or state ${found.unstated.join(', ')} under "uncertainty" in the kit`;
  const spare = model.kind === 'one-port' ? 'two standards' : 'a line';
  return `too few standards are spare to show the scatter: verify the calibration with ${spare} that took no part in it${or}`;
}

/** A wrong open or short spoils the source match and the reflection tracking, and a matched line reads as before. */
function unseenByLines(residuals: StatedResiduals | undefined): StatedResiduals | undefined {
  return residuals && { ...residuals, directivity: 0, loadMatch: 0, transmissionTracking: 0, crosstalk: 0 };
}

function notesOn(evidence: Evidence, kit: Kit, { freedom, refuted, scatter = {} }: EstimatedScatter): string[] {
  const { calibration, solvedFrom, verified } = evidence;
  const labels = new Set([...solvedFrom, ...verified].flatMap(({ label, definition }) => (definition ? [label] : [])));
  const unknown = calibration.frequencies.filter(
    (_, point) => calibration.trusted[point] && Object.values(scatter).some((sizes) => Number.isNaN(sizes[point])),
  );
  const sources = new Set(refuted.map((influence) => sourceOf(influence, 'a standard')));
  return [
    freedom > 0
      ? `The scatter is estimated from ${[...labels].join(', ')}, with ${freedom.toFixed(1)} degrees of freedom.`
      : `The uncertainty rests on what the kit ${kit.name} states.`,
    sources.size > 0 &&
      `The standards scatter more than the kit states, so the estimate counts for: ${[...sources].join(', ')}.`,
    unknown.length > 0 &&
      `Too few standards cover ${formatBand(unknown[0], unknown[unknown.length - 1])}, so some or all of that band has no uncertainty.`,
    solvesLines(calibration.method) &&
      kit.uncertainty?.lineImpedance === undefined &&
      'It leaves out an impedance error that all the lines share: state line_impedance under "uncertainty" in the kit.',
    reliesOnUnstatedReflects(evidence, kit) &&
      !kit.residuals &&
      'It takes the open and the short to be as near their definitions as a connection repeats: state reflect_offset under "uncertainty" in the kit.',
    calibration.moved &&
      'It takes whatever was removed to move the plane as exact, but for the propagation constant of a shift.',
  ].filter((note) => typeof note === 'string');
}
