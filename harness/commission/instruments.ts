// Who answers. Nothing here switches an output or writes a value.
import type { OpenContext } from '../../drivers/index.js';
import { formatValue } from '../base/format.js';
import { instrumentsOf, type InstrumentConfig, type LiveBenchDescription } from '../bench/description.js';
import { lockInstruments } from '../guardian/lock.js';
import { ValueInstrument } from '../roles/auxiliary/instrument.js';
import { roleOf } from '../roles/index.js';
import type { Findings } from './findings.js';

/** Gives the roles of the instruments that did not answer. */
export async function checkInstruments(
  bench: LiveBenchDescription,
  context: OpenContext,
  findings: Findings,
): Promise<Set<string>> {
  const silent = new Set<string>();
  const lock = await lockInstruments(instrumentsOf(bench));
  try {
    for (const config of instrumentsOf(bench)) {
      const role = roleOf(config.role);
      const answered = await findings.attempt(async () => {
        if (role.name === 'auxiliary') return readValues(config, context, findings);
        const { state, notes } = await role.examine(config, bench, context);
        findings.add(state, `${nameOf(config)}: ${notes.map((note) => note.replace(/\.?$/, '.')).join(' ')}`);
        return state !== 'failed';
      });
      if (!answered) silent.add(config.role);
    }
  } finally {
    await lock.release();
  }
  return silent;
}

const nameOf = ({ role, driver }: InstrumentConfig): string => `${role} (${driver})`;

/** A value that cannot be read hides no other. */
async function readValues(config: InstrumentConfig, context: OpenContext, findings: Findings): Promise<true> {
  const instrument = await ValueInstrument.open(config, context);
  try {
    findings.add('ok', `${nameOf(config)}: ${instrument.identity}.`);
    for (const [name, { read, units }] of Object.entries(instrument.values)) {
      const value = read ? await findings.attempt(() => instrument.read(name)) : undefined;
      if (value !== undefined) findings.add('ok', `${config.role}.${name} reads ${formatValue(value, units)}.`);
      else if (!read) findings.add('warning', `${config.role}.${name} can only be set, which was not tried.`);
    }
    return true;
  } finally {
    await instrument.close();
  }
}

/** The bench as it would be without some of its instruments. One supply is of no use without the other. */
export function without(bench: LiveBenchDescription, roles: ReadonlySet<string>): LiveBenchDescription {
  const isGone = (role: string): boolean =>
    roles.has(role) || (roleOf(role).name === 'bias' && (roles.has('gate') || roles.has('drain')));
  const kept = Object.entries(bench.instruments).filter(([, config]) => config && !isGone(config.role));
  return {
    ...bench,
    instruments: Object.fromEntries(kept),
    connections: roles.has('switch') ? 'operator' : bench.connections,
  };
}
