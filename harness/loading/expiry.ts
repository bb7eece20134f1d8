import type { Problem } from '../base/errors.js';
import type { Kit } from '../kit/kit.js';
import { planFor, type Plan } from '../sequence/plan.js';
import { stepTypeOf } from '../steps/index.js';

/** Every kit that a plan's steps use. Of fixtures that have kits of their own, only `serials` count. */
export function kitsOf(plan: Plan, serials: Iterable<string> = plan.ownKits?.fixtures.keys() ?? []): Kit[] {
  const { setup, ownKits } = plan;
  const own = [...serials].filter((serial) => ownKits?.fixtures.get(serial)?.steps);
  const unit = ownKits ? own.flatMap((serial) => planFor(plan, serial).unit) : plan.unit;
  return [...new Set([...setup, ...unit].flatMap((step) => stepTypeOf(step).kits?.(step) ?? []))];
}

/** A problem for each kit whose last day is before the local day of `now`. */
export function expiredKits(kits: readonly Kit[], now: Date): Problem[] {
  const today = new Date(now.getTime() - now.getTimezoneOffset() * 60_000).toISOString().slice(0, 10);
  return kits
    .filter(({ expires }) => expires !== undefined && expires < today)
    .map(({ name, expires, standards }) => {
      const [{ at }] = standards.values();
      const remedy = 'Have it certified again and change "expires", or use another kit.';
      return { at: at && { file: at.file }, cause: `The kit "${name}" expired on ${expires}.`, remedy };
    });
}
