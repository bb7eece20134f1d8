import { setTimeout as sleep } from 'node:timers/promises';
import { BenchError } from '../../../harness/base/errors.js';
import type { InstrumentConfig } from '../../../harness/bench/description.js';
import { Link, Refusal, type Talk } from '../../transports/link.js';
import { resourceKey } from '../../transports/resource.js';
import { describeMessage } from '../../transports/transcript.js';
import { choose, converse, inquire, messagesFor } from './exchange.js';
import { answerTo, nonsense, parseFinite, textFrom, type Query, type Setting } from './queries.js';
import type { Syntax } from './syntax.js';

export interface OpenContext {
  /** Takes each message and each reply as a line of text. */
  readonly transcript?: (line: string) => void;
  /** Gives up the opening. It has no effect later. */
  readonly signal?: AbortSignal;
}

export interface CallOptions {
  readonly signal?: AbortSignal;
  /** Seconds that the instrument needs for its work, on top of the usual timeout. */
  readonly allow?: number;
}

export interface SessionOptions {
  readonly syntax: Syntax;
  /** In seconds, unless the bench file gives one. */
  readonly timeout: number;
  /** In seconds: the most that it has after a failed exchange, until it has answered again. */
  readonly timeoutAfterFailure?: number;
  /** What the instrument's identity must match, so that one maker's commands never reach another's instrument. */
  readonly models: RegExp;
  /** Sent first in every exchange: the choice of channel, on instruments that have a current one. */
  readonly select?: Setting;
}

type Answers<Q extends readonly Query<unknown>[]> = { [K in keyof Q]: Q[K] extends Query<infer T> ? T : never };

const COMPLETE: Query<true> = { text: '*OPC?', parse: (reply) => parseFinite(reply) === 1 || undefined };
const POLL_MS = 10;

/** Two channels of one frame share a link, since many frames take one client only. */
const shared = new Map<string, { readonly link: Link; readonly users: Set<Session> }>();

/** A conversation with one instrument in which every setting is read back and every exchange checked for errors. */
export class Session {
  private closed = false;
  private failing = false;
  private remembered = { epoch: NaN, settings: new Map<string, Set<string>>() };

  private constructor(
    readonly config: InstrumentConfig,
    private readonly context: OpenContext,
    private readonly options: SessionOptions,
    private readonly link: Link,
  ) {}

  /** Asks who is there, and changes nothing. */
  static async open(config: InstrumentConfig, context: OpenContext, options: SessionOptions): Promise<Session> {
    const key = resourceKey(config.resource);
    const entry = shared.get(key) ?? { link: newLink(config, options), users: new Set() };
    const session = new Session(config, context, options, entry.link);
    const rival = [...entry.users].find((user) => session.sharesOutputWith(user));
    if (rival)
      throw session.error(`it is the same output as the ${rival.config.role}; give each its own resource or channel`);
    shared.set(key, entry);
    entry.users.add(session);
    try {
      await session.talk(() => Promise.resolve(requireModel(entry.link.identity, config, options)), context);
    } catch (error) {
      await session.close();
      throw error;
    }
    return session;
  }

  get identity(): string {
    return this.link.identity;
  }

  /** Sends the commands, then the queries, and gives the answers. It rejects if the instrument reports an error. */
  async ask<const Q extends readonly Query<unknown>[]>(
    queries: Q,
    options: CallOptions & { readonly after?: readonly string[] } = {},
  ): Promise<Answers<Q>> {
    const texts = queries.map(({ text }) => text);
    return this.talk(async (talk) => {
      if (this.options.select) await choose(talk, this.options.select);
      const replies = await converse(talk, this.options.syntax, options.after ?? [], texts);
      return queries.map((query, index) => answerTo(query, replies[index])) as Answers<Q>;
    }, options);
  }

  /** For an instrument that joins its commands: the reply to each query, or undefined if it has no such command. */
  inquire(queries: readonly string[], options: CallOptions = {}): Promise<(string | undefined)[]> {
    return this.talk((talk) => inquire(talk, this.options.syntax, queries), options);
  }

  /** Sends the commands, and waits for the work that they start. */
  async complete(commands: readonly string[], options: CallOptions): Promise<void> {
    await this.ask([COMPLETE], { ...options, after: commands });
  }

  /** Asks again and again until `done`, all under one deadline. */
  poll<T>(query: Query<T>, done: (answer: T) => boolean, options: CallOptions): Promise<void> {
    return this.talk(async (talk) => {
      while (!done(answerTo(query, await talk.query(query.text)))) await sleep(POLL_MS);
    }, options);
  }

  /** Sends the settings and reads them back. */
  async apply(settings: readonly Setting[], options: CallOptions = {}): Promise<void> {
    await this.confirm(settings, { ...options, after: settings.flatMap(({ commands }) => commands) });
  }

  /** Reads settings back, and rejects unless all are in force. */
  async confirm(
    settings: readonly Setting[],
    options: CallOptions & { readonly after?: readonly string[] } = {},
  ): Promise<void> {
    const replies = await this.repliesTo(settings, options);
    const index = settings.findIndex((setting, each) => !setting.accepts(replies[each]));
    if (index < 0) return;
    this.remembered.settings.clear();
    const { commands, query, complaint } = settings[index];
    const meaning = complaint?.(replies[index]) ?? `"${commands.at(-1) ?? query}" is not in force`;
    const cause = `${meaning}: "${query}" gives "${describeMessage(replies[index], 80)}"`;
    throw Object.assign(this.error(cause), { cause: new Refusal(cause) });
  }

  /**
   * Like `apply`, but what was in force after the last call for this `group` is only read back, and is sent again only
   * if someone has changed it. Tells whether anything was sent.
   */
  async ensure(group: string, settings: readonly Setting[], options: CallOptions = {}): Promise<boolean> {
    const known = this.recall(group);
    const asked = settings.filter((setting) => known.has(signature(setting)) || setting.replacing);
    const replies = asked.length > 0 ? await this.repliesTo(asked, options) : [];
    const after = settings.flatMap((setting) => {
      const found = replies[asked.indexOf(setting)];
      if (known.has(signature(setting)) && setting.accepts(found)) return [];
      return setting.replacing?.(found) ?? setting.commands;
    });
    this.remembered.settings.delete(group);
    const sending = after.length > 0 || asked.some((setting, index) => !setting.accepts(replies[index]));
    if (sending) await this.confirm(settings, { ...options, after });
    this.remember(group, settings);
    return sending;
  }

  /** Notes that these are in force, until a connection is lost or the instrument reports an error. */
  remember(group: string, settings: readonly Setting[]): void {
    this.recall(group);
    this.remembered.settings.set(group, new Set(settings.map(signature)));
  }

  /** It asks the instrument nothing. */
  remembers(group: string, settings: readonly Setting[]): boolean {
    const known = this.recall(group);
    return settings.every((setting) => known.has(signature(setting)));
  }

  /** One query whose reply is bulk data, left for `decode` to read. It does not look at the error queue. */
  fetch<T>(
    query: string,
    decode: (reply: Buffer) => T | undefined,
    options: CallOptions & { readonly after?: readonly string[] } = {},
  ): Promise<T> {
    return this.talk(async (talk) => {
      const { after = [] } = options;
      for (const message of messagesFor(this.options.syntax, after, [query], true)) await talk.write(message);
      const reply = await talk.read();
      const data = decode(reply);
      if (data === undefined) throw nonsense(query, reply);
      return data;
    }, options);
  }

  /** The link itself, for one exchange under the deadline. */
  async talk<T>(work: (talk: Talk) => Promise<T>, { signal, allow = 0 }: CallOptions = {}): Promise<T> {
    if (this.closed) throw this.error('it has been closed');
    const { role, timeout = this.options.timeout } = this.config;
    const seconds = this.failing ? Math.min(timeout, this.options.timeoutAfterFailure ?? timeout) : timeout;
    const options = { role, timeout: seconds + allow, signal, transcript: this.context.transcript };
    try {
      const result = await this.link.exchange(work, options);
      this.failing = false;
      return result;
    } catch (error) {
      this.remembered.settings.clear();
      this.failing ||= !signal?.aborted;
      throw error;
    }
  }

  /** An error that names this instrument. */
  error(cause: string): BenchError {
    return new BenchError(`${this.config.role} (${this.config.resource}): ${cause}`);
  }

  async close(): Promise<void> {
    const key = resourceKey(this.config.resource);
    const entry = shared.get(key);
    if (this.closed || !entry) return;
    this.closed = true;
    entry.users.delete(this);
    if (entry.users.size > 0) return;
    shared.delete(key);
    await this.link.close();
  }

  private sharesOutputWith({ config: other }: Session): boolean {
    const roles = [this.config.role, other.role];
    return roles.includes('gate') && roles.includes('drain') && (this.config.channel ?? 1) === (other.channel ?? 1);
  }

  private recall(group: string): ReadonlySet<string> {
    if (this.remembered.epoch !== this.link.epoch) this.remembered = { epoch: this.link.epoch, settings: new Map() };
    return this.remembered.settings.get(group) ?? new Set();
  }

  private repliesTo(settings: readonly Setting[], options: CallOptions): Promise<string[]> {
    return this.ask(
      settings.map(({ query }) => textFrom(query)),
      options,
    );
  }
}

/** Whether the instrument answered properly and would not take a setting, as opposed to failing. */
export const wasRefused = (error: unknown): boolean => error instanceof BenchError && error.cause instanceof Refusal;

function newLink(config: InstrumentConfig, options: SessionOptions): Link {
  const { syntax } = options;
  return new Link({
    resource: config.resource,
    visa: config.visa,
    lock: config.options?.lock === true,
    terminator: syntax.terminator,
    async greet(talk) {
      const identity = describeMessage(await talk.query(syntax.identityQuery), 200);
      requireModel(identity, config, options);
      if (syntax.clearErrors) await talk.write(syntax.clearErrors);
      else if (syntax.errorQuery) await talk.query(syntax.errorQuery);
      return identity;
    },
  });
}

function requireModel(identity: string, { driver }: InstrumentConfig, { models }: SessionOptions): void {
  if (identity.search(models) >= 0) return;
  throw new BenchError(
    `it says it is "${identity}", which ${driver} does not drive; check the driver and the resource`,
  );
}

const signature = ({ commands, query }: Setting): string => [...commands, query].join('\n');
