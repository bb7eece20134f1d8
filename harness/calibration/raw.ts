import type { Network, SwitchTerms } from '../rf/network.js';
import { divideInPlace, setProduct } from './in-place.js';
import { withoutSilences } from './unmeasured/columns.js';

/** Analysers report "no value" as 9.91e37, which a correction would turn into an ordinary number. */
const NO_VALUE = 1e30;

/** The values, with NaN in place of each that is infinite or an instrument's "no value". */
export function withoutMarkers(values: Float64Array): Float64Array {
  for (let index = 0; index < values.length; index++) {
    if (Math.abs(values[index]) >= NO_VALUE) return values.map((value) => (Math.abs(value) < NO_VALUE ? value : NaN));
  }
  return values;
}

/** The sweep, with NaN wherever the analyser gave no reading. */
export function readingsOf(raw: Network): Network {
  return { ...raw, s: withoutMarkers(withoutSilences(raw)) };
}

/** The two-port sweep that a perfectly matched idle port would have given. */
export function removeSwitchTerms(raw: Network, { forward, reverse }: SwitchTerms): Network {
  const s = raw.s.slice();
  const entering = new Float64Array(8);
  entering[0] = entering[6] = 1;
  for (let at = 0, i = 0; at < s.length; at += 8, i += 2) {
    setProduct(entering, 2, reverse, i, s, at + 2);
    setProduct(entering, 4, forward, i, s, at + 4);
    divideInPlace(s, at, entering);
  }
  return { ...raw, s };
}
