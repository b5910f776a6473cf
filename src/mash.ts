/**
 * Up to three accumulators in cascade (Mai and Kennedy 2023, eq. 2): whole numbers whose mean is input / modulus, with
 * the error differenced once for each accumulator. With three, the output lies from -3 to 4.
 */
export class Mash {
  first: number;
  second: number;
  third: number;
  private readonly order: number;
  private readonly modulus: number;
  private lastInner: number;
  private lastThirdCarry: number;

  /** `preset` is the first accumulator's start. It moves the mean of the summed error by preset / modulus. */
  constructor(order: number, modulus: number, preset: number) {
    this.order = order;
    this.modulus = modulus;
    this.first = preset;
    this.second = 0;
    this.third = 0;
    this.lastInner = 0;
    this.lastThirdCarry = 0;
  }

  /** `dither` enters the second accumulator, which is the same as adding its first difference to the input. */
  step(input: number, dither: number): number {
    const modulus = this.modulus;
    const firstCarry = Math.floor((this.first + input) / modulus);
    this.first += input - firstCarry * modulus;
    if (this.order < 2) return firstCarry;

    let inner = Math.floor((this.second + this.first + dither) / modulus);
    this.second += this.first + dither - inner * modulus;
    if (this.order > 2) {
      const thirdCarry = this.third + this.second >= modulus ? 1 : 0;
      this.third += this.second - thirdCarry * modulus;
      inner += thirdCarry - this.lastThirdCarry;
      this.lastThirdCarry = thirdCarry;
    }
    const output = firstCarry + inner - this.lastInner;
    this.lastInner = inner;
    return output;
  }
}
