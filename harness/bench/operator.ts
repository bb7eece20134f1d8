import { connectionKey, standardsIn } from '../kit/connection.js';
import type { Target } from './bench.js';
import type { LiveBenchDescription, SwitchPath } from './description.js';

type Connections = LiveBenchDescription['connections'];

/**
 * Whether someone has to put a target in place. A switch can reach the fixture but cannot change the part in it, so
 * only the first serial number goes without asking. `loaded` is the one that was last in the fixture, or null after the
 * fixture has held something else.
 */
export function needsOperator(connections: Connections, target: Target, loaded?: string | null): boolean {
  if (typeof connections === 'string') return connections === 'operator';
  if (switchPathTo(connections, target) === undefined) return true;
  return target.kind === 'device' && loaded !== undefined && loaded !== target.serial;
}

/** The switch's own way to a target. It has none to a cable end, a part turned round or a sliding load's next position. */
export function switchPathTo(paths: readonly SwitchPath[], target: Target): string | undefined {
  if (target.outer || target.reversed) return undefined;
  // Nor can it change the fixture under test, empty it, or clamp a standard again.
  if (target.kind === 'standards' ? (target.fixture ?? target.repeat) : target.kind === 'device' && target.empty)
    return undefined;
  if (target.kind !== 'standards') return paths.find(({ to }) => to === target.kind)?.path;
  if (standardsIn(target.connection).some((name) => target.kit.standards.get(name)?.sliding)) return undefined;
  const wanted = connectionKey(target.connection);
  return paths.find(({ to }) => typeof to !== 'string' && connectionKey(to) === wanted)?.path;
}
