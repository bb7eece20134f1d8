import type { Network, Waves } from '../../network.js';
import { referencesAt } from '../../port-quantities.js';
import { referencesByPoint, type References } from '../assemble.js';
import { EXPORT_AGAIN, headerNumber, type Lines } from '../text/lines.js';
import { splitWords } from './option-line.js';

const START = /^\s*Port Impedance/i;
/** The comment with which scikit-rf states the definition of the waves. */
const DEFINITION = /S-parameter uses the (power|pseudo|travell?ing) definition/i;

/** Field simulators put each point's port impedances in a comment after it, which overrides the option line. */
export class PortImpedances {
  /** For each point that has them, the numbers of its comment. */
  private readonly byPoint: number[][] = [];
  private open?: number[];

  constructor(private readonly lines: Lines) {}

  /** Takes a comment that follows `points` whole points. */
  hear(comment: string, points: number): void {
    const starts = START.test(comment);
    if (points === 0 || !(starts || this.open === this.byPoint[points - 1])) return;
    const numbers = splitWords(comment.replace(START, '')).map(headerNumber);
    if (numbers.length === 0 || !numbers.every(Number.isFinite)) this.open = undefined;
    else if (starts) this.open = this.byPoint[points - 1] = numbers;
    else for (const number of numbers) this.open?.push(number);
  }

  references(ports: number, points: number): References | undefined {
    if (this.byPoint.length === 0) return undefined;
    const traces = Array.from({ length: ports }, () => new Float64Array(2 * points));
    for (let point = 0; point < points; point++) {
      const numbers = this.diagonalAt(point, ports);
      traces.forEach((trace, port) => trace.set(numbers.slice(2 * port, 2 * port + 2), 2 * point));
    }
    return referencesByPoint(traces, statedWaves(this.lines) ?? 'travelling');
  }

  /** Terminal data has a whole matrix, which is a set of references only if the terminals are not coupled. */
  private diagonalAt(point: number, ports: number): number[] {
    const numbers = this.byPoint.at(point) ?? [];
    const onDiagonal = (at: number): boolean => Math.floor(at / 2) % (ports + 1) === 0;
    if (numbers.length === 2 * ports) return numbers;
    if (numbers.length !== 2 * ports ** 2) {
      this.lines.fail(
        `The "Port Impedance" comment of point ${point + 1} has ${numbers.length} of its ${2 * ports} numbers.`,
        EXPORT_AGAIN,
      );
    }
    if (numbers.some((value, at) => value !== 0 && !onDiagonal(at))) {
      this.lines.fail(`The port impedances of point ${point + 1} are coupled.`, 'Export the data renormalised.');
    }
    return numbers.filter((_, at) => onDiagonal(at));
  }
}

export function statedWaves({ text }: Lines): Waves | undefined {
  const stated = DEFINITION.exec(text)?.[1].toLowerCase();
  return stated === undefined || stated === 'power' || stated === 'pseudo' ? stated : 'travelling';
}

export function definitionComment(waves: Waves = 'pseudo'): string {
  return `S-parameter uses the ${waves === 'travelling' ? 'traveling' : waves} definition`;
}

export function impedanceComment(network: Network, point: number): string {
  return `! Port Impedance ${referencesAt(network, point)
    .map(({ re, im }) => `${re} ${im}`)
    .join(' ')}`;
}
