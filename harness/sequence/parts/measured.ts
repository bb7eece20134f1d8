// Raw sweeps in files, as recipes and replay benches list them.
import type * as z from 'zod';
import { plural } from '../../base/format.js';
import { saysCorrected } from '../../calibration/provenance.js';
import { standardsIn, type Measurement } from '../../kit/connection.js';
import type { Kit } from '../../kit/kit.js';
import { requireSameGrid, type NamedGrid } from '../../rf/grid.js';
import { entryTrace, type Network, type SwitchTerms } from '../../rf/network.js';
import type { Field } from '../yaml/field.js';
import { all, each } from '../yaml/reading.js';
import { either, keys, list, text } from '../yaml/values.js';
import { connectKeys, onPorts, planWiring } from './connections.js';
import { networkAt, type Leniency } from './network-file.js';

const MEASURED = 'The raw sweep of each connection. A sliding load is listed once for each position.';
const sweepKeys = { ...connectKeys, file: text('The sweep: Touchstone, CITIfile, MDIF or CSV.') };

export const measuredKeys = {
  measured: list(MEASURED, keys('One raw sweep.', sweepKeys)),
  switch_terms: either(
    "The analyser's switch terms: one two-port file (S21 forward, S12 reverse), or a one-port file for each.",
    text('A two-port file: S21 is forward, S12 reverse.'),
    keys('A one-port file for each direction.', {
      forward: text('a2/b2, with port 1 driving.'),
      reverse: text('a1/b1, with port 2 driving.'),
    }),
  ).optional(),
};

/** A replay's sweep may belong to one fixture. */
export const replayKeys = {
  ...measuredKeys,
  measured: list(
    MEASURED,
    keys('One raw sweep.', {
      ...sweepKeys,
      unit: text('The serial number of the fixture that it was measured in.').optional(),
    }),
  ),
};

type Recorded = Field<z.output<z.ZodObject<typeof measuredKeys>>>;

export function planMeasured(
  field: Recorded,
  kit?: Kit,
  leniency?: Leniency,
): { measured: Measurement[]; switchTerms?: SwitchTerms; fromCorrected?: boolean } {
  let first: NamedGrid | undefined;
  const read = (file: Field<unknown>, ports?: number): Network => {
    const network = networkAt(file, ports, leniency);
    const grid = { name: file.path, frequencies: network.frequencies };
    file.adopt(() => requireSameGrid((first ??= grid), grid));
    return network;
  };
  const { measured, switchTerms } = all({
    measured: () =>
      each(field.get('measured').items(), (item) => {
        const { wiring, raw } = all({ wiring: () => planWiring(item, kit), raw: () => read(item.get('file')) });
        const connection = onPorts(item.get('file'), wiring, raw.ports, kit);
        const isOnePort = raw.ports === 1 && connection.indexOf(standardsIn(connection)[0]) === connection.length - 1;
        if (connection.length > raw.ports && !isOnePort) {
          const cause = `The file has ${plural(raw.ports, 'port')}, but the connection reaches port ${connection.length}.`;
          item.get('file').refuse(cause, 'Name the file that holds these ports.');
        }
        return { connection, raw };
      }),
    switchTerms: () => {
      const terms = field.get('switch_terms');
      if (!terms.given) return undefined;
      if (terms.kind !== 'map') {
        const both = read(terms, 2);
        return { frequencies: both.frequencies, forward: entryTrace(both, 1, 0), reverse: entryTrace(both, 0, 1) };
      }
      const [forward, reverse] = each([terms.get('forward'), terms.get('reverse')], (file) => read(file, 1));
      return { frequencies: forward.frequencies, forward: forward.s, reverse: reverse.s };
    },
  });
  return { measured, switchTerms, ...(areCorrected(field) && { fromCorrected: true }) };
}

/** Whether refplane has corrected all the sweeps. One calibration cannot serve a mixture, so that gets a warning. */
function areCorrected(field: Recorded): boolean {
  const files = field
    .get('measured')
    .items()
    .map((item) => item.get('file'));
  const corrected = files.filter(({ path, reading, at }) => saysCorrected(reading.text(path, 'data', at)));
  if (corrected.length === files.length) return true;
  for (const { path, reading, at } of corrected) {
    reading.warn({
      at,
      cause: `refplane has already corrected ${path}, and other sweeps here are raw.`,
      remedy: 'Name the raw sweep, or it will be corrected twice.',
    });
  }
  return false;
}
