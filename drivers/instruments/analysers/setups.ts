// What each kind of measurement asks of an analyser, whatever its dialect.
import type { Sweep, WaveRequest } from '../../../harness/bench/instruments.js';
import type { Setting } from '../core/queries.js';
import type { Acquisition, AnalyserCommands, Parameter, Wave } from './dialect.js';

export const WAVES: readonly Wave[] = ['a1', 'b1', 'a2', 'b2'];
export const SWITCH_TERMS: readonly Parameter[] = [
  { kind: 'switch-term', idle: 2, source: 1 },
  { kind: 'switch-term', idle: 1, source: 2 },
];

/** All that one kind of measurement needs. */
export interface Setup {
  readonly acquisition: Acquisition;
  readonly stimulus: readonly Setting[];
  readonly power: number;
  readonly ifBandwidth: number;
  /** The source is off, so its status says nothing. */
  readonly listening?: boolean;
}

/** Row by row, as a Network holds them. */
export function sParameters(ports: number, kind: 's' | 'ratio'): Parameter[] {
  return Array.from({ length: ports * ports }, (_, entry) => ({
    kind,
    receiver: Math.floor(entry / ports) + 1,
    source: (entry % ports) + 1,
  }));
}

/** `port` counts from 0. */
export const referenceWave = (port: number): Parameter => ({ kind: 'wave', wave: WAVES[2 * port], source: port + 1 });

export function sweepSetup(
  commands: AnalyserCommands,
  sweep: Sweep,
  acquisition: Pick<Acquisition, 'parameters' | 'corrected'> & Partial<Acquisition>,
): Setup {
  const { frequencies, averages, power, ifBandwidth } = sweep;
  const stimulus = commands.stimulus(sweep);
  return { acquisition: { points: frequencies.length, averages, ...acquisition }, stimulus, power, ifBandwidth };
}

export function toneSetup(commands: AnalyserCommands, request: WaveRequest, harmonic: number): Setup {
  const { sourcePort, power, ifBandwidth } = request;
  const parameters = WAVES.map((wave): Parameter => ({ kind: 'wave', wave, source: (sourcePort ?? 0) + 1 }));
  const acquisition = { parameters, points: 1, averages: 1, corrected: false };
  const stimulus = commands.tone?.(request, harmonic) ?? [];
  return { acquisition, stimulus, power, ifBandwidth, listening: sourcePort === null };
}

/** All but the power, whose place among them depends on the level before. */
export function settingsOf(commands: AnalyserCommands, { acquisition, stimulus, ifBandwidth }: Setup): Setting[] {
  const bandwidth = commands.ifBandwidth ? [commands.ifBandwidth(ifBandwidth)] : [];
  return [...commands.measuring(acquisition), commands.correction(acquisition.corrected), ...stimulus, ...bandwidth];
}

/** Twice the time that the IF filter and the synthesiser need, in seconds. */
export function sweepAllowance(
  { acquisition: { parameters, points, averages }, ifBandwidth }: Setup,
  perPoint = 2e-4,
): number {
  const sources = new Set(parameters.map(({ source }) => source)).size;
  return 2 * points * sources * averages * (1 / ifBandwidth + perPoint);
}
