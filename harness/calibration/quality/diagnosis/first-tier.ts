import { InputError } from '../../../base/errors.js';
import type { Measurement } from '../../../kit/connection.js';
import type { Calibration, CalibrationRequest } from '../../calibration.js';
import { onFrequencies } from '../../correct.js';
import { correctedByFirstTier } from '../../two-tier.js';

/** The raw sweeps of a calibration's standards, and of those that were to verify it. */
export interface Sweeps {
  readonly request: CalibrationRequest;
  readonly verified: readonly Measurement[];
  readonly firstTier?: Calibration;
}

/**
 * A second tier has no switch terms of its own. It takes the first tier's, which may then be at fault. Twelve terms
 * have the switch folded in, so behind them the sweeps are corrected first.
 */
export function throughFirstTier({ request, verified, firstTier }: Sweeps): Sweeps & { isCorrected: boolean } {
  const asGiven = { request, verified, isCorrected: false };
  if (!firstTier || request.measured.length === 0) return asGiven;
  try {
    const on = ({ raw }: Measurement): Calibration => onFrequencies(firstTier, raw.frequencies);
    if (firstTier.model.kind !== 'twelve-term') {
      return { ...asGiven, request: { ...request, switchTerms: on(request.measured[0]).switchTerms } };
    }
    const corrected = (each: Measurement): Measurement => correctedByFirstTier(on(each), each);
    return {
      request: { ...request, measured: request.measured.map(corrected), switchTerms: undefined },
      verified: verified.map(corrected),
      isCorrected: true,
    };
  } catch (error) {
    // The solver has said why this first tier does not serve. What is left of the evidence is the raw sweeps.
    if (error instanceof InputError) return { ...asGiven, isCorrected: true };
    throw error;
  }
}
