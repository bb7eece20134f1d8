// What is asked of an analyser before anything is relied on.
import type { AnalyserSurvey, Leftover } from '../../../harness/bench/analyser-checks.js';
import { textFrom } from '../core/queries.js';
import type { CallOptions, Session } from '../core/session.js';
import type { AnalyserCommands } from './dialect.js';
import { leftoverIn, sortOut, undoing, type Sorted } from './leftovers.js';

export type Examined = AnalyserSurvey & Pick<Sorted, 'kept'>;

export async function examine(session: Session, commands: AnalyserCommands, call: CallOptions): Promise<Examined> {
  const { neutral, ...fitted } = (await commands.examine?.(call)) ?? { neutral: [] };
  const queries = neutral.map(({ query }) => query);
  return { ...fitted, ...sortOut(neutral, queries.length > 0 ? await session.inquire(queries, call) : []) };
}

/** Whether its own calibration is on at present, though the bench file asks for raw data. */
export async function ownCalibration(
  session: Session,
  commands: AnalyserCommands,
  call: CallOptions,
): Promise<Leftover[]> {
  if (session.config.corrected) return [];
  const correction = undoing('routine', 'its own calibration on', commands.correction(false));
  const [reply] = await session.ask([textFrom(correction.query)], call);
  return leftoverIn(correction, reply);
}
