import { formatBand, plural } from '../../base/format.js';
import { standardNetwork } from '../../calibration/standards.js';
import { solvesLines } from '../../calibration/catalogue.js';
import { standardsIn, type Connection } from '../../kit/connection.js';
import type { Kit, Standard } from '../../kit/kit.js';
import { entryAt } from '../../rf/network.js';
import type { Field } from '../yaml/field.js';
import { attempt } from '../yaml/reading.js';

/** A line serves where it differs from another by 20° to 160°, modulo 180°. */
const LEAST_SINE = Math.sin((20 * Math.PI) / 180);
const MOST_BANDS_SHOWN = 4;
/** A denser sweep is thinned out: a gap is far wider than its steps. */
const MOST_POINTS = 4000;

/** Warns where the kit's standards cannot serve the sweep. `method` is absent for a verification. */
export function warnOfGaps(
  field: Field<unknown>,
  kit: Kit,
  connections: readonly Connection[],
  sweep: Float64Array,
  method?: string,
): void {
  const stride = Math.ceil(sweep.length / MOST_POINTS);
  const frequencies = sweep.filter((_, point) => point % stride === 0 || point === sweep.length - 1);
  const standards = standardsIn(connections.flat()).map((name) => kit.standards.get(name)!);
  const isLineMethod = method !== undefined && solvesLines(method);
  // Where lines or loads share the band, one that ends early leaves no gap.
  const peersOf = (standard: Standard): Standard[] =>
    standards.filter(
      (other) =>
        other === standard || (method !== undefined && other.range && standard.range && other.type === standard.type),
    );
  for (const standard of standards) {
    const peers = peersOf(standard);
    const gaps = bandsWhere(frequencies, (point) => !peers.some((peer) => serves(peer, frequencies[point])));
    if (gaps)
      field.warn(`The kit does not define ${standard.name} at ${gaps}.`, 'Narrow the sweep, or use another standard.');
  }
  const { cutoff = -1 } = kit.medium;
  const blocked = bandsWhere(frequencies, (point) => frequencies[point] <= cutoff);
  if (blocked) field.warn(`The kit's waveguide passes nothing at ${blocked}.`, 'Start the sweep above its cutoff.');
  if (isLineMethod) attempt(() => warnOfLinePhase(field, kit, standards, frequencies, method === 'multiline-trl'));
}

function serves({ range, data }: Standard, frequency: number): boolean {
  const spans = [range, data && { from: data.frequencies[0], to: data.frequencies[data.frequencies.length - 1] }];
  return spans.every((span) => !span || (frequency >= span.from * (1 - 1e-9) && frequency <= span.to * (1 + 1e-9)));
}

function warnOfLinePhase(
  field: Field<unknown>,
  kit: Kit,
  standards: readonly Standard[],
  frequencies: Float64Array,
  anyPair: boolean,
): void {
  const lines = [
    ...standards.filter(({ type }) => type === 'thru'),
    ...standards.filter(({ type }) => type === 'line'),
  ];
  if (lines.some(({ data }) => data)) return;
  const phases = lines.map(({ name }) => {
    const network = field.adopt(() => standardNetwork(kit, name, frequencies));
    return frequencies.map((_, point) => {
      const { re, im } = entryAt(network, point, 1, 0);
      return Math.atan2(im, re);
    });
  });
  const references = anyPair ? phases : phases.slice(0, 1);
  const gaps = bandsWhere(frequencies, (point) =>
    references.every((reference) =>
      phases.every((phase) => Math.abs(Math.sin(phase[point] - reference[point])) < LEAST_SINE),
    ),
  );
  if (!gaps) return;
  field.warn(
    `No line differs from the thru by 20° to 160° at ${gaps}, so a check there will fail as untrusted.`,
    'Add a line of another length, or narrow the sweep.',
  );
}

function bandsWhere(frequencies: Float64Array, isGap: (point: number) => boolean): string | undefined {
  const bands: [first: number, last: number][] = [];
  for (let point = 0; point < frequencies.length; point++) {
    if (!isGap(point)) continue;
    const latest = bands.at(-1);
    if (latest?.[1] === point - 1) latest[1] = point;
    else bands.push([point, point]);
  }
  const shown = bands
    .slice(0, MOST_BANDS_SHOWN)
    .map(([first, last]) => formatBand(frequencies[first], frequencies[last]));
  if (bands.length > shown.length) shown.push(plural(bands.length - shown.length, 'more band'));
  return shown.join(', ') || undefined;
}
