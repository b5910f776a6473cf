import { IntegerModulator, IntegerQuantizer, IntegerScale } from "./integer-modulator.js";

/** NTF = 1 + sum of taps[i] / 2^coefficientBits * z^-delays[i]. Taps that are zero are left out. */
export interface IntegerTaps {
  readonly coefficientBits: number;
  /** Rising, from 1 up. */
  readonly delays: number[];
  readonly taps: number[];
}

/** Error feedback through an FIR filter. The sum of products is exact, and is rounded once, a half going up. */
export class ErrorFeedbackModulator implements IntegerModulator {
  private readonly quantizer: IntegerQuantizer;
  private readonly delays: number[];
  private readonly taps: number[];
  private readonly unit: number;
  private readonly errors: number[];
  private next: number;

  constructor(scale: IntegerScale, filter: IntegerTaps) {
    this.quantizer = new IntegerQuantizer(scale);
    this.delays = filter.delays;
    this.taps = filter.taps;
    this.unit = 1 / (1 << filter.coefficientBits);
    this.errors = [0];
    this.next = 0;
    for (const delay of filter.delays) while (this.errors.length < delay) this.errors.push(0);
  }

  step(input: number): number {
    const errors = this.errors;
    const delays = this.delays;
    const taps = this.taps;
    const next = this.next;
    let sum = 0;
    for (let i = 0; i < taps.length; i++) {
      const place = next - delays[i];
      sum += taps[i] * errors[place < 0 ? place + errors.length : place];
    }
    const code = this.quantizer.choose(input + Math.floor(sum * this.unit + 0.5));
    errors[next] = this.quantizer.error;
    this.next = next + 1 === errors.length ? 0 : next + 1;
    return code;
  }
}
