/** An integer oscillator's settings, as plain data. */
export interface OscillatorSettings {
  /** One cycle in 2^TABLE_BITS whole numbers below 2^30, and then the first of them again. */
  readonly cycle: number[];
  /** The share of a cycle that each step moves on, in units of 2^-32. */
  readonly increment: number;
}

export const TABLE_BITS = 9;
const FRACTION_BITS = 23;
const FRACTION_MASK = 0x7fffff;
const FRACTION_UNIT = 0x800000;

/** Direct digital synthesis: a 32-bit phase reads a table, with straight lines between its entries. */
export class Oscillator {
  /** May be changed at any time, and the phase does not jump. */
  increment: number;
  private readonly cycle: number[];
  private phase: number;

  constructor(settings: OscillatorSettings) {
    this.increment = settings.increment;
    this.cycle = settings.cycle;
    this.phase = 0;
  }

  next(): number {
    const phase = this.phase;
    const index = phase >>> FRACTION_BITS;
    const cycle = this.cycle;
    const below = cycle[index];
    this.phase = (phase + this.increment) | 0;
    return below + ((((cycle[index + 1] - below) * (phase & FRACTION_MASK)) / FRACTION_UNIT) | 0);
  }
}
