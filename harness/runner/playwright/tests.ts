import { test } from '@playwright/test';
import { describeTest } from '../../../reports/allure/description.js';
import { finishingMessage } from '../../../reports/allure/result.js';
import { Evidence } from '../../../reports/outline/evidence.js';
import { excerptAt } from '../../../reports/outline/excerpt.js';
import { outlineTest, type Outline } from '../../../reports/outline/outline.js';
import { stampOf } from '../../../reports/provenance.js';
import { readHeader, readTest } from '../../records/read.js';
import { STANDING_WORDS } from '../../statistics/lot/standing.js';
import type { ReportItem } from '../report-items.js';
import { ReportQueue, type Slot } from '../report-queue.js';
import { declareAt, failureOf, playSteps } from './steps.js';

const queue = ReportQueue.inherited();
const { runFolder, slots } = queue.readBatch();

// Playwright refuses two tests of one title.
for (const slot of slots)
  declareAt<[string, () => Promise<void>]>(slot.at, test, `${slot.number}. ${slot.title}`, () => follow(slot));

async function follow(slot: Slot): Promise<void> {
  const item = await queue.itemOf(slot);
  if (!item) return test.skip();
  const header = readHeader(runFolder);
  const record = item.folder === undefined ? undefined : readTest(runFolder, item.folder);
  const evidence = item.illustrated ? new Evidence(runFolder, stampOf(header)) : undefined;
  const outline = record ? withStanding(outlineTest(record, evidence), item) : outlineUnrecorded(item);
  await playSteps(test, outline);
  const description = record && describeTest(record, header, evidence);
  const trace = outline.message && outline.at && excerptAt(outline.at, runFolder, header);
  await test.info().attach('refplane', finishingMessage({ test: item, header, outline, description, trace }));
  test.skip(item.outcome === 'untested', item.message);
  const failure = failureOf(outline);
  if (!failure) return;
  // After a failure that it expects, Playwright keeps its worker, which saves a second for each failed unit.
  test.fail();
  throw failure;
}

function withStanding(outline: Outline, { standing, outcome, message }: ReportItem): Outline {
  if (!standing || outcome === 'untested') return outline;
  const parameters = { ...outline.parameters, Bin: standing.bin, Standing: STANDING_WORDS[standing.standing] };
  return {
    ...outline,
    verdict: outcome,
    message: [message, outline.verdict === 'fail' && outline.message].filter(Boolean).join('\n'),
    parameters,
  };
}

function outlineUnrecorded({ title, outcome, message, serial }: ReportItem): Outline {
  const verdict = outcome === 'untested' ? 'aborted' : outcome;
  return { title, verdict, message, parameters: { 'Serial number': serial }, steps: [] };
}
