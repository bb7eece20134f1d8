import { connectionKey, standardsIn, type Connection } from '../../../kit/connection.js';
import { isTwoPort, type Standard } from '../../../kit/kit.js';
import { isCharacterised } from '../../review/rivals.js';
import { contradicts, type Evidence } from './evidence.js';
import type { Scenario } from './scenario.js';
import { when, type Account, type Suspect } from './suspect.js';

/** Where a mix-up happened: everywhere, unless a role or a port is given. */
interface Scope {
  readonly role?: 'calibration' | 'verification';
  readonly port?: number;
}

/** Two standards exchanged, or one put down for another. */
export function mixUps(evidence: Evidence, labelled: Scenario): Suspect[] {
  const measured = [...new Set(evidence.sweeps.flatMap(({ connection }) => standardsIn(connection)))];
  const inKit = [...labelled.kit.standards.keys()].filter((name) => evidence.definitionOf(labelled.kit, name));
  const ports = [undefined, ...Array(evidence.ports).keys()];
  const scopes = ports.flatMap((port) =>
    ([undefined, 'calibration', 'verification'] as const).map((role): Scope => ({ role, port })),
  );
  const accounts = new Map<string, Account>();
  const consider = (account: Account | undefined): void => {
    const key = JSON.stringify(account?.scenario.placed);
    if (account && !accounts.has(key)) accounts.set(key, account);
  };
  for (const scope of scopes) {
    for (const asked of measured) {
      for (const there of inKit) if (there !== asked) consider(substitution(evidence, labelled, scope, asked, there));
    }
  }
  for (const scope of scopes) {
    measured.forEach((one, index) => {
      for (const other of measured.slice(index + 1)) consider(exchange(evidence, labelled, scope, one, other));
    });
  }
  // Another thru moves the plane, and so can happen to cancel an offset that the kit leaves unsaid.
  const onePorts = (names: readonly string[]): Standard[] =>
    names.flatMap((name) => labelled.kit.standards.get(name) ?? []).filter((standard) => !isTwoPort(standard));
  const showsInReflects = ({ standards }: Account): boolean =>
    onePorts(standards).length > 0 || onePorts(measured).some(isCharacterised);
  return [...accounts.values()].map((account) => ({
    handicap: 1,
    mends: showsInReflects(account) ? ['phase', 'reflection'] : ['phase'],
    develop: (_, scenario) => ({ ...account, scenario: { ...scenario, placed: account.scenario.placed } }),
  }));
}

function substitution(
  evidence: Evidence,
  labelled: Scenario,
  scope: Scope,
  asked: string,
  there: string,
): Account | undefined {
  const changed = relabel(evidence, labelled, scope, new Map([[asked, there]]));
  if (!changed) return undefined;
  return {
    ...changed,
    kind: 'wrong-standard',
    standards: [asked, there],
    cause: `${there} was connected where ${asked} was asked for${where(evidence, scope, changed.spoilt)}.`,
    amendment: `when ${asked} is taken for ${there}`,
  };
}

function exchange(
  evidence: Evidence,
  labelled: Scenario,
  scope: Scope,
  one: string,
  other: string,
): Account | undefined {
  const changed = relabel(
    evidence,
    labelled,
    scope,
    new Map([
      [one, other],
      [other, one],
    ]),
  );
  if (!changed) return undefined;
  return {
    ...changed,
    kind: 'exchanged',
    standards: [one, other],
    cause: `${one} and ${other} were exchanged${where(evidence, scope, changed.spoilt)}.`,
    amendment: 'with the two changed back',
  };
}

function where(evidence: Evidence, { port }: Scope, spoilt: readonly number[]): string {
  return `${port === undefined ? '' : ` on port ${port + 1}`}${when(evidence, spoilt)}`;
}

/** Undefined if it changes nothing, or gives connections that cannot have been. */
function relabel(
  { sweeps }: Evidence,
  labelled: Scenario,
  scope: Scope,
  really: ReadonlyMap<string, string>,
): Pick<Account, 'scenario' | 'spoilt' | 'port'> | undefined {
  const { kit } = labelled;
  const placed = sweeps.map(({ connection, role }) =>
    connection.map((name, port) =>
      name !== null && (scope.role ?? role) === role && (scope.port ?? port) === port
        ? (really.get(name) ?? name)
        : name,
    ),
  );
  const spoilt = [...sweeps.keys()].filter(
    (sweep) => connectionKey(placed[sweep]) !== connectionKey(sweeps[sweep].connection),
  );
  const isWhole = (connection: Connection): boolean =>
    standardsIn(connection).every((name) => {
      const standard = kit.standards.get(name);
      return standard && (!isTwoPort(standard) || connection.filter((each) => each === name).length % 2 === 0);
    });
  const isPossible = spoilt.every((sweep) => isWhole(placed[sweep]) && !contradicts(sweeps[sweep], kit, placed[sweep]));
  return spoilt.length > 0 && isPossible ? { scenario: { ...labelled, placed }, spoilt, port: scope.port } : undefined;
}
