import type { Problem } from '../base/errors.js';
import { needsOperator } from '../bench/operator.js';
import { plannedSteps } from '../pipeline/planned-steps.js';
import { describeTarget } from '../records/recording.js';
import type { PreparedRun } from './request.js';

/** The first thing in a run that somebody must do, as the reason to refuse it when nobody is there. */
export function operatorNeed({ plan, bench, units, request }: PreparedRun): Problem | undefined {
  if (request.byHand) {
    return {
      cause: '--by-hand asks for each connection, but there is no terminal.',
      remedy: 'Run it in a terminal, or with `refplane station`.',
    };
  }
  if (bench.kind === 'replay') return undefined;
  // Two different units show all that changing a unit takes.
  const serials =
    units === 'open' || units.length === 0 ? ['a unit', 'the next unit'] : [...new Set(units)].slice(0, 2);
  let loaded: string | undefined;
  for (const { step, actions } of [undefined, ...serials].flatMap((serial) => plannedSteps(plan, serial))) {
    const refusal = (cause: string, otherwise: string): Problem => ({
      at: step.at,
      cause: `${cause}, but there is no terminal.`,
      remedy: `Run it in a terminal or with \`refplane station\`, or ${otherwise}.`,
    });
    for (const action of actions) {
      if (action.kind === 'prompt') return refusal('This step asks the operator', 'take the prompt out');
      if (action.kind !== 'connect' || bench.kind !== 'live') continue;
      const { target } = action;
      if (needsOperator(bench.connections, target, loaded)) {
        const otherwise =
          target.kind === 'device' ? 'test one unit through an RF switch' : 'give it a path through an RF switch';
        return refusal(`An operator must connect ${describeTarget(target)}`, otherwise);
      }
      if (target.kind === 'device') loaded = target.serial;
    }
  }
  return undefined;
}
