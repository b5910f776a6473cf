import { besselI0 } from "../math/special.js";
import { tabulate } from "../math/vector.js";

/** A window for spectra. A Kaiser window's side lobes lie about 8.7 beta - 20 dB down. */
export type Window = "rectangular" | "hann" | "hann-squared" | { readonly kaiserBeta: number };

/** The Kaiser window at `position`, from -1 to 1. */
export function kaiser(position: number, beta: number): number {
  return besselI0(beta * Math.sqrt(Math.max(0, 1 - position * position))) / besselI0(beta);
}

/** The periodic form of the window, as spectra need it. */
export function windowWeights(window: Window, length: number): Float64Array {
  if (typeof window === "object") return tabulate(length, (i) => kaiser((2 * i) / length - 1, window.kaiserBeta));
  if (window === "rectangular") return new Float64Array(length).fill(1);
  const hann = tabulate(length, (i) => 0.5 - 0.5 * Math.cos((2 * Math.PI * i) / length));
  return window === "hann" ? hann : hann.map((weight) => weight * weight);
}

/** How many bins to each side of its own a tone covers: anywhere for a Kaiser window, on a bin for the others. */
export function lobeBins(window: Window): number {
  if (typeof window === "object") return Math.ceil(Math.hypot(1, window.kaiserBeta / Math.PI) + 0.5);
  return { rectangular: 0, hann: 1, "hann-squared": 2 }[window];
}
