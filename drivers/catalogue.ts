// The drivers by name. It loads none of them, so that checking a file stays quick.
import { register } from 'node:module';
import { isAbsolute } from 'node:path';
import { pathToFileURL } from 'node:url';
import { InputError, messageOf } from '../harness/base/errors.js';
import { suggestName } from '../harness/base/suggest.js';
import type { InstrumentConfig } from '../harness/bench/description.js';
import type { AnalyserCapabilities, SupplyCapabilities } from '../harness/bench/instruments.js';
import { builtPath } from '../harness/files/package.js';
import type { Driver } from './instruments/core/driver.js';
import { wiredRange } from './instruments/supplies/wiring.js';

export type DriverKind = Driver['kind'];

const SHIPPED: Record<DriverKind, Record<string, () => Promise<{ default: Driver }>>> = {
  analyser: {
    'keysight-pna': () => import('./instruments/analysers/keysight-pna.js'),
    'keysight-ena': () => import('./instruments/analysers/keysight-ena.js'),
    'rohde-schwarz-zna': () => import('./instruments/analysers/rohde-schwarz-zna.js'),
    'rohde-schwarz-znb': () => import('./instruments/analysers/rohde-schwarz-znb.js'),
    'rohde-schwarz-zva': () => import('./instruments/analysers/rohde-schwarz-zva.js'),
    'copper-mountain': () => import('./instruments/analysers/copper-mountain.js'),
    'hp-8510c': () => import('./instruments/analysers/hp-8510c.js'),
    librevna: () => import('./instruments/analysers/librevna.js'),
  },
  supply: {
    'keysight-n6700': () => import('./instruments/supplies/keysight-n6700.js'),
    'keysight-e36300': () => import('./instruments/supplies/keysight-e36300.js'),
    'keysight-b2900': () => import('./instruments/supplies/keysight-b2900.js'),
    'keithley-2400': () => import('./instruments/supplies/keithley-2400.js'),
    'keithley-2450': () => import('./instruments/supplies/keithley-2450.js'),
    'keithley-2600': () => import('./instruments/supplies/keithley-2600.js'),
    'rohde-schwarz-hmp': () => import('./instruments/supplies/rohde-schwarz-hmp.js'),
    'rohde-schwarz-ngx': () => import('./instruments/supplies/rohde-schwarz-ngx.js'),
  },
  switch: {
    'mini-circuits-rc': () => import('./instruments/switches/mini-circuits-rc.js'),
    'scpi-switch': () => import('./instruments/switches/scpi-switch.js'),
  },
  'power-meter': {
    'keysight-u2000': () => import('./instruments/power-meters/keysight-u2000.js'),
    'keysight-n191x': () => import('./instruments/power-meters/keysight-n191x.js'),
    'rohde-schwarz-nrp': () => import('./instruments/power-meters/rohde-schwarz-nrp.js'),
  },
  auxiliary: { scpi: () => import('./instruments/auxiliary/scpi.js') },
};
const KINDS = Object.keys(SHIPPED) as DriverKind[];

/** Each shipped driver's kind, by its name. */
export const DRIVERS: Readonly<Record<string, DriverKind>> = Object.fromEntries(
  KINDS.flatMap((kind) => namesOf(kind).map((name) => [name, kind])),
);

/** What a user's driver must declare. */
const CAPABILITIES: Partial<Record<DriverKind, string[]>> = {
  analyser: ['maxPorts', 'maxPoints', 'sweepTypes', 'switchTerms', 'waves', 'rfOff', 'loadsCalibration'],
  supply: ['minVoltage', 'maxVoltage', 'maxCurrent'],
};

let hookRegistered = false;

export async function analyserCapabilities(config: InstrumentConfig): Promise<AnalyserCapabilities> {
  return (await loadDriver(config, 'analyser')).capabilities;
}

export async function supplyCapabilities(config: InstrumentConfig): Promise<SupplyCapabilities> {
  return wiredRange((await loadDriver(config, 'supply')).capabilities, config);
}

/** Rejects with an InputError if the switch's driver could not set `path`. */
export async function checkSwitchPath(config: InstrumentConfig, path: string): Promise<void> {
  (await loadDriver(config, 'switch')).checkPath?.(path);
}

/** A shipped driver or a user's module, checked against what the bench file wants of it. */
export async function loadDriver<Kind extends DriverKind>(
  config: InstrumentConfig,
  kind: Kind,
): Promise<Extract<Driver, { kind: Kind }>> {
  const { driver: name, channel = 1, role, at } = config;
  const driver = isAbsolute(name) ? await usersDriver(config) : await shippedDriver(config, kind);
  if (driver.kind !== kind) {
    throw new InputError({
      cause: `${role} needs a driver of the kind "${kind}", and ${name} is of the kind "${driver.kind}"`,
      remedy: `Choose from: ${namesOf(kind).join(', ')}.`,
      at,
    });
  }
  const channels = driver.kind === 'supply' ? (driver.channels ?? 1) : Infinity;
  if (!Number.isInteger(channel) || channel < 1 || channel > channels) {
    const remedy = channels === 1 ? 'It has one output: leave out "channel".' : `Give a channel from 1 to ${channels}.`;
    throw new InputError({ cause: `${name} has no channel ${channel}`, remedy, at });
  }
  return driver as Extract<Driver, { kind: Kind }>;
}

function namesOf(kind: DriverKind): string[] {
  return Object.keys(SHIPPED[kind]);
}

async function shippedDriver({ driver: name, at }: InstrumentConfig, kind: DriverKind): Promise<Driver> {
  if (!Object.hasOwn(DRIVERS, name)) {
    throw new InputError({ cause: `there is no driver "${name}"`, remedy: suggestName(name, namesOf(kind)), at });
  }
  return (await SHIPPED[DRIVERS[name]][name]()).default;
}

async function usersDriver({ driver: path, at }: InstrumentConfig): Promise<Driver> {
  const remedy = 'A driver is a JavaScript module whose default export is made as docs/writing-a-driver.md shows.';
  if (!hookRegistered) register(pathToFileURL(builtPath('drivers/extension-hook.js')));
  hookRegistered = true;
  const module = (await import(pathToFileURL(path).href).catch((error: unknown) => {
    throw new InputError({ cause: `the driver ${path} cannot be loaded: ${messageOf(error)}`, remedy, at });
  })) as { default?: Partial<Driver> };
  const lack = lackOf(module.default);
  if (lack) throw new InputError({ cause: `the driver ${path} lacks ${lack}`, remedy, at });
  return module.default as Driver;
}

function lackOf(driver?: Partial<Driver>): string | undefined {
  if (!driver) return 'a default export';
  if (!driver.kind || !KINDS.includes(driver.kind)) return `a "kind": ${KINDS.join(', ')}`;
  if (typeof driver.open !== 'function') return 'an "open" function';
  if (driver.kind === 'auxiliary' && Object.keys(driver.values ?? {}).length === 0)
    return 'the "values" that it offers';
  const needed = CAPABILITIES[driver.kind] ?? [];
  const declared = Object.keys(('capabilities' in driver && driver.capabilities) || {});
  const missing = needed.filter((key) => !declared.includes(key));
  return missing.length > 0 ? `"capabilities" with ${missing.join(', ')}` : undefined;
}
