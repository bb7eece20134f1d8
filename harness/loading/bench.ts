import { basename, extname, join, resolve } from 'node:path';
import * as z from 'zod';
import { InputError } from '../base/errors.js';
import { tidyName } from '../base/names.js';
import { closestName } from '../base/suggest.js';
import type { BenchDescription, InstrumentConfig, LiveBenchDescription, SwitchPath } from '../bench/description.js';
import { connectionKey } from '../kit/connection.js';
import { ROLES } from '../roles/index.js';
import { connectKeys, onPorts, planWiring } from '../sequence/parts/connections.js';
import {
  planInstrument,
  type DriverCatalogue,
  type InstrumentField,
  type ResourceKey,
} from '../sequence/parts/instrument.js';
import { planMeasured, replayKeys } from '../sequence/parts/measured.js';
import { withoutUndefined } from '../sequence/parts/without-undefined.js';
import { meantKey, type Field, type FieldOf } from '../sequence/yaml/field.js';
import { isFile, isFolder, locate, shippedNames } from '../sequence/yaml/locate.js';
import { readYaml } from '../sequence/yaml/parse.js';
import { all, attempt, each, Reading } from '../sequence/yaml/reading.js';
import { validated } from '../sequence/yaml/validate.js';
import { choice, either, keys, list, NOT_NEGATIVE, POSITIVE, quantity, text } from '../sequence/yaml/values.js';

const ENTRIES = Object.fromEntries(ROLES.flatMap(({ entries = {} }) => Object.entries(entries)));
const OTHER_ENTRIES = ROLES.find(({ otherEntries }) => otherEntries)!.otherEntries!;

const ACCESSORIES = ['device', 'power_meter', 'phase_reference'] as const;

const pathSchema = keys('A path of the RF switch. "connect" may also be device, power_meter or phase_reference.', {
  ...connectKeys,
  path: text('The setting, as the driver spells it: "A=1 B=0" for mini-circuits-rc, "101,203" for scpi-switch.'),
});

const liveKeys = {
  instruments: z
    .object(Object.fromEntries(Object.entries(ENTRIES).map(([key, { schema }]) => [key, schema.optional()])))
    .catchall(OTHER_ENTRIES.schema)
    .describe('The instruments, by what each does. Any other name is an auxiliary instrument.')
    .optional(),
  connections: either(
    'Who makes the connections: operator (the default), or a list of switch paths.',
    choice('a way to make connections', ['operator', 'simulator'], 'Who makes the connections.'),
    list('The switch paths. The operator connects whatever has none.', pathSchema),
  ).optional(),
  limits: keys('What the bench itself tolerates. A plan that could exceed it is refused.', {
    bias_tee: keys('The ratings of the bias tees.', {
      voltage: quantity('V', 'The most DC voltage.', POSITIVE).optional(),
      current: quantity('A', 'The most DC current.', POSITIVE).optional(),
    }).optional(),
    ports: list(
      "The ratings of the analyser's ports, from port 1.",
      keys('One port.', {
        power: quantity('dBm', 'The most RF power.').optional(),
        voltage: quantity('V', 'The most DC voltage.', NOT_NEGATIVE).optional(),
      }),
    ).optional(),
    power_meter: keys("The rating of the power meter's sensor.", {
      power: quantity('dBm', 'The most RF power.'),
    }).optional(),
  }).optional(),
  bias_resistance: keys('Between each supply and the device. The drop across it is made up for.', {
    gate: quantity('ohm', 'In the gate path. Default: 0 ohm.', NOT_NEGATIVE).optional(),
    drain: quantity('ohm', 'In the drain path. Default: 0 ohm.', NOT_NEGATIVE).optional(),
  }).optional(),
  power_path: keys('What stands between the analyser and the device in a large-signal test.', {
    amplifier: keys("A driver amplifier between the source and port 1's couplers.", {
      gain: quantity('dB', 'Its highest gain.'),
      max_output: quantity('dBm', 'The most power that it can give.').optional(),
    }).optional(),
    pads: list(
      'The attenuation between the device and each port, from port 1.',
      quantity('dB', 'A pad.', NOT_NEGATIVE),
    ).optional(),
  }).optional(),
};

export const benchSchema = keys('A bench: instruments, or recorded sweeps to replay.', {
  name: text("What the records call the bench. Default: its file's name.").optional(),
  ...liveKeys,
  replay: keys('Recorded sweeps that stand in for the instruments.', replayKeys).optional(),
});

type BenchField = FieldOf<typeof benchSchema>;

interface BenchOptions {
  readonly reading?: Reading;
  readonly resourceKey?: ResourceKey;
}

/** Takes a bench file, a shipped bench's name, a run folder, or `simulator`. */
export function loadBench(pathOrName: string, drivers: DriverCatalogue, options: BenchOptions = {}): BenchDescription {
  const { reading = new Reading(), resourceKey = (resource) => resource.toLowerCase() } = options;
  if (pathOrName === 'simulator') return { kind: 'simulator' };
  if (isFile(join(pathOrName, 'run.json'))) return { kind: 'run-folder', folder: resolve(pathOrName) };
  if (isFolder(pathOrName) && !shippedNames('bench').includes(pathOrName)) {
    const remedy = 'Name a bench file, or the folder of one run: it has a run.json.';
    throw new InputError({ cause: `The folder ${pathOrName} holds no run.`, remedy });
  }
  return reading.conclude(() => {
    const { file } = locate('bench', pathOrName);
    const field = validated(benchSchema, readYaml(file, 'sequence', reading), 'bench', reading);
    const { name, rest } = all({
      name: () => field.get('name').value ?? basename(file, extname(file)),
      rest: () => (field.get('replay').kind === 'map' ? planReplay(field) : planLive(field, drivers, resourceKey)),
    });
    return { name, file: resolve(file), ...rest };
  });
}

function planReplay(field: BenchField): ReturnType<typeof planMeasured> & { kind: 'replay-file' } {
  for (const key of Object.keys(liveKeys) as (keyof typeof liveKeys)[]) {
    if (field.get(key).given) field.get(key).complain(`A replay has no "${key}".`, 'Keep this or "replay".');
  }
  // A recording is served as the analyser gave it, and the checks fail where it holds no number.
  const replay = field.get('replay').optional!;
  const planned = planMeasured(replay, undefined, { allowNonFinite: true });
  const units = each(replay.get('measured').items(), (item) => item.get('unit').value);
  const measured = planned.measured.map((sweep, index) =>
    units[index] === undefined ? sweep : { ...sweep, unit: tidyName(units[index]) },
  );
  return { kind: 'replay-file', ...planned, measured };
}

function planLive(
  field: BenchField,
  drivers: DriverCatalogue,
  resourceKey: ResourceKey,
): Omit<LiveBenchDescription, 'name' | 'file'> {
  const isSimulated =
    field.get('connections').kind === 'text' && attempt(() => field.get('connections').value) === 'simulator';
  return all({
    kind: () => 'live' as const,
    instruments: () => planInstruments(field, isSimulated ? { ...drivers, simulator: 'switch' } : drivers, resourceKey),
    connections: () => planConnections(field),
    limits: () => {
      const { bias_tee: biasTee, ports, power_meter: powerMeter } = field.get('limits').value ?? {};
      return withoutUndefined({ biasTee, ports, powerMeter });
    },
    biasResistance: () => ({ gate: 0, drain: 0, ...field.get('bias_resistance').value }),
    powerPath: () => {
      const { amplifier, pads } = field.get('power_path').value ?? {};
      return withoutUndefined({
        amplifier: amplifier && { gain: amplifier.gain, maxOutput: amplifier.max_output },
        pads,
      });
    },
  });
}

function planInstruments(
  bench: BenchField,
  drivers: DriverCatalogue,
  resourceKey: ResourceKey,
): LiveBenchDescription['instruments'] {
  const field = bench.get('instruments');
  const { node } = field.place;
  const written = node?.kind === 'map' ? [...node.entries.keys()] : [];
  const planned = each([...new Set([...Object.keys(ENTRIES), ...written])], (key) => {
    const entry = field.get(key).optional as InstrumentField | undefined;
    return entry ? [planEntry(entry, drivers, resourceKey)] : [];
  }).flat();
  const instruments: LiveBenchDescription['instruments'] = Object.fromEntries(planned);
  const { vna, gate, drain } = instruments;
  if (planned.length === 0 && !bench.get('replay').value) {
    field.refuse('The bench has no instruments.', 'Add "instruments" with vna, gate and drain, or add "replay".');
  }
  if (drain && !gate)
    field.get('drain').refuse('A drain supply needs a gate supply to hold the device off.', 'Add "gate".');
  const outputOf = ({ resource, channel = 1 }: InstrumentConfig): string => `${resourceKey(resource)} ${channel}`;
  if (gate && drain && outputOf(gate) === outputOf(drain)) {
    field.get('drain').refuse('The gate and the drain are the same output.', 'Give each its own resource or channel.');
  }
  const others = planned.map(([, config]) => config).filter(({ role }) => !Object.hasOwn(ENTRIES, role));
  for (const { role, resource } of others) {
    const shared = [vna, gate, drain].find(
      (config) => config && resourceKey(config.resource) === resourceKey(resource),
    );
    if (!shared) continue;
    const cause = `"${role}" is the same instrument as "${shared.role}", whose state refplane must be alone in changing.`;
    field.get(role).complain(cause, 'Give it an instrument of its own.');
  }
  return instruments;
}

function planEntry(
  field: InstrumentField,
  drivers: DriverCatalogue,
  resourceKey: ResourceKey,
): [slot: string, InstrumentConfig] {
  const { label, keyAt } = field.place;
  const isOther = !Object.hasOwn(ENTRIES, label);
  const entry = isOther ? OTHER_ENTRIES : ENTRIES[label];
  const names = Object.keys(drivers).filter((name) => drivers[name] === entry.driverKind);
  const meant = isOther ? meantRole(field, drivers) : undefined;
  if (meant) {
    const remedy = `Did you mean "${meant}"? The roles are: ${Object.keys(ENTRIES).join(', ')}. Any other instrument takes "driver: scpi".`;
    field.reading.refuse({ at: keyAt, cause: `There is no key "${label}" in "instruments".`, remedy });
  }
  const config = planInstrument(field, names, resourceKey);
  return [entry.slot ?? label, withoutUndefined({ ...config, ...entry.plan?.(field, config) })];
}

/** A misspelt role must not pass for an auxiliary instrument, or its supply would never be powered down. */
function meantRole(field: InstrumentField, drivers: DriverCatalogue): string | undefined {
  const { label } = field.place;
  const keys = Object.keys(ENTRIES);
  const driver = attempt(() => field.get('driver').value.toLowerCase()) ?? '';
  const kind = Object.hasOwn(drivers, driver) ? drivers[driver] : undefined;
  const ofKind = keys.filter((key) => ENTRIES[key].driverKind === kind);
  if (ofKind.length > 0) return meantKey(label, ofKind) ?? ofKind[0];
  return keys.find((key) => ENTRIES[key].slot === label) ?? (kind ? undefined : closestName(label, keys));
}

function planConnections(bench: BenchField): LiveBenchDescription['connections'] {
  const field = bench.get('connections');
  const connections =
    field.kind === 'list'
      ? planPaths(field as Field<z.output<typeof pathSchema>[]>)
      : ((field.value as 'simulator' | undefined) ?? 'operator');
  const rfSwitch = bench.get('instruments').get('switch');
  if (connections !== 'operator' && !rfSwitch.given) {
    field.refuse(
      'No switch can make these connections.',
      'Add "switch" to the instruments, or write "connections: operator".',
    );
  }
  if (connections === 'operator' && rfSwitch.kind === 'map') {
    rfSwitch.warn('The switch is never used.', 'List its paths under "connections".');
  }
  return connections;
}

function planPaths(field: Field<z.output<typeof pathSchema>[]>): SwitchPath[] {
  const [targets, settings] = [new Set<string>(), new Set<string>()];
  return each(field.items(), (item) => {
    const { wiring, path } = all({ wiring: () => planWiring(item), path: () => item.get('path').value });
    const to = ACCESSORIES.find((name) => name === wiring) ?? onPorts(item, wiring, 2);
    if (targets.size === targets.add(typeof to === 'string' ? to : connectionKey(to)).size) {
      item.complain('This connection already has a path.', 'Keep one of the two.');
    } else if (settings.size === settings.add(path).size) {
      item.get('path').warn('Another connection has the same path.', 'Was it copied and not yet changed?');
    }
    return { to, path };
  });
}
