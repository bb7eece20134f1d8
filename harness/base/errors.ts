/** A place in a user's file. Lines and columns count from 1. */
export interface SourceLocation {
  readonly file: string;
  readonly line?: number;
  readonly column?: number;
}

/** One mistake in the input, or one warning about it. */
export interface Problem {
  readonly cause: string;
  readonly remedy: string;
  readonly at?: SourceLocation;
  /** The offending line, as the user wrote it. */
  readonly excerpt?: string;
}

/** Bad input: exit code 2. It carries every mistake that was found. */
export class InputError extends Error {
  override readonly name = 'InputError';
  readonly problems: readonly Problem[];

  constructor(problems: Problem | readonly Problem[]) {
    const list = 'cause' in problems ? [problems] : problems;
    super(list.map(formatProblem).join('\n'));
    this.problems = list;
  }
}

/** An instrument, a link or the harness broke: exit code 3, and the device is not judged. */
export class BenchError extends Error {
  override readonly name: string = 'BenchError';
}

/** The reason with which a run's AbortSignal fires. */
export class Aborted extends Error {
  override readonly name = 'Aborted';

  /** `signal` decides the exit code; the Stop button and Ctrl-C at a prompt count as SIGINT. */
  constructor(
    readonly signal: string = 'SIGINT',
    message = `Aborted by ${signal}`,
  ) {
    super(message);
  }
}

export function formatLocation({ file, line, column }: SourceLocation): string {
  return [file, line, line === undefined ? undefined : column].filter((part) => part !== undefined).join(':');
}

export function formatProblem({ cause, remedy, at, excerpt }: Problem): string {
  const lines = [at ? `${formatLocation(at)}: ${cause}` : cause];
  if (excerpt !== undefined) {
    lines.push(`  | ${excerpt}`);
    if (at?.column !== undefined && at.column <= excerpt.length + 1) lines.push(`  | ${'^'.padStart(at.column)}`);
  }
  return [...lines, `  ${remedy}`].join('\n');
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** What `work` refuses, each problem at `at` unless it has a place of its own. */
export async function problemsOf(work: Promise<unknown> | undefined, at?: SourceLocation): Promise<Problem[]> {
  try {
    await work;
    return [];
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return error.problems.map((problem) => ({ ...problem, at: problem.at ?? at }));
  }
}
