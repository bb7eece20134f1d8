// Each supply's settings, sent one at a time with its output off, so that one refusal hides no other.
import { openSupply, type OpenContext } from '../../../drivers/index.js';
import { instrumentsOf, type InstrumentConfig, type LiveBenchDescription } from '../../bench/description.js';
import { TERMINALS } from '../../bias/path.js';
import { lockInstruments } from '../../guardian/lock.js';
import type { Findings } from '../findings.js';
import { LOW_CURRENT } from './supply-trial.js';

/** The bench must be safe and closed, since the guardian holds the supplies while it is open. */
export async function checkSupplyCommands(
  bench: LiveBenchDescription,
  context: OpenContext & { readonly signal: AbortSignal },
  findings: Findings,
): Promise<void> {
  const configs = TERMINALS.flatMap((terminal) => bench.instruments[terminal] ?? []);
  if (configs.length === 0) return;
  findings.begin('Supply commands');
  const lock = await lockInstruments(instrumentsOf(bench));
  try {
    for (const config of configs) await findings.attempt(() => trySupply(config, context, findings));
  } finally {
    await lock.release();
  }
}

async function trySupply(
  config: InstrumentConfig,
  context: OpenContext & { readonly signal: AbortSignal },
  findings: Findings,
): Promise<void> {
  const supply = await openSupply(config, context);
  try {
    const { leastLimit = 0 } = { ...(await findings.attempt(async () => supply.describe?.())), ...config.traits };
    const limits = { current: Math.max(LOW_CURRENT, leastLimit), voltage: 1 };
    const refusals = await supply.trySettings?.(limits, context.signal);
    for (const refusal of refusals ?? []) findings.add('failed', refusal);
    if (!refusals) findings.add('warning', `The ${config.role} supply's driver cannot try the settings one by one.`);
    else if (refusals.length === 0)
      findings.add('ok', `The ${config.role} supply took every setting, and read each one back.`);
  } finally {
    await supply.close();
  }
}
