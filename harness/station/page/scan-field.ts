import { make } from './dom.js';
import { isCharacter, isSuffix, type Answer, type Form } from './keys.js';

const SECOND_LINE_END_MS = 300;

/** A field that takes whatever is scanned or typed, wherever the focus was. */
export class ScanField implements Form {
  readonly element: HTMLElement;
  private readonly input = make('input', { autocomplete: 'off', spellcheck: false });
  private readonly shownAt = performance.now();
  private readonly endLot?: HTMLButtonElement;

  constructor(
    private readonly kind: 'serial' | 'name',
    private readonly answer: Answer,
    label = 'Serial number',
  ) {
    this.input.ariaLabel = label;
    this.input.oninput = () => this.coverVerdict(this.input.value !== '');
    if (kind === 'serial') {
      const onclick = (): void => answer('End the lot');
      this.endLot = make('button', { type: 'button', onclick }, 'End lot ', make('kbd', {}, 'F8'));
    }
    this.element = make('div', { className: 'scan' }, this.input, this.endLot);
  }

  focus(): void {
    this.input.focus();
  }

  clear(): void {
    this.input.value = '';
    this.coverVerdict(false);
  }

  onKey(event: KeyboardEvent): void {
    if (event.key === 'F8') this.endLot?.click();
    if (isCharacter(event) && event.key !== ' ') this.focus();
    if (event.target !== this.input || !isSuffix(event)) return;
    const text = this.input.value;
    // Scanners often send a second line end. It must not leave the next name empty.
    const isTooSoon = event.timeStamp - this.shownAt < SECOND_LINE_END_MS;
    if (text.trim() === '' && (this.kind === 'serial' || event.key === 'Tab' || isTooSoon)) return;
    event.preventDefault();
    this.input.value = '';
    this.answer(text);
  }

  /** With the first character of the next unit's number, the last unit's verdict leaves the screen. */
  private coverVerdict(covered: boolean): void {
    this.element.classList.toggle('begun', covered);
  }
}
