import type { OpenContext } from '../../drivers/instruments/core/session.js';
import { messageOf } from '../base/errors.js';
import type { Instruments } from '../bench/bench.js';
import { instrumentsOf, type InstrumentConfig, type LiveBenchDescription } from '../bench/description.js';
import { describeCheck } from '../checks/describe.js';
import type { Action, ActionHandler, ActionHandlers } from './actions.js';
import { analyserRole } from './analyser/index.js';
import { auxiliaryRole } from './auxiliary/index.js';
import { biasRole } from './bias/index.js';
import { connectorRole } from './connector/index.js';
import type { Finding } from './examine.js';
import { powerMeterRole } from './power-meter/index.js';
import type { Role, RoleName } from './role.js';

/** In the order in which they are opened and examined. */
export const ROLES = [
  analyserRole,
  biasRole,
  connectorRole,
  powerMeterRole,
  auxiliaryRole,
] as unknown as readonly Role[];

const WITHOUT_INSTRUMENT: ActionHandlers = {
  prompt: { describe: ({ text }) => text },
  check: { describe: ({ subject, check }) => `${subject}: ${describeCheck(check)}` },
};

const HANDLERS = Object.assign({}, WITHOUT_INSTRUMENT, ...ROLES.map(({ actions }) => actions)) as Record<
  string,
  ActionHandler
>;

export const handlerOf = ({ kind }: Action): ActionHandler => HANDLERS[kind];

/** The role of a key under a bench file's `instruments`. */
export const roleOf = (key: string): Role =>
  ROLES.find(({ entries = {} }) => Object.hasOwn(entries, key)) ?? ROLES.find(({ otherEntries }) => otherEntries)!;

/** What `make` gives for each role, under the role's name. */
export const byRole = (make: (role: Role) => Instruments[RoleName]): Instruments =>
  Object.fromEntries(ROLES.map((role) => [role.name, make(role)])) as unknown as Instruments;

/** One instrument at a time, so that one that fails hides none of the others. A mistake in the file is thrown. */
export async function examine(bench: LiveBenchDescription, context: OpenContext): Promise<Finding[]> {
  const findings: Finding[] = [];
  for (const config of instrumentsOf(bench)) findings.push(await roleOf(config.role).examine(config, bench, context));
  return findings;
}

/** None waits for another. Gives each failure, and never rejects. */
export async function leaveSafe(
  instruments: readonly InstrumentConfig[],
  context: OpenContext,
): Promise<{ role: string; text: string }[]> {
  const failures = instruments.map(async (config) => {
    try {
      await roleOf(config.role).leaveSafe?.(config, context);
      return [];
    } catch (error) {
      return [
        { role: config.role, text: `${config.role} could not be left at its safe settings: ${messageOf(error)}` },
      ];
    }
  });
  return (await Promise.all(failures)).flat();
}
