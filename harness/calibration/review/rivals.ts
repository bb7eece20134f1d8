// An open exchanged with a short only changes the sign of every reflection, so the standards still agree with each
// other and matched lines still verify. Only the kit can show it: under the right names they fit it far better.
import { InputError } from '../../base/errors.js';
import { formatValue } from '../../base/format.js';
import { standardsIn } from '../../kit/connection.js';
import { isTwoPort, type Standard } from '../../kit/kit.js';
import { abs2, sub } from '../../rf/complex.js';
import type { Calibration, CalibrationRequest } from '../calibration.js';
import { findMethod } from '../catalogue.js';
import { isLoad } from '../solving/lineup.js';
import { solveTerms } from '../solving/solve-terms.js';
import { departureOf, type Departure } from './departure.js';
import type { Finding } from './finding.js';
import { reciprocalSweeps, SWAPPED, swapped } from './reciprocity.js';
import { isWide, typical } from './sample.js';

/** Standards that are this near their definitions, or solutions that are this near each other, need no explanation. */
const NEGLIGIBLE = 0.005;
/**
 * How many times nearer to the kit another account must bring the standards, to be mentioned and to be believed.
 * One reflect is a single number, which a rough definition can meet by chance, so it must fit more exactly.
 */
const NEARER = { several: { mentioned: 3, believed: 4 }, one: { mentioned: 4, believed: 16 } };
/** An account that is believed for the reflects' difference must still bring them this much nearer as they stand. */
const NEARER_IN_WHOLE = 2;

/** Another account of the same sweeps. */
interface Rival extends Pick<Finding, 'kind' | 'cause' | 'remedy' | 'standards' | 'port'> {
  readonly request: CalibrationRequest;
  readonly amendment: string;
  readonly distrust: string;
}

interface Tried {
  readonly rival: Rival;
  readonly departure: Departure;
}

/** The mix-up of reflects or switch terms under which the standards would be as the kit defines them, if any is. */
export function reviewRivals(
  request: CalibrationRequest,
  labelled: Departure,
  { frequencies }: Calibration,
): Finding | undefined {
  if (!(labelled.whole > NEGLIGIBLE)) return undefined;
  const findings = [...exchanges(request), ...substitutions(request), ...otherSwitchTerms(request)]
    .flatMap((rival) => tryRival(rival, labelled) ?? [])
    .sort((a, b) => a.departure.whole - b.departure.whole)
    .flatMap((tried) => findingOf(tried, labelled, isWide(frequencies)) ?? []);
  return findings.at(0);
}

/** Undefined if it has no solution, or the same one: then the names do not matter. */
function tryRival(rival: Rival, labelled: Departure): Tried | undefined {
  try {
    const departure = departureOf(rival.request, solveTerms(rival.request));
    const differs = departure.reflections.some(
      ({ solved }, index) =>
        typical(solved.map((value, point) => abs2(sub(value, labelled.reflections[index].solved[point])))) > NEGLIGIBLE,
    );
    return differs ? { rival, departure } : undefined;
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

function findingOf({ rival, departure }: Tried, labelled: Departure, inWideBand: boolean): Finding | undefined {
  const { kind, cause, remedy, standards, port, amendment, distrust } = rival;
  const isExchange = kind === 'exchanged';
  const { mentioned, believed } = isExchange || (kind === SWAPPED.kind && inWideBand) ? NEARER.several : NEARER.one;
  const inWhole = labelled.whole / departure.whole;
  const inDifference =
    isExchange && labelled.differential > NEGLIGIBLE ? labelled.differential / departure.differential : 0;
  const isBelieved = inWhole > believed || (inWideBand && inDifference > believed && inWhole > NEARER_IN_WHOLE);
  const isMentioned = inWideBand && (inWhole > mentioned || (inDifference > mentioned && inWhole > 1));
  if (!isBelieved && !isMentioned) return undefined;
  const [before, after] = [labelled, departure].map(({ whole }) => formatValue(whole, '', 2));
  return {
    kind,
    cause,
    evidence: `The solved standards are ${before} from their definitions, and ${after} ${amendment}.`,
    remedy,
    standards,
    ...(port !== undefined && { port }),
    ...(isBelieved && (inWideBand || kind !== 'wrong-standard') && { distrust }),
  };
}

const isReflect = (standard: Standard): boolean => !isTwoPort(standard) && !isLoad(standard);

function measuredReflects({ kit, measured }: CalibrationRequest): Standard[] {
  const names = new Set(measured.flatMap(({ connection }) => standardsIn(connection)));
  return [...kit.standards.values()].filter((standard) => names.has(standard.name) && isReflect(standard));
}

function relabelled(
  request: CalibrationRequest,
  really: ReadonlyMap<string, string>,
  only?: number,
): CalibrationRequest {
  const measured = request.measured.map(({ connection, raw }) => ({
    connection: connection.map((name, port) =>
      name !== null && (only ?? port) === port ? (really.get(name) ?? name) : name,
    ),
    raw,
  }));
  return { ...request, measured };
}

function exchanges(request: CalibrationRequest): Rival[] {
  const reflects = measuredReflects(request);
  const pairs = reflects.flatMap((one, index) => reflects.slice(index + 1).map((other) => [one, other]));
  // A self-calibration needs each reflect to be the same on both ports, so it notices an exchange on one by itself.
  const ports = findMethod(request.method).selfCalibrates ? [undefined] : [undefined, 0, 1];
  const tellsApart = (pair: Standard[]): boolean => ports.length > 1 || pair.some(isCharacterised);
  return pairs.filter(tellsApart).flatMap(([{ name: one }, { name: other }]) =>
    ports.map((port): Rival => {
      const distrust = `${one} and ${other} seem to have been exchanged${port === undefined ? '' : ` on port ${port + 1}`}`;
      return {
        kind: 'exchanged',
        request: relabelled(
          request,
          new Map([
            [one, other],
            [other, one],
          ]),
          port,
        ),
        cause: `${distrust}.`,
        amendment: 'with the two changed back',
        remedy: `Measure ${one} and ${other} again. If they were right, correct their definitions in the kit.`,
        standards: [one, other],
        port,
        distrust,
      };
    }),
  );
}

/** A reflect of the kit that the calibration does not use, in place of one that it does. */
function substitutions(request: CalibrationRequest): Rival[] {
  const used = measuredReflects(request);
  const spare = [...request.kit.standards.values()].filter((each) => isReflect(each) && !used.includes(each));
  return used.filter(isCharacterised).flatMap(({ name: asked }) =>
    spare.map(({ name: there }): Rival => {
      const distrust = `${asked} reads as the kit's ${there} does, so the two seem to have been exchanged`;
      return {
        kind: 'wrong-standard',
        request: relabelled(request, new Map([[asked, there]])),
        cause: `${distrust}.`,
        amendment: `when ${asked} is taken for ${there}`,
        remedy: `Measure ${asked} again. If it was right, correct its definition in the kit.`,
        standards: [asked, there],
        distrust,
      };
    }),
  );
}

/** A bare `type: short` claims nothing that a solved reflect could contradict. */
export function isCharacterised({ data, offset, delay, capacitance, inductance }: Standard): boolean {
  return [data, offset, delay, capacitance, inductance].some((value) => value !== undefined);
}

/** With two reciprocal standards, their reciprocity is the better witness. */
function otherSwitchTerms(request: CalibrationRequest): Rival[] {
  const { switchTerms } = request;
  if (!switchTerms || reciprocalSweeps(request).length > 1) return [];
  return [
    {
      ...SWAPPED,
      request: { ...request, switchTerms: swapped(switchTerms) },
      amendment: 'with the two changed back',
      standards: [],
      distrust: 'the forward and reverse switch terms are swapped',
    },
  ];
}
