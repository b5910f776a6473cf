/** The two cheapest modulators: no multiplications and no loops. */
import { IntegerModulator, IntegerQuantizer, IntegerScale, integerFullScale } from "./integer-modulator.js";

/** NTF = 1 - z^-1, for any number of levels. The mean of the output is exactly that of the input. */
export class FirstOrderModulator implements IntegerModulator {
  private readonly quantizer: IntegerQuantizer;

  constructor(scale: IntegerScale) {
    this.quantizer = new IntegerQuantizer(scale);
  }

  step(input: number): number {
    return this.quantizer.choose(input - this.quantizer.error);
  }
}

/** NTF = (1 - z^-1)^2, for one bit. It does its own quantizing, since a call is dear in the VM. */
export class SecondOrderModulator implements IntegerModulator {
  private last: number;
  private beforeLast: number;
  private readonly fullScale: number;
  private readonly limit: number;

  constructor(scale: IntegerScale) {
    this.last = 0;
    this.beforeLast = 0;
    this.fullScale = integerFullScale(scale);
    this.limit = scale.limit;
  }

  step(input: number): number {
    const last = this.last;
    const limit = this.limit;
    let wanted = input - last - last + this.beforeLast;
    if (wanted > limit) wanted = limit;
    else if (wanted < -limit) wanted = -limit;
    this.beforeLast = last;
    this.last = (wanted >= 0 ? this.fullScale : -this.fullScale) - wanted;
    return wanted >= 0 ? 1 : 0;
  }
}
