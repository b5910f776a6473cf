/** The one model of a noise-shaping modulator: output = input + NTF * (quantizer error). */
import type { Complex } from "../math/complex.js";
import { fromTaps, type TransferFunction, type ZerosPoles } from "../math/transfer-function.js";

/** A noise transfer function whose impulse response starts with 1: as many zeros as poles, or FIR taps. */
export type Ntf =
  { readonly zeros: readonly Complex[]; readonly poles: readonly Complex[] } | { readonly taps: readonly number[] };

export interface Modulator {
  readonly ntf: Ntf;
  /** The quantizer's output values, rising. They may be uneven. One bit is [-1, 1]. */
  readonly levels: readonly number[];
  /** The band is 1 / (2 osr) cycles a sample wide. */
  readonly osr: number;
  /** The middle of a band-pass modulator's band, in cycles a sample; 0 for a low-pass one. */
  readonly centre: number;
  /** The quantizer's input is clamped to this magnitude before its error is fed back; null for no limiter. */
  readonly limiter: number | null;
}

/** `count` evenly spaced levels from -1 to 1. */
export function evenLevels(count: number): number[] {
  return Array.from({ length: count }, (_, i) => (2 * i - (count - 1)) / (count - 1));
}

/** The NTF in the form that `gainAt`, `filterSamples` and `impulseResponse` take. */
export function ntfSystem(ntf: Ntf): TransferFunction | ZerosPoles {
  return "taps" in ntf ? fromTaps(ntf.taps) : { ...ntf, gain: 1 };
}
