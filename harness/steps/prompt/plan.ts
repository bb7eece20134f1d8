import type { Step } from '../../sequence/plan.js';
import type { FieldOf } from '../../sequence/yaml/field.js';
import { either, keys, text } from '../../sequence/yaml/values.js';
import { headingKeys, type Planned } from '../step-type.js';

export interface PromptStep extends Step {
  readonly type: 'prompt';
  readonly text: string;
}

const HELP = 'Shows a message, with the fixture safe, and waits for the operator.';
const LONGEST_NAME = 60;
const message = text('What the operator is asked to do.');

export const promptSchema = either(HELP, message, keys(HELP, { ...headingKeys, text: message }));

export function planPrompt(field: FieldOf<typeof promptSchema>): Planned<PromptStep> {
  const typed = field.kind === 'map' ? field.get('text').value : (field.value as string);
  return { type: 'prompt', name: typed.split('\n')[0].slice(0, LONGEST_NAME).trim(), text: typed };
}
