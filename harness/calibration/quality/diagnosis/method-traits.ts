import type { Standard } from '../../../kit/kit.js';
import type { CalibrationRequest } from '../../calibration.js';
import { traitsOf } from '../../traits.js';

export const modelsLeakage = (request: CalibrationRequest): boolean =>
  traitsOf(request.method).options?.includes('leakage') === true && request.options?.leakage !== false;

/** Its standards do not fix an analyser's errors, so they cannot be tested against each other. */
export const deembeds = (request: CalibrationRequest): boolean => traitsOf(request.method).deembeds === true;

export const isPartial = (request: CalibrationRequest): boolean => traitsOf(request.method).partial === true;

/** What the method takes as a mere estimate in a standard's definition, so that a departure is nobody's fault. */
export function estimatedPart(
  request: CalibrationRequest,
  { name, type, data }: Standard,
  ports: number,
): 'reflection' | 'transmission' | 'everything' | undefined {
  const { name: method, selfCalibrates } = traitsOf(request.method);
  const tookPart = request.measured.some(({ connection }) => connection.includes(name));
  if (method === 'uosm') return ports === 2 && tookPart ? 'everything' : undefined;
  if (!selfCalibrates || (data && !tookPart)) return undefined;
  if (ports === 1) return type === 'load' && data ? undefined : 'reflection';
  if (type === 'network') return method === 'tna' ? 'everything' : undefined;
  return type === 'attenuator' || (type === 'line' && data && selfCalibrates === 'reflects and lines')
    ? 'transmission'
    : undefined;
}
