import { InputError } from '../base/errors.js';
import type { Measurement } from '../kit/connection.js';
import type { Calibration, CalibrationRequest, ErrorModel, PortTerms } from './calibration.js';
import { findMethod } from './catalogue.js';
import { correct, onFrequencies } from './correct.js';
import { composePort, composeTwoPort } from './planes/compose.js';
import { reviewSolution, reviewSwitchTerms, withFindings } from './review/review.js';
import { solveCalibration } from './solve.js';
import { solveTerms } from './solving/solve-terms.js';
import { reasonAt, Trust } from './solving/trust.js';
import { portTermsOf, termsOfPort, twelveTerms } from './terms.js';
import { requireMeasured } from './unmeasured/standards.js';

/**
 * Calibrates a fixture behind a calibrated analyser. The standards in `request` are raw; they are corrected with the
 * first tier and solved, and the two tiers come back as one calibration from raw sweeps to the inner plane.
 */
export function solveSecondTier(firstTier: Calibration, request: CalibrationRequest): Calibration {
  const first = onFrequencies(firstTier, request.measured[0]?.raw.frequencies ?? firstTier.frequencies);
  const { model, switchTerms } = first;
  if (model.kind === 'leaky' || first.remainingErrors) throw unfit(first, 'first');
  requireMeasured(request);
  const measured = request.measured.map((measurement) => correctedByFirstTier(first, measurement));
  const inner = { ...request, measured, switchTerms: undefined };
  const second = solveTerms(inner);
  if (second.remainingErrors) throw unfit(second, 'second');

  const inherited = {
    ...(first.rawZ0 && { rawZ0: first.rawZ0 }),
    fromCorrected: request.fromCorrected === true,
    ...trustOf(first, second),
  };
  if (second.model.kind === 'leaky' && findMethod(request.method).deembeds) {
    return { ...second, model: { ...second.model, firstTier: twelveTerms(first) }, ...inherited };
  }
  // These two models hold more than two error boxes do, and their standards are known: they need no first tier.
  if (second.model.kind === 'twelve-term' || second.model.kind === 'leaky') {
    if (second.model.kind === 'leaky' && model.kind === 'twelve-term') throw unfit(first, 'first');
    return solveCalibration({
      ...request,
      switchTerms: findMethod(request.method).usesSwitchTerms ? switchTerms : undefined,
    });
  }
  const composed = compose(first, second.model);
  const both = {
    ...second,
    model: composed,
    ...(composed.kind === 'eight-term' && switchTerms && { switchTerms }),
    ...inherited,
  };
  // The fixture's lines test the first tier's switch terms, which its own thru alone could not.
  const outer = { ...request, switchTerms };
  return withFindings(both, [
    ...(composed.kind === 'eight-term' ? reviewSwitchTerms(outer, both.trusted) : []),
    ...reviewSolution(inner, second),
  ]);
}

function unfit({ method }: Calibration, tier: string): InputError {
  return new InputError({
    cause: `This ${method} calibration cannot be the ${tier} of these two tiers.`,
    remedy:
      'Use a full correction without leakage, such as solt, uosm or trl, or calibrate at the inner plane directly.',
  });
}

function portOf({ model, method }: Calibration, port: number): PortTerms {
  const terms = termsOfPort(model, port);
  if (terms) return terms;
  throw new InputError({
    cause: `The first tier, ${method}, does not calibrate port ${port + 1}.`,
    remedy: 'Use a first tier that covers every port of the second.',
  });
}

/** A standard on one port alone is corrected by that port's terms, whatever the other port read. */
export function correctedByFirstTier(first: Calibration, { connection, raw }: Measurement): Measurement {
  const ports = connection.flatMap((name, port) => (name === null ? [] : [port]));
  const [terms] = ports.map((port) => portOf(first, port));
  if (ports.length !== 1) return { connection, raw: correct(first, raw) };
  const model = { ...portTermsOf(terms), kind: 'one-port', port: ports[0] } as const;
  return { connection, raw: correct({ ...first, model, switchTerms: undefined }, raw) };
}

function compose(first: Calibration, inner: Extract<ErrorModel, { kind: 'one-port' | 'eight-term' }>): ErrorModel {
  if (inner.kind === 'one-port') return { ...inner, ...composePort(portOf(first, inner.port), inner) };
  const { model } = first;
  if (model.kind === 'one-port' || model.kind === 'leaky') throw unfit(first, 'first');
  return composeTwoPort(model, inner);
}

function trustOf(first: Calibration, second: Calibration): Pick<Calibration, 'trusted' | 'untrusted'> {
  const trust = new Trust(second.frequencies);
  second.trusted.forEach((flag, point) => {
    if (first.trusted[point] === 0) trust.doubt(point, `in the first tier, ${reasonAt(first, point)}`);
    else if (flag === 0) trust.doubt(point, reasonAt(second, point));
  });
  return { trusted: trust.trusted, untrusted: trust.bands() };
}
