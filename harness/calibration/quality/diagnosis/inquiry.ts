import { nonReciprocity, reviewReciprocity } from '../../review/reciprocity.js';
import { benchFaults, switchFaults } from './bench-faults.js';
import type { Evidence } from './evidence.js';
import { fitScenario, type Fit, type Fitter } from './fit.js';
import type { Diagnosis } from './hypothesis.js';
import { kitErrors } from './kit-errors.js';
import { mixUps } from './mix-ups.js';
import { asLabelled, correctedByMethod } from './scenario.js';
import type { Account, Suspect, Tried } from './suspect.js';

/** Misfits. Below the first nobody is accused of it, and above the second something is wrong for certain. */
const NEGLIGIBLE = 0.003;
const EXCESSIVE = 0.06;
/** Differences below this are noise on the best of benches. */
const NOISE = 3e-4;
/** By these factors a fault must cut the misfit, or the distance from the kit. */
const BETTER_FIT = 2;
const NEARER_KIT = 4;
/** Among few lines, one free length takes up the scatter of the probes' placement: on sound boards, most of the misfit. */
const [BETTER_LENGTH, MANY_LINES] = [4, 5];
/** Wrong switch terms move S21/S12 by at least this many times the misfit. */
const NON_RECIPROCITY = 1.5;
/** Scores within this factor of the best are a tie. */
const TIE = 1.2;
const FAR_BEHIND = 3;
const FINALISTS = 8;
const MOST_ACCUSED = 4;

/** How far a healthy bench may be from its kit: a reflection, and the phase of lines that are verified or only estimated. */
const USUAL_SHIFT = { reflection: 0.05, verifiedPhase: 0.015, estimatedPhase: 0.3 };

export type Grounds = 'misfit' | 'phase' | 'reflection';

export interface Inquiry {
  readonly finding: Diagnosis['finding'];
  readonly labelled: Fit;
  readonly accused: readonly Tried[];
  readonly groundsFor: (tried: Tried) => Grounds | undefined;
}

/** Sifts every suspect on `sketch`, which has very few frequencies, and tries the best on `evidence`. */
export function investigate(sketch: Evidence, evidence: Evidence, { isCorrected }: { isCorrected: boolean }): Inquiry {
  const scenario = asLabelled(evidence);
  const labelled = fitScenario(evidence, { ...scenario, corrected: correctedByMethod(evidence) });
  const isLineVerified = evidence.sweeps.some(
    ({ role, connection }) =>
      role === 'verification' && scenario.kit.standards.get(connection[0] ?? '')?.type === 'line',
  );
  const usualPhase = isLineVerified ? USUAL_SHIFT.verifiedPhase : USUAL_SHIFT.estimatedPhase;
  const isSound =
    labelled.misfit < NEGLIGIBLE &&
    labelled.reflectionShift < USUAL_SHIFT.reflection &&
    Math.abs(labelled.phaseShift) < usualPhase;
  const groundsFor = (tried: Tried): Grounds | undefined => grounds(tried, labelled, usualPhase);
  const doubtsSwitch = !isCorrected && maySwitchBeAtFault(evidence, labelled);
  const convincing = isSound
    ? []
    : rank(finalists(sketch, labelled, doubtsSwitch), evidence, labelled).filter(groundsFor);
  const accused = convincing.filter((each) => score(each) <= TIE * score(convincing[0])).slice(0, MOST_ACCUSED);
  return { finding: findingOf(accused, labelled), labelled, accused, groundsFor };
}

/** Free switch terms can soak up the scatter of sound contacts. But wrong ones spoil reciprocity, and contacts do not. */
function maySwitchBeAtFault({ request, sweeps, switchTerms }: Evidence, { misfit }: Fit): boolean {
  const all = { ...request, measured: sweeps, switchTerms };
  return (nonReciprocity(all) ?? Infinity) > NON_RECIPROCITY * misfit || reviewReciprocity(all) !== undefined;
}

function finalists(sketch: Evidence, labelled: Fit, doubtsSwitch: boolean): Suspect[] {
  const scenario = asLabelled(sketch);
  const suspects = [kitErrors, ...(doubtsSwitch ? [switchFaults] : []), benchFaults, mixUps].flatMap((family) =>
    family(sketch, scenario),
  );
  const simplestFirst = suspects.sort((a, b) => a.handicap - b.handicap);
  return rank(simplestFirst, sketch, labelled)
    .slice(0, FINALISTS)
    .map(({ suspect }) => suspect);
}

/** The likeliest first, and without those that are far behind. */
function rank(suspects: readonly Suspect[], evidence: Evidence, labelled: Fit): Tried[] {
  const start = asLabelled(evidence);
  const contenders: Tried[] = [];
  let best = EXCESSIVE;
  for (const suspect of suspects) {
    const fitter: Fitter = (scenario) => fitScenario(evidence, scenario, (FAR_BEHIND * best) / suspect.handicap);
    const account = suspect.develop(evidence, start, fitter);
    const fit = account && fitter(account.scenario);
    if (!account || !fit || !isTested(account, fit, labelled)) continue;
    const tried = { ...account, suspect, fit };
    contenders.push(tried);
    best = Math.min(best, score(tried));
  }
  return contenders.filter((each) => score(each) < FAR_BEHIND * best).sort((a, b) => score(a) - score(b));
}

/** With no equation to spare a fault fits whether it is there or not, so it may explain only what cannot be as labelled. */
function isTested({ spoilt }: Account, fit: Fit, { contradicted }: Fit): boolean {
  return fit.redundancy > 0 || (contradicted.length > 0 && String(spoilt) === String(contradicted));
}

/** Lower is likelier. Of two that fit alike, the one that strays less from the kit wins. */
function score({ fit, suspect }: Tried): number {
  return suspect.handicap * Math.hypot(NOISE, fit.misfit, 0.01 * fit.reflectionShift, 0.05 * fit.phaseShift);
}

function grounds({ fit, suspect, kind }: Tried, labelled: Fit, usualPhase: number): Grounds | undefined {
  if (fit.misfit > EXCESSIVE) return undefined;
  // With no equation to spare, a small misfit is the fit's own and not the bench's.
  // Nor does it tell against a sweep that the rest agree, if they could disagree only about reciprocity.
  const isOutvoted = kind !== 'bad-sweep' || fit.redundancy > fit.reciprocities;
  const tolerated = labelled.redundancy > 0 && isOutvoted ? NEGLIGIBLE : EXCESSIVE;
  const better =
    kind === 'wrong-length' && fit.reciprocities < MANY_LINES ? BETTER_LENGTH : BETTER_FIT * suspect.handicap;
  if (labelled.misfit > Math.max(tolerated, better * fit.misfit)) return 'misfit';

  const [phase, labelledPhase] = [Math.abs(fit.phaseShift), Math.abs(labelled.phaseShift)];
  const isNoWorse =
    fit.misfit < TIE * labelled.misfit + NOISE &&
    phase < labelledPhase + USUAL_SHIFT.verifiedPhase &&
    fit.reflectionShift < labelled.reflectionShift + USUAL_SHIFT.reflection;
  const isMended = (part: 'phase' | 'reflection', before: number, after: number, usual: number): boolean =>
    isNoWorse && (suspect.mends ?? []).includes(part) && before > Math.max(usual, NEARER_KIT * after);
  if (isMended('phase', labelledPhase, phase, usualPhase)) return 'phase';
  const isAsDefined = fit.reflectionShift < USUAL_SHIFT.reflection;
  const isNearer = isMended('reflection', labelled.reflectionShift, fit.reflectionShift, USUAL_SHIFT.reflection);
  return isAsDefined && isNearer ? 'reflection' : undefined;
}

function findingOf(accused: readonly Tried[], { misfit, redundancy }: Fit): Diagnosis['finding'] {
  if (accused.length > 0) return accused.length === 1 ? 'explained' : 'ambiguous';
  if (misfit > EXCESSIVE) return 'unexplained';
  return redundancy > 0 ? 'consistent' : 'untestable';
}
