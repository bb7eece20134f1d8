import { resourceKey } from '../../transports/resource.js';
import { textFrom, type Setting } from '../core/queries.js';
import type { Session } from '../core/session.js';

/** The supply drops the drain after `delay` seconds of silence. It hears from us at least every `feed` seconds. */
const SECONDS = { delay: 10, feed: 2.5 };

/** A timer in the supply that switches its outputs off when no computer talks to it. */
export interface WatchdogCommands {
  arm(seconds: number): readonly Setting[];
  readonly disarm: Setting;
  /** Whether it would drop an output other than this one. */
  dropsOthers(session: Session): Promise<boolean>;
}

/** The gate supplies that this process has open. */
export const openGates = new Set<Session>();

/** Keeps a drain supply's watchdog armed and fed while the output is on. */
export class Watchdog {
  private feeder?: NodeJS.Timeout;

  constructor(
    private readonly session: Session,
    private readonly commands: WatchdogCommands,
  ) {}

  /** One that would take the gate along is switched off instead. */
  async arm(): Promise<void> {
    const { session, commands } = this;
    const frame = resourceKey(session.config.resource);
    const holdsGate = [...openGates].some(({ config }) => resourceKey(config.resource) === frame);
    if (holdsGate || (await commands.dropsOthers(session))) return session.apply([commands.disarm]);
    await session.apply(commands.arm(SECONDS.delay));
    // A link that has failed is reported by the next reading.
    const feed = (): void => void session.ask([textFrom(commands.disarm.query)]).catch(() => undefined);
    this.feeder ??= setInterval(feed, 1000 * SECONDS.feed).unref();
  }

  /** Other traffic feeds it just as well. */
  fed(): void {
    this.feeder?.refresh();
  }

  /** The output is off by now, so a failure does no harm: the next power-up clears the trip. */
  async disarm(): Promise<void> {
    if (!this.feeder) return;
    this.abandon();
    await this.session.apply([this.commands.disarm]).catch(() => undefined);
  }

  /** Leaves it to drop an output that is still on. */
  abandon(): void {
    clearInterval(this.feeder);
    this.feeder = undefined;
  }
}
