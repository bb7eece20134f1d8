import { statSync } from 'node:fs';
import { join } from 'node:path';
import { readHeader } from '../../harness/records/read.js';
import { subjectFrom, tallyOf, type Attempts, type Subject } from './subjects.js';
import { attachmentsOf, readResult, resultFileOf, resultsFolderOf } from './test.js';
import { subjectOf, type ReportedTest } from './test.js';

/** One HTML file. */
export interface Page {
  readonly file: string;
  /** Those of the whole run, on any page. */
  readonly subjects: readonly Subject[];
  /** Of a further page: what it holds. */
  readonly title?: string;
  /** Attempts at one subject stand together, in order. */
  readonly tests: readonly ReportedTest[];
  /** Of the first page: a test that stands for each further page, with that page's worst outcome. */
  readonly summaries: readonly Summary[];
  /** All pages, when there are several. */
  readonly contents: readonly { readonly file: string; readonly title: string }[];
}

export interface Summary extends ReportedTest {
  readonly page: string;
}

export const FIRST_PAGE = 'index.html';

/** Allure needs about ten times a page's size in memory. */
const PAGE_BYTES = 14e6;
/** A byte of a result costs more than a byte of an attachment, since Allure holds several parsed copies. */
const RESULT_WEIGHT = 2;
const OUTCOMES = ['pass', 'untested', 'fail', 'error', 'aborted'] as const;
const NAMED_IN_SUMMARY = 50;

/** One page if all fits. Otherwise the units go to further pages, and the first sums them up. It comes last. */
export function paginate(folder: string, tests: readonly ReportedTest[], pageBytes = PAGE_BYTES): Page[] {
  const header = readHeader(folder);
  const bySubject = new Map<string, ReportedTest[]>();
  for (const test of tests) bySubject.set(subjectOf(test), [...(bySubject.get(subjectOf(test)) ?? []), test]);
  const all = [...bySubject.values()];
  const weights = new Map(tests.map((test) => [test, weightOf(folder, header.id, test)]));
  const pack = (some: readonly Attempts[]): Attempts[][] => packInOrder(some, weights, pageBytes);
  const subjectsOn = (file: string, part: readonly Attempts[]): Subject[] =>
    part.map((attempts) => subjectFrom(attempts, header, file));
  if (pack(all).length <= 1) {
    return [{ file: FIRST_PAGE, subjects: subjectsOn(FIRST_PAGE, all), tests, summaries: [], contents: [] }];
  }

  const [first = [], ...moreSetup] = pack(all.filter(([{ kind }]) => kind !== 'unit'));
  const parts = [...moreSetup, ...pack(all.filter(([{ kind }]) => kind === 'unit'))];
  const numbers = parts.map((_, index) => String(index + 2).padStart(String(parts.length + 1).length, '0'));
  const held = parts.map((part, index) => subjectsOn(`page-${numbers[index]}.html`, part));
  const subjects = [...subjectsOn(FIRST_PAGE, first), ...held.flat()];
  const summaries = parts.map((part, index) => summarise(part, held[index], numbers[index]));
  const contents = [
    { file: FIRST_PAGE, title: 'Page 1: setup and summary' },
    ...summaries.map(({ page, title }) => ({ file: page, title })),
  ];
  return [
    ...parts.map((part, index) => ({ ...contents[index + 1], subjects, tests: part.flat(), summaries: [], contents })),
    { file: FIRST_PAGE, subjects, tests: first.flat(), summaries, contents },
  ];
}

function weightOf(folder: string, runId: string, test: ReportedTest): number {
  const file = resultFileOf(folder, runId, test);
  const sizes = attachmentsOf(readResult(file)).map((source) => sizeOf(join(resultsFolderOf(folder), source)));
  return sizes.reduce((sum, size) => sum + size, RESULT_WEIGHT * sizeOf(file));
}

const sizeOf = (file: string): number => statSync(file, { throwIfNoEntry: false })?.size ?? 0;

function packInOrder(subjects: readonly Attempts[], weights: Map<ReportedTest, number>, limit: number): Attempts[][] {
  const parts: Attempts[][] = [];
  let room = 0;
  for (const attempts of subjects) {
    const weight = attempts.reduce((sum, test) => sum + (weights.get(test) ?? 0), 0);
    if (weight > room) {
      parts.push([]);
      room = limit;
    }
    parts[parts.length - 1].push(attempts);
    room -= weight;
  }
  return parts;
}

function summarise(part: readonly Attempts[], subjects: readonly Subject[], number: string): Summary {
  const tests = part.map((attempts) => attempts.at(-1)!);
  const [first, last] = [tests[0], tests[tests.length - 1]];
  const troubled = subjects.filter((_, index) => tests[index].outcome !== 'pass').map(({ name }) => name);
  const more = troubled.length > NAMED_IN_SUMMARY ? ` and ${troubled.length - NAMED_IN_SUMMARY} more` : '';
  return {
    ...{ id: `page-${number}`, page: subjects[0].page, kind: first.kind, at: first.at, attempt: 1 },
    title: `Page ${number}: ${subjects[0].name} to ${subjects.at(-1)!.name} (${tallyOf(subjects, first.kind === 'unit' ? 'unit' : 'step')})`,
    outcome: OUTCOMES.findLast((outcome) => tests.some((test) => test.outcome === outcome)) ?? 'untested',
    message: troubled.length > 0 ? `Not passed: ${troubled.slice(0, NAMED_IN_SUMMARY).join(', ')}${more}` : undefined,
    start: part[0][0].start,
    stop: last.stop,
  };
}
