import { ErrorQueue, hardwareError, illegalValue, undefinedHeader, type SimulatedInstrument } from '../dialect.js';
import { patternOf, unitsOf, type MessageUnit } from './message.js';
import { ACCEPTED, kept, showReal, whole, type Call, type Command, type Commands, type Reply } from './settings.js';

/** Bits of the event status register and of the status byte. */
const [OPERATION_COMPLETE, EXECUTION_ERROR, COMMAND_ERROR, ERROR_WAITING] = [1, 16, 32, 4];

const KNOWN_HEADERS = 1000;

interface Found {
  readonly command: Command;
  readonly suffixes: readonly number[];
}

export interface ScpiDefinition {
  readonly identity: string;
  /** Makes the commands, with every setting at its default. `*RST` calls it again. */
  readonly commands: (instrument: ScpiInstrument) => Commands;
  /** What else `*RST` does. */
  readonly reset?: () => void;
  /** What else `*CLS` does. */
  readonly clearStatus?: () => void;
  /** Every command that is not a query runs inside this. */
  readonly change?: (alter: () => void) => void;
  /** Settles when an operation that runs in the background has ended. */
  readonly pending?: () => Promise<unknown>;
  /** False where a message may hold only one command. */
  readonly joins?: boolean;
  readonly singleClient?: boolean;
}

function bytesOf(reply: Reply): Buffer {
  if (typeof reply === 'boolean') return Buffer.from(reply ? '1' : '0');
  if (typeof reply === 'number') return Buffer.from(showReal(reply));
  return typeof reply === 'string' ? Buffer.from(reply, 'latin1') : reply;
}

function joined(replies: readonly Reply[], separator: string): Buffer {
  return Buffer.concat(replies.flatMap((reply) => [Buffer.from(separator), bytesOf(reply)]).slice(1));
}

/** `(@1,3:5)` is 1, 3, 4 and 5. */
function channelsIn(list: string): number[] {
  if (!/^\(@ *\d{1,4}( *[,:] *\d{1,4})* *\)$/.test(list)) throw illegalValue();
  return list
    .slice(2, -1)
    .split(',')
    .flatMap((range) => {
      const [first, last = first] = range.split(':').map(Number);
      return Array.from({ length: Math.max(0, last - first + 1) }, (_, index) => first + index);
    });
}

/** The parser, error queue and common commands that every SCPI instrument has. */
export class ScpiInstrument implements SimulatedInstrument {
  readonly singleClient?: boolean;
  readonly errors = new ErrorQueue();
  private table: (readonly [RegExp, Command])[] = [];
  /** A driver asks the same few dozen things after every sweep. */
  private readonly known = new Map<string, Found>();
  private events = 0;

  constructor(private readonly definition: ScpiDefinition) {
    this.singleClient = definition.singleClient;
    this.build();
  }

  handle(message: Buffer): Promise<Buffer | undefined> {
    return this.execute(message, () => true);
  }

  refuse(message: Buffer): Promise<Buffer | undefined> {
    this.report(hardwareError());
    return this.execute(message, ({ isQuery }) => isQuery);
  }

  statusByte(): number {
    return this.errors.length > 0 ? ERROR_WAITING : 0;
  }

  reset(): void {
    this.definition.reset?.();
    this.build();
  }

  private async execute(message: Buffer, wanted: (unit: MessageUnit) => boolean): Promise<Buffer | undefined> {
    const replies: Reply[] = [];
    try {
      if (this.definition.joins === false && [...unitsOf(message)].length > 1) throw undefinedHeader();
      for (const unit of unitsOf(message)) {
        if (!wanted(unit)) continue;
        const [command, calls] = this.find(unit);
        const results = await this.perform(command, calls, unit.isQuery).catch((error: unknown) => this.report(error));
        if (results && unit.isQuery) replies.push(joined(results, ','));
      }
    } catch (error) {
      // The rest of a message is lost after a part that cannot be parsed.
      this.report(error);
    }
    return replies.length > 0 ? joined(replies, ';') : undefined;
  }

  private report(error: unknown): undefined {
    const { code } = this.errors.add(error);
    this.events |= code <= -100 && code > -200 ? COMMAND_ERROR : EXECUTION_ERROR;
  }

  private find({ header, isQuery, args }: MessageUnit): [Command, Call[]] {
    const key = isQuery ? `${header}?` : header;
    const found = this.known.get(key) ?? this.lookUp(header, isQuery);
    if (this.known.size < KNOWN_HEADERS) this.known.set(key, found);
    const { command, suffixes } = found;
    const list = args.at(-1);
    if (!list?.startsWith('(@')) return [command, [{ args, suffixes }]];
    return [command, channelsIn(list).map((channel) => ({ args: args.slice(0, -1), suffixes, channel }))];
  }

  private lookUp(header: string, isQuery: boolean): Found {
    for (const [pattern, command] of this.table) {
      const match = (isQuery ? command.query : command.set) && pattern.exec(header);
      if (match) return { command, suffixes: match.slice(1).map((digits: string | undefined) => Number(digits ?? 1)) };
    }
    throw undefinedHeader();
  }

  private async perform({ set, query }: Command, calls: readonly Call[], isQuery: boolean): Promise<Reply[]> {
    const { change = (alter) => alter() } = this.definition;
    const replies: Reply[] = [];
    for (const call of calls) {
      let done: unknown;
      if (isQuery && query) replies.push(await query(call));
      else change(() => (done = set?.(call)));
      await done;
    }
    return replies;
  }

  private build(): void {
    const commands = [...Object.entries(this.definition.commands(this)), ...Object.entries(this.common())];
    this.known.clear();
    this.table = commands.map(([notation, command]) => [patternOf(notation), command]);
  }

  private common(): Commands {
    const { identity, pending = () => Promise.resolve() } = this.definition;
    const takeEvents = (): string => {
      const { events } = this;
      this.events = 0;
      return `${events}`;
    };
    const nextError = (): string => {
      const { code, message } = this.errors.next();
      return `${code < 0 ? '' : '+'}${code},"${message}"`;
    };
    return {
      '*IDN': { query: () => identity },
      '*RST': { set: () => this.reset() },
      '*CLS': { set: () => [this.errors.clear(), takeEvents(), this.definition.clearStatus?.()] },
      '*OPC': {
        set: () => void pending().then(() => (this.events |= OPERATION_COMPLETE)),
        query: () => pending().then(() => '1'),
      },
      '*WAI': { set: pending },
      '*ESR': { query: takeEvents },
      '*STB': { query: () => `${this.statusByte()}` },
      '*ESE': kept(whole(0, 255), 0),
      '*SRE': kept(whole(0, 255), 0),
      '*TST': { query: () => '0' },
      'STATus:PRESet': ACCEPTED,
      'SYSTem:ERRor[:NEXT]': { query: nextError },
      'SYSTem:ERRor:COUNt': { query: () => `+${this.errors.length}` },
    };
  }
}
