/** Seeded random bits from Doty-Humphrey's small fast counting generator: adds, shifts and xors on 32-bit words. */
export class RandomBits {
  private a: number;
  private b: number;
  private c: number;
  private counter: number;

  constructor(seed: number) {
    this.a = 0;
    this.b = seed | 0;
    this.c = 0x2545f491;
    this.counter = 1;
    // Neighbouring seeds need a few rounds to stop resembling each other.
    for (let round = 0; round < 15; round++) this.next();
  }

  /** 32 random bits, as a signed integer. */
  next(): number {
    const word = (((this.a + this.b) | 0) + this.counter) | 0;
    this.counter = (this.counter + 1) | 0;
    this.a = this.b ^ (this.b >>> 9);
    this.b = (this.c + (this.c << 3)) | 0;
    this.c = (((this.c << 21) | (this.c >>> 11)) + word) | 0;
    return word;
  }

  /** A whole number from 0 to 2^count - 1, for a count from 1 to 31. */
  bits(count: number): number {
    return this.next() >>> (32 - count);
  }
}
