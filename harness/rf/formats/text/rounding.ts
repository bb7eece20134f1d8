/** A spreadsheet saves numbers as it shows them, so 1000500000 may come back as 1.00E+09. */
import { formatValue } from '../../../base/format.js';
import type { Lines } from './lines.js';

/** With more digits than this, rounding passes for the same frequency. */
const MOST_DIGITS = 5;
/** Segments repeat the frequency at which they meet, but seldom this often. */
const [FEWEST_REPEATS, SHARE_REPEATED] = [5, 0.15];
const FEWEST_POINTS = 10;
const REMEDY = 'Use the original file, or format the column to show every digit and save it again.';

const digitsOf = (value: number): number => value.toExponential().replace(/\.|e.*/g, '').length;

/** `place` gives the line of the first repeated frequency, or else of the first point. */
export function checkRounding(frequencies: Float64Array, lines: Lines, place: () => Lines): void {
  const { length } = frequencies;
  // A run's own raw sweeps are read with nobody to warn, and must always open.
  if (length < 3 || (lines.options.allowNonFinite && !lines.options.warn)) return;
  const warn = (cause: string): void => lines.options.warn?.(place().problem(cause, REMEDY));
  let [repeats, longRuns] = [0, 0];
  for (let point = 1; point < length; point++) {
    if (frequencies[point] !== frequencies[point - 1]) continue;
    repeats++;
    if (frequencies[point] === frequencies[point - 2] && frequencies[point] !== frequencies[point + 1]) longRuns++;
  }
  const shared = `${length} points share ${length - repeats} frequencies, so a spreadsheet has probably rounded them.`;
  if (repeats === length - 1) {
    warn(
      `All ${length} points are at ${formatValue(frequencies[0], 'Hz')}: they were rounded, or this is no sweep of frequency.`,
    );
  } else if (longRuns >= 2) place().fail(shared, `${REMEDY} If these are several sweeps, split them.`);
  else if (longRuns > 0 || repeats >= Math.max(FEWEST_REPEATS, SHARE_REPEATED * length)) warn(shared);
  else if (length >= FEWEST_POINTS && isRoundedLine(frequencies)) {
    warn('The steps are uneven, as those of a linear sweep are once its frequencies have been rounded.');
  }
}

/** Whether a linear sweep between the same ends would round to these, and differs from them noticeably. */
function isRoundedLine(frequencies: Float64Array): boolean {
  const [start, stop] = [frequencies[0], frequencies[frequencies.length - 1]];
  const step = (stop - start) / (frequencies.length - 1);
  const missAt = (point: number): number => Math.abs(frequencies[point] - start - point * step);
  if (frequencies.every((_, point) => missAt(point) <= 0.05 * step)) return false;
  if (frequencies.some((frequency) => digitsOf(frequency) > MOST_DIGITS)) return false;
  const digits = frequencies.reduce((most, frequency) => Math.max(most, digitsOf(frequency)), 1);
  const lastDigitOf = (frequency: number): number => 10 ** (Math.floor(Math.log10(frequency)) + 1 - digits);
  // A column shows either so many decimals or so many digits.
  const hasFixedDecimals = frequencies.every((frequency) => frequency % lastDigitOf(stop) === 0);
  return frequencies.every(
    (frequency, point) => missAt(point) <= 0.51 * lastDigitOf(hasFixedDecimals ? stop : frequency),
  );
}
