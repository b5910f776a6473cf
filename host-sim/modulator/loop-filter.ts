/** The structures that run an NTF in doubles. Each keeps its digits at high orders and oversampling ratios. */
import { sections } from "../math/transfer-function.js";
import { chainCoefficients, chainSections } from "./chain-coefficients.js";
import { chainKernel } from "./chain-kernel.js";
import type { Ntf, PoleZeroNtf } from "./modulator.js";

export interface LoopFilter {
  /** All of the loop's memory; zeros are rest. */
  readonly state: Float64Array;
  /** What the loop adds to the next input, ahead of the quantizer. */
  output(): number;
  /** `error` is output minus quantizer input; `residue` is input minus output, less what a limiter cut off. */
  advance(error: number, residue: number): void;
  /**
   * A faster way to the same bits and state, for the levels -1 and 1. Codes samples from `start` on, and returns the
   * index of the first whose quantizer input reaches `bound`.
   */
  runOneBit(input: Float64Array, codes: Uint8Array, start: number, bound: number): number;
}

/** The CRFB chain of `realiseNtf`: the state is its integrators, first to last. */
export class ResonatorChain implements LoopFilter {
  readonly state: Float64Array;
  readonly a: Float64Array;
  readonly g: Float64Array;

  constructor(ntf: PoleZeroNtf) {
    const { a, g } = chainCoefficients(ntf, "CRFB");
    this.a = Float64Array.from(a);
    this.g = Float64Array.from(g);
    this.state = new Float64Array(a.length);
  }

  output(): number {
    return this.state[this.state.length - 1];
  }

  advance(_error: number, residue: number): void {
    const { state: x, a, g } = this;
    // Last section first, so that each reads the old value of the one before it.
    for (let i = x.length - 2; i >= 0; i -= 2) {
      x[i] = x[i] + (i > 0 ? x[i - 1] : 0) - g[i >> 1] * x[i + 1] + a[i] * residue;
      x[i + 1] = x[i + 1] + a[i + 1] * residue + x[i];
    }
    if (x.length % 2 === 1) x[0] += a[0] * residue;
  }

  runOneBit(input: Float64Array, codes: Uint8Array, start: number, bound: number): number {
    return chainKernel(this.state.length)(this, input, codes, start, bound);
  }
}

/** Error feedback through second-order sections in transposed direct form II, for zeros anywhere. */
class SectionCascade implements LoopFilter {
  readonly state: Float64Array;
  private readonly numerators: Float64Array;
  private readonly denominators: Float64Array;

  constructor(ntf: PoleZeroNtf) {
    const parts = sections({ ...ntf, gain: 1 });
    const tail = (p: readonly number[]): number[] => [p[1] ?? 0, p[2] ?? 0];
    this.numerators = Float64Array.from(parts.flatMap((part) => tail(part.numerator)));
    this.denominators = Float64Array.from(parts.flatMap((part) => tail(part.denominator)));
    this.state = new Float64Array(this.numerators.length);
  }

  output(): number {
    let total = 0;
    for (let i = 0; i < this.state.length; i += 2) total += this.state[i];
    return total;
  }

  advance(error: number): void {
    const { state, numerators, denominators } = this;
    let into = error;
    for (let i = 0; i < state.length; i += 2) {
      const out = into + state[i];
      state[i] = state[i + 1] + numerators[i] * into - denominators[i] * out;
      state[i + 1] = numerators[i + 1] * into - denominators[i + 1] * out;
      into = out;
    }
  }

  runOneBit(input: Float64Array, codes: Uint8Array, start: number, bound: number): number {
    let n = start;
    for (; n < input.length; n++) {
      const wanted = input[n] + this.output();
      if (!(Math.abs(wanted) < bound)) break;
      codes[n] = +(wanted >= 0);
      this.advance(2 * codes[n] - 1 - wanted);
    }
    return n;
  }
}

const TRACK_ROOM = 1024;

/** Error feedback through the taps that are not zero. The state is the past errors, newest first. */
class TapLine implements LoopFilter {
  readonly state: Float64Array;
  private readonly places: Int32Array;
  private readonly weights: Float64Array;
  /** The errors slide down through this, so that a sample need not move them all. */
  private readonly track: Float64Array;

  constructor(taps: readonly number[]) {
    const delayed = taps.slice(1);
    this.places = Int32Array.from(delayed.keys()).filter((i) => delayed[i] !== 0);
    this.weights = Float64Array.from(this.places, (i) => delayed[i]);
    this.state = new Float64Array(Math.max(1, delayed.length));
    this.track = new Float64Array(TRACK_ROOM + this.state.length);
  }

  output(): number {
    let total = 0;
    for (let i = 0; i < this.places.length; i++) total += this.weights[i] * this.state[this.places[i]];
    return total;
  }

  advance(error: number): void {
    this.state.copyWithin(1, 0);
    this.state[0] = error;
  }

  runOneBit(input: Float64Array, codes: Uint8Array, start: number, bound: number): number {
    const { state, places, weights, track } = this;
    let newest = TRACK_ROOM;
    track.set(state, newest);
    let n = start;
    for (; n < input.length; n++) {
      let total = 0;
      for (let i = 0; i < places.length; i++) total += weights[i] * track[newest + places[i]];
      const wanted = input[n] + total;
      if (!(Math.abs(wanted) < bound)) break;
      if (newest === 0) {
        track.copyWithin(TRACK_ROOM, 0, state.length);
        newest = TRACK_ROOM;
      }
      codes[n] = +(wanted >= 0);
      track[--newest] = 2 * codes[n] - 1 - wanted;
    }
    state.set(track.subarray(newest, newest + state.length));
    return n;
  }
}

/** A CRFB chain where the zeros allow one, since it is the fastest; error feedback otherwise. */
export function loopFilterFor(ntf: Ntf): LoopFilter {
  if ("taps" in ntf) return new TapLine(ntf.taps);
  // Zeros on both sides of the circle share no origin about which the chain's coefficients keep their digits.
  const oneSided = ntf.zeros.every((zero) => Math.abs(zero.re - ntf.zeros[0].re) < 1);
  return oneSided && chainSections(ntf.zeros) ? new ResonatorChain(ntf) : new SectionCascade(ntf);
}
