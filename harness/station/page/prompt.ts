import type { Prompt } from '../view.js';
import { Choices } from './choices.js';
import { post } from './connection.js';
import { byId, fill, hint, make } from './dom.js';
import { isCharacter, isSuffix, type Form } from './keys.js';
import { ScanField } from './scan-field.js';

/** The characters of one scan are closer together than this. */
const SCAN_GAP_MS = 500;

/** Shows the open prompt, and sends its answer. */
export class PromptPanel {
  private shown?: number;
  private form?: Form;
  /** The form whose answer is on its way. */
  private answered?: Form;
  private lastIgnored = -Infinity;

  show(prompt: Prompt | null): void {
    if (prompt?.id === this.shown) return;
    this.shown = prompt?.id;
    this.form = prompt ? this.formFor(prompt) : undefined;
    const picture = prompt?.kind === 'choice' && prompt.picture;
    byId('prompt').dataset.kind = prompt?.kind ?? '';
    fill(byId('prompt'), prompt ? make('h2', {}, prompt.text) : undefined, this.form?.element);
    fill(byId('picture'), picture ? make('img', { src: picture, alt: prompt.text }) : undefined);
    this.focus();
  }

  focus(): void {
    this.form?.focus();
  }

  /** Half a serial number that is left behind would be joined to the next scan. */
  leave(): void {
    this.form?.clear?.();
  }

  /** A key that went to the records. If the view changes in the middle of that scan, its tail is dropped. */
  overhear(event: KeyboardEvent): void {
    if (isCharacter(event)) this.lastIgnored = event.timeStamp;
    else if (isSuffix(event)) this.lastIgnored = -Infinity;
  }

  onKey(event: KeyboardEvent): void {
    const form = this.form === this.answered ? undefined : this.form;
    // A scan that began too early is dropped whole, since its tail would be a wrong serial number.
    const isTail = event.timeStamp - this.lastIgnored < SCAN_GAP_MS;
    if (isCharacter(event) && (isTail || (event.key !== ' ' && !(form instanceof ScanField)))) {
      this.lastIgnored = event.timeStamp;
      event.preventDefault();
      hint('That scan was ignored: the station was not ready for it.');
    } else if (isSuffix(event) && isTail) {
      this.lastIgnored = -Infinity;
      event.preventDefault();
    }
    if (!event.defaultPrevented || form instanceof Choices) form?.onKey(event);
  }

  private formFor(prompt: Prompt): Form {
    const answer = (text: string): void => void this.send(form, prompt.id, text);
    const form =
      prompt.kind === 'choice' ? new Choices(prompt.choices, answer) : new ScanField(prompt.kind, answer, prompt.label);
    return form;
  }

  private async send(form: Form, prompt: number, answer: string): Promise<void> {
    if (form === this.answered || form !== this.form) return;
    this.answered = form;
    hint('');
    try {
      await post('/answer', { prompt, answer });
    } catch (error) {
      if (form === this.answered) this.answered = undefined;
      hint((error as Error).message);
    }
  }
}
