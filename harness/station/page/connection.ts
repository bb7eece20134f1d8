import type { View } from '../view.js';

/** The station speaks every second. */
const LONGEST_SILENCE_MS = 3500;
const RETRY_MS = 1000;
const NO_ANSWER = 'The station does not answer.';

const token = new URLSearchParams(location.search).get('token') ?? '';

export function addressOf(path: string, parameters: Record<string, string> = {}): string {
  return `${path}?${new URLSearchParams({ ...parameters, token }).toString()}`;
}

/** It rejects with words for the operator. */
export async function request(
  path: string,
  options?: RequestInit,
  parameters?: Record<string, string>,
): Promise<Response> {
  const response = await fetch(addressOf(path, parameters), options).catch(() => undefined);
  if (!response?.ok) throw new Error(response ? await response.text() : NO_ANSWER);
  return response;
}

export function post(path: string, body: object = {}): Promise<Response> {
  return request(path, { method: 'POST', body: JSON.stringify(body) });
}

/** Gives the whole view after each line of the feed, and says why whenever the feed is lost or falls silent. */
export async function followStation(onView: (view: View) => void, onLost: (reason: string) => void): Promise<never> {
  let silence: number | undefined;
  for (;;) {
    let view = {} as View;
    try {
      for await (const line of linesOf(await request('/feed'))) {
        clearTimeout(silence);
        silence = window.setTimeout(() => onLost(NO_ANSWER), LONGEST_SILENCE_MS);
        onView((view = { ...view, ...(JSON.parse(line) as Partial<View>) }));
      }
      onLost(NO_ANSWER);
    } catch (error) {
      onLost((error as Error).message);
    }
    await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
  }
}

async function* linesOf(response: Response): AsyncGenerator<string> {
  const reader = response.body!.pipeThrough(new TextDecoderStream()).getReader();
  let rest = '';
  try {
    for (;;) {
      const { value } = await reader.read().catch(() => ({ value: undefined }));
      if (value === undefined) return;
      const lines = (rest + value).split('\n');
      rest = lines.pop()!;
      yield* lines;
    }
  } finally {
    reader.cancel().catch(() => undefined);
  }
}
