import type { Reporter, TestCase, TestError, TestResult } from '@playwright/test/reporter';
import { ReportQueue } from '../report-queue.js';

/** Ties Playwright's runner to refplane: it tells of progress and trouble, and ends the runner when refplane is gone. */
export default class Lifeline implements Reporter {
  constructor() {
    const leave = (): never => {
      ReportQueue.inherited().remove();
      process.exit(1);
    };
    process.stdin.on('end', leave).on('error', leave).resume();
    process.stdout.on('error', leave);
  }

  onTestEnd(test: TestCase, { error, attachments }: TestResult): void {
    console.log(test.title);
    // Allure has written the plots by then, and Playwright would hold them until it exits.
    setImmediate(() => attachments.forEach((attachment) => delete attachment.body));
    if (error && test.outcome() === 'unexpected') this.onError(error);
  }

  onError({ message, value }: TestError): void {
    console.error(message ?? value);
  }

  printsToStdio(): boolean {
    return true;
  }
}
