/** Two channels in one stream (Callegari 2013). An NTF in powers of z^-2 is two modulators that take turns. */
import { IntegerModulator } from "./integer-modulator.js";
import { NumberList } from "./number-list.js";

export class StereoMultiplexer implements IntegerModulator {
  private readonly even: IntegerModulator;
  private readonly odd: IntegerModulator;
  private atOdd: boolean;

  constructor(even: IntegerModulator, odd: IntegerModulator) {
    this.even = even;
    this.odd = odd;
    this.atOdd = false;
  }

  /** Codes the first channel alone, or two that are already multiplexed. */
  step(input: number): number {
    return this.stepPair(input, 0);
  }

  /** Codes first + (-1)^n second. */
  stepPair(first: number, second: number): number {
    const atOdd = this.atOdd;
    this.atOdd = !atOdd;
    return atOdd ? this.odd.step(first - second) : this.even.step(first + second);
  }
}

/** Inverts the odd samples of bits packed top bit first. A low-pass filter then gives the other channel. */
export function swapStereoChannels(bytes: NumberList): void {
  for (let i = 0; i < bytes.length; i++) bytes[i] = bytes[i] ^ 0x55;
}
