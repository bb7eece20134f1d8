// What `refplane plot --of` names.
import type { Plotted } from '../../reports/figures/files.js';
import { InputError } from '../base/errors.js';
import { printable } from '../base/safe-text.js';
import { suggestName } from '../base/suggest.js';
import { findQuantity, quantityNames } from '../checks/quantities.js';

/** Each way to draw a bare S-parameter, and the ending that says the same. */
export const FORMS = { magnitude: 'db', phase: 'phase', smith: 'smith', polar: 'polar' } as const;

/** `S21`, or `S10_1` beyond nine ports, and any ending. */
const ENTRY = /^s(?:([1-9])([1-9])|([1-9]\d*)_([1-9]\d*))(?:\.(.+))?$/i;

export function parsePlotted(typed: string, form: keyof typeof FORMS = 'magnitude'): Plotted {
  const match = ENTRY.exec(typed);
  if (!match) return { name: typed, chart: 'lines', quantity: sweptQuantity(typed, typed) };
  const [row, column] = [match[1] ?? match[3], match[2] ?? match[4]].map((port) => Number(port) - 1);
  const [name, ending] = [typed.split('.')[0].toUpperCase(), match[5]?.toLowerCase() ?? FORMS[form]];
  const entry = [row, column] as const;
  if (ending === 'smith' || ending === 'polar') return { name, chart: ending, entry };
  const quantity = sweptQuantity(`${row === column ? 'S11' : 'S21'}.${ending}`, typed);
  return { name: `${name}.${ending}`, chart: 'lines', quantity, entry };
}

function sweptQuantity(name: string, typed: string): NonNullable<ReturnType<typeof findQuantity>> {
  const isDrawable = (each: string): boolean => {
    const quantity = findQuantity(each);
    return quantity?.needs === 'network' && !quantity.overBand;
  };
  if (isDrawable(name)) return findQuantity(name)!;
  const round = ['S11', 'S21', 'S12', 'S22'].flatMap((entry) => [`${entry}.smith`, `${entry}.polar`]);
  const isKnown = findQuantity(name) !== undefined;
  throw new InputError({
    cause: isKnown
      ? `A sweep alone gives no curve of ${printable(typed)} over frequency.`
      : `There is no quantity "${printable(typed)}".`,
    remedy: isKnown
      ? 'Choose one such as S21.db, S21.phase, S11.smith or S21.polar.'
      : suggestName(typed, [...round, ...quantityNames(2).filter(isDrawable)]),
  });
}
