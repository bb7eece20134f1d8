import { supplyCapabilities } from '../../../drivers/catalogue.js';
import { formatValue } from '../../base/format.js';
import type { InstrumentConfig, LiveBenchDescription } from '../../bench/description.js';
import type { BiasPoint, Device } from '../../bench/device.js';
import type { BiasNeeds } from '../../bench/needs.js';
import { targetOf } from '../../bias/fit.js';
import type { Plan } from '../../sequence/plan.js';
import { failing, type ActionHandlers } from '../actions.js';
import { recordedApproach } from './replayed.js';

declare module '../actions.js' {
  interface Actions {
    /** With `device`, the point is held against the supplies' own models once they have answered. */
    bias: { readonly point: BiasPoint; readonly dwell: number; readonly device?: Device; readonly needs?: BiasNeeds };
  }
}

const SECONDS_A_POINT = 1;

export const biasActions: ActionHandlers = {
  bias: {
    describe: ({ point }) => describeBias(point),
    seconds: ({ dwell }) => SECONDS_A_POINT + dwell,
    repeats: ({ unlessStopped }) => unlessStopped === true,
    lacks: ({ point }, { plan, bench }) => biasLacks(point, plan, bench),
    replay({ point, unlessStopped }, player) {
      if (!unlessStopped || player.takes(point).length > 0) recordedApproach(player, point);
    },
  },
};

function describeBias(point: BiasPoint): string {
  const vds = formatValue(point.vds, 'V');
  const gate = point.kind === 'idq' ? `idq ${formatValue(point.idq, 'A')}` : `vgs ${formatValue(point.vgs, 'V')}`;
  const drain = point.kind === 'id' ? `id ${formatValue(point.id, 'A')}, vds_max ${vds}` : `vds ${vds}`;
  const limit = point.kind !== 'id' && point.limit !== undefined ? `, limit ${formatValue(point.limit, 'A')}` : '';
  const trim = point.kind === 'idq' && point.trim === false ? ', not trimmed' : '';
  return `${point.name.includes(vds) ? point.name : `${point.name}: ${gate}, ${drain}`}${limit}${trim}`;
}

async function biasLacks(point: BiasPoint, { device }: Plan, bench: LiveBenchDescription): Promise<string[]> {
  const { gate, drain } = bench.instruments;
  if (!gate || !drain || !device) return failing([!gate, 'has no gate supply'], [!drain, 'has no drain supply']);
  const gateVolts = [device.pinchOff, point.kind === 'idq' ? device.ratings.vgsMax : point.vgs];
  const volts = Math.max(point.vds, ...gateVolts.map(Math.abs));
  // At a set gate voltage the current is not known beforehand; the supply's limit then protects the bench.
  const amps = targetOf(point) ?? 0;
  const { biasTee, ports = [] } = bench.limits;
  const portVolts = Math.min(...ports.map(({ voltage }) => voltage ?? Infinity));
  const exceeds = (what: string, value: number, limit = Infinity, units = 'V'): [boolean, string] => [
    value > limit,
    `has ${what} ${formatValue(limit, units)}, but the sequence may need ${formatValue(value, units)}`,
  ];
  return [
    ...(await rangeLacks(gate, gateVolts)),
    ...(await rangeLacks(drain, [point.vds])),
    ...failing(
      exceeds('a drain supply that gives', amps, (await supplyCapabilities(drain)).maxCurrent, 'A'),
      exceeds('bias tees that tolerate', volts, biasTee?.voltage),
      exceeds('bias tees that tolerate', amps, biasTee?.current, 'A'),
      exceeds('analyser ports that tolerate', volts, portVolts),
    ),
  ];
}

async function rangeLacks(supply: InstrumentConfig, volts: readonly number[]): Promise<string[]> {
  const { minVoltage, maxVoltage } = await supplyCapabilities(supply);
  const hint =
    minVoltage >= 0 && supply.role === 'gate'
      ? ' (a unipolar supply must be wired reversed, and say `reversed: true`)'
      : '';
  return volts
    .filter((value) => value < minVoltage || value > maxVoltage)
    .map((value) => `has a ${supply.role} supply for ${minVoltage} V to ${maxVoltage} V, not ${value} V${hint}`);
}
