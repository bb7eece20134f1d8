import type { Drive } from '../../bench/drive.js';
import type { Sweep } from '../../bench/instruments.js';

/** In seconds. */
const [EXCHANGES, RETUNE] = [0.05, 50e-6];

export const sweepSeconds = ({ frequencies, ifBandwidth, averages }: Sweep, ports: number): number =>
  ports * averages * frequencies.length * (1 / ifBandwidth + RETUNE) + EXCHANGES;

export const waveSeconds = ({ harmonics, ifBandwidth }: Drive): number => harmonics * (1 / ifBandwidth + EXCHANGES);
