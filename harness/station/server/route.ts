import type { IncomingMessage, ServerResponse } from 'node:http';
import * as z from 'zod';
import { Refusal } from '../refusal.js';

export interface Exchange {
  readonly request: IncomingMessage;
  readonly response: ServerResponse;
  readonly address: URL;
  /** Fires when nobody waits for the response any more. */
  readonly signal: AbortSignal;
}

export type Route = (exchange: Exchange) => void | Promise<void>;

export function parse<T>(shape: z.ZodType<T>, value: unknown): T {
  const result = shape.safeParse(value);
  if (!result.success) throw new Refusal(400, z.prettifyError(result.error));
  return result.data;
}

export const parseQuery = <T>(shape: z.ZodType<T>, { searchParams }: URL): T =>
  parse(shape, Object.fromEntries(searchParams));
