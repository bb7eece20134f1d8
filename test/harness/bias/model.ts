import type { BenchEvent } from '../../../harness/bench/bench.js';
import type { BiasPoint, Device } from '../../../harness/bench/device.js';
import type { SupplyReading } from '../../../harness/bench/instruments.js';
import { BiasController } from '../../../harness/bias/controller.js';
import type { Output, Terminal } from '../../../harness/bias/path.js';
import { seeded } from '../../support/random.js';

export const DEVICE: Device = {
  part: 'CGH40010F',
  pinchOff: -5,
  ratings: { vgsMin: -10, vgsMax: -1.5, vds: 32, id: 0.5, ig: 4e-3, dissipation: 14 },
};
export const SPREAD = { min: -3.8, max: -2.3 };
export const NEVER = new AbortController().signal;

export const byIdq = (idq: number, vds = 28, tolerance = 0.02): BiasPoint => ({
  kind: 'idq',
  name: 'q',
  idq,
  vds,
  tolerance,
});
export const byVgs = (vgs: number, vds: number): BiasPoint => ({ kind: 'vgs', name: 'v', vgs, vds });

/** An exponential foot of `swing` volts a decade that bends into a power law, with 3.6 mA at `threshold`. */
export function transistor({ threshold = -3, swing = 0.1, gain = 0.7, power = 1 } = {}) {
  const width = (power * swing) / Math.LN10;
  const turnOn = threshold - width * Math.log(Math.expm1((3.6e-3 / gain) ** (1 / power) / width));
  return (vgs: number, vds: number) =>
    gain * (width * Math.log1p(Math.exp((vgs - turnOn) / width))) ** power * Math.tanh(vds / 2);
}

/** Two ideal supplies on a channel, with no capacitors: quick enough to try thousands of parts. */
export function modelBench({
  channel = transistor(),
  noise = 0,
  offset = 0,
  step = 0,
  traits = {},
  resolution = 1e-5,
  resistance = 0,
  gateResistance = 0,
  leakage = 50e-6,
  seed = 1,
} = {}) {
  const random = seeded(seed);
  const state = { gate: { on: false, volts: 0, limit: 0 }, drain: { on: false, volts: 0, limit: 0 } };
  const commands: string[] = [];
  const history: { vgs: number; vds: number; id: number; supplied: number }[] = [];
  const events: BenchEvent[] = [];
  const hooks: { before?: (command: string) => Promise<void> | void; reading?: Partial<Record<Terminal, object>> } = {};
  let time = 0;

  const terminals = () => {
    const vgs = state.gate.on ? state.gate.volts + leakage * gateResistance : 0;
    const supplied = state.drain.on ? state.drain.volts : 0;
    const holds = (vds: number) =>
      channel(vgs, vds) <= state.drain.limit && vds + resistance * channel(vgs, vds) <= supplied;
    let [vds, high] = [holds(supplied) ? supplied : 0, supplied];
    while (high - vds > 1e-9)
      [vds, high] = holds((vds + high) / 2) ? [(vds + high) / 2, high] : [vds, (vds + high) / 2];
    return { vgs, vds, id: channel(vgs, vds), supplied };
  };
  const read = (terminal: Terminal): SupplyReading => {
    const { vds, id } = terminals();
    if (!state[terminal].on) return { voltage: NaN, current: NaN, state: 'off' };
    const leaking = leakage * Math.min(1, (vds - state.gate.volts) / 5) * (1 + (vds - state.gate.volts) / 100);
    if (terminal === 'gate') return { voltage: state.gate.volts, current: -leaking, state: 'regulating' };
    const voltage = vds + id * resistance;
    const current = id + leaking * (vds > 0 ? 1 : 0.5) + offset + noise * Math.sqrt(6) * (random() - random());
    return {
      voltage,
      current: step ? step * Math.round(current / step) : current,
      state: voltage < state.drain.volts - 1e-6 ? 'limited' : 'regulating',
    };
  };
  const obey = async (command: string, change?: () => void) => {
    commands.push(command);
    await hooks.before?.(command);
    change?.();
    history.push(terminals());
  };
  const output = (terminal: Terminal): Output => ({
    setLimits: ({ current }) => obey(`${terminal} limit ${current}`, () => (state[terminal].limit = current)),
    setVoltage: (volts) =>
      obey(`${terminal} ${volts} V`, () => (state[terminal].volts = Math.round(volts / resolution) * resolution)),
    setOutput: (on) => obey(`${terminal} ${on ? 'on' : 'off'}`, () => (state[terminal].on = on)),
    read: async () => {
      await obey(`${terminal}?`, () => (time += 0.01));
      return { ...read(terminal), ...hooks.reading?.[terminal] };
    },
  });

  const feed = { resistance: 0, maxVoltage: 100, maxCurrent: 5 };
  const controller = new BiasController({
    path: {
      gate: output('gate'),
      drain: output('drain'),
      feeds: { gate: { ...feed, resistance: gateResistance }, drain: { ...feed, resistance, traits } },
      clock: { now: () => time, sleep: async (seconds) => void (time += seconds) },
    },
    setRf: (on) => obey(`rf ${on ? 'on' : 'off'}`),
    declare: async () => undefined,
    emit: (event) => events.push(event),
  });
  return {
    controller,
    state,
    hooks,
    commands,
    history,
    events,
    terminals,
    /** The commands that change something. */
    settings: () => commands.filter((command) => !command.endsWith('?')),
    peakCurrent: () => Math.max(...history.map(({ id }) => id)),
    /** The readings since the drain's ramp ended. */
    searchReadings: () =>
      commands.slice(commands.findLastIndex((command) => /^drain .* V$/.test(command))).filter((c) => c === 'drain?')
        .length - 1,
  };
}
