import type * as z from 'zod';
import { formatValue } from '../../base/format.js';
import { LIMITS } from '../../base/limits.js';
import type { BiasPoint, Device } from '../../bench/device.js';
import { isPinched } from '../../bench/ratings.js';
import type { Field, FieldOf } from '../yaml/field.js';
import { all, attempt, each, needed } from '../yaml/reading.js';
import { flag, keys, NOT_NEGATIVE, oneOrMore, POSITIVE, quantity, text } from '../yaml/values.js';
import { axis, planAxis } from './axis.js';
import { volts } from './device.js';

const DEFAULT_TOLERANCE = 0.02;

const entrySchema = keys('A bias point. Where a value is a list or a range, a grid of every combination.', {
  name: text('What checks and reports call it. Default: its values.').optional(),
  vgs: axis('V', 'The gate voltage. Give this or idq.').optional(),
  idq: axis('A', 'The drain current to which the gate is adjusted. Give this or vgs.', POSITIVE).optional(),
  tolerance: quantity('%', 'How near to idq or id is near enough. Default: 2 %.', { above: 0, most: 50 }).optional(),
  vds: axis('V', 'The drain voltage. Give this, or id with vds_max.', NOT_NEGATIVE).optional(),
  limit: quantity('A', "The drain supply's current limit. Default: what the point needs.", POSITIVE).optional(),
  trim: flag('False sets the gate once for the idq, and lets the current drift. Default: true.').optional(),
  id: axis('A', 'A drain current to force at the given vgs, so that vds can be checked.', POSITIVE).optional(),
  vds_max: quantity('V', 'The most that the drain may rise to while id is forced.', POSITIVE).optional(),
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
type Rated = Field<Partial<Record<RatedKey, unknown>>>;
type RatedKey = 'vgs' | 'vds' | 'idq' | 'id' | 'vds_max' | 'limit';

function nameOf(gate: number, units: string, vds: number): string {
  return `${formatValue(gate, units, 6)}, ${formatValue(vds, 'V', 6)}`;
}

function requireRoom(field: Field<unknown>, points: number, room: number): void {
  if (points <= room) return;
  field.refuse(`The step is above the limit of ${LIMITS.biasPoints} bias points.`, 'Use a coarser grid, or two steps.');
}

/** The gate varies fastest. */
function expand(entry: PointField, room: number): BiasPoint[] {
  const [vgs, idq, id] = [entry.get('vgs'), entry.get('idq'), entry.get('id')];
  const { name, gates, drains, percent, limit, trim, vdsMax } = all({
    name: () => entry.get('name').value,
    drains: () => planDrains(entry),
    percent: () => entry.get('tolerance').value,
    limit: () => entry.get('limit').value,
    trim: () => entry.get('trim').value,
    vdsMax: () => entry.get('vds_max').value,
    gates: () => {
      const [first, second] = each([vgs, idq], (key) => key.optional && planAxis(key.optional));
      if (!first === !second) entry.refuse('A bias point needs either "vgs" or "idq".', 'Give exactly one of the two.');
      return needed(first ?? second);
    },
  });
  checkKeysApply(entry);
  requireRoom(entry, gates.length * drains.length, room);
  const isGrid = gates.length * drains.length > 1;
  const tolerance = percent ? percent / 100 : DEFAULT_TOLERANCE;
  return drains.flatMap((drain) =>
    gates.map((gate): BiasPoint => {
      const values = id.given
        ? `${formatValue(gate, 'V', 6)}, ${formatValue(drain, 'A', 6)}`
        : nameOf(gate, vgs.given ? 'V' : 'A', drain);
      const named = { name: name === undefined ? values : isGrid ? `${name} (${values})` : name };
      if (id.given) return { ...named, kind: 'id', vgs: gate, id: drain, tolerance, vds: needed(vdsMax), at: entry.at };
      const setting = vgs.given
        ? ({ kind: 'vgs', vgs: gate } as const)
        : ({ kind: 'idq', idq: gate, tolerance, ...(trim === false && { trim }) } as const);
      return { ...named, ...setting, vds: drain, ...(limit !== undefined && { limit }), at: entry.at };
    }),
  );
}

/** Voltages, or the currents of a forced point. */
function planDrains(entry: PointField): number[] {
  const [vds, id] = [entry.get('vds').optional, entry.get('id').optional];
  if (!id)
    return planAxis(
      vds ?? entry.refuse('A bias point needs "vds".', 'Add it, or force a current with "id" and "vds_max".'),
    );
  const remedy =
    'A forced point has "vgs", "id" and "vds_max". To have the gate adjusted to a current, give "idq" and "vds".';
  if (vds || entry.get('idq').given)
    id.refuse(`"id" forces the current, so the point cannot also set "${vds ? 'vds' : 'idq'}".`, remedy);
  if (!entry.get('vds_max').given)
    id.refuse('A forced current needs "vds_max", the most that the drain may rise to.', remedy);
  return planAxis(id);
}

function checkKeysApply(entry: PointField): void {
  const [isIdq, isForced] = [entry.get('idq').given, entry.get('id').given];
  const rules = [
    ['tolerance', isIdq || isForced, 'A tolerance applies only to "idq" or "id".'],
    ['trim', isIdq, '"trim" applies only to "idq".'],
    ['vds_max', isForced, '"vds_max" applies only to a forced "id".'],
    ['limit', !isForced, 'A forced "id" is the limit already.'],
  ] as const;
  for (const [key, applies, cause] of rules)
    if (entry.get(key).given && !applies) entry.get(key).complain(cause, 'Remove it.');
}

type Fault = readonly [key: RatedKey, rating: string, cause: string, remedy: string];

/** Of a grid, the last point that is at fault in each way is reported. */
function checkRatings(entry: Rated, points: readonly BiasPoint[], device: Device): void {
  const faults = points.flatMap((point) => [...voltageFaults(point, device), ...currentFaults(point, device)]);
  for (const [key, , cause, remedy] of new Map(faults.map((fault) => [fault[1], fault])).values()) {
    entry.get(key).complain(cause, remedy);
  }
}

function beyond(key: RatedKey, rating: string, value: string, limit: string, hint = ''): Fault {
  const cause = `${value} is beyond the device's rating "${rating}" of ${limit}.`;
  return [key, rating, cause, `Check its sign and unit, and keep it within the ratings.${hint}`];
}

function voltageFaults(point: BiasPoint, device: Device): Fault[] {
  const { vgsMin, vgsMax, vds, vdsPinched } = device.ratings;
  const faults: Fault[] = [];
  const pinched = isPinched(device, point);
  const [rating, most] = pinched && vdsPinched ? ['vds_pinched', vdsPinched] : ['vds', vds];
  const hint = pinched && !vdsPinched ? ' With the gate pinched off, the rating "vds_pinched" may allow more.' : '';
  if (point.vds > most)
    faults.push(beyond(point.kind === 'id' ? 'vds_max' : 'vds', rating, volts(point.vds), volts(most), hint));
  if (point.kind === 'idq') return faults;
  if (point.vgs < vgsMin) faults.push(beyond('vgs', 'vgs_min', volts(point.vgs), volts(vgsMin)));
  if (point.vgs > vgsMax) faults.push(beyond('vgs', 'vgs_max', volts(point.vgs), volts(vgsMax)));
  return faults;
}

function currentFaults(point: BiasPoint, { ratings }: Device): Fault[] {
  const amps = (value: number): string => formatValue(value, 'A');
  const faults: Fault[] = [];
  const limit = point.kind === 'id' ? undefined : point.limit;
  if (limit !== undefined && limit > ratings.id) faults.push(beyond('limit', 'id', amps(limit), amps(ratings.id)));
  if (point.kind === 'vgs') return faults;
  const current = point.kind === 'idq' ? point.idq : point.id;
  const heat = current * point.vds;
  if (current >= ratings.id) faults.push(beyond(point.kind, 'id', amps(current), amps(ratings.id)));
  else if (heat > ratings.dissipation) {
    const value = `${amps(current)} at ${volts(point.vds)}, which is ${formatValue(heat, 'W')},`;
    faults.push(beyond(point.kind, 'dissipation', value, formatValue(ratings.dissipation, 'W')));
  }
  if (limit !== undefined && limit <= (1 + point.tolerance) * current) {
    faults.push([
      'limit',
      'limit',
      `A limit of ${amps(limit)} leaves no room for an idq of ${amps(current)}.`,
      'Raise it, or remove it.',
    ]);
  }
  if (point.vds === 0) faults.push(['vds', '', 'No drain current flows at 0 V.', 'Give "vgs" in place of "idq".']);
  return faults;
}
