// The hands that a visit needs: a person's, a switch's, the simulator's, or none.
import type { SimulatorConnector } from '../../drivers/simulator/connector.js';
import { formatValue } from '../base/format.js';
import type { Bench, Target } from '../bench/bench.js';
import type { LiveBenchDescription } from '../bench/description.js';
import { switchPathTo } from '../bench/operator.js';
import type { Terminal } from '../bias/path.js';
import type { Connection } from '../kit/connection.js';
import type { Kit } from '../kit/kit.js';
import type { Operator } from '../steps/common/context.js';
import type { TrialSettings } from './settings.js';

const SKIP = 'skip';
const FIXTURE: Target = { kind: 'device', serial: 'none' };

/** A visit needs no kit. The simulator takes this one as its word for what a thru is. */
export function standardsTarget(connection: Connection, thru: string): Target {
  const standards = new Map([[thru, { name: thru, type: 'thru' as const, delay: 0 }]]);
  const kit: Kit = { name: 'thru', z0: 50, medium: { epsEff: 1 }, referencePlane: 'thru-center', standards };
  return { kind: 'standards', connection, kit };
}

export interface Hands {
  /** Absent when nobody attends. */
  readonly operator?: Operator;
  readonly simulator?: SimulatorConnector;
}

export class Technician {
  /** Whether a person has put anything where the device goes. */
  private fixtureUsed = false;

  constructor(
    private readonly bench: Bench,
    private readonly description: LiveBenchDescription,
    private readonly settings: TrialSettings,
    private readonly hands: Hands,
    private readonly signal: AbortSignal,
  ) {}

  /** False if nobody can make the connection, or the operator would rather not. */
  async connect(target: Target, instruction: string): Promise<boolean> {
    const { connections } = this.description;
    const switched = typeof connections === 'string' ? connections === 'simulator' : switchPathTo(connections, target);
    await this.bench.makeSafe();
    if (!switched) {
      if ((await this.ask(instruction, ['done', SKIP])) !== 'done') return false;
      this.fixtureUsed = true;
    }
    await this.bench.connector.connect(target, this.signal);
    return true;
  }

  async emptyFixture(): Promise<void> {
    await this.bench.makeSafe();
    if (this.hands.simulator) return this.hands.simulator.emptyFixture();
    if (this.fixtureUsed) await this.ask('Put the cables back on the fixture, and leave the fixture empty.');
    this.fixtureUsed = false;
    await this.bench.connector.connect(FIXTURE, this.signal);
  }

  /** The voltage at a terminal of the fixture, if anything can measure it. A person picks the nearest of `expected`. */
  async voltageAt(terminal: Terminal, expected: readonly number[]): Promise<number | undefined> {
    const value = this.settings.voltmeters[terminal];
    if (value !== undefined) return this.bench.auxiliary?.read(value, this.signal);
    if (this.hands.simulator) return this.hands.simulator.voltageAt(terminal);
    const [choices, most] = [expected.map(String), formatValue(Math.max(...expected.map(Math.abs)), 'V')];
    const text =
      `The empty fixture has ${most} on it at most. Put a voltmeter's black lead on its ground and the red lead on its ` +
      `${terminal} contact. How many volts does it read?`;
    const answer = await this.ask(text, [SKIP, ...choices]);
    return answer === undefined || answer === SKIP ? undefined : Number(answer);
  }

  private async ask(text: string, choices?: readonly string[]): Promise<string | undefined> {
    return this.hands.operator?.ask({ text, choices }, this.signal);
  }
}
