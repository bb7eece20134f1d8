import { InputError } from '../../../base/errors.js';
import type { Connection } from '../../../kit/connection.js';
import type { Kit } from '../../../kit/kit.js';
import type { Network, SwitchTerms } from '../../../rf/network.js';
import { usesSwitchTerms } from '../../catalogue.js';
import { correct } from '../../correct.js';
import { solveTerms } from '../../solving/solve-terms.js';
import type { Evidence } from './evidence.js';
import { modelsLeakage } from './method-traits.js';

/** A series impedance at one port of one sweep. Without values, the fit finds it at each frequency. */
export interface Contact {
  readonly sweep: number;
  readonly port: number;
  readonly values?: { readonly resistance: number; readonly inductance: number };
}

/** One account of how the sweeps came about. */
export interface Scenario {
  readonly kit: Kit;
  /** What was really connected for each sweep. Undefined leaves the sweep out. */
  readonly placed: readonly (Connection | undefined)[];
  /** Error boxes behind switch terms; separate terms for each driving port; or leakage between all ports. */
  readonly model: 'boxes' | 'directions' | 'leaky';
  readonly switchTerms?: SwitchTerms;
  readonly contacts?: readonly Contact[];
  /** A standard whose length the fit finds at each frequency. */
  readonly freeLength?: string;
  /** A port whose error terms were others in the verification. */
  readonly changedPort?: number;
  /** Each sweep as some calibration corrects it: a second place for the fit to start from. */
  readonly corrected?: readonly Network[];
}

/** That everything was as the request says. */
export function asLabelled({ request, sweeps, switchTerms, ports }: Evidence): Scenario {
  const { method, kit } = request;
  const hasBoxes = ports > 2 || usesSwitchTerms(method);
  return {
    kit,
    placed: sweeps.map(({ connection }) => connection),
    model: modelsLeakage(request) ? 'leaky' : hasBoxes ? 'boxes' : 'directions',
    switchTerms: hasBoxes && ports === 2 ? switchTerms : undefined,
  };
}

/**
 * The sweeps as the request's own method corrects them, if it can. From a rough kit the fit may not find its way to
 * standards that the method finds in closed form, and that must not be held against the bench.
 */
export function correctedByMethod({ request, sweeps, switchTerms, ports }: Evidence): Network[] | undefined {
  try {
    const measured = sweeps.filter(({ role }) => role === 'calibration');
    const calibration = solveTerms({ ...request, measured, switchTerms });
    const corrected = sweeps.map(({ raw }) => correct(calibration, raw));
    return corrected.every((each) => each.ports === ports) ? corrected : undefined;
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}
