// The --limit flags of `refplane correlate`.
import { InputError } from '../base/errors.js';
import { printable } from '../base/safe-text.js';
import { quantityOf } from '../checks/quantities.js';
import { parseQuantity } from '../sequence/units.js';
import type { PairedCheck } from '../statistics/correlation/pairs.js';
import type { Parameter } from '../statistics/lot/lot.js';
import { meanOf } from '../statistics/moments.js';
import { offsetUnits } from '../../reports/correlation/tables.js';

/** A share of one of these would depend on where its scale has its zero. */
const NO_SHARES = ['dB', 'deg', 'degC'];

interface Limit {
  readonly text: string;
  readonly name: string;
  readonly amount: string;
}

/** Gives the limit of each check: of those that name it, the most exact, and of equals the strictest. */
export function limitsFor(
  texts: readonly string[],
  checks: readonly PairedCheck[],
): (check: PairedCheck) => number | undefined {
  const limits = texts.map(split);
  const unused = limits.find(({ name }) => !checks.some(({ parameter }) => namesOf(parameter).includes(name)));
  if (unused && checks.length > 0) {
    const known = new Set(checks.map(({ parameter: { step, check } }) => `"${step}: ${check.name ?? check.of}"`));
    refuse(unused.text, 'names no check', `Give a quantity, or one of ${[...known].join(', ')}.`);
  }
  return (check) => {
    const exact = namesOf(check.parameter).find((name) => limits.some((limit) => limit.name === name));
    const own = limits.filter(({ name }) => name === exact);
    return own.length > 0 ? Math.min(...own.map((limit) => sizeOf(limit, check))) : undefined;
  };
}

function split(text: string): Limit {
  const at = text.lastIndexOf('=');
  if (at < 1) refuse(text, 'is not CHECK=AMOUNT', 'Write it like --limit "S21.db=0.2 dB" or --limit ig=10%.');
  return {
    text,
    name: text
      .slice(0, at)
      .trim()
      .replace(/\s*:\s*/g, ':'),
    amount: text
      .slice(at + 1)
      .replace('±', '')
      .trim(),
  };
}

/** The most exact first. */
function namesOf({ step, check }: Parameter): string[] {
  const names = [check.name, check.of, quantityOf(check)?.name].filter((name) => name !== undefined);
  return names.flatMap((name) => [`${step}:${name}`, name]).map((name) => name.replace(/\s*:\s*/g, ':'));
}

function sizeOf({ text, amount }: Limit, { parameter, pairs }: PairedCheck): number {
  const units = offsetUnits(parameter);
  const isShare = amount.endsWith('%') && units !== '%';
  if (isShare && NO_SHARES.includes(units)) refuse(text, `is a share of a value in ${units}`, `Give it in ${units}.`);
  const size = parseQuantity(amount, isShare ? '' : units);
  if (size <= 0) refuse(text, 'is not above zero', 'Give the largest offset that is allowed either way.');
  if (!isShare) return size;
  return pairs.length > 0 ? size * Math.abs(meanOf(pairs.map(({ reference }) => reference))) : 0;
}

function refuse(text: string, cause: string, remedy: string): never {
  throw new InputError({ cause: printable(`--limit "${text}" ${cause}.`), remedy: printable(remedy) });
}
