import { onTestFinished } from 'vitest';
import { startSimulator, type SimulatorOptions } from '../../../drivers/simulator/index.js';
import type { LiveBenchDescription } from '../../../harness/bench/description.js';
import { commission, type CommissionRequest } from '../../../harness/commission/commission.js';
import { trialSettings, type TrialSettings } from '../../../harness/commission/settings.js';

export interface VisitOptions extends SimulatorOptions {
  readonly settings?: Partial<TrialSettings>;
  readonly request?: Partial<CommissionRequest>;
  /** Changes the bench file, or spoils the simulator, before the visit. */
  readonly prepare?: (bench: any, simulator: any) => unknown;
}

/** Commissions a simulator. It runs on the simulator's clock, and so without the guardian's rehearsal, unless told. */
export async function visit({ settings = {}, request, prepare, ...options }: VisitOptions = {}) {
  const simulator = await startSimulator(options);
  onTestFinished(() => simulator.close());
  const bench: LiveBenchDescription = structuredClone(simulator.description);
  await prepare?.(bench, simulator);
  const result = await commission(bench, {
    settings: await trialSettings(bench, settings),
    clock: simulator.clock,
    signal: new AbortController().signal,
    ...request,
  });
  const texts = (outcome: string) => result.findings.filter((each) => each.outcome === outcome).map(({ text }) => text);
  const most = (key: 'vgs' | 'vds' | 'id') => Math.max(...simulator.journal.map((line) => Math.abs(line[key])));
  return {
    ...result,
    ...{ simulator, most, ok: texts('ok').join('\n'), failed: texts('failed'), warned: texts('warning') },
    skipped: texts('skipped').filter((text) => !text.includes('leaves a simulator')),
  };
}
