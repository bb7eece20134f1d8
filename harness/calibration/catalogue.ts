import { InputError, type Problem } from '../base/errors.js';
import { suggestName } from '../base/suggest.js';
import type { Connection } from '../kit/connection.js';
import type { Kit } from '../kit/kit.js';
import type { CalibrationOptions, SParameter } from './calibration.js';
import { enhancedResponse } from './methods/enhanced-response.js';
import { grl } from './methods/grl.js';
import { leaky, tomX } from './methods/leaky.js';
import { lra } from './methods/lra.js';
import { lrm, trm } from './methods/lrm.js';
import { lrrm } from './methods/lrrm.js';
import { multilineTrl } from './methods/multiline-trl.js';
import { onePath } from './methods/one-path.js';
import { openShort } from './methods/open-short.js';
import { osmResponse } from './methods/osm-response.js';
import { osm } from './methods/osm.js';
import { response } from './methods/response.js';
import { solt } from './methods/solt.js';
import { tna } from './methods/tna.js';
import { tom, tsd } from './methods/tom.js';
import { lrl, trl } from './methods/trl.js';
import { twoXThru } from './methods/two-x-thru.js';
import { uosm } from './methods/uosm.js';
import { Lineup, portsNamed } from './solving/lineup.js';
import type { Method } from './solving/method.js';

const METHODS: readonly Method[] = [
  ...[trl, multilineTrl, lrl, lrrm, lrm, trm, lra, tna, grl],
  ...[tom, tsd, osm, solt, uosm, tomX, leaky],
  ...[response, osmResponse, enhancedResponse, onePath],
  ...[twoXThru, openShort],
];
const BY_NAME = new Map(
  METHODS.flatMap((method) => [method.name, ...(method.aliases ?? [])].map((name) => [name, method])),
);

/** Every name that `method` accepts, aliases too. */
export const METHOD_NAMES: readonly string[] = [...BY_NAME.keys()];

export function findMethod(name: string): Method {
  const method = BY_NAME.get(name);
  if (method) return method;
  throw new InputError({ cause: `There is no calibration method "${name}".`, remedy: suggestName(name, METHOD_NAMES) });
}

/** What keeps these standards from fixing the method's terms, as far as the kit alone can tell. */
export function checkStandards(
  method: string,
  kit: Kit,
  connections: readonly Connection[],
  options?: CalibrationOptions,
): Problem[] {
  try {
    const found = findMethod(method);
    found.prepare(new Lineup(found, kit, connections, options));
    return [];
  } catch (error) {
    if (error instanceof InputError) return [...error.problems];
    throw error;
  }
}

export const usesSwitchTerms = (method: string): boolean => BY_NAME.get(method)?.usesSwitchTerms ?? false;

export const solvesLines = (method: string): boolean => BY_NAME.get(method)?.selfCalibrates === 'reflects and lines';

export const needsReverseSweep = (method: string): boolean => BY_NAME.get(method)?.needsReverseSweep ?? false;

/** How many of the analyser's ports, counted from the first, a sweep of these standards must cover. */
export function portsOf(method: string, connections: readonly Connection[]): number {
  const ports = BY_NAME.get(method)?.ports;
  return Math.max(ports === 'one' || ports === 'one or two' ? 1 : 2, portsNamed(connections));
}

/** What `correctedEntries` will say, before anything is measured. The standards must have passed `checkStandards`. */
export function entriesCorrectedBy(method: string, kit: Kit, connections: readonly Connection[]): SParameter[] {
  const found = findMethod(method);
  return found.entries?.(new Lineup(found, kit, connections)) ?? allEntries(portsOf(method, connections));
}

export function allEntries(ports: number): SParameter[] {
  return Array.from({ length: ports ** 2 }, (_, index) => [Math.floor(index / ports), index % ports]);
}
