import { lessRepeatablePort, repeatabilityOf } from '../../calibration/quality/repeatability.js';
import type { Check, CheckOutcome, Derived, Observation } from '../../checks/check.js';
import { allEntries, isMeasured } from '../../checks/entries.js';
import { judge } from '../../checks/judge.js';
import type { Connection } from '../../kit/connection.js';
import type { Network } from '../../rf/network.js';
import type { StepContext } from '../common/context.js';
import { derivedFigure } from '../common/derived-figure.js';
import { report, worstOf } from '../common/judging.js';
import { isOfRepeats, type VerifyStep } from './plan.js';

export type Seen = Observation & { readonly network: Network; readonly definition: Network };

/** One standard, each time that it was put in. */
export interface Verified {
  readonly subject: string;
  /** On the ports of the corrected sweep. */
  readonly connection: Connection;
  readonly repeats: readonly Seen[];
  readonly tookPart: boolean;
}

interface Scatter extends Derived {
  readonly label: string;
  /** From 0. */
  readonly port?: number;
  readonly invalid?: string;
}

/**
 * Gives each check one result for all these standards, that of the worst, and says whether all passed. The setup judges
 * its standards one by one. A fixture's are judged together, so that a lot has one reading of each check from it.
 */
export function judgeStandards(step: VerifyStep, context: StepContext, standards: readonly Verified[]): boolean {
  const scatters = step.repeat ? standards.map((standard) => scatterOf(step, context, standard)) : [];
  const { trusted } = standards[0].repeats[0];
  const verdicts = step.checks.map((check) => {
    const figure = isOfRepeats(check) && derivedFigure(check, scatters, trusted!);
    if (figure) context.emit({ type: 'figure', figure });
    const judged = standards.map((standard, index) => ({
      ...standard,
      outcome: isOfRepeats(check) ? judgeScatter(check, scatters[index], trusted) : judge(check, standard.repeats),
    }));
    const { subject, tookPart, outcome } = worstOf(judged);
    const failed = judged.filter((each) => each.outcome.verdict === 'fail');
    const places = failed.map((each) =>
      [step.ofFixture && each.subject, each.outcome.where].filter(Boolean).join(', '),
    );
    const where = places.join(' and ');
    const labels = { step: step.name, subject, repeatabilityOnly: tookPart || undefined };
    report(context, labels, where === '' ? outcome : { ...outcome, where });
    return outcome.verdict;
  });
  return verdicts.every((verdict) => verdict === 'pass');
}

function judgeScatter(check: Check, scatter: Scatter, trusted: Uint8Array | undefined): CheckOutcome {
  const { port, invalid } = scatter;
  const outcome = judge(check, [{ trusted, invalid, derived: { repeatability: scatter } }]);
  if (port === undefined || invalid !== undefined) return outcome;
  return {
    ...outcome,
    port: port + 1,
    ...(outcome.verdict === 'fail' && { where: `less repeatable at port ${port + 1}` }),
  };
}

function scatterOf({ kit }: VerifyStep, { emit }: StepContext, { subject, connection, repeats }: Verified): Scatter {
  const [{ network, definition, trusted }] = repeats;
  const networks = repeats.map((each) => each.network);
  const point = Math.max(0, trusted!.indexOf(1));
  const entries = allEntries(network.ports).filter(
    (entry) => isMeasured(definition, point, entry) && isMeasured(network, point, entry),
  );
  const values = repeatabilityOf(networks, entries);
  const isCopied = networks.some(({ s }, index) =>
    networks.slice(0, index).some((earlier) => s.every((value, at) => Object.is(value, earlier.s[at]))),
  );
  const invalid =
    repeats.find((each) => each.invalid)?.invalid ??
    (isCopied ? 'two repeats are the same sweep to the last digit, so one of them was not measured' : undefined);
  const isOnBoth = connection.length === 2 && !connection.includes(null);
  const port = isOnBoth ? lessRepeatablePort(networks, trusted!, kit, kit.standards.get(connection[0]!)!) : undefined;
  if (isOnBoth && invalid === undefined) {
    const finding = port === undefined ? 'neither port is clearly' : `port ${port + 1} is`;
    emit({ type: 'note', note: { level: 'info', text: `With ${subject}, ${finding} the less repeatable.` } });
  }
  return { label: subject, frequencies: network.frequencies, values, port, invalid };
}
