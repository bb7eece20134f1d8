// An analyser is found as its last user left it. These are the settings that undo that.
import type { Leftover } from '../../../harness/bench/analyser-checks.js';
import { describeMessage } from '../../transports/transcript.js';
import { ifNeeded, parseFinite, setFlag, unquoted, type Setting } from '../core/queries.js';
import type { CallOptions, Session } from '../core/session.js';

export interface NeutralSetting extends Setting {
  /** What it undoes. Left out where the analyser's preset is not what a run needs, so that nobody is to blame. */
  readonly undoes?: Omit<Leftover, 'evidence'>;
}

export function undoing(changes: Leftover['changes'], what: string, setting: Setting): NeutralSetting {
  return { ...setting, undoes: { what, changes }, complaint: () => `it has ${what}` };
}

export const switchedOff = (changes: Leftover['changes'], what: string, header: string): NeutralSetting =>
  undoing(changes, what, setFlag(header, false));

/** Ports count from 1. No run uses more than four. */
export const portsUpTo = (count: number): number[] =>
  Array.from({ length: Math.min(count, 4) }, (_, index) => index + 1);

export function leftoverIn(setting: NeutralSetting, reply: string): Leftover[] {
  if (!setting.undoes || setting.accepts(reply)) return [];
  return [{ ...setting.undoes, evidence: `${setting.query} gave ${describeMessage(reply, 80)}` }];
}

export interface Sorted {
  /** Those that the analyser has. Each is sent only if it is not in force, since some need an option to be set. */
  readonly kept: readonly Setting[];
  readonly absent: readonly string[];
  readonly leftovers: readonly Leftover[];
}

/** `replies` are those to the settings' queries, with undefined for each that was refused. */
export function sortOut(settings: readonly NeutralSetting[], replies: readonly (string | undefined)[]): Sorted {
  const known = settings.flatMap((setting, index) => {
    const reply = replies[index];
    return reply === undefined ? [] : [{ setting, reply }];
  });
  return {
    kept: known.map(({ setting }) => ifNeeded(setting)),
    absent: settings.filter((_, index) => replies[index] === undefined).map(({ query }) => query),
    leftovers: known.flatMap(({ setting, reply }) => leftoverIn(setting, reply)),
  };
}

/** The reply to `*OPT?`, and to the query for the number of ports. */
export async function optionsAndPorts(
  session: Session,
  portCount: string,
  call: CallOptions,
): Promise<{ options?: string; ports?: number }> {
  // The list of options may only end a reply.
  const [count, options] = await session.inquire([portCount, '*OPT?'], call);
  return { options: options && unquoted(options), ports: count === undefined ? undefined : parseFinite(count) };
}
