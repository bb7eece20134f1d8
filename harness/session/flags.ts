// The command line's flags and a Playwright project's options become a request by the same rules.
import { InputError, type Problem } from '../base/errors.js';
import { lookAlikeNames, tidyName } from '../base/names.js';
import { printable } from '../base/safe-text.js';
import { readSerialList } from '../files/serial-list.js';
import type { LotDetails } from '../records/record.js';
import type { RunRequest } from './request.js';

/** The flags of every command that runs a sequence. */
export interface RunFlags extends LotDetails {
  readonly bench?: string;
  readonly serial?: readonly string[];
  readonly serials?: string;
  readonly scan?: boolean;
  readonly out?: string;
  readonly store?: string;
  readonly database?: string;
  readonly set?: Readonly<Record<string, string>>;
  readonly step?: readonly string[];
  readonly tag?: readonly string[];
  readonly resume?: boolean;
  readonly setBaseline?: boolean;
  readonly setGolden?: boolean;
  readonly report?: boolean;
  readonly fault?: readonly string[];
  readonly realtime?: boolean;
  readonly byHand?: boolean;
  readonly seed?: number;
}

export function requestOfFlags(
  sequence: string,
  flags: RunFlags,
  warn: (warning: Problem | string) => void,
): RunRequest {
  const { bench, out, store, database, resume, setBaseline, setGolden, report, realtime, seed } = flags;
  const listed = flags.serials === undefined ? [] : readSerialList(flags.serials, warn);
  const serials = [...(flags.serial ?? []).map(tidyName), ...listed.map(({ serial }) => serial)];
  if (serials.includes('')) {
    throw new InputError({ cause: 'A serial number is empty.', remedy: 'Give --serial a value, such as --serial A1.' });
  }
  if (flags.scan && serials.length > 0) {
    throw new InputError({
      cause: '--scan cannot be combined with a list of serial numbers.',
      remedy: 'Give one or the other.',
    });
  }
  for (const alike of lookAlikeNames(serials)) {
    warn({
      cause: `${alike.map((serial) => `"${printable(serial)}"`).join(' and ')} look alike, but count as different units.`,
      remedy: 'If they are one unit, spell its serial number one way.',
    });
  }

  const detail = (key: keyof LotDetails): string | undefined => {
    const values = new Set([tidyName(flags[key] ?? ''), ...listed.map((row) => row[key])].filter(Boolean));
    if (values.size <= 1) return [...values].at(0);
    const cause = `A run has one ${key}, but several are given: ${[...values].join(', ')}.`;
    throw new InputError({
      at: { file: flags.serials! },
      cause,
      remedy: `Make one list, and one run, for each ${key}.`,
    });
  };
  const lot = { lot: detail('lot'), operator: detail('operator'), fixture: detail('fixture') };
  const choices = { variables: flags.set, steps: flags.step, tags: flags.tag, faults: flags.fault };
  const switches = { resume, setBaseline, setGolden, report, realtime, byHand: flags.byHand };
  return {
    sequence,
    bench,
    units: flags.scan ? 'open' : serials,
    out,
    store,
    database,
    seed,
    ...lot,
    ...choices,
    ...switches,
  };
}
