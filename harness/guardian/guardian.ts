import { spawn } from 'node:child_process';
import { write } from 'node:fs';
import { openAnalyser } from '../../drivers/index.js';
import { BenchError, InputError, messageOf } from '../base/errors.js';
import { UnsafeBench } from '../bench/bench.js';
import type { InstrumentConfig } from '../bench/description.js';
import { isHazardous, NO_HAZARD } from '../bias/hazard.js';
import { powerDown } from '../bias/power-down.js';
import { endsWithin, wallClock } from '../bias/waiting.js';
import { holdSupplies, releaseSupplies, type HeldSupplies } from './held-supply.js';
import { lockForGuardian, type Lock } from './lock.js';
import { HEARTBEAT, type Charge, type FromGuardian, type Request, type ToGuardian } from './protocol.js';
import { openTranscript } from './transcript.js';

const STANDARD_ERROR = 2;
/** In seconds. A frozen CLI may still have the analyser's only connection. */
const ANALYSER_TIMEOUT = 2;
/** With nobody else left to try, a power-down that fails is begun again for so many seconds. */
const PERSISTENCE = 10;

/** Holds the supplies for the CLI, and powers down when the CLI is gone or falls silent with the fixture live. */
export class Guardian {
  private charge?: Charge;
  private lock?: Lock;
  private supplies?: HeldSupplies;
  private transcript = openTranscript(undefined);
  private hazard = NO_HAZARD;
  private missed = 0;
  private dismissed = false;
  private cuttingOff?: Promise<void>;

  constructor(private readonly send: (message: FromGuardian) => void) {}

  hear(message: ToGuardian): void {
    this.missed = 0;
    if (message.type === 'beat') return this.send(message);
    if (this.cuttingOff && message.type !== 'goodbye') return;
    const { id } = message;
    // What is left unanswered after a cut-off, the CLI gives up when it hears of that.
    const reply = (answer: FromGuardian): void => {
      if (!this.cuttingOff || this.dismissed) this.send(answer);
    };
    this.obey(message).then(
      (value) => reply({ type: 'answer', id, value }),
      (error: unknown) => {
        const problems = error instanceof InputError ? error.problems : undefined;
        reply({ type: 'failure', id, message: messageOf(error), problems });
      },
    );
  }

  tick(): void {
    if (++this.missed <= HEARTBEAT.mostMissed || !this.live) return;
    void this.cutOff(`the run was silent for ${HEARTBEAT.seconds * HEARTBEAT.mostMissed} s`);
  }

  cutOff(reason: string): Promise<void> {
    return (this.cuttingOff ??= this.powerDown(reason).then(() => this.send({ type: 'cut-off', reason })));
  }

  /** The channel to the CLI has closed. */
  async finish(): Promise<void> {
    if (!this.dismissed) await this.cutOff('the run was killed');
    await this.letGo();
    const command = this.dismissed ? undefined : this.charge?.onAbandoned;
    if (command) spawn(process.execPath, command, { detached: true, stdio: 'ignore', windowsHide: true }).unref();
  }

  private get live(): boolean {
    return isHazardous(this.hazard) && !this.charge?.inProcess;
  }

  private async obey(request: Request): Promise<unknown> {
    switch (request.type) {
      case 'take-charge':
        return this.takeCharge(request.charge);
      case 'declare':
        this.hazard = request.hazard;
        return undefined;
      case 'call':
        return this.supplies?.[request.terminal][request.method](request.value as never);
      case 'goodbye':
        this.dismissed = true;
        this.hazard = NO_HAZARD;
        await this.cuttingOff;
        return this.letGo();
    }
  }

  private async takeCharge(charge: Charge): Promise<void> {
    this.lock = await lockForGuardian(charge.instruments);
    this.charge = charge;
    this.transcript = openTranscript(charge.transcriptFile);
    this.supplies = charge.supplies && holdSupplies(charge.supplies, { transcript: this.transcript.write });
  }

  private async powerDown(reason: string): Promise<void> {
    const { hazard, supplies } = this;
    const analyser = this.charge?.analyser;
    supplies?.gate.dropWaiting();
    supplies?.drain.dropWaiting();
    const deadline = wallClock.now() + PERSISTENCE;
    let told = '';
    let isDown = true;
    while (this.live) {
      const outcome = await powerDown({
        supplies: hazard.supplies && supplies ? { ...supplies, clock: wallClock } : undefined,
        rfOff: hazard.rf && analyser ? () => this.switchRfOff(analyser) : undefined,
        pinchOff: hazard.pinchOff,
        drainWaitsFor: 'gate',
      }).catch((error: unknown) => error);
      const text = outcome ? `DANGER: ${reason}. ${messageOf(outcome)}` : `${reason}, so the bench was powered down`;
      if (text !== told) await this.tell((told = text));
      if (outcome instanceof UnsafeBench && wallClock.now() < deadline) await wallClock.sleep(HEARTBEAT.seconds);
      else this.hazard = NO_HAZARD;
      isDown = !(outcome instanceof UnsafeBench);
    }
    await releaseSupplies(supplies);
    if (isDown) await this.leaveSafe();
  }

  private async leaveSafe(): Promise<void> {
    if (!this.charge || this.charge.inProcess) return;
    // Loaded only now, so that the guardian starts quickly.
    const { leaveSafe } = await import('../roles/index.js');
    const failures = await leaveSafe(this.charge.instruments, { transcript: this.transcript.write });
    for (const { text } of failures) await this.tell(text);
  }

  private async switchRfOff(config: InstrumentConfig): Promise<void> {
    const timeout = Math.min(config.timeout ?? Infinity, ANALYSER_TIMEOUT);
    const switching = openAnalyser({ ...config, timeout }, { transcript: this.transcript.write }).then((analyser) =>
      analyser.setRf(false).finally(() => analyser.close()),
    );
    if (!(await endsWithin(2 * ANALYSER_TIMEOUT, switching))) throw new BenchError('The analyser does not answer.');
    return switching;
  }

  /** Not through `console`, which would block on a terminal that is paused or a pipe that is full. */
  private async tell(text: string): Promise<void> {
    this.transcript.write(`guardian ! ${text.replaceAll('\n', ' ')}`);
    await endsWithin(
      HEARTBEAT.seconds,
      new Promise((resolve) => write(STANDARD_ERROR, `refplane: ${text}\n`, resolve)),
    );
  }

  private async letGo(): Promise<void> {
    await releaseSupplies(this.supplies);
    await this.lock?.release();
    await this.transcript.close();
  }
}
