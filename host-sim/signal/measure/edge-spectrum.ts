/** The exact Fourier series of a two-level loop (Chierchie and Paolini 2018, eq. 10). */
import { type ComplexArray, complexArray } from "../../math/complex.js";
import { fft, nextPowerOfTwo } from "../../math/fft.js";
import type { EdgeLoop } from "../waveform.js";
import { binAtOrBelow, lineSpectrum, type Spectrum } from "./spectrum.js";

/**
 * For k from 0 to `lastLine`, the sum over i of weights[i] e^(-2 pi j k turns[i]).
 * Each point moves to a grid, and a Taylor series in the distance it moved is summed down to rounding, a transform a
 * term. So the time grows with points + lines, not with their product.
 */
export function impulseSums(turns: ArrayLike<number>, weights: ArrayLike<number>, lastLine: number): ComplexArray {
  const size = nextPowerOfTwo(Math.max(16, 2 * lastLine + 1));
  const cells = new Int32Array(turns.length);
  const offsets = new Float64Array(turns.length);
  for (let i = 0; i < turns.length; i++) {
    const nearest = Math.round(turns[i] * size);
    cells[i] = nearest & (size - 1);
    offsets[i] = turns[i] * size - nearest;
  }
  const sums = complexArray(lastLine + 1);
  const moments = Float64Array.from(weights);
  const factors = new Float64Array(lastLine + 1).fill(1);
  const grid = complexArray(size);
  for (let term = 0; factors[lastLine] * 0.5 ** term > 1e-17; term += 2) {
    // Two real grids, for this term and the next, share one complex transform.
    grid.re.fill(0);
    grid.im.fill(0);
    for (let i = 0; i < moments.length; i++) {
      grid.re[cells[i]] += moments[i];
      grid.im[cells[i]] += moments[i] * offsets[i];
      moments[i] *= offsets[i] * offsets[i];
    }
    const { re, im } = fft(grid.re, grid.im);
    const sign = term % 4 === 0 ? 0.5 : -0.5;
    for (let k = 0; k <= lastLine; k++) {
      const mirror = (size - k) & (size - 1);
      const radians = (2 * Math.PI * k) / size;
      const odd = radians / (term + 1);
      sums.re[k] += sign * factors[k] * (re[k] + re[mirror] + odd * (re[mirror] - re[k]));
      sums.im[k] += sign * factors[k] * (im[k] - im[mirror] - odd * (im[k] + im[mirror]));
      factors[k] *= (odd * radians) / (term + 2);
    }
  }
  return sums;
}

/** Fourier coefficients, for lines 0 to `lastLine`, of a loop that is `start` at first and steps by steps[i] at turns[i]. */
export function stepCoefficients(
  turns: ArrayLike<number>,
  steps: ArrayLike<number>,
  start: number,
  lastLine: number,
): ComplexArray {
  const { re, im } = impulseSums(turns, steps, lastLine);
  for (let k = 1; k <= lastLine; k++) {
    const real = im[k] / (2 * Math.PI * k);
    im[k] = -re[k] / (2 * Math.PI * k);
    re[k] = real;
  }
  re[0] = start;
  im[0] = 0;
  for (let i = 0; i < turns.length; i++) re[0] -= steps[i] * turns[i];
  return { re, im };
}

/** Fourier coefficients of the loop, with its levels taken as -1 and 1. */
export function edgeCoefficients({ periodS, firstRises, timesS }: EdgeLoop, lastLine: number): ComplexArray {
  const firstStep = firstRises ? 2 : -2;
  const steps = timesS.map((_, i) => (i % 2 === 0 ? firstStep : -firstStep));
  return stepCoefficients(
    timesS.map((time) => time / periodS),
    steps,
    -firstStep / 2,
    lastLine,
  );
}

/** The loop's lines from DC to `toHz`. */
export function edgeSpectrum(loop: EdgeLoop, toHz: number): Spectrum {
  return lineSpectrum(edgeCoefficients(loop, binAtOrBelow(toHz, 1 / loop.periodS)), loop.periodS);
}
