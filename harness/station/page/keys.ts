export type Answer = (text: string) => void;

/** The controls that answer one prompt. */
export interface Form {
  readonly element: HTMLElement;
  focus(): void;
  /** Forgets what has been typed so far. */
  clear?(): void;
  onKey(event: KeyboardEvent): void;
}

/** The browser's own shortcuts. Ctrl with Alt is AltGr, which types. */
export const isShortcut = ({ ctrlKey, altKey, metaKey }: KeyboardEvent): boolean => metaKey || ctrlKey !== altKey;

export const isCharacter = (event: KeyboardEvent): boolean => event.key.length === 1 && !isShortcut(event);

/** What scanners send after a code. */
export const isSuffix = ({ key }: KeyboardEvent): boolean => key === 'Enter' || key === 'Tab';

/** Whether a scanner could have sent it. */
export const isTyped = (event: KeyboardEvent): boolean => isCharacter(event) || isSuffix(event);
