import type { Action } from '../../roles/actions.js';
import type { StepContext } from '../common/context.js';
import { ask } from '../common/measuring.js';
import type { PromptStep } from './plan.js';

export function promptActions({ text }: PromptStep): Action[] {
  return [{ kind: 'prompt', text }];
}

export async function runPrompt({ text }: PromptStep, context: StepContext): Promise<void> {
  // Whatever it asks for was done when the recording was made.
  const replayed = context.bench.identity.source === 'replay';
  if (!replayed) await ask(context, { text });
  context.emit({
    type: 'note',
    note: { level: 'info', text: `${replayed ? 'Not asked in a replay' : 'Confirmed'}: ${text}` },
  });
}
