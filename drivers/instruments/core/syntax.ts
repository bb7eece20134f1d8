import { nonsense, unquoted } from './queries.js';

/** How a command language puts messages together and reports errors. */
export interface Syntax {
  /** Makes one message of several parts. Without it, each part is a message of its own. */
  join?(commands: readonly string[], queries: readonly string[]): string;
  /** Between the answers in the reply to a joined message. */
  readonly separator: string;
  readonly terminator?: string;
  /** Empties the error queue, and touches no setting. */
  readonly clearErrors?: string;
  readonly identityQuery: string;
  /** Takes the oldest error off the queue. */
  readonly errorQuery: string;
  /** Undefined when the queue is empty. Throws on any reply that is neither. */
  errorIn(reply: string): string | undefined;
}

/** For instruments that take one command a line. */
export const SCPI_UNJOINED: Syntax = {
  separator: ';',
  clearErrors: '*CLS',
  identityQuery: '*IDN?',
  errorQuery: 'SYST:ERR?',
  errorIn(reply) {
    // The standard puts the text in quotes, and Copper Mountain does not.
    const match = /^([+-]?\d+) *, *(".*"|'.*'|[a-z].*)$/i.exec(reply);
    if (!match) throw nonsense('SYST:ERR?', reply);
    return Number(match[1]) === 0 ? undefined : `${Number(match[1])}, ${unquoted(match[2])}`;
  },
};

export const SCPI: Syntax = {
  ...SCPI_UNJOINED,
  // The colon takes each part back to the root of the command tree.
  join: (commands, queries) =>
    [...commands, ...queries].map((part, index) => (index === 0 || part.startsWith('*') ? part : `:${part}`)).join(';'),
};
