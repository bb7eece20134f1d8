// Opens the instruments of a bench file. Opening resets nothing and changes no output.
import type { AuxiliaryInstrument } from '../harness/bench/auxiliary.js';
import type { InstrumentConfig } from '../harness/bench/description.js';
import type { Analyser, PowerMeter, RfSwitch, Supply } from '../harness/bench/instruments.js';
import { loadDriver } from './catalogue.js';
import type { OpenContext } from './instruments/core/session.js';
import { wired } from './instruments/supplies/wiring.js';

export type { OpenContext };

export async function openAnalyser(config: InstrumentConfig, context: OpenContext = {}): Promise<Analyser> {
  return (await loadDriver(config, 'analyser')).open(config, context);
}

export async function openSupply(config: InstrumentConfig, context: OpenContext = {}): Promise<Supply> {
  const driver = await loadDriver(config, 'supply');
  return wired(await driver.open(config, context), driver.capabilities, config);
}

export async function openSwitch(config: InstrumentConfig, context: OpenContext = {}): Promise<RfSwitch> {
  return (await loadDriver(config, 'switch')).open(config, context);
}

export async function openPowerMeter(config: InstrumentConfig, context: OpenContext = {}): Promise<PowerMeter> {
  return (await loadDriver(config, 'power-meter')).open(config, context);
}

export async function openAuxiliary(config: InstrumentConfig, context: OpenContext = {}): Promise<AuxiliaryInstrument> {
  return (await loadDriver(config, 'auxiliary')).open(config, context);
}
