import type { Waves } from '../../../harness/bench/instruments.js';
import { abs2 } from '../../../harness/rf/complex.js';
import { valueAt, type Trace } from '../../../harness/rf/trace.js';

/** In dB. Two readings of one tone agree this well, and no device gives a harmonic that does so in both its waves. */
const SAME_TONE = 0.2;
/** In watts: well above any receiver's noise. */
const AUDIBLE = 1e-11;

/**
 * An analyser may take a command to retune its receivers, read it back, and leave them where they were. This finds a
 * port (from 1) whose waves at a harmonic are those of the fundamental.
 */
export function stuckReceivers({ frequencies, a1, b1, a2, b2 }: Waves): { port: number; harmonic: number } | undefined {
  const power = (wave: Trace, index: number): number => abs2(valueAt(wave, index));
  for (let index = 1; index < frequencies.length; index++) {
    const repeats = (wave: Trace): boolean =>
      Math.abs(10 * Math.log10(power(wave, index) / power(wave, 0))) < SAME_TONE;
    const port = [
      [a1, b1],
      [a2, b2],
    ].findIndex((pair) => pair.some((wave) => power(wave, 0) > AUDIBLE) && pair.every(repeats));
    if (port >= 0) return { port: port + 1, harmonic: index + 1 };
  }
  return undefined;
}
