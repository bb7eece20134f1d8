import { abs2, add, conj, mul, ZERO } from '../../rf/complex.js';
import { entryAt, type Network } from '../../rf/network.js';
import type { Gradient } from '../../rf/spread.js';
import { valueAt } from '../../rf/trace.js';
import type { Residuals } from '../quality/residuals.js';
import { NORMAL_95 } from './influences.js';

/** An error that is equally likely anywhere in a disc has half the radius as the standard deviation of each part. */
const DISC_95 = NORMAL_95 / 2;

/** The square of the 95 % uncertainty that stated residuals give a quantity, each being an independent disc. */
export function residualSquare(
  residuals: Residuals,
  network: Network,
  { point, byEntries }: Gradient,
  at: number,
): number {
  const { ports } = network;
  let sum = 0;
  for (let column = 0; column < ports; column++) {
    const echoes = Array.from({ length: ports }, () => ZERO);
    for (let row = 0; row < ports; row++) {
      const gradient = valueAt(byEntries, row * ports + column);
      if (abs2(gradient) === 0) continue;
      const [floor, tracking] =
        row === column
          ? [residuals.directivity, residuals.reflectionTracking]
          : [residuals.crosstalk, residuals.transmissionTracking];
      sum += abs2(gradient) * (floor[at] ** 2 + tracking[at] ** 2 * abs2(entryAt(network, point, row, column)));
      for (let port = 0; port < ports; port++) {
        const path = mul(entryAt(network, point, row, port), entryAt(network, point, port, column));
        echoes[port] = add(echoes[port], mul(gradient, conj(path)));
      }
    }
    echoes.forEach((echo, port) => {
      sum += abs2(echo) * (port === column ? residuals.sourceMatch : residuals.loadMatch)[at] ** 2;
    });
  }
  return DISC_95 ** 2 * sum;
}
