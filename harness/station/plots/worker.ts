import { parentPort } from 'node:worker_threads';
import { checkFigure } from '../../../reports/figures/check.js';
import type { DrawnSweep } from '../../../reports/figures/sweep.js';
import { drawFigure } from '../../../reports/plots/draw.js';
import { messageOf } from '../../base/errors.js';
import type { UncertaintyBudget } from '../../calibration/budget/budget.js';
import { spreadOf } from '../../calibration/budget/spread.js';
import type { Check } from '../../checks/check.js';
import { judge } from '../../checks/judge.js';
import type { Figure } from '../../records/figure.js';
import type { Plot } from '../view.js';
import { driftCharts } from './drift.js';

// The main module of the thread that painter.ts starts.

/** Small, so that the lettering is large when four share the screen. */
const SIZE = { width: 440, height: 310 };

/** A `spread` cannot be sent to a thread, so the budget that it comes from is. */
export type SentSweep = Omit<DrawnSweep, 'spread'> & { readonly budget?: UncertaintyBudget };

interface ChecksJob {
  readonly kind: 'checks';
  readonly subject: string;
  readonly checks: readonly Check[];
  readonly sweeps: readonly SentSweep[];
  /** How many plots there is room for. */
  readonly most: number;
  readonly stamp?: string;
}

export type Job =
  | ChecksJob
  | { readonly kind: 'figure'; readonly figure: Figure; readonly stamp?: string }
  | { readonly kind: 'drift'; readonly store: string };

export type Reply = { readonly plots: readonly Plot[] } | { readonly error: string };

function plotOf(figure: Figure, stamp: string | undefined): Plot {
  const failed = figure.kind === 'lines' && figure.marks?.some(({ bad }) => bad);
  return { title: figure.title, svg: drawFigure(figure, { ...SIZE, stamp }), failed };
}

/** The failed checks first. */
function checkPlots({ subject, checks, sweeps: sent, most, stamp }: ChecksJob): Plot[] {
  const sweeps = sent.map(({ budget, ...sweep }) => ({ ...sweep, spread: budget && spreadOf(sweep.network, budget) }));
  const judged = checks.flatMap((check) => {
    const own = sweeps.filter(({ bias }) => bias === (check.bias ?? bias));
    if (own.length === 0) return [];
    const outcome = judge(check, own);
    return { outcome, own, failed: outcome.verdict === 'fail' };
  });
  const plots: Plot[] = [];
  for (const { outcome, own, failed } of judged.sort((a, b) => Number(b.failed) - Number(a.failed))) {
    const figure = plots.length < most && checkFigure(subject, outcome, own);
    if (figure) plots.push({ ...plotOf(figure, stamp), failed });
  }
  return plots;
}

function replyTo(job: Job): Reply {
  try {
    if (job.kind === 'drift') return { plots: driftCharts(job.store) };
    return { plots: job.kind === 'checks' ? checkPlots(job) : [plotOf(job.figure, job.stamp)] };
  } catch (error) {
    return { error: messageOf(error) };
  }
}

parentPort!.on('message', (job: Job) => parentPort!.postMessage(replyTo(job)));
