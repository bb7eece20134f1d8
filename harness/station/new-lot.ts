import type { LotDetails } from '../records/record.js';
import type { Desk } from './desk.js';

const CHOICE = { start: 'Start', change: 'Change', back: 'Go back' };

interface Known {
  /** These are not asked for. */
  readonly given: LotDetails;
  /** It stays on the bench from lot to lot. The last operator is never taken for granted, since shifts change. */
  readonly lastFixture?: string;
  /** Each unit is a fixture, so the lot has none of its own. */
  readonly isOfFixtures: boolean;
  readonly mayGoBack?: boolean;
}

/** Undefined when the operator goes back. */
export async function askLotDetails(desk: Desk, known: Known, signal: AbortSignal): Promise<LotDetails | undefined> {
  const { given, lastFixture, isOfFixtures, mayGoBack } = known;
  const ask = async (label: string, text: string): Promise<string | undefined> =>
    (await desk.ask({ kind: 'name', label, text }, signal)) || undefined;
  const whichFixture = `Which fixture? Scan its label, or leave it empty${lastFixture ? ` to keep ${lastFixture}` : ''}`;
  for (;;) {
    const details = {
      lot: given.lot ?? (await ask('Lot', "Scan the new lot's name, or leave it empty")),
      operator: given.operator ?? (await ask('Operator', 'Who is testing? Scan or type a name, or leave it empty')),
      ...(!isOfFixtures && { fixture: given.fixture ?? (await ask('Fixture', whichFixture)) ?? lastFixture }),
    };
    const facts = Object.entries(details).map(([what, name]) => (name ? `${what} ${name}` : `no ${what}`));
    // Units that are tested without a lot cannot be put into one afterwards.
    const choices = details.lot === undefined ? [CHOICE.change, CHOICE.start] : [CHOICE.start, CHOICE.change];
    const text = `Start with ${facts.join(', ')}?`;
    const answer = await desk.ask(
      { kind: 'choice', text, choices: mayGoBack ? [...choices, CHOICE.back] : choices },
      signal,
    );
    if (answer !== CHOICE.change) return answer === CHOICE.start ? details : undefined;
  }
}
