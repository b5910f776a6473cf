import { Oscillator, OscillatorSettings } from "./oscillator.js";

export interface LevelSettings {
  /** A level becomes the whole number nearest to level * scale + offset. */
  readonly scale: number;
  readonly offset: number;
  /** The sum of the level and the oscillators is held between these, in which the modulator is safe. */
  readonly least: number;
  readonly most: number;
  /** A level at or below this switches the output off; null if none does. */
  readonly offAt: number | null;
  readonly oscillators: OscillatorSettings[];
}

/** What a board's modulator is fed: a level that the program may set at any time, plus any oscillators. */
export class LevelSource {
  readonly oscillators: Oscillator[];
  /** Whether the pin should stay low. It does until the first level is set. */
  isOff: boolean;
  private readonly settings: LevelSettings;
  private level: number;

  constructor(settings: LevelSettings) {
    this.oscillators = [];
    for (const oscillator of settings.oscillators) this.oscillators.push(new Oscillator(oscillator));
    this.isOff = true;
    this.settings = settings;
    this.level = 0;
  }

  /** A level that is not a number, as from a failed sensor, switches the output off. */
  setLevel(level: number): void {
    const settings = this.settings;
    const scaled = Math.floor(level * settings.scale + settings.offset + 0.5);
    const isNumber = typeof level === "number" && (scaled >= 0 || scaled < 0);
    this.isOff = !isNumber || (settings.offAt !== null && level <= settings.offAt);
    this.level = isNumber ? scaled : settings.least;
  }

  next(): number {
    const oscillators = this.oscillators;
    const settings = this.settings;
    let value = this.level;
    for (let i = 0; i < oscillators.length; i++) value += oscillators[i].next();
    if (value > settings.most) return settings.most;
    if (value < settings.least) return settings.least;
    return value;
  }
}
