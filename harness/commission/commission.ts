// `refplane commission`: tries a bench with no transistor in it, under a run's lock and guardian.
import { openSimulatorConnector } from '../../drivers/simulator/connector.js';
import { Aborted, BenchError, InputError, messageOf } from '../base/errors.js';
import { UnsafeBench, type Bench, type BenchEvent, type Clock } from '../bench/bench.js';
import type { LiveBenchDescription } from '../bench/description.js';
import { openTranscript, type Transcript } from '../guardian/transcript.js';
import type { Action } from '../roles/actions.js';
import { guardedAnalyser } from '../roles/analyser/open.js';
import { openLiveBench, type HeldBench } from '../session/live-bench.js';
import type { Operator } from '../steps/common/context.js';
import { checkSupplyCommands } from './bias/commands.js';
import { runChecks } from './checks.js';
import { Findings, type Finding } from './findings.js';
import { checkInstruments, without } from './instruments.js';
import type { TrialSettings } from './settings.js';
import { Technician } from './technician.js';
import type { Figures } from './visit.js';

export interface CommissionRequest {
  readonly settings: TrialSettings;
  /** Absent when the user has said beforehand that the fixture is empty, and nobody attends. */
  readonly operator?: Operator;
  /** Its folder must exist. */
  readonly transcriptFile?: string;
  /** That of a simulator inside this process. */
  readonly clock?: Clock;
  readonly signal: AbortSignal;
  readonly onFinding?: (finding: Finding) => void;
}

export interface Commissioning {
  readonly findings: readonly Finding[];
  readonly figures: Figures;
  /** What ended the visit early, such as an abort or a fixture that could not be made safe. */
  readonly stoppedBy?: unknown;
}

/** It rejects only for bad input, such as a bench that a run is using. */
export async function commission(
  description: LiveBenchDescription,
  request: CommissionRequest,
): Promise<Commissioning> {
  const transcript = openTranscript(request.transcriptFile);
  const findings = new Findings(request.signal, (finding) => {
    transcript.write(`commission ! ${finding.outcome}: ${finding.text.replaceAll('\n', ' ')}`);
    request.onFinding?.(finding);
  });
  const result = { findings: findings.all, figures: {} };
  try {
    await new Commission(description, request, findings, transcript).run(result.figures);
    return result;
  } catch (error) {
    if (error instanceof InputError) throw error;
    return { ...result, stoppedBy: error };
  } finally {
    await transcript.close();
  }
}

class Commission {
  constructor(
    private readonly whole: LiveBenchDescription,
    private readonly request: CommissionRequest,
    private readonly findings: Findings,
    private readonly transcript: Transcript,
  ) {}

  async run(figures: Figures): Promise<void> {
    const { whole, findings } = this;
    const { settings, operator, signal, clock } = this.request;
    const context = { transcript: this.transcript.write };
    findings.begin('Instruments');
    const silent = await checkInstruments(whole, context, findings);
    const { bench, held, description } = await this.openWhatAnswers(silent);
    const { switch: connector } = description.instruments;
    let simulator;
    try {
      const suppliesLost = whole.instruments.drain !== undefined && !held.path;
      await this.confirm(suppliesLost);
      if (description.connections === 'simulator' && connector)
        simulator = await openSimulatorConnector(connector, context);
      const technician = new Technician(bench, description, settings, { operator, simulator }, signal);
      const visit = { description, settings, bench, driver: held.analyser, technician, findings, figures, signal };
      if (whole.instruments.vna && !held.analyser) findings.add('failed', 'The analyser could not be tried.');
      await runChecks(visit, held, { suppliesLost, guarded: clock === undefined });
    } finally {
      await simulator?.close();
      await bench.close().catch((error: unknown) => {
        if (error instanceof UnsafeBench) throw error;
        findings.add('failed', messageOf(error));
      });
    }
    await checkSupplyCommands(description, { ...context, signal }, findings);
  }

  /** The bench is safe by now, so the user may look into the fixture. */
  private async confirm(suppliesLost: boolean): Promise<void> {
    const { operator, signal } = this.request;
    const byHand = suppliesLost ? 'A supply does not answer, so first make sure by hand that both are off. ' : '';
    const text = `${byHand}RF and DC will be applied to the fixture. Is it empty, with no transistor and no standard in it?`;
    if (operator && (await operator.ask({ text, choices: ['no', 'yes'] }, signal)) !== 'yes')
      throw new Aborted('SIGINT', 'The fixture was not confirmed empty, so nothing was switched on');
  }

  /** A silent supply is first opened as a run would open it, since the other may have been left on. */
  private async openWhatAnswers(silent: ReadonlySet<string>): ReturnType<Commission['open']> {
    const others = [...silent].filter((role) => role !== 'gate' && role !== 'drain');
    const supplySilent = others.length < silent.size;
    // One that has answered may still fail as it is taken over.
    for (const more of [[], ...(supplySilent ? [] : [['vna']]), ['gate'], ['vna', 'gate']]) {
      const roles = new Set([...others, ...more]);
      const opened = await this.findings.attempt(() => this.open(without(this.whole, roles)));
      if (opened) return opened;
    }
    throw new BenchError('The bench could not be opened.');
  }

  private async open(
    description: LiveBenchDescription,
  ): Promise<{ bench: Bench; held: HeldBench; description: LiveBenchDescription }> {
    const { settings, transcriptFile, signal, clock } = this.request;
    const actions = Object.values(settings.voltmeters).map((of): Action => ({ kind: 'read', of, units: 'V' }));
    const tell = (event: BenchEvent): void => {
      if (event.type === 'notice') this.findings.add(event.level === 'danger' ? 'failed' : 'warning', event.text);
    };
    let held!: HeldBench;
    const bench = await openLiveBench(description, {
      ...{ actions, transcriptFile, signal, clock },
      uses: { powerMeter: true, auxiliary: true },
      onUnheard: tell,
      onHeld: (parts) => (held = parts),
    });
    bench.events.subscribe(tell);
    const analyser = held.analyser && guardedAnalyser(held.analyser, held.controller, description);
    return { bench: { ...bench, analyser }, held, description };
  }
}
