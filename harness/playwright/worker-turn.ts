import type { Socket } from 'node:net';
import type { BiasReading } from '../bench/device.js';
import type { CheckOutcome } from '../checks/check.js';
import type { Network } from '../rf/network.js';
import type { Operator, Question } from '../steps/common/context.js';
import type { Desk } from './desk.js';
import { HostedRun, type Finished, type HostedRequest } from './hosted-run.js';
import { Lease } from './lease.js';
import type { BiasRequest, CheckRequest, SetRequest } from './vetting.js';
import { converse, type Remote } from './wire.js';

/** A worker that has been silent for so long is frozen. The guardian's limit is of the same size. */
const SILENCE_MS = 4000;

/** What the host may ask of a worker. */
export interface WorkerSide {
  ask(question: Question): Promise<string>;
  warn(text: string): void;
}

/** One worker's turns at the bench. Its public methods are what the worker may ask of the host. */
export class WorkerTurn {
  readonly worker: Remote<WorkerSide>;
  private readonly gone = new AbortController();
  private readonly joined = new Set<HostedRun>();
  private lease?: { readonly lease: Lease; readonly finished: Promise<Finished> };
  private silence?: NodeJS.Timeout;

  constructor(
    socket: Socket,
    private readonly desk: Desk<WorkerTurn>,
  ) {
    this.worker = converse(socket, this);
    socket.on('close', () => this.gone.abort());
  }

  /** Waits for the bench. It joins the run that is under way, if that is this one; otherwise it ends that and starts this. */
  async open(request: HostedRequest, key: string, isAlone: boolean): Promise<void> {
    const { desk } = this;
    await desk.take(this, key, isAlone, this.gone.signal);
    try {
      if (desk.current?.key !== key) {
        await this.endRun();
        this.gone.signal.throwIfAborted();
        const warn = (text: string): void => void desk.attendant?.worker.warn(text).catch(() => undefined);
        desk.current = { key, run: HostedRun.start(request, operatorAt(desk), warn), workers: new Set() };
      }
      desk.current.workers.add(this);
      const run = await desk.current.run;
      this.joined.add(run);
      if (request.scripted) await run.setUp();
    } catch (error) {
      desk.giveBack(this, true);
      throw error;
    }
  }

  async setupStep(index: number): Promise<Finished> {
    return (await this.run()).setupStep(index);
  }

  async unit(serial: string, retest: number): Promise<Finished> {
    const run = await this.run();
    return (await run.judgedBefore(serial, retest)) ?? run.test(serial);
  }

  async connect(serial: string, title: string): Promise<void> {
    await this.release();
    const run = await this.run();
    const lease = new Lease(serial, title, run.bench!);
    const finished = run.test({ serial, title, script: (context) => lease.script(context) });
    this.lease = { lease, finished };
    this.beat();
    await Promise.race([lease.ready(), finished]);
  }

  bias(request: BiasRequest): Promise<BiasReading> {
    return this.held().bias(request);
  }

  sweep(calibration: string): Promise<Network> {
    return this.held().sweep(calibration);
  }

  set(setting: SetRequest): Promise<void> {
    return this.held().set(setting);
  }

  read(of: string): Promise<number> {
    return this.held().read(of);
  }

  check(check: CheckRequest): Promise<CheckOutcome> {
    return this.held().check(check);
  }

  powerDown(): Promise<void> {
    return this.held().powerDown();
  }

  beat(): void {
    clearTimeout(this.silence);
    this.silence = setTimeout(() => this.lease?.lease.end('its worker stopped answering'), SILENCE_MS).unref();
  }

  /** The unit's test is over. It resolves when the bench is safe, with the record of the unit that was held. */
  async release(testFailure?: string): Promise<Finished | undefined> {
    const held = this.lease;
    this.lease = undefined;
    held?.lease.end(testFailure);
    return held?.finished;
  }

  /** The test is over, and the next may have the bench. */
  async leave(testFailure: string | undefined, isRestarting: boolean): Promise<void> {
    const { desk } = this;
    try {
      await this.release(testFailure);
      const run = desk.isHeldBy(this) ? await desk.current?.run.catch(() => undefined) : undefined;
      if (run?.busy) await run.conclude();
    } finally {
      if (this.gone.signal.aborted) desk.current?.workers.delete(this);
      desk.giveBack(this, isRestarting);
    }
  }

  /** Ends the run after its last test, and gives what went wrong with it that no test has shown. */
  async conclude(): Promise<string | undefined> {
    return (await this.endRun())?.untold();
  }

  /** The worker has no more tests. Its run ends unless another worker is in it. */
  async close(): Promise<string | undefined> {
    const { desk } = this;
    if (desk.current?.workers.delete(this) && desk.current.workers.size === 0 && desk.tryTake(this)) {
      await this.endRun().finally(() => desk.giveBack(this, false));
    }
    const current = await desk.current?.run.catch(() => undefined);
    const ended = [...this.joined].filter((run) => run !== current);
    const troubles = await Promise.all(ended.map((run) => run.untold()));
    return troubles.filter(Boolean).join('\n') || undefined;
  }

  private async endRun(): Promise<HostedRun | undefined> {
    const { current } = this.desk;
    this.desk.current = undefined;
    const run = await current?.run.catch(() => undefined);
    await run?.conclude().catch(() => undefined);
    return run;
  }

  private run(): Promise<HostedRun> {
    if (!this.desk.current || !this.desk.isHeldBy(this)) throw new Error('The run has ended.');
    return this.desk.current.run;
  }

  private held(): Lease {
    if (!this.lease) throw new Error('No unit is connected, or the test has ended. Call bench.connect(serial) first.');
    return this.lease.lease;
  }
}

function operatorAt(desk: Desk<WorkerTurn>): Operator {
  return {
    ask: (question, signal) =>
      new Promise((resolve, reject) => {
        const onAbort = (): void => reject(signal.reason as Error);
        signal.addEventListener('abort', onAbort);
        desk
          .attendant!.worker.ask(question)
          .then(resolve, reject)
          .finally(() => signal.removeEventListener('abort', onAbort));
      }),
  };
}
