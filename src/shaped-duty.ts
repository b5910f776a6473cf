import { IntegerModulator } from "./integer-modulator.js";
import { LevelSource } from "./level-source.js";

export interface DutySettings {
  /** The source's value at a duty of 1. At a duty of 0 it is minus this. */
  readonly swing: number;
  /** Half a step of the duty, in the source's units. */
  readonly halfStep: number;
  /** Each restart of the timer cuts a period short after its pulse. On average that adds this * d * (1 - d) to a duty d. */
  readonly restartGain: number;
}

/** Whole duty steps whose running mean follows the source more finely than one step. */
export class ShapedDuty {
  private readonly source: LevelSource;
  private readonly modulator: IntegerModulator;
  private readonly settings: DutySettings;

  constructor(source: LevelSource, modulator: IntegerModulator, settings: DutySettings) {
    this.source = source;
    this.modulator = modulator;
    this.settings = settings;
  }

  next(): number {
    const settings = this.settings;
    const wanted = this.source.next();
    if (this.source.isOff) return 0;
    const excess =
      (settings.restartGain * (settings.swing - wanted) * (settings.swing + wanted)) / (2 * settings.swing);
    // The top step is one short of a duty of 1, so the middle of the steps lies half a step below a duty of a half.
    return this.modulator.step(wanted - Math.floor(excess + 0.5) + settings.halfStep);
  }
}
