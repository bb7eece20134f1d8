// What a corrected file says about itself, and how refplane knows such a file again.
import type { Calibration } from './calibration.js';
import { describeUntrusted } from './describe.js';
import { describeReference } from './reference.js';
import { traitsOf } from './traits.js';

const HEAD_LENGTH = 2000;
/** The first comment of `refplane correct`'s output, or the head of a run's corrected sweep or MDIF file. */
const CORRECTED = /^! (Corrected by refplane|.*: corrected(\r?\n! .*)? \(source: \w+\))/m;
const INHERITED = /^! (reference |untrusted |errors that remain|left raw|warning of the calibration|interpolated ).*/gm;

/** All that must travel with a corrected sweep: its plane, its impedance, and where it cannot be trusted. */
export function describeResult(calibration: Calibration): string[] {
  return [
    ...describeReference(calibration),
    ...describeUntrusted(calibration, Infinity),
    ...describeRemaining(calibration),
    ...calibration.warnings.map((warning) => `warning of the calibration: ${warning}`),
  ];
}

export function describeRemaining({ method, remainingErrors }: Calibration): string[] {
  return remainingErrors ? [`errors that remain after ${method}: ${remainingErrors.join('; ')}`] : [];
}

export const correctedBy = ({ method }: Calibration): string => `Corrected by refplane, method ${method}`;

/** Whether a file's comments say that refplane corrected it. */
export const saysCorrected = (text: string): boolean => CORRECTED.test(text.slice(0, HEAD_LENGTH));

/** The comments of a corrected file that still hold for a file made from it. Renormalising changes the impedance. */
export function inheritedComments(text: string, { keepsImpedance = true } = {}): string[] {
  if (!saysCorrected(text)) return [];
  const [head] = /^(?:!.*\r?\n)*/.exec(text)!;
  const kept = (head.match(INHERITED) ?? []).map((line) => line.slice('! '.length));
  return ['Corrected by refplane', ...kept.filter((line) => keepsImpedance || !line.startsWith('reference impedance'))];
}

/** A calibration takes sweeps that went through the same correction as its standards did, or through none. */
export function correctionWarnings({ fromCorrected, method }: Calibration, isCorrected: boolean): string[] {
  // A de-embedding by itself takes sweeps that anyone has corrected.
  const takesCorrected = fromCorrected ?? (isCorrected && traitsOf(method).deembeds === true);
  if (isCorrected === takesCorrected) return [];
  return [
    isCorrected
      ? 'refplane has already corrected this sweep, and the calibration takes raw sweeps, so the result is corrected twice. Give the raw sweep.'
      : 'The calibration is a second tier, solved from corrected sweeps, but this sweep does not say that it was corrected. Correct it with the first tier first.',
  ];
}
