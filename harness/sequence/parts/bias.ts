import type * as z from 'zod';
import { formatValue } from '../../base/format.js';
import { LIMITS } from '../../base/limits.js';
import type { BiasPoint, Device } from '../../bench/device.js';
import type { Field, FieldOf } from '../yaml/field.js';
import { all, attempt, each, needed } from '../yaml/reading.js';
import { keys, NOT_NEGATIVE, oneOrMore, POSITIVE, quantity, text } from '../yaml/values.js';
import { axis, planAxis } from './axis.js';
import { volts } from './device.js';

const DEFAULT_TOLERANCE = 0.02;

const entrySchema = keys('A bias point. Where a value is a list or a range, a grid of every combination.', {
  name: text('What checks and reports call it. Default: its values.').optional(),
  vgs: axis('V', 'The gate voltage. Give this or idq.').optional(),
  idq: axis('A', 'The drain current to which the gate is adjusted. Give this or vgs.', POSITIVE).optional(),
  tolerance: quantity('%', 'How near to idq is near enough. Default: 2 %.', { above: 0, most: 50 }).optional(),
  vds: axis('V', 'The drain voltage.', NOT_NEGATIVE),
});

export const biasSchema = oneOrMore('The bias points, in the order in which they are applied.', entrySchema);

export const dwellSchema = quantity('s', 'The wait at each bias point before anything is read. Default: 0 s.', {
  least: 0,
  most: 86_400,
});

type BiasField = Field<z.output<typeof biasSchema> | undefined>;

export interface Bias {
  readonly points: readonly BiasPoint[];
  /** The points that each name stands for: one, or those of a named grid. */
  readonly byName: ReadonlyMap<string, readonly BiasPoint[]>;
  /** The names that the sequence itself gives. */
  readonly named: readonly string[];
}

/** `device` is asked for only when there is a bias. */
export function planBias(field: BiasField, device: (user: Field<unknown>) => Device): Bias {
  const rated = field.given ? attempt(() => device(field)) : undefined;
  const byName = new Map<string, readonly BiasPoint[]>();
  let total = 0;
  const groups = each(field.items(), (entry) => {
    const points = expand(entry, LIMITS.biasPoints - total);
    total += points.length;
    if (rated) checkRatings(entry, points, rated);
    const named = points.map((point): [string, BiasPoint[]] => [point.name, [point]]);
    const gridName = points.length > 1 ? entry.get('name').value : undefined;
    if (gridName !== undefined) named.unshift([gridName, points]);
    const repeated = named.find(([name, meant]) => byName.size === byName.set(name, meant).size);
    if (repeated) {
      entry.complain(`This step has two bias points called "${repeated[0]}".`, 'Give each a name of its own.');
    }
    return points;
  });
  return { points: groups.flat(), byName, named: field.items().flatMap((entry) => entry.get('name').value ?? []) };
}

/** Every combination of the voltages that `field` gives, in a row for each drain voltage. */
export function planGrid(field: Rated, gates: number[], drains: number[], device: Device): BiasPoint[][] {
  requireRoom(field, gates.length * drains.length, LIMITS.biasPoints);
  const rows = drains.map((vds) =>
    gates.map((vgs) => ({ kind: 'vgs' as const, name: nameOf(vgs, 'V', vds), vgs, vds, at: field.at })),
  );
  checkRatings(field, rows.flat(), device);
  return rows;
}

type PointField = FieldOf<typeof entrySchema>;
type Rated = Field<{ vgs?: unknown; vds?: unknown; idq?: unknown }>;

function nameOf(gate: number, units: string, vds: number): string {
  return `${formatValue(gate, units, 6)}, ${formatValue(vds, 'V', 6)}`;
}

function requireRoom(field: Field<unknown>, points: number, room: number): void {
  if (points <= room) return;
  field.refuse(`The step is above the limit of ${LIMITS.biasPoints} bias points.`, 'Use a coarser grid, or two steps.');
}

/** The gate varies fastest. */
function expand(entry: PointField, room: number): BiasPoint[] {
  const [vgs, idq, tolerance] = [entry.get('vgs'), entry.get('idq'), entry.get('tolerance')];
  const { name, gates, drains, percent } = all({
    name: () => entry.get('name').value,
    drains: () => planAxis(entry.get('vds')),
    percent: () => tolerance.value,
    gates: () => {
      const [first, second] = each([vgs, idq], (key) => key.optional && planAxis(key.optional));
      if (!first === !second) entry.refuse('A bias point needs either "vgs" or "idq".', 'Give exactly one of the two.');
      return needed(first ?? second);
    },
  });
  if (vgs.given && tolerance.given) tolerance.complain('A tolerance applies only to "idq".', 'Remove it.');
  requireRoom(entry, gates.length * drains.length, room);
  const isGrid = gates.length * drains.length > 1;
  return drains.flatMap((vds) =>
    gates.map((gate): BiasPoint => {
      const values = nameOf(gate, vgs.given ? 'V' : 'A', vds);
      const setting = vgs.given
        ? ({ kind: 'vgs', vgs: gate } as const)
        : ({ kind: 'idq', idq: gate, tolerance: percent ? percent / 100 : DEFAULT_TOLERANCE } as const);
      return {
        name: name === undefined ? values : isGrid ? `${name} (${values})` : name,
        ...setting,
        vds,
        at: entry.at,
      };
    }),
  );
}

function checkRatings(entry: Rated, points: readonly BiasPoint[], { ratings }: Device): void {
  const faults = new Map<string, () => void>();
  const note = (key: 'vgs' | 'vds' | 'idq', rating: string, value: string, limit: string): void => {
    const cause = `${value} is beyond the device's rating "${rating}" of ${limit}.`;
    faults.set(rating, () =>
      entry.get(key).complain(cause, 'Check its sign and unit, and keep it within the ratings.'),
    );
  };
  for (const point of points) {
    const { vds } = point;
    if (vds > ratings.vds) note('vds', 'vds', volts(vds), volts(ratings.vds));
    if (point.kind === 'vgs') {
      if (point.vgs < ratings.vgsMin) note('vgs', 'vgs_min', volts(point.vgs), volts(ratings.vgsMin));
      if (point.vgs > ratings.vgsMax) note('vgs', 'vgs_max', volts(point.vgs), volts(ratings.vgsMax));
      continue;
    }
    const current = formatValue(point.idq, 'A');
    const heat = point.idq * vds;
    if (point.idq >= ratings.id) note('idq', 'id', current, formatValue(ratings.id, 'A'));
    else if (heat > ratings.dissipation) {
      const value = `${current} at ${volts(vds)}, which is ${formatValue(heat, 'W')},`;
      note('idq', 'dissipation', value, formatValue(ratings.dissipation, 'W'));
    }
    if (vds === 0) {
      faults.set('', () =>
        entry.get('vds').complain('No drain current flows at 0 V.', 'Give "vgs" in place of "idq".'),
      );
    }
  }
  for (const report of faults.values()) report();
}
