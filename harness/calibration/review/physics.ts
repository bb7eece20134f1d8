// Solved values that no standard of the kit's description can have.
import { formatValue } from '../../base/format.js';
import { isTwoPort, type Medium } from '../../kit/kit.js';
import { abs, abs2, arg, div, sub, type Complex } from '../../rf/complex.js';
import { valueAt } from '../../rf/trace.js';
import type { Calibration, CalibrationRequest } from '../calibration.js';
import { effectivePermittivity } from '../describe.js';
import { isLoad } from '../solving/lineup.js';
import { lengthAtPlane, NEPERS_PER_DB, propagationOf } from '../standards.js';
import type { SolvedReflection } from './departure.js';
import type { Finding } from './finding.js';
import { MEASURE_SWITCH_TERMS } from './reciprocity.js';
import { isCharacterised } from './rivals.js';
import { median, typical } from './sample.js';

/** A solved permittivity further than this factor from the kit's deserves a word. */
const PERMITTIVITY_FACTOR = 1.6;
/** Below this a line's wave would outrun light. Only a waveguide's phase does, and its kit says so. */
const LEAST_PERMITTIVITY = 0.9;
/** A line has the length of another if its phase is within the first share of that one's, and beyond the second of its own. */
const OTHER_LINE = { within: 0.02, beyond: 0.1 };
/** Over the longest line, in dB: the gain, and the loss beyond five times the kit's, that contacts cannot explain. */
const LINE = { gain: 0.15, loss: 1, lossFactor: 5 };
/** How far a reflect may be above full reflection, below its definition, from a stated phase, and a standard from its data. */
const REFLECT = { gain: 0.05, loss: 0.06, degrees: 45, fromData: 0.03 };
/** Contacts repeat less well as the frequency rises, which adds this much to a reflect's allowances. */
const SCATTER_PER_HERTZ = 0.0015e-9;
/** A match with more reactance than this share of z0 reflects a quarter of the wave. */
const MOST_REACTANCE = 0.5;

const finding = (cause: string, evidence: string, remedy: string, standards: string[] = []): Finding[] => [
  { cause, evidence, remedy, standards },
];

export function reviewLines({ kit }: CalibrationRequest, calibration: Calibration): Finding[] {
  const { frequencies, byProducts, connections } = calibration;
  const { propagation, linePhases = {} } = byProducts;
  if (!propagation) return [];
  const over = (valueOf: (solved: Complex, stated: Complex, frequency: number) => number): number =>
    median(frequencies.map((f, point) => valueOf(valueAt(propagation, point), propagationOf(kit.medium, f), f)));
  const stretch = over((solved, stated) => solved.im / stated.im);
  const permittivity = over((solved, _, frequency) => effectivePermittivity(solved, frequency));
  const names = Object.keys(linePhases);
  const last = frequencies.length - 1;
  const longest = Math.max(...names.map((name) => Math.abs(linePhases[name][last])));
  const length = (longest * Math.PI) / 180 / valueAt(propagation, last).im;
  const [loss, statedLoss] = [over(({ re }) => re), over((_, { re }) => re)].map((re) => (re * length) / NEPERS_PER_DB);
  const thru = connections
    .flat()
    .find((name) => name !== null && !names.includes(name) && kit.standards.get(name)?.length !== undefined);
  return [
    ...(names.length === 1 ? otherLine({ kit }, names[0], thru ?? undefined, stretch) : []),
    ...reviewPermittivity(stretch ** 2, permittivity, kit.medium),
    ...reviewLoss(loss, statedLoss),
  ];
}

/** One line alone fits any length, so only the kit's other lines can show that the wrong one was taken. */
function otherLine(
  { kit }: Pick<CalibrationRequest, 'kit'>,
  name: string,
  thru: string | undefined,
  stretch: number,
): Finding[] {
  const lengthOf = (each: string | undefined): number => {
    const standard = kit.standards.get(each ?? '');
    return standard ? lengthAtPlane(kit, standard) : 0;
  };
  const beyondThru = (each: string): number => lengthOf(each) - lengthOf(thru);
  const solved = stretch * beyondThru(name);
  const there = [...kit.standards.values()].find(
    (each) => each.type === 'line' && Math.abs(solved / beyondThru(each.name) - 1) < OTHER_LINE.within,
  );
  if (!there || Math.abs(stretch - 1) < OTHER_LINE.beyond) return [];
  return finding(
    `${name} has the phase of the kit's ${there.name}.`,
    `By the kit's eps_eff it is ${formatValue(solved, 'm', 3)} longer than the thru, not ${formatValue(beyondThru(name), 'm', 3)}.`,
    'Check which line was connected, and eps_eff.',
    [name, there.name],
  );
}

function reviewPermittivity(ratio: number, solved: number, { epsEff, cutoff }: Medium): Finding[] {
  const outrunsLight = solved < LEAST_PERMITTIVITY && epsEff >= 1 && cutoff === undefined;
  if (!outrunsLight && ratio < PERMITTIVITY_FACTOR && ratio > 1 / PERMITTIVITY_FACTOR) return [];
  return finding(
    `The lines give ${ratio.toPrecision(2)} times the kit's effective permittivity.`,
    `It comes out as ${formatValue(solved, '', 3)}${outrunsLight ? ', and only a waveguide has less than 1' : ''}.`,
    `Check eps_eff, the lengths, and which line was connected.${outrunsLight ? ' Give a waveguide kit its cutoff.' : ''}`,
  );
}

function reviewLoss(solved: number, stated: number): Finding[] {
  const decibels = (value: number): string => formatValue(Math.abs(value), 'dB', 2);
  if (solved < -LINE.gain) {
    return finding(
      'The lines show gain, which no line has.',
      `The longest passes ${decibels(solved)} more than the thru.`,
      "Check the thru's contacts, and that the analyser's power did not change between the sweeps.",
    );
  }
  if (!(stated > 0 && solved > LINE.lossFactor * stated + LINE.loss)) return [];
  return finding(
    'The lines lose far more than the kit says.',
    `The longest loses ${decibels(solved)} more than the thru, where the kit gives ${decibels(stated)}.`,
    "Check the lines' contacts, and the losses in the kit.",
  );
}

export function reviewReflections(
  reflections: readonly SolvedReflection[],
  { switchTerms, model, frequencies }: Calibration,
): Finding[] {
  const scatter = SCATTER_PER_HERTZ * median(frequencies);
  const findings = reflections.flatMap(({ standard, solved, defined }): Finding[] => {
    const { name, data } = standard;
    const remedy = `Check that it is the right standard and well seated, and its definition in the kit.`;
    const distance = typical(solved.map((value, point) => abs2(sub(value, defined[point]))));
    if (data && standard.type !== 'network' && distance > REFLECT.fromData + scatter) {
      const terms =
        switchTerms || model.kind !== 'eight-term' ? '' : ` No switch terms were given. ${MEASURE_SWITCH_TERMS}`;
      const evidence = `Its solved reflection is ${formatValue(distance, '', 2)} from it.`;
      return finding(`${name} does not come out as its data in the kit.`, evidence, remedy + terms, [name]);
    }
    if (isTwoPort(standard) || isLoad(standard)) return [];
    const gain = median(solved.map((value, point) => abs(value) / Math.max(1, abs(defined[point]))));
    if (gain > 1 + REFLECT.gain + scatter) {
      const evidence = `It comes out ${formatValue(20 * Math.log10(gain), 'dB', 2)} above a full reflection.`;
      const check = 'Check the contacts, the switch terms, and its offset if it stands before the reference plane.';
      return finding(`${name} reflects more than it receives.`, evidence, check, [name]);
    }
    const share = median(solved.map((value, point) => abs(value) / abs(defined[point])));
    // An open may radiate. A short that loses has a resistance in its contact, which no line would show.
    if (standard.type === 'short' && share < 1 - REFLECT.loss - 2 * scatter) {
      const evidence = `It comes out ${formatValue(-20 * Math.log10(share), 'dB', 2)} below its definition.`;
      return finding(`${name} reflects less than the kit says.`, evidence, remedy, [name]);
    }
    const degrees = (median(solved.map((value, point) => Math.abs(arg(div(value, defined[point]))))) * 180) / Math.PI;
    if (!isCharacterised(standard) || !(degrees > REFLECT.degrees)) return [];
    const evidence = `Its solved phase is typically ${degrees.toFixed(0)}° away.`;
    return finding(`${name} is far from its definition.`, evidence, remedy, [name]);
  });
  // A standard that was on both ports is named once.
  return [...new Map(findings.map((each) => [each.standards[0], each])).values()];
}

export function reviewMatch({ byProducts: { matchInductance }, frequencies, z0 }: Calibration): Finding[] {
  if (!matchInductance) return [];
  const highest = frequencies[frequencies.length - 1];
  const reactance = 2 * Math.PI * highest * matchInductance.value;
  if (!(Math.abs(reactance) > MOST_REACTANCE * z0)) return [];
  return finding(
    'The fitted inductance is too large for a match.',
    `${formatValue(matchInductance.value, 'H', 3)} is ${formatValue(reactance, 'ohm', 2)} at ${formatValue(highest, 'Hz')}.`,
    "Check the load, and the open's offset and loss in the kit.",
  );
}
