import type { RunHeader } from '../harness/records/record.js';

/** What sets a run apart from a full test of real parts, such as "SIMULATED, PARTIAL". Undefined when nothing does. */
export function stampOf({ source, replayOf, partial, correlation }: RunHeader): string | undefined {
  const words = [
    (source === 'simulator' || replayOf?.source === 'simulator') && 'SIMULATED',
    source === 'replay' && 'REPLAY',
    partial && 'PARTIAL',
    correlation !== undefined && 'CORRELATION',
  ];
  return words.filter(Boolean).join(', ') || undefined;
}

/** Runs with the same name share a history, so a simulated or partial run never enters a real bench's. */
export function seriesOf(header: RunHeader): string {
  const stamp = stampOf(header);
  return `${header.sequence.name} on ${header.bench.name}${stamp ? ` (${stamp})` : ''}`;
}

export const nameOfSequence = ({ sequence: { name, revision } }: RunHeader): string =>
  revision === undefined ? name : `${name} (revision ${revision})`;

/** The facts that head a report, by name. */
export function factsOf(header: RunHeader): Record<string, string> {
  const { sequence, bench, kit, device, lot, operator, fixture } = header;
  const facts = {
    Source: describeSource(header),
    Partial: header.partial ? 'Only some steps were run, so this is no full pass' : undefined,
    Reference:
      header.setsReferences && `Set by this run (${header.setsReferences.join(' ')}), so nothing was compared with it`,
    Revision: sequence.revision,
    Description: sequence.description,
    Lot: lot,
    Correlation:
      header.correlation &&
      `Measured for a correlation, so it leaves each unit's standing in lot ${header.correlation} alone`,
    Operator: operator,
    Fixture: fixture,
    Part: device?.part,
    Kit: kit && (kit.serial ? `${kit.name}, serial number ${kit.serial}` : kit.name),
    Bench: bench.name,
    ...Object.fromEntries(
      Object.entries(bench.instruments).map(([role, { identity }]) => [`Instrument ${role}`, identity]),
    ),
    ...Object.fromEntries(Object.entries(sequence.variables).map(([name, value]) => [`Variable ${name}`, value])),
    Sequence: sequence.file,
    Started: header.startedAt,
    Run: header.id,
    refplane: header.productVersion,
  };
  return Object.fromEntries(Object.entries(facts).filter((fact): fact is [string, string] => fact[1] !== undefined));
}

function describeSource({ source, replayOf }: RunHeader): string {
  if (source === 'bench') return 'Measured on the bench';
  if (source === 'simulator') return 'SIMULATED: no real part was measured';
  const origin = replayOf ? `${replayOf.source} run ${replayOf.id}` : 'recorded data';
  return `REPLAY of ${origin}: nothing was measured anew`;
}
