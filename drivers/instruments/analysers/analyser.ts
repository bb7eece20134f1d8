import { formatValue } from '../../../harness/base/format.js';
import type { AnalyserSurvey, CheckedAnalyser } from '../../../harness/bench/analyser-checks.js';
import type { Analyser, Sweep, UploadTerms, WaveRequest, Waves } from '../../../harness/bench/instruments.js';
import { newNetwork, type Network, type SwitchTerms } from '../../../harness/rf/network.js';
import { newTrace, type Trace } from '../../../harness/rf/trace.js';
import { Turns } from '../../transports/turns.js';
import type { AnalyserDriver } from '../core/driver.js';
import { flagFrom, type Setting } from '../core/queries.js';
import { refusalsAmong } from '../core/refusals.js';
import { Session } from '../core/session.js';
import { SCPI } from '../core/syntax.js';
import type { AnalyserCommands, AnalyserDialect, Parameter } from './dialect.js';
import { stuckReceivers } from './harmonics.js';
import { referenceWave, settingsOf, sParameters, sweepAllowance, sweepSetup, toneSetup } from './setups.js';
import { SWITCH_TERMS, WAVES, type Setup } from './setups.js';
import { examine, ownCalibration, type Examined } from './survey.js';

/** In seconds. All that follows a failure is the power-down, whose attempts must not each wait a whole timeout. */
const TIMEOUTS = { timeout: 10, timeoutAfterFailure: 2 };
/** The coarsest frequency list seen has six digits. */
const FREQUENCY_TOLERANCE = 1e-5;

export function analyserDriver(dialect: AnalyserDialect): AnalyserDriver {
  const { models, capabilities, syntax = SCPI } = dialect;
  return {
    kind: 'analyser',
    capabilities,
    async open(config, context) {
      const session = await Session.open(config, context, { models, syntax, ...TIMEOUTS });
      const objection = dialect.objectionTo?.(session.identity);
      if (!objection) return new DialectAnalyser(session, dialect.commands(session), dialect);
      await session.close();
      throw session.error(objection);
    },
  };
}

class DialectAnalyser implements CheckedAnalyser {
  readonly identity: string;
  readonly rfIsOn?: Analyser['rfIsOn'];
  readonly switchTerms?: Analyser['switchTerms'];
  readonly waves?: Analyser['waves'];
  readonly loadCalibration?: Analyser['loadCalibration'];
  readonly referenceLevels?: CheckedAnalyser['referenceLevels'];
  private found?: Examined;
  private readonly turns = new Turns();
  private readonly underWay = new Set<AbortController>();
  private configured?: { readonly sweep: Sweep; readonly ports: number };
  private knownFrequencies?: Float64Array;
  private lastPower = Infinity;
  private sweeping = false;

  constructor(
    private readonly session: Session,
    private readonly commands: AnalyserCommands,
    private readonly dialect: AnalyserDialect,
  ) {
    this.identity = session.identity;
    const rf = commands.rf?.(true);
    if (rf) this.rfIsOn = async () => (await session.ask([flagFrom(rf.query)]))[0];
    if (commands.receivers)
      this.referenceLevels = (tone, signal) => this.run((stop) => this.readLevels(tone, stop), signal);
    if (dialect.capabilities.switchTerms && commands.receivers !== false)
      this.switchTerms = (signal) => this.run((stop) => this.readSwitchTerms(stop), signal);
    if (commands.tone) this.waves = (request, signal) => this.run((stop) => this.readWaves(request, stop), signal);
    if (commands.loadCalibration)
      this.loadCalibration = (name, terms) => this.run((stop) => this.upload(name, terms, stop));
  }

  configure(sweep: Sweep, ports: number, signal?: AbortSignal): Promise<void> {
    return this.run(async (stop) => {
      this.requireAble(sweep, ports);
      const { ports: fitted = ports } = await this.examined(stop);
      if (ports > fitted) throw this.session.error(`it has ${fitted} ports, and ${ports} are needed`);
      this.configured = { sweep, ports };
      await this.prepare(this.setupFor(), stop, { afresh: true });
    }, signal);
  }

  survey(signal?: AbortSignal): Promise<AnalyserSurvey> {
    return this.run(async (stop) => {
      const { options, ports, noHarmonics, leftovers, absent } = await this.examined(stop);
      const calibration = await ownCalibration(this.session, this.commands, { signal: stop });
      return { options, ports, noHarmonics, leftovers: [...leftovers, ...calibration], absent };
    }, signal);
  }

  trySettings(sweep: Sweep, tone: WaveRequest, signal?: AbortSignal): Promise<string[]> {
    return this.run((stop) => this.tryEach(sweep, tone, stop), signal);
  }

  /** Switching off waits for nothing: whatever is under way or waiting is abandoned. */
  async setRf(on: boolean): Promise<void> {
    const { abort } = this.commands;
    const rf = this.commands.rf?.(on);
    if (on) return this.run(async (signal) => rf && this.session.apply([rf], { signal }));
    for (const work of this.underWay) work.abort(this.session.error('RF was switched off during a measurement'));
    const stop = abort && (this.sweeping || !rf) ? [abort] : [];
    await this.session.confirm(rf ? [rf] : [], { after: [...(rf?.commands ?? []), ...stop] });
    this.sweeping = false;
  }

  sweep(signal?: AbortSignal): Promise<Network> {
    return this.run(async (stop) => {
      const setup = this.setupFor();
      const traces = await this.measure(setup, stop);
      const network = newNetwork(await this.frequencies(setup, stop), this.inForce().ports);
      for (const [entry, trace] of traces.entries()) {
        for (let from = 0, to = 2 * entry; from < trace.length; from += 2, to += 2 * traces.length) {
          network.s[to] = trace[from];
          network.s[to + 1] = trace[from + 1];
        }
      }
      return network;
    }, signal);
  }

  close(): Promise<void> {
    for (const work of this.underWay) work.abort(this.session.error('it was closed during a measurement'));
    return this.session.close();
  }

  private async readSwitchTerms(signal: AbortSignal): Promise<SwitchTerms> {
    // The analyser's own calibration has already taken the switch terms out of corrected data.
    const { corrected } = this;
    const setup = this.setupFor(corrected ? undefined : SWITCH_TERMS);
    const traces = await this.measure(setup, signal);
    const [forward, reverse] = corrected ? SWITCH_TERMS.map(() => newTrace(setup.acquisition.points)) : traces;
    return { frequencies: await this.frequencies(setup, signal), forward, reverse };
  }

  private async readWaves(request: WaveRequest, signal: AbortSignal): Promise<Waves> {
    const { frequency, harmonics, sourcePort } = request;
    const { noHarmonics } = await this.examined(signal);
    if (harmonics > 1 && noHarmonics) throw this.session.error(`it ${noHarmonics}`);
    const [a1, b1, a2, b2] = WAVES.map(() => newTrace(harmonics).fill(NaN));
    for (let index = 0; index < harmonics; index++) {
      const traces = await this.measure(toneSetup(this.commands, request, index + 1), signal);
      const deafPort = index > 0 && this.commands.receiversFollowSource ? sourcePort : null;
      for (const [which, wave] of [a1, b1, a2, b2].entries()) {
        if (Math.floor(which / 2) !== deafPort) wave.set(traces[which], 2 * index);
      }
    }
    const frequencies = Float64Array.from({ length: harmonics }, (_, index) => (index + 1) * frequency);
    const waves = { frequencies, a1, b1, a2, b2 };
    // The lines of a comb generator may well be equal.
    const stuck = sourcePort === null ? undefined : stuckReceivers(waves);
    if (!stuck) return waves;
    throw this.session.error(
      `port ${stuck.port} reads the same at harmonic ${stuck.harmonic} as at the fundamental, so its receivers did not move`,
    );
  }

  private async readLevels(tone: WaveRequest | undefined, signal: AbortSignal): Promise<Map<number, number>> {
    await this.examined(signal);
    const ports = tone ? [tone.sourcePort ?? 0] : [0, 1].slice(0, this.inForce().ports);
    const setup = tone ? toneSetup(this.commands, tone, 1) : this.setupFor();
    const parameters = ports.map(referenceWave);
    const acquisition = { ...setup.acquisition, parameters, averages: 1, corrected: false, levels: true };
    const traces = await this.measure({ ...setup, acquisition }, signal);
    return new Map(traces.map((trace, index) => [ports[index], highestLevel(trace)]));
  }

  private async tryEach(sweep: Sweep, tone: WaveRequest, signal: AbortSignal): Promise<string[]> {
    const { session, commands } = this;
    const { kept, noHarmonics } = await this.examined(signal);
    const setups = [
      this.setupFor(undefined, { sweep, ports: 2 }),
      ...(this.switchTerms && !this.corrected ? [this.setupFor(SWITCH_TERMS, { sweep, ports: 2 })] : []),
      ...(commands.tone ? (noHarmonics ? [1] : [1, 2]).map((harmonic) => toneSetup(commands, tone, harmonic)) : []),
    ];
    const settings = setups.flatMap((setup) => [commands.power(setup.power), ...settingsOf(commands, setup)]);
    // Whatever comes of this, the next measurement sets itself up afresh.
    for (const group of ['neutral', 'measurement']) session.remember(group, []);
    [this.knownFrequencies, this.lastPower] = [undefined, Infinity];
    return refusalsAmong(session, [...kept, ...settings], signal);
  }

  private async upload(name: string, terms: UploadTerms, signal: AbortSignal): Promise<void> {
    // A calibration can only be switched on for S-parameters.
    const setup = this.setupFor(sParameters(this.inForce().ports, 's'));
    const traces = [...Object.values(terms.forward), ...Object.values(terms.reverse)];
    if (!traces.every((trace) => trace.length === 2 * setup.acquisition.points && trace.every(Number.isFinite))) {
      throw this.session.error('the calibration does not have a finite value at each frequency of the sweep');
    }
    await this.prepare(setup, signal, { afresh: true });
    // Loading switches the analyser's correction on, so the next sweep has to set itself up again.
    this.session.remember('measurement', []);
    const plainName = name.replace(/\W+/g, '_').replace(/^(?![a-z])/i, 'cal_');
    await this.commands.loadCalibration?.(plainName.slice(0, 60), terms, { signal });
  }

  private get corrected(): boolean {
    return this.session.config.corrected === true;
  }

  private async examined(signal: AbortSignal): Promise<Examined> {
    return (this.found ??= await examine(this.session, this.commands, { signal }));
  }

  /** Beyond two ports there are no switch terms to agree with, so the analyser's own S-parameters are taken. */
  private setupFor(parameters?: readonly Parameter[], { sweep, ports } = this.inForce()): Setup {
    const { commands, corrected } = this;
    const kind = commands.ratios && !corrected && ports <= 2 ? 'ratio' : 's';
    return sweepSetup(commands, sweep, { parameters: parameters ?? sParameters(ports, kind), corrected });
  }

  /** Puts a set-up in force, and gives its settings. */
  private async prepare(setup: Setup, signal: AbortSignal, { afresh = false } = {}): Promise<Setting[]> {
    const { session, commands } = this;
    const { kept } = await this.examined(signal);
    const [power, rest] = [commands.power(setup.power), settingsOf(commands, setup)];
    // The higher of two levels must never meet the other set-up's port or frequency.
    const settings = setup.power <= this.lastPower ? [power, ...rest] : [...rest, power];
    if (afresh || !session.remembers('measurement', settings)) {
      const known = this.knownFrequencies;
      [this.knownFrequencies, this.lastPower] = [undefined, Infinity];
      if (this.sweeping && commands.abort) await session.ask([], { after: [commands.abort], signal });
      this.sweeping = false;
      // These go first, since an offset changes what a power setting means.
      if (afresh || !session.remembers('neutral', kept)) await session.ensure('neutral', kept, { signal });
      const changed = await session.ensure('measurement', settings, { signal });
      if (!changed) this.knownFrequencies = known;
      // With no switch for its source, a new setting starts it sweeping.
      else if (!commands.rf && commands.abort) await session.ask([], { after: [commands.abort], signal });
    }
    this.lastPower = setup.power;
    return [...kept, ...settings];
  }

  /** The settings are read back after the sweep, so that one changed at the front panel spoils no data unseen. */
  private async measure(setup: Setup, signal: AbortSignal): Promise<Trace[]> {
    const settings = await this.prepare(setup, signal);
    this.sweeping = true;
    const allow = sweepAllowance(setup, this.dialect.secondsPerPoint);
    const traces = await this.commands.acquire(setup.acquisition, { signal, allow });
    this.sweeping = false;
    const rf = this.commands.rf?.(true);
    const status = setup.listening ? [] : (this.commands.status ?? []);
    await this.session.confirm([...settings, ...(rf ? [rf] : []), ...status], { signal });
    return traces;
  }

  private async frequencies({ acquisition }: Setup, signal: AbortSignal): Promise<Float64Array> {
    const { frequencies: wanted, type } = this.inForce().sweep;
    // A segment can be edited without changing any setting that is read back.
    if (this.knownFrequencies && type !== 'segmented') return this.knownFrequencies.slice();
    const found = await this.commands.frequencies(acquisition, { signal });
    const wrong = wanted.findIndex(
      (hertz, point) => !(Math.abs(found[point] - hertz) <= 1 + FREQUENCY_TOLERANCE * hertz),
    );
    if (wrong >= 0) {
      this.session.remember('measurement', []);
      const [got, asked] = [found[wrong], wanted[wrong]].map((hertz) => formatValue(hertz, 'Hz', 9));
      throw this.session.error(`point ${wrong + 1} of its sweep is at ${got}, and ${asked} was asked for`);
    }
    this.knownFrequencies = found;
    return found.slice();
  }

  private requireAble(sweep: Sweep, ports: number): void {
    const { type, frequencies } = sweep;
    const { sweepTypes, maxPorts } = this.dialect.capabilities;
    const maxPoints = this.commands.maxPoints ?? this.dialect.capabilities.maxPoints;
    const objection = this.dialect.capabilities.objection?.(sweep);
    if (objection) throw this.session.error(objection);
    if (!sweepTypes.includes(type)) throw this.session.error(`it has no ${type} sweep`);
    if (frequencies.length > maxPoints) throw this.session.error(`it takes ${maxPoints} points at most`);
    if (!(ports >= 1 && ports <= maxPorts)) throw this.session.error(`it cannot measure ${ports} ports`);
  }

  private inForce(): { readonly sweep: Sweep; readonly ports: number } {
    if (!this.configured) throw this.session.error('no sweep has been set up');
    return this.configured;
  }

  /** Runs one operation at a time, under a signal that switching RF off fires too. */
  private async run<T>(work: (signal: AbortSignal) => Promise<T>, signal?: AbortSignal): Promise<T> {
    signal?.throwIfAborted();
    const stop = new AbortController();
    const abort = (): void => stop.abort(signal?.reason);
    signal?.addEventListener('abort', abort, { once: true });
    this.underWay.add(stop);
    try {
      return await this.turns.take(() => work(stop.signal), stop.signal);
    } finally {
      this.underWay.delete(stop);
      signal?.removeEventListener('abort', abort);
    }
  }
}

/** In dBm, of waves in √W. A point that is not finite is an overloaded receiver. */
function highestLevel(waves: Trace): number {
  let watts = 0;
  for (let index = 0; index < waves.length; index += 2) {
    const power = waves[index] ** 2 + waves[index + 1] ** 2;
    watts = Math.max(watts, Number.isNaN(power) ? Infinity : power);
  }
  return 30 + 10 * Math.log10(watts);
}
