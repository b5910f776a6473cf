/** What the integer modulators share. Every stored value is a whole number that fits 32 bits. */
export interface IntegerModulator {
  /** Takes a whole number from -fullScale to fullScale, and gives the index of a level: 0 or 1 for one bit. */
  step(input: number): number;
}

/** Even levels, of which number k stands for (2 k - (levels - 1)) * 2^halfStepBits. */
export interface IntegerScale {
  readonly levels: number;
  readonly halfStepBits: number;
  /** The quantizer's input is clamped to this magnitude. That bounds the error, and with it every state. */
  readonly limit: number;
}

/** The input that stands for the top level. */
export function integerFullScale(scale: IntegerScale): number {
  return (scale.levels - 1) << scale.halfStepBits;
}

/** The limiter and the nearest level. A tie goes up. */
export class IntegerQuantizer {
  /** The last level chosen, less the clamped input. */
  error: number;
  private readonly limit: number;
  private readonly top: number;
  private readonly shift: number;
  private readonly fullScale: number;
  private readonly bias: number;

  constructor(scale: IntegerScale) {
    this.error = 0;
    this.limit = scale.limit;
    this.top = scale.levels - 1;
    this.shift = scale.halfStepBits + 1;
    this.fullScale = integerFullScale(scale);
    this.bias = scale.levels << scale.halfStepBits;
  }

  choose(wanted: number): number {
    let limited = wanted;
    if (wanted > this.limit) limited = this.limit;
    else if (wanted < -this.limit) limited = -this.limit;
    let code = (wanted + this.bias) >> this.shift;
    if (code < 0) code = 0;
    else if (code > this.top) code = this.top;
    this.error = (code << this.shift) - this.fullScale - limited;
    return code;
  }
}
