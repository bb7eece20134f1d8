import type { Socket } from 'node:net';
import type { BiasReading } from '../bench/device.js';
import type { Check, CheckOutcome } from '../checks/check.js';
import type { Network } from '../rf/network.js';
import type { RunOutcome } from '../session/execute.js';
import type { Operator, Question } from '../steps/common/context.js';
import { HostedRun, type Finished, type HostedRequest } from './hosted-run.js';
import { Lease, type BiasRequest } from './lease.js';
import { converse, type Remote } from './wire.js';

/** A worker that has been silent for so long is frozen. The guardian's limit is of the same size. */
const SILENCE_MS = 4000;

/** What the host may ask of a worker. */
export interface WorkerSide {
  ask(question: Question): Promise<string>;
  warn(text: string): void;
}

/** What outlasts a worker: the run under way, and who sits at it. */
export interface Desk {
  current?: { readonly key: string; readonly run: Promise<HostedRun> };
  holder?: WorkerTurn;
}

/** One worker's turn at the bench. Its public methods are what the worker may ask of the host. */
export class WorkerTurn {
  readonly worker: Remote<WorkerSide>;
  private lease?: { readonly lease: Lease; readonly finished: Promise<Finished> };
  private silence?: NodeJS.Timeout;

  /** `turn` resolves when the workers before this one have left. */
  constructor(
    socket: Socket,
    private readonly desk: Desk,
    private readonly turn: Promise<unknown>,
  ) {
    this.worker = converse(socket, this);
  }

  /** Joins the run that is under way, if it is this one; otherwise ends that and starts this. */
  async open(request: HostedRequest): Promise<void> {
    await this.turn;
    const { desk } = this;
    desk.holder = this;
    const key = JSON.stringify(request);
    if (desk.current?.key !== key) {
      await this.conclude().catch(() => undefined);
      const warn = (text: string): void => void desk.holder?.worker.warn(text).catch(() => undefined);
      desk.current = { key, run: HostedRun.start(request, operatorAt(desk), warn) };
    }
    const run = await desk.current.run;
    if (request.scripted) await run.setUp();
  }

  async setupStep(index: number): Promise<Finished> {
    return (await this.run()).setupStep(index);
  }

  async unit(serial: string): Promise<Finished> {
    return (await this.run()).test(serial);
  }

  async connect(serial: string, title: string): Promise<void> {
    await this.release();
    const lease = new Lease(serial, title);
    const finished = (await this.run()).test({ serial, title, script: (context) => lease.script(context) });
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

  check(check: Check): Promise<CheckOutcome> {
    return this.held().check(check);
  }

  powerDown(): Promise<void> {
    return this.held().powerDown();
  }

  beat(): void {
    clearTimeout(this.silence);
    this.silence = setTimeout(() => this.lease?.lease.end('its worker stopped answering'), SILENCE_MS).unref();
  }

  /** The test is over. It resolves when the bench is safe, with the record of the unit that the test held. */
  async release(testFailure?: string): Promise<Finished | undefined> {
    const held = this.lease;
    this.lease = undefined;
    held?.lease.end(testFailure);
    if (held) return held.finished;
    const run = this.desk.holder === this ? await this.desk.current?.run.catch(() => undefined) : undefined;
    if (run?.busy) await run.conclude();
    return undefined;
  }

  async conclude(): Promise<RunOutcome | undefined> {
    const { current } = this.desk;
    if (this.desk.holder !== this) return undefined;
    this.desk.current = undefined;
    const run = await current?.run.catch(() => undefined);
    return run?.conclude().catch(() => undefined);
  }

  private run(): Promise<HostedRun> {
    if (!this.desk.current) throw new Error('The run has ended.');
    return this.desk.current.run;
  }

  private held(): Lease {
    if (!this.lease) throw new Error('No unit is connected, or the test has ended. Call bench.connect(serial) first.');
    return this.lease.lease;
  }
}

function operatorAt(desk: Desk): Operator {
  return {
    ask: (question, signal) =>
      new Promise((resolve, reject) => {
        const onAbort = (): void => reject(signal.reason as Error);
        signal.addEventListener('abort', onAbort);
        desk
          .holder!.worker.ask(question)
          .then(resolve, reject)
          .finally(() => signal.removeEventListener('abort', onAbort));
      }),
  };
}
