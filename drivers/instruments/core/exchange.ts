// How commands and queries become messages, and how the reply is taken apart.
import { BenchError } from '../../../harness/base/errors.js';
import { Refusal, type Talk } from '../../transports/link.js';
import { describeMessage } from '../../transports/transcript.js';
import { bitsFrom, nonsense, type Setting } from './queries.js';
import type { Syntax } from './syntax.js';

const MAX_ERRORS = 32;
/** Commands in one joined message, which keeps it inside a small input buffer. */
const MAX_JOINED = 24;
const ALWAYS_ANSWERED = '*ESE?';

/** Sends the commands and the queries, looks at the error queue, and gives a reply for each query. */
export async function converse(
  talk: Talk,
  syntax: Syntax,
  commands: readonly string[],
  queries: readonly string[],
): Promise<string[]> {
  const asked = [...queries, syntax.errorQuery];
  // An instrument drops the rest of a message after a command that it does not know. So only a lone command travels
  // with the queries; a list goes ahead of them, and the error queue can then say which part was wrong.
  const messages = messagesFor(syntax, commands, asked, commands.length === 1);
  const questions = messages.splice(syntax.join ? -1 : -asked.length);
  for (const message of messages) await talk.write(message);
  const replies: string[] = [];
  for (const question of questions) replies.push(await talk.query(question));
  const fields = syntax.join ? splitFields(replies[0], syntax.separator, asked.length) : replies;

  // A reply that stops short usually stops at a query that the instrument does not know, and it will say so.
  const short = fields.length < asked.length;
  const errors = await drainErrors(talk, syntax, short ? undefined : fields.at(-1));
  if (errors.length > 0) {
    const sent = describeMessage(short || commands.length === 0 ? questions.join(' ') : commands.join('; '), 300);
    const cause = `it reported error ${errors.join('; ')}, after "${sent}"`;
    throw short ? new BenchError(cause) : new Refusal(cause);
  }
  if (short) throw nonsense(questions[0], replies[0]);
  return fields;
}

/**
 * Asks questions that this model may not know, and gives undefined for each that it refuses. A refused query is never
 * answered, so one that every instrument knows goes first, and there is always a reply to wait for.
 */
export async function inquire(talk: Talk, syntax: Syntax, queries: readonly string[]): Promise<(string | undefined)[]> {
  if (queries.length === 0) return [];
  const [question] = messagesFor(syntax, [], [ALWAYS_ANSWERED, ...queries], true);
  const reply = await talk.query(question);
  const [known, ...answers] = splitFields(reply, syntax.separator, Infinity);
  const refused = (await drainErrors(talk, syntax)).length > 0;
  if (bitsFrom(ALWAYS_ANSWERED).parse(known) === undefined) throw nonsense(question, reply);
  if (answers.length === queries.length && !refused) return answers;
  if (!refused) throw nonsense(question, reply);
  if (queries.length === 1) return [answers.at(0) || undefined];
  const singly: (string | undefined)[] = [];
  for (const query of queries) singly.push(...(await inquire(talk, syntax, [query])));
  return singly;
}

export function messagesFor(
  syntax: Syntax,
  commands: readonly string[],
  queries: readonly string[],
  together: boolean,
): string[] {
  if (!syntax.join) return [...commands, ...queries];
  if (together) return [syntax.join(commands, queries)];
  const messages: string[] = [];
  for (let start = 0; start < commands.length; start += MAX_JOINED) {
    messages.push(syntax.join(commands.slice(start, start + MAX_JOINED), []));
  }
  return [...messages, syntax.join([], queries)];
}

/** Read back before anything follows, since a command for the drain must never reach the gate's channel. */
export async function choose(talk: Talk, { commands, query, accepts }: Setting): Promise<void> {
  for (const command of commands) await talk.write(command);
  const reply = await talk.query(query);
  if (!accepts(reply)) throw nonsense(query, reply);
}

/** `first` is a reply to the error query that is already at hand. */
async function drainErrors(talk: Talk, syntax: Syntax, first?: string): Promise<string[]> {
  const [errorQuery] = messagesFor(syntax, [], [syntax.errorQuery], true);
  const errors = new Set<string>();
  let error = syntax.errorIn(first ?? (await talk.query(errorQuery)));
  for (let count = 0; error !== undefined && count < MAX_ERRORS; count++) {
    errors.add(describeMessage(error, 200));
    error = syntax.errorIn(await talk.query(errorQuery));
  }
  return [...errors];
}

/** At most `count` fields. The last is the error queue's, whose text may hold the separator. So may any string. */
function splitFields(reply: string, separator: string, count: number): string[] {
  const fields: string[] = [];
  for (const piece of reply.split(separator)) {
    const insideString = /^\s*("([^"]|"")*|'([^']|'')*)$/.test(fields.at(-1) ?? '');
    fields.push(insideString ? `${fields.pop()}${separator}${piece}` : piece);
  }
  if (fields.length > count) fields.push(fields.splice(count - 1).join(separator));
  return fields.map((field) => field.trim());
}
