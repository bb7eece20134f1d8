// Where a kit's own numbers cannot hold, whatever was measured.
import { formatValue } from '../../base/format.js';
import type { Standard } from '../../kit/kit.js';
import { scaleRemedy } from '../../kit/slips.js';
import type { Method } from './method.js';
import type { Sweeps } from './sweeps.js';

const DEGREE = Math.PI / 180;
/** What C1 to C3 or L1 to L3 turn a reflection by. Real kits stay below 15°, and a wrong scale makes it nearly 180°. */
const [IMPOSSIBLE_TURN, HARMLESS_TURN] = [45 * DEGREE, DEGREE];

/** Called before solving, so that this is the reason given. */
export function doubtBelowCutoff({ kit, frequencies, trust }: Sweeps): void {
  const { cutoff } = kit.medium;
  frequencies.forEach((frequency, point) => {
    if (cutoff !== undefined && frequency <= cutoff) trust.doubt(point, 'the waveguide is at or below its cutoff');
  });
}

/** Called after solving, for the definitions that the method relied on. */
export function doubtCoefficients(sweeps: Sweeps, { selfCalibrates }: Method): void {
  const { kit, frequencies, trust, warnings } = sweeps;
  for (const standard of sweeps.defined().filter(({ type }) => !selfCalibrates || type === 'load')) {
    for (const key of ['capacitance', 'inductance'] as const) {
      const turns = frequencies.map((frequency) => turnOf(standard, key, frequency, kit.z0));
      const first = turns.findIndex((turn) => turn > IMPOSSIBLE_TURN);
      if (first < 0) continue;
      trust.doubtWhere(
        (point) => turns[point] > HARMLESS_TURN,
        `the ${key} of ${standard.name} has impossible coefficients`,
      );
      warnings.push(
        `The higher coefficients of ${standard.name}'s ${key} turn its reflection by more than 45° at ${formatValue(frequencies[first], 'Hz')}. ${scaleRemedy(key)}`,
      );
    }
  }
}

function turnOf(standard: Standard, key: 'capacitance' | 'inductance', frequency: number, z0: number): number {
  const [coefficients, { from = 0, to = Infinity } = {}] = [standard[key], standard.range];
  if (typeof coefficients !== 'object' || frequency < from || frequency > to) return 0;
  const added = coefficients.reduce((sum, each, power) => sum + (power > 0 ? each * frequency ** power : 0), 0);
  return 2 * Math.atan(2 * Math.PI * frequency * Math.abs(added) * (key === 'capacitance' ? z0 : 1 / z0));
}
