import { Mash } from "./mash.js";
import { NumberList } from "./number-list.js";
import { RandomBits } from "./random-bits.js";
import { RequantizerBlock } from "./requantizer.js";

export interface DividerSettings {
  readonly mashOrder: number;
  /** 1 leaves all the work to the blocks. */
  readonly mashModulus: number;
  readonly mashPreset: number;
  /** 0 leaves all the work to the MASH. */
  readonly blockCount: number;
  readonly blockOrder: number;
  readonly table: NumberList;
  /** The table has 2^drawBits entries for each parity and state. */
  readonly drawBits: number;
}

/**
 * A MASH feeding a chain of requantizer blocks (Mai and Kennedy 2023, eqs. 23 to 31). Added to a whole period, its
 * output gives periods whose mean has the fraction input / (mashModulus 2^blockCount).
 */
export class DividerController {
  readonly mash: Mash;
  private readonly blocks: RequantizerBlock[];
  private readonly drawBits: number;

  constructor(settings: DividerSettings) {
    this.mash = new Mash(settings.mashOrder, settings.mashModulus, settings.mashPreset);
    this.drawBits = settings.drawBits;
    this.blocks = [];
    for (let i = 0; i < settings.blockCount; i++)
      this.blocks.push(new RequantizerBlock(settings.blockOrder, settings.table));
  }

  step(input: number, dither: number, random: RandomBits): number {
    // The input's top part passes through the first carry unchanged, so the input needs no splitting.
    let value = this.mash.step(input, dither);
    const drawBits = this.drawBits;
    let word = 0;
    let bitsLeft = 0;
    for (let i = 0; i < this.blocks.length; i++) {
      if (bitsLeft < drawBits) {
        word = random.next();
        bitsLeft = 32;
      }
      value = this.blocks[i].step(value, word & ((1 << drawBits) - 1));
      word >>= drawBits;
      bitsLeft -= drawBits;
    }
    return value;
  }
}
