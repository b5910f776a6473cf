/** A list of numbers that stays outside the JavaScript heap, for lists of many millions. */
export class GrowingList {
  private store: Float64Array;
  length = 0;

  constructor(capacity: number = 64) {
    this.store = new Float64Array(Math.max(64, Math.ceil(capacity)));
  }

  push(value: number): void {
    if (this.length === this.store.length) {
      const larger = new Float64Array(Math.ceil(1.5 * this.length));
      larger.set(this.store);
      this.store = larger;
    }
    this.store[this.length++] = value;
  }

  /** The newest entry; NaN while there is none. */
  last(): number {
    return this.length > 0 ? this.store[this.length - 1] : NaN;
  }

  /** A view, not a copy. */
  values(): Float64Array {
    return this.store.subarray(0, this.length);
  }
}
