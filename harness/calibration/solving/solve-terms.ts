import { InputError } from '../../base/errors.js';
import { describeConnection } from '../../kit/connection.js';
import { isTwoPort, type Kit } from '../../kit/kit.js';
import { ZERO } from '../../rf/complex.js';
import { substrateOf } from '../../rf/microstrip.js';
import type { SwitchTerms } from '../../rf/network.js';
import { valueAt } from '../../rf/trace.js';
import { mapArrays } from '../arrays.js';
import type { ByProducts, Calibration, CalibrationRequest } from '../calibration.js';
import { findMethod } from '../catalogue.js';
import { effectivePermittivity } from '../describe.js';
import { withoutMarkers } from '../raw.js';
import { lineImpedance } from '../standards.js';
import { requireMeasured } from '../unmeasured/standards.js';
import { doubtBelowCutoff, doubtCoefficients } from './kit-limits.js';
import { Lineup } from './lineup.js';
import type { Method } from './method.js';
import { bridgeGaps, checkModel } from './plausibility.js';
import { Sweeps } from './sweeps.js';

/** The method's solution at every frequency, with each marked that cannot be trusted, and without the review. */
export function solveTerms(request: CalibrationRequest): Calibration {
  const { kit, measured, options } = request;
  const method = findMethod(request.method);
  const connections = measured.map(({ connection }) => connection);
  const lineup = new Lineup(method, kit, connections, options);
  const solve = method.prepare(lineup);
  const takesSwitchTerms = method.usesSwitchTerms && lineup.ports === 2;
  const switchTerms = takesSwitchTerms && request.switchTerms ? cleaned(request.switchTerms) : undefined;

  const sweeps = new Sweeps(kit, measured, switchTerms);
  requireMeasured(request);
  const { frequencies, trust } = sweeps;
  doubtBelowCutoff(sweeps);
  const { model, byProducts = {}, remainingErrors, refersToLines } = solve(sweeps);
  doubtCoefficients(sweeps, method);
  checkModel(model, trust);
  if (!trust.solved.includes(1)) throw unsolvable(method, trust.bands()[0]?.reason ?? 'the sweeps have no points');

  const unused = sweeps.unused().map(({ connection }) => describeConnection(connection));
  const unfitted = byProducts.matchInductance
    ? []
    : sweeps.defined().flatMap(({ name, inductance }) => (inductance === 'fit' ? [name] : []));
  const warnings = [
    ...sweeps.warnings,
    ...(request.switchTerms && !takesSwitchTerms
      ? [`This ${method.name} calibration does not use the switch terms.`]
      : []),
    ...unfitted.map((name) => `Only lrrm can fit the inductance of ${name}; ${method.name} takes it as 0 H.`),
    ...unused.map(
      (name) => `${method.name} takes nothing from a measurement of ${name}: it has no role, or was repeated later.`,
    ),
  ];
  return {
    method: method.name,
    kitName: kit.name,
    connections,
    frequencies,
    z0: kit.z0,
    ...([...kit.standards.values()].some(isTwoPort) && { referencePlane: kit.referencePlane }),
    ...((refersToLines ?? (byProducts.propagation && !lineImpedance(kit.medium, 0, ZERO))) && { refersToLines: true }),
    model: bridgeGaps(model, trust.solved),
    ...(switchTerms && { switchTerms: mapArrays(switchTerms, finiteOrZero) }),
    trusted: trust.trusted,
    untrusted: trust.bands(),
    byProducts: withSubstrate(byProducts, kit, frequencies),
    warnings,
    ...(remainingErrors && { remainingErrors }),
  };
}

function withSubstrate(byProducts: ByProducts, { medium: { microstrip } }: Kit, frequencies: Float64Array): ByProducts {
  const { propagation } = byProducts;
  if (!propagation || !microstrip) return byProducts;
  const substratePermittivity = frequencies.map((frequency, point) =>
    substrateOf(microstrip, effectivePermittivity(valueAt(propagation, point), frequency), frequency),
  );
  return { ...byProducts, substratePermittivity };
}

function cleaned({ frequencies, forward, reverse }: SwitchTerms): SwitchTerms {
  return { frequencies, forward: withoutMarkers(forward), reverse: withoutMarkers(reverse) };
}

function finiteOrZero(values: Float64Array): Float64Array {
  return values.includes(NaN) ? values.map((value) => value || 0) : values;
}

function unsolvable({ name, needs }: Method, reason: string): InputError {
  return new InputError({
    cause: `The standards fix the error terms at no frequency: ${reason}.`,
    remedy: `Check that each sweep is of the standard that it names, or add another standard: ${name} needs ${needs}.`,
  });
}
