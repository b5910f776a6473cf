import { NumberList } from "./number-list.js";

/** A state machine of bit patterns. Each list has an entry at (state * magnitudes + |level|) * magnitudes + |next level|. */
export interface VectorTable {
  readonly magnitudes: number;
  /** From 0 to 32 bits. */
  readonly lengths: number[];
  /** For a level that is not negative, in the low bits, earliest bit highest. */
  readonly patterns: number[];
  readonly nextStates: number[];
}

/** Swaps each level of a slow modulator for a bit pattern, and appends that to a ring of bytes, highest bit first. */
export class VectorInterpolator {
  state: number;
  /** The place in the ring of the next bit. */
  position: number;
  private readonly table: VectorTable;
  private readonly ring: NumberList;

  constructor(table: VectorTable, startState: number, ring: NumberList) {
    this.state = startState;
    this.position = 0;
    this.table = table;
    this.ring = ring;
  }

  /** Writes the pattern for `level`, given the one that follows it, and returns how many bits that was. */
  step(level: number, nextLevel: number): number {
    const table = this.table;
    const ring = this.ring;
    const row = this.state * table.magnitudes + (level < 0 ? -level : level);
    const entry = row * table.magnitudes + (nextLevel < 0 ? -nextLevel : nextLevel);
    const pattern = level < 0 ? ~table.patterns[entry] : table.patterns[entry];
    const length = table.lengths[entry];
    let position = this.position;
    // As many bits at a time as the current byte has room for.
    for (let left = length; left > 0; ) {
      const room = 8 - (position & 7);
      const count = Math.min(left, room);
      left -= count;
      const kept = ring[position >> 3] & (0xff00 >> (position & 7));
      ring[position >> 3] = kept | (((pattern >> left) & ((1 << count) - 1)) << (room - count));
      position += count;
      if (position === ring.length << 3) position = 0;
    }
    this.position = position;
    this.state = table.nextStates[entry];
    return length;
  }
}
