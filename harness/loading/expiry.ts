import type { Problem } from '../base/errors.js';
import type { Kit } from '../kit/kit.js';
import type { Plan } from '../sequence/plan.js';
import { stepTypeOf } from '../steps/index.js';

/** Every kit that a plan's steps use. */
export function kitsOf({ setup, unit }: Plan): Kit[] {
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
