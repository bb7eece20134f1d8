import { resolve } from 'node:path';
import { formatProblem, type Problem } from '../base/errors.js';
import type { LotDetails } from '../records/record.js';
import { requestOfFlags } from '../session/flags.js';
import type { RunRequest } from '../session/request.js';
import type { Question } from '../steps/common/context.js';

/** As the flags of `refplane run`. Paths start from the folder in which Playwright is run. */
export interface BenchOptions
  extends
    LotDetails,
    Pick<RunRequest, 'sequence' | 'store' | 'out' | 'database' | 'variables' | 'faults' | 'realtime' | 'seed'> {
  readonly bench: string;
  /** Also make refplane's own Allure report in the run folder. */
  readonly report?: boolean;
  /** Puts a question to whoever is at the bench, and resolves when it is done, with one of its choices if it has any. */
  readonly ask?: (question: Question) => Promise<string | void>;
}

export interface SequenceOptions
  extends BenchOptions, Pick<RunRequest, 'steps' | 'tags' | 'resume' | 'setBaseline' | 'setGolden'> {
  /** The serial numbers, or the path of a file that lists them. A replay of a run has its own. */
  readonly serials?: readonly string[] | string;
  /** Of the group of tests. Default: the sequence's name. */
  readonly title?: string;
}

export const warningText = (warning: Problem | string): string =>
  `warning: ${typeof warning === 'string' ? warning : formatProblem(warning)}`;

/** By the same rules as the command line's. */
export function requestOf(options: SequenceOptions): RunRequest {
  const { sequence, serials, variables, steps, tags, faults, store, ...flags } = options;
  return requestOfFlags(
    sequence,
    {
      ...flags,
      ...(typeof serials === 'string' ? { serials } : { serial: serials }),
      report: flags.report ?? false,
      database: flags.database ?? process.env.REFPLANE_DATABASE,
      store: store && resolve(store),
      set: variables,
      step: steps,
      tag: tags,
      fault: faults,
    },
    (warning) => console.error(warningText(warning)),
  );
}
