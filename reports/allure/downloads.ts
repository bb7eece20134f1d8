import { createHash } from 'node:crypto';
import { extname } from 'node:path';
import type { StepResult, TestResult } from 'allure-js-commons';
import { readableName } from '../outline/file-names.js';
import type { ReportedTest } from './test.js';

/** Allure's id for a result's uuid, or for an attachment's file. */
export const allureIdOf = (name: string): string => createHash('md5').update(name).digest('hex');

/** The name under which each attachment is saved, by Allure's id: the serial number, the step, and what it is. */
export function downloadNames({ serial, attempt }: ReportedTest, { steps }: TestResult): [id: string, name: string][] {
  const within = (step: StepResult): StepResult['attachments'] => [...step.attachments, ...step.steps.flatMap(within)];
  return steps.flatMap((step) => {
    const leading = [serial, step.name].flatMap((words) => (words === undefined ? [] : readableName(words)));
    return within(step).map(({ name, source }): [string, string] => {
      const stem = name.endsWith(extname(source)) ? name.slice(0, name.length - extname(source).length) : name;
      // An attachment's own name may begin with the step, the serial number or both.
      const own = leading.reduceRight(
        (rest, words) => (rest.startsWith(`${words}_`) ? rest.slice(words.length + 1) : rest),
        readableName(stem),
      );
      const words = [...leading, ...(attempt > 1 ? [`attempt_${attempt}`] : []), own];
      return [allureIdOf(source), readableName(words.join('_'))];
    });
  });
}
