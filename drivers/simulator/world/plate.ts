import { ROOM_TEMPERATURE } from '../physics/hemt.js';

/** Its controller heats at most so many degrees a second, and closes the last of the gap with this time constant. */
const [FASTEST, TIME_CONSTANT] = [4, 2];
/** Where a plate with a failed heater gets to. */
const STUCK_AT = 40;

/** The thermal plate under the fixture. */
export class Plate {
  /** It has been given a setting. */
  isOn = false;
  private setting = ROOM_TEMPERATURE;
  private start = { time: 0, temperature: ROOM_TEMPERATURE };

  constructor(private readonly isStuck: boolean) {}

  get setPoint(): number {
    return this.setting;
  }

  set(temperature: number, time: number): void {
    this.start = { time, temperature: this.temperatureAt(time) };
    this.setting = temperature;
    this.isOn = true;
  }

  /** To a hundredth of a degree, so that a plate that has arrived stands still. */
  temperatureAt(time: number): number {
    const goal = this.isStuck ? Math.min(this.setting, STUCK_AT) : this.setting;
    const gap = this.start.temperature - goal;
    const easedFrom = Math.min(Math.abs(gap), FASTEST * TIME_CONSTANT);
    const eased = time - this.start.time - (Math.abs(gap) - easedFrom) / FASTEST;
    const left = eased < 0 ? easedFrom - FASTEST * eased : easedFrom * Math.exp(-eased / TIME_CONSTANT);
    return Number((goal + Math.sign(gap) * left).toFixed(2));
  }
}
