// What a registered sequence and a test in code have in common, in the worker.
import type { TestInfo, TestType } from '@playwright/test';
import { Evidence } from '../../reports/outline/evidence.js';
import { outlineTest } from '../../reports/outline/outline.js';
import { stampOf } from '../../reports/provenance.js';
import { readHeader } from '../records/read.js';
import { failureOf, playSteps } from '../runner/playwright/steps.js';
import { STANDING_WORDS } from '../statistics/lot/standing.js';
import type { Finished, HostedRequest } from './hosted-run.js';
import { openLink, type Link } from './link.js';
import type { BenchOptions } from './options.js';

export type AnyTest = TestType<object, object>;

export const NO_RETRY =
  'refplane does not retry a test, since a unit that is measured until it passes has not passed. ' +
  'To retest a unit, give its serial number again.';

/** One function for all, or Playwright would give each sequence a worker, and the order within a file would be lost. */
// eslint-disable-next-line no-empty-pattern -- Playwright reads a fixture's needs from this pattern.
async function workerLink({}, use: (link: Link) => Promise<void>): Promise<void> {
  const link = await openLink();
  await use(link);
  await link.close();
}

/** Gives each test its turn at the bench, in the run that `request` asks for. */
export function withRun(
  base: AnyTest,
  request: HostedRequest,
  { ask }: BenchOptions,
): TestType<{ refplaneRun: Link }, object> {
  return base.extend<{ refplaneRun: Link }, { refplaneLink: Link }>({
    refplaneLink: [workerLink, { scope: 'worker', timeout: 0, box: true }],
    refplaneRun: [
      async ({ refplaneLink: link }, use, info) => {
        // Until the test has passed, Playwright may replace this worker.
        link.restarting = true;
        if (info.retry > 0) throw new Error(NO_RETRY);
        link.operator = ask;
        await link.host.open(request, runKey(request, info), info.config.workers === 1);
        await use(link);
        link.restarting = ![info.expectedStatus, 'skipped', 'interrupted'].includes(info.status ?? 'failed');
        await link.host.leave(failureIn(info), link.restarting);
      },
      { timeout: 0, box: true },
    ],
  });
}

/** Tests in code share a run wherever they stand. Each registration of a sequence is a run of its own. */
function runKey(request: HostedRequest, { titlePath, project, repeatEachIndex }: TestInfo): string {
  return JSON.stringify([request, request.scripted || [project.name, repeatEachIndex, titlePath.slice(0, -1)]]);
}

export function failureIn({ status, error }: Pick<TestInfo, 'status' | 'error'>): string | undefined {
  return status === 'passed'
    ? undefined
    : `the test ${status === 'timedOut' ? 'timed out' : status}${error?.message ? `: ${error.message.split('\n')[0]}` : ''}`;
}

/** Shows a record as the running test's steps and attachments, and gives the error that it should fail with. */
export async function play(test: AnyTest, { folder, test: record, standing }: Finished): Promise<Error | undefined> {
  const stamp = stampOf(readHeader(folder));
  test.info().annotations.push({ type: 'run folder', description: folder }, ...(stamp ? [{ type: stamp }] : []));
  const outline = outlineTest(record, new Evidence(folder, stamp));
  await playSteps(test, outline);
  if (!standing) return failureOf(outline);
  const { serial, reason = '' } = standing;
  const message = `${serial} stands as ${STANDING_WORDS[standing.standing]} in its lot. ${reason}`.trim();
  test.info().annotations.push({ type: 'standing', description: message });
  // A test in code judges a part of the unit, and does not speak for the whole.
  const hasFallen = standing.standing !== 'passed' && !readHeader(folder).partial;
  return failureOf(outline) ?? (hasFallen ? failureOf({ ...outline, verdict: 'fail', message }) : undefined);
}
