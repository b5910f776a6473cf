import { RandomBits } from "../../src/random-bits.js";

/** Seeded random numbers on the host, drawn from the generator that boards use. */
export class Random {
  private readonly source: RandomBits;

  constructor(seed: number) {
    this.source = new RandomBits(seed);
  }

  /** Uniform between `least` and `most`, and never equal to either. */
  uniform(least: number = 0, most: number = 1): number {
    return least + ((most - least) * ((this.source.next() >>> 0) + 0.5)) / 2 ** 32;
  }

  /** A whole number from 0 to count - 1. */
  integer(count: number): number {
    return Math.floor(this.uniform() * count);
  }

  /** Gaussian, with mean 0 and variance 1. */
  normal(): number {
    return Math.sqrt(-2 * Math.log(this.uniform())) * Math.cos(2 * Math.PI * this.uniform());
  }
}
