import type { Observation } from '../../checks/check.js';
import type { Connection } from '../../kit/connection.js';
import type { Network, SwitchTerms } from '../../rf/network.js';

export interface KeptSweep {
  readonly connection: Connection;
  readonly raw: Network;
  readonly switchTerms?: SwitchTerms;
  readonly values?: Observation['values'];
}

/** Sweeps of standards that need not be taken again, until one of the standards is in doubt. */
export class KeptSweeps {
  private readonly sweeps = new Map<string, KeptSweep>();

  async get(key: string, measure: () => Promise<KeptSweep>): Promise<KeptSweep> {
    const sweep = this.sweeps.get(key) ?? (await measure());
    this.sweeps.set(key, sweep);
    return sweep;
  }

  forget(doubted: (connection: Connection) => boolean): void {
    for (const [key, { connection }] of this.sweeps) if (doubted(connection)) this.sweeps.delete(key);
  }
}
