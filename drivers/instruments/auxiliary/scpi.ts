import type { AuxiliaryDriver } from '../core/driver.js';
import { nonsense } from '../core/queries.js';
import { Session } from '../core/session.js';
import type { Syntax } from '../core/syntax.js';

/** In seconds. */
const TIMEOUT = 5;
/** Not every instrument has an error queue, and one that lacks it may choke on being asked. */
const BARE: Syntax = { separator: ';', identityQuery: '*IDN?', errorQuery: '', errorIn: () => undefined };
const NUMBER = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;
const STATES: Readonly<Record<string, number>> = { ON: 1, OFF: 0 };

/** Any instrument, through the commands that the bench file gives. */
const scpi: AuxiliaryDriver = {
  kind: 'auxiliary',
  async open(config, context) {
    const session = await Session.open(config, context, { syntax: BARE, timeout: TIMEOUT, models: /^/ });
    const commandOf = (name: string, key: 'read' | 'write'): string => String(config.values![name][key]);
    return {
      identity: session.identity,
      close: () => session.close(),
      read(name, signal) {
        const query = commandOf(name, 'read');
        return session.talk(async (talk) => numberIn(await talk.query(query), query), { signal });
      },
      write(name, setting, signal) {
        const command = commandOf(name, 'write').replaceAll('{}', String(setting));
        // A reply that is left unread would be taken for the next reading.
        return session.talk(
          async (talk) => void (await (command.includes('?') ? talk.query(command) : talk.write(command))),
          { signal },
        );
      },
    };
  },
};

function numberIn(reply: string, query: string): number {
  const text = reply.replace(/^"(.*)"$/, '$1').toUpperCase();
  if (Object.hasOwn(STATES, text)) return STATES[text];
  if (NUMBER.test(text)) return Number(text);
  throw nonsense(query, reply);
}

export default scpi;
