import { IntegerModulator } from "./integer-modulator.js";
import { LevelSource } from "./level-source.js";
import { NumberList } from "./number-list.js";

/** Bits for a pin, computed as they are needed. */
export class LiveBits {
  private readonly source: LevelSource;
  private readonly modulator: IntegerModulator;
  private input: number;

  constructor(source: LevelSource, modulator: IntegerModulator) {
    this.source = source;
    this.modulator = modulator;
    this.input = source.next();
  }

  nextBit(): number {
    const input = this.source.next();
    return this.source.isOff ? 0 : this.modulator.step(input);
  }

  /** One bit a byte, for rates below the slowest that SPI has. */
  fillWide(bytes: NumberList): void {
    for (let i = 0; i < bytes.length; i++) bytes[i] = 255 * this.nextBit();
  }

  /**
   * Eight bits a byte, top bit first. The VM has no time to read the source for every bit, so it is read once a byte,
   * and the bits between follow a straight line.
   */
  fillPacked(bytes: NumberList): void {
    const source = this.source;
    const modulator = this.modulator;
    for (let i = 0; i < bytes.length; i++) {
      let input = this.input;
      const target = source.next();
      // Rounding towards zero keeps the line between its ends, and so inside the safe range.
      const slope = ((target - input) / 8) | 0;
      // The 1 moves up with the bits, and ends the loop without a counter.
      let bits = source.isOff ? 256 : 1;
      while (bits < 256) {
        input += slope;
        bits = 2 * bits + modulator.step(input);
      }
      bytes[i] = bits & 255;
      this.input = target;
    }
  }
}
