import { setImmediate } from 'node:timers/promises';
import { BenchError } from '../../base/errors.js';
import type { Target, WatchOptions } from '../../bench/bench.js';
import { isTrimmed, type BiasPoint, type BiasReading } from '../../bench/device.js';
import type { Analyser, Sweep } from '../../bench/instruments.js';
import type { BiasNeeds } from '../../bench/needs.js';
import type { Terminals } from '../../checks/check.js';
import { standardsIn } from '../../kit/connection.js';
import { describeTarget, targetKey } from '../../records/recording.js';
import type { Network } from '../../rf/network.js';
import type { Plan } from '../../sequence/plan.js';
import { remarkOnPoint } from './biasing.js';
import type { Question, StepContext } from './context.js';

/** An analyser that stalls keeps a biased device waiting for a whole timeout. */
const IF_SLOW: WatchOptions = { onlyIfSlow: true };

/** The only way to the operator, who must never be asked to touch a live fixture. */
export async function ask(context: StepContext, question: Question): Promise<string> {
  await context.bench.makeSafe();
  if (!context.operator) throw new BenchError(`No operator is there to answer: ${question.text}`);
  return context.operator.ask(question, context.signal);
}

export async function connect(context: StepContext, target: Target): Promise<void> {
  const { bench, signal, emit } = context;
  await bench.makeSafe();
  emit({ type: 'connecting', target });
  if (bench.connector.needsOperator(target)) await ask(context, instructionFor(target));
  await bench.connector.connect(target, signal);
}

/** A unit as its bias and its sweeps find it. A fixture is measured empty. */
export const unitTarget = ({ unitType }: Plan, serial: string): Target & { kind: 'device' } => ({
  kind: 'device',
  serial,
  ...(unitType === 'fixture' && { empty: true }),
});

/** Says which fixture standards go into, if one is under test. */
export const inFixture = (serial: string | undefined): { fixture?: string } => (serial ? { fixture: serial } : {});

/** Connects a device, unless it is there already from the step before. */
export async function ensureConnected(context: StepContext, target: Target): Promise<void> {
  const { target: present } = context.setting;
  if (!present || targetKey(present) !== targetKey(target)) await connect(context, target);
}

export function instructionFor(target: Target): Question {
  if (target.kind !== 'standards') return { text: `Connect ${describeTarget(target)}.` };
  const standards = standardsIn(target.connection).map((name) => target.kit.standards.get(name)!);
  const kinds = standards.map(({ type, sliding }) => (sliding ? 'sliding load, at a new position' : type));
  const ports = standards.length === 1 && target.connection.length > 1 && !target.connection.includes(null);
  const where = ports ? ` to ${target.connection.length === 2 ? 'both' : 'all'} ports` : '';
  return {
    text:
      target.repeat && target.repeat.number > 1
        ? `Take it out, and clamp it again: ${describeTarget(target)}.`
        : `Connect ${describeTarget(target)} (${kinds.join(', ')})${where}.`,
    picture: standards.find((standard) => standard.picture)?.picture,
  };
}

export function analyserOf({ bench }: StepContext): Analyser {
  if (!bench.analyser) throw new BenchError(`The bench "${bench.identity.name}" has no analyser.`);
  return bench.analyser;
}

/** RF is on only while `work` runs. After an error it is left to the power-down, which switches it off first. */
export async function withRf<T>(context: StepContext, work: (analyser: Analyser) => Promise<T>): Promise<T> {
  const analyser = analyserOf(context);
  await watched(context, () => analyser.setRf(true), IF_SLOW);
  const result = await work(analyser);
  await watched(context, () => analyser.setRf(false), IF_SLOW);
  return result;
}

export function setUpAnalyser(context: StepContext, sweep: Sweep, ports: number): Promise<void> {
  return watched(context, (signal) => analyserOf(context).configure(sweep, ports, signal), IF_SLOW);
}

/** One sweep of whatever is connected. */
export async function takeSweep(context: StepContext, sweep: Sweep, ports: number): Promise<Network> {
  await setUpAnalyser(context, sweep, ports);
  return sweepAsSet(context);
}

/** With the settings in force. A biased device is watched, and `meanwhile` is done while the analyser is busy. */
export function sweepAsSet(context: StepContext, meanwhile?: () => void): Promise<Network> {
  const sweeping = async (analyser: Analyser, signal: AbortSignal): Promise<Network> =>
    (await Promise.all([analyser.sweep(signal), meanwhile && setImmediate().then(meanwhile)]))[0];
  return withRf(context, (analyser) => watched(context, (signal) => sweeping(analyser, signal)));
}

export function watched<T>(
  context: StepContext,
  work: (signal: AbortSignal) => Promise<T>,
  options?: WatchOptions,
): Promise<T> {
  const { bench, setting, signal } = context;
  return setting.bias && bench.bias ? bench.bias.watch(work, signal, options) : work(signal);
}

/** Brings the device to a bias point, and gives the reading after the dwell and the trim that follows it. */
export async function settleAt(
  context: StepContext,
  point: BiasPoint,
  dwell: number,
  needs?: BiasNeeds,
): Promise<BiasReading> {
  const { bench, plan, signal } = context;
  if (!bench.bias || !plan.device) throw new BenchError(`The bench "${bench.identity.name}" cannot bias a device.`);
  let reading = await bench.bias.apply(plan.device, point, signal, needs);
  if (dwell > 0) await watched(context, (watching) => bench.clock.sleep(dwell, watching));
  // Before a sweep it takes a second reading to show how fast the current drifts.
  if (dwell > 0 || (needs?.sweepSeconds && isTrimmed(point))) reading = await bench.bias.read(signal);
  remarkOnPoint(context, point, reading);
  return reading;
}

/** Why a reading cannot pass, if it cannot. */
export function whyInvalid(reading: (Terminals & Pick<BiasReading, 'limited'>) | undefined): string | undefined {
  return reading?.limited && `the ${reading.limited} supply was at its limit`;
}
