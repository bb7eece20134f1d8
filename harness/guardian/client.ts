import { fork, type ChildProcess } from 'node:child_process';
import { BenchError, InputError, messageOf } from '../base/errors.js';
import { isHazardous, type Hazard } from '../bias/hazard.js';
import type { Terminal } from '../bias/path.js';
import { endsWithin } from '../bias/waiting.js';
import { builtPath } from '../files/package.js';
import type { SupplyLine } from './held-supply.js';
import { HEARTBEAT, type Charge, type FromGuardian, type Request, type ToGuardian } from './protocol.js';

/** While nothing is live, a guardian that is slow on a busy machine may miss so many beats. */
const MOST_MISSED_WHEN_SAFE = 10 * HEARTBEAT.mostMissed;
const GOODBYE_SECONDS = 5;

interface Pending {
  resolve(value: unknown): void;
  reject(error: Error): void;
}

/** The CLI's end of the guardian. */
export class GuardianClient {
  private readonly child: ChildProcess;
  private readonly ended: Promise<void>;
  private readonly pending = new Map<number, Pending>();
  private readonly heartbeat = setInterval(() => this.beat(), HEARTBEAT.seconds * 1000).unref();
  private missed = 0;
  private live = false;
  private requests = 0;
  private loss?: BenchError;

  /** `onLost` is called when the guardian has died or cut this process off, and no longer has the supplies. */
  constructor(private onLost?: (reason: BenchError) => void) {
    // Detached, so that no signal to the process group reaches it. It does not leave a Windows job that holds the run.
    const options = { detached: true, windowsHide: true, execArgv: [], serialization: 'advanced' as const };
    this.child = fork(builtPath('harness/guardian/main.js'), { ...options, stdio: ['ignore', 'ignore', 2, 'ipc'] });
    this.child.on('message', (message: FromGuardian) => this.hear(message));
    this.ended = new Promise<string>((resolve) => {
      this.child.on('exit', (code, signal) => resolve(`ended (${signal ?? `exit code ${code}`})`));
      this.child.on('error', (error) => resolve(`failed (${messageOf(error)})`));
    }).then((how) => this.lose(`The guardian process ${how}, so the run cannot go on safely.`));
  }

  get pid(): number | undefined {
    return this.child.pid;
  }

  takeCharge(charge: Charge): Promise<void> {
    return this.ask({ type: 'take-charge', charge });
  }

  declare(hazard: Hazard): Promise<void> {
    this.live = isHazardous(hazard);
    return this.ask({ type: 'declare', hazard });
  }

  /** Calls go through the guardian, and to `fallback` once it is lost. */
  supply(terminal: Terminal, fallback: SupplyLine): SupplyLine {
    const call = <T>(method: keyof SupplyLine, value?: unknown): Promise<T> =>
      this.loss
        ? (fallback[method](value as never) as Promise<T>)
        : this.ask({ type: 'call', terminal, method, value });
    return {
      identify: () => call('identify'),
      describe: () => call('describe'),
      setLimits: (limits) => call('setLimits', limits),
      setVoltage: (volts) => call('setVoltage', volts),
      setOutput: (on) => call('setOutput', on),
      read: () => call('read'),
    };
  }

  /** Stops the heartbeat, as a frozen run would. It settles once the guardian has taken the bench away. */
  fallSilent(): Promise<void> {
    clearInterval(this.heartbeat);
    const { onLost } = this;
    return new Promise((resolve, reject) => {
      if (this.loss) reject(this.loss);
      this.onLost = (reason) => resolve(onLost?.(reason));
    });
  }

  /** Tells the guardian that the run ends in order, and waits until it has let go of the bench. */
  async dismiss(): Promise<void> {
    this.onLost = undefined;
    await endsWithin(GOODBYE_SECONDS, Promise.race([this.request({ type: 'goodbye' }), this.ended]));
    if (this.child.connected) this.child.disconnect();
    if (!(await endsWithin(GOODBYE_SECONDS, this.ended))) this.child.kill('SIGKILL');
    clearInterval(this.heartbeat);
  }

  private ask<T>(request: Request): Promise<T> {
    return this.loss ? Promise.reject(this.loss) : (this.request(request) as Promise<T>);
  }

  private request(request: Request): Promise<unknown> {
    return new Promise((resolve, reject) => {
      const id = this.requests++;
      this.pending.set(id, { resolve, reject });
      this.send({ ...request, id });
    });
  }

  private send(message: ToGuardian): void {
    // A channel that has closed shows itself by the guardian's exit.
    if (this.child.connected) this.child.send(message, () => undefined);
  }

  private hear(message: FromGuardian): void {
    this.missed = 0;
    if (message.type === 'beat') return;
    if (message.type === 'cut-off') return this.lose(`The guardian took the bench away: ${message.reason}.`);
    const waiting = this.pending.get(message.id);
    this.pending.delete(message.id);
    if (message.type === 'answer') waiting?.resolve(message.value);
    else waiting?.reject(message.problems ? new InputError(message.problems) : new BenchError(message.message));
  }

  /** A guardian that hangs guards nothing, and keeps the supplies from us. */
  private beat(): void {
    if (++this.missed <= (this.live ? HEARTBEAT.mostMissed : MOST_MISSED_WHEN_SAFE)) this.send({ type: 'beat' });
    else this.child.kill('SIGKILL');
  }

  private lose(why: string): void {
    const known = this.loss !== undefined;
    this.loss ??= new BenchError(why);
    for (const waiting of this.pending.values()) waiting.reject(this.loss);
    this.pending.clear();
    if (!known) this.onLost?.(this.loss);
  }
}
