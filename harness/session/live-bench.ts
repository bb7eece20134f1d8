import { defer, startWith, Subject, type Observable } from 'rxjs';
import { supplyCapabilities } from '../../drivers/catalogue.js';
import { openAnalyser, type OpenContext } from '../../drivers/index.js';
import { isSimulated } from '../../drivers/simulator/identity.js';
import { BenchError, messageOf } from '../base/errors.js';
import {
  UnsafeBench,
  type Bench,
  type BenchEvent,
  type BenchIdentity,
  type Clock,
  type Instruments,
} from '../bench/bench.js';
import { instrumentsOf, type InstrumentConfig, type LiveBenchDescription } from '../bench/description.js';
import type { Analyser, Instrument } from '../bench/instruments.js';
import { BiasController } from '../bias/controller.js';
import { TERMINALS, type BiasPath, type Feed, type Terminal } from '../bias/path.js';
import { endsWithin, wallClock } from '../bias/waiting.js';
import { GuardianClient } from '../guardian/client.js';
import { holdSupplies, releaseSupplies, type SupplyLine } from '../guardian/held-supply.js';
import { lockInstruments } from '../guardian/lock.js';
import { openTranscript } from '../guardian/transcript.js';
import type { Action } from '../roles/actions.js';
import { byRole, leaveSafe, ROLES } from '../roles/index.js';
import type { RoleName } from '../roles/role.js';

const CLOSING_SECONDS = 5;

export interface LiveBenchOptions {
  readonly uses: Readonly<Partial<Record<RoleName, boolean>>>;
  /** What will be asked of the bench, for a role that opens only some of its instruments. */
  readonly actions?: readonly Action[];
  /** That of a simulator inside this process, which stops when the process does and so needs no powering down. */
  readonly clock?: Clock;
  /** Its folder must exist. */
  readonly transcriptFile?: string;
  /** Aborts the opening, though never a power-down. */
  readonly signal?: AbortSignal;
  /** A Node command line that the guardian starts once it has powered down after this process's death. */
  readonly onAbandoned?: readonly string[];
  /** Hears the notices of an opening that fails and of the closing, since no bench is left to tell of them. */
  readonly onUnheard?: (notice: BenchEvent) => void;
  /** For commissioning, which works the instruments with no plan. */
  readonly onHeld?: (held: HeldBench) => void;
}

/** What lies behind an open bench. Whoever energises the supplies through `path` must tell the guardian, and power down. */
export interface HeldBench {
  readonly guardian: GuardianClient;
  readonly controller: BiasController;
  readonly path?: BiasPath;
  readonly analyser?: Analyser;
}

/** Locks and opens a bench's instruments, and leaves the fixture safe however it was found. */
export async function openLiveBench(description: LiveBenchDescription, options: LiveBenchOptions): Promise<Bench> {
  const opening = new LiveBench(description, options);
  try {
    return await opening.open();
  } catch (error) {
    await opening
      .close()
      .catch((failure: unknown) => {
        if (failure instanceof UnsafeBench) throw failure;
      })
      .finally(() => opening.unheard.forEach((notice) => options.onUnheard?.(notice)));
    throw error;
  }
}

class LiveBench {
  private readonly events = new Subject<BenchEvent>();
  /** Notices from before anybody listened. */
  readonly unheard: BenchEvent[] = [];
  private readonly identities: Record<string, BenchIdentity['instruments'][string]> = {};
  /** In the order in which things were taken. */
  private readonly releases: (() => Promise<void>)[] = [];
  private readonly instruments: Instrument[] = [];
  private context: OpenContext = {};
  private controller?: BiasController;
  private path?: BiasPath;
  private closing?: Promise<void>;

  constructor(
    private readonly description: LiveBenchDescription,
    private readonly options: LiveBenchOptions,
  ) {}

  async open(): Promise<Bench> {
    const { description } = this;
    const { uses, signal, actions = [], clock = wallClock } = this.options;
    const { name, limits, powerPath } = description;
    const guardian = await this.takeBench();
    // Neither waits for the other: a live bench is powered down even if its analyser is dead.
    const opening = this.openAnalyser();
    opening.catch(() => undefined);
    const controller = await this.takeOverSupplies(guardian, opening, clock).finally(() =>
      opening.catch(() => undefined),
    );
    const analyser = await opening;
    this.options.onHeld?.({ guardian, controller, path: this.path, analyser });
    const shared = {
      ...{ description, actions, clock, controller, analyser, context: this.context },
      keep: this.keep.bind(this),
      warn: (text: string) => this.emit({ type: 'notice', level: 'warning', text }),
    };
    const opened = new Map<RoleName, Instruments[RoleName]>();
    for (const role of ROLES) {
      signal?.throwIfAborted();
      opened.set(role.name, await role.open({ ...shared, isUsed: uses[role.name] ?? false }));
    }
    signal?.throwIfAborted();

    const simulated = Object.values(this.identities).some(({ identity }) => isSimulated(identity));
    return {
      identity: { name, source: simulated ? 'simulator' : 'bench', instruments: this.identities },
      clock,
      events: this.listen(),
      ...byRole((role) => opened.get(role.name)),
      limits,
      powerPath,
      makeSafe: () => controller.makeSafe(),
      close: () => this.close(),
    };
  }

  close(): Promise<void> {
    return (this.closing ??= this.shutDown().finally(async () => {
      for (const release of this.releases.toReversed()) await release();
      this.events.complete();
    }));
  }

  /** A relay may be what holds the gate, so safe settings are written only once the drain is confirmed down. */
  private async shutDown(): Promise<void> {
    try {
      await this.controller?.retire(new BenchError('The bench has been closed.'));
    } finally {
      await Promise.all(this.instruments.map((instrument) => endsWithin(CLOSING_SECONDS, instrument.close())));
    }
    if (!this.controller) return;
    const failures = await leaveSafe(instrumentsOf(this.description), this.context);
    // An instrument that this run never used may well be switched off.
    const ofUsed = failures.filter(({ role }) => Object.hasOwn(this.identities, role));
    for (const { text } of failures.filter((each) => !ofUsed.includes(each))) {
      this.options.onUnheard?.({ type: 'notice', level: 'warning', text });
    }
    if (ofUsed.length > 0) throw new BenchError(ofUsed.map(({ text }) => text).join('\n'));
  }

  private async takeBench(): Promise<GuardianClient> {
    const { instruments } = this.description;
    const { transcriptFile, onAbandoned, signal, clock } = this.options;
    const { vna, gate, drain } = instruments;
    const configs = instrumentsOf(this.description);
    signal?.throwIfAborted();
    const lock = await lockInstruments(configs);
    const transcript = openTranscript(transcriptFile);
    this.releases.push(
      () => lock.release(),
      () => transcript.close(),
    );
    this.context = { transcript: transcript.write };

    const guardian = new GuardianClient((reason) => void this.controller?.retire(reason).catch(() => undefined));
    this.releases.push(() => guardian.dismiss());
    transcript.write(`guardian ! started as process ${guardian.pid}`);
    const supplies = gate && drain && { gate, drain };
    const inProcess = clock !== undefined;
    await guardian.takeCharge({
      instruments: configs,
      supplies,
      analyser: vna,
      inProcess,
      transcriptFile,
      onAbandoned,
    });
    return guardian;
  }

  /** A plan that does not use the analyser still wants its RF off, but can do without it. */
  private async openAnalyser(): Promise<Analyser | undefined> {
    const { instruments, powerPath } = this.description;
    const { vna } = instruments;
    if (!vna) return undefined;
    try {
      const analyser = this.keep(vna, await openAnalyser(vna, this.context));
      await analyser.setRf(false);
      return analyser;
    } catch (error) {
      if (this.options.uses.analyser || powerPath.amplifier || !(error instanceof BenchError)) throw error;
      this.emit({ type: 'notice', level: 'warning', text: `RF could not be confirmed off. ${messageOf(error)}` });
      return undefined;
    }
  }

  private async takeOverSupplies(
    guardian: GuardianClient,
    analyser: Promise<Analyser | undefined>,
    clock: Clock,
  ): Promise<BiasController> {
    const lines = this.supplyLines(guardian);
    const path = (this.path = lines && (await this.biasPath(lines, clock)));
    const controller = new BiasController({
      path,
      setRf: async (on) => (await analyser)?.setRf(on),
      declare: (hazard) => guardian.declare(hazard),
      emit: (event) => this.emit(event),
    });
    this.controller = controller;
    await controller.adopt(analyser);
    for (const terminal of TERMINALS) {
      const config = this.description.instruments[terminal];
      if (config && lines) this.identify(config, await lines[terminal].identify());
    }
    return controller;
  }

  /** They are opened even for a plan with no bias, since nobody may be asked to touch a fixture that was left live. */
  private supplyLines(guardian: GuardianClient): Record<Terminal, SupplyLine> | undefined {
    const { gate, drain } = this.description.instruments;
    if (!gate || !drain) return undefined;
    const own = holdSupplies({ gate, drain }, this.context);
    this.releases.push(() => releaseSupplies(own));
    return { gate: guardian.supply('gate', own.gate), drain: guardian.supply('drain', own.drain) };
  }

  private async biasPath(lines: Record<Terminal, SupplyLine>, clock: Clock): Promise<BiasPath> {
    const { instruments, limits, biasResistance } = this.description;
    const tolerated = [limits.biasTee, ...(limits.ports ?? [])].map((part) => part?.voltage ?? Infinity);
    const feed = async (terminal: Terminal): Promise<Feed> => {
      const { minVoltage, maxVoltage, maxCurrent } = await supplyCapabilities(instruments[terminal]!);
      return {
        resistance: biasResistance[terminal],
        traits: instruments[terminal]!.traits,
        maxVoltage: Math.min(terminal === 'gate' ? -minVoltage : maxVoltage, ...tolerated),
        maxCurrent: Math.min(maxCurrent, limits.biasTee?.current ?? Infinity),
      };
    };
    return { ...lines, clock, feeds: { gate: await feed('gate'), drain: await feed('drain') } };
  }

  private keep<T extends Instrument>(config: InstrumentConfig, instrument: T): T {
    this.identify(config, instrument.identity);
    this.instruments.push(instrument);
    return instrument;
  }

  private identify({ role, driver }: InstrumentConfig, identity: string): void {
    this.identities[role] = { driver, identity };
  }

  private emit(event: BenchEvent): void {
    if (this.events.observed) this.events.next(event);
    else if (event.type === 'notice') this.unheard.push(event);
  }

  private listen(): Observable<BenchEvent> {
    return defer(() => this.events.pipe(startWith(...this.unheard.splice(0))));
  }
}
