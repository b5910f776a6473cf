/** The discrete Fourier transform at any length: fft.js for powers of two, Bluestein's chirp for the rest. */
import Radix4 from "fft.js";
import { type ComplexArray, complexArray } from "./complex.js";

const LARGEST_KEPT_PLAN = 1 << 18;
const plans = new Map<number, Radix4>();

export const nextPowerOfTwo = (least: number): number => 2 ** Math.ceil(Math.log2(Math.max(1, least)));

function planFor(length: number): Radix4 {
  let plan = plans.get(length);
  if (!plan) {
    for (const kept of plans.keys()) if (kept > LARGEST_KEPT_PLAN) plans.delete(kept);
    plan = new Radix4(length);
    plans.set(length, plan);
  }
  return plan;
}

function powerOfTwoFft(re: ArrayLike<number>, im: ArrayLike<number> | undefined): ComplexArray {
  const n = re.length;
  const input = new Float64Array(2 * n);
  for (let i = 0; i < n; i++) input[2 * i] = re[i];
  if (im) for (let i = 0; i < n; i++) input[2 * i + 1] = im[i];
  const output = n > 1 ? new Float64Array(2 * n) : input;
  if (n > 1) planFor(n).transform(output, input);
  const result = complexArray(n);
  for (let i = 0; i < n; i++) {
    result.re[i] = output[2 * i];
    result.im[i] = output[2 * i + 1];
  }
  return result;
}

function multiplyInPlace(target: ComplexArray, factor: ComplexArray): ComplexArray {
  const { re, im } = target;
  for (let i = 0; i < re.length; i++) {
    const real = re[i] * factor.re[i] - im[i] * factor.im[i];
    im[i] = re[i] * factor.im[i] + im[i] * factor.re[i];
    re[i] = real;
  }
  return target;
}

function chirpFft(re: ArrayLike<number>, im: ArrayLike<number> | undefined): ComplexArray {
  const n = re.length;
  const padded = nextPowerOfTwo(2 * n - 1);
  const chirp = complexArray(padded);
  const kernel = complexArray(padded);
  for (let i = 0; i < n; i++) {
    const angle = (Math.PI * ((i * i) % (2 * n))) / n;
    chirp.re[i] = kernel.re[i] = kernel.re[(padded - i) % padded] = Math.cos(angle);
    kernel.im[i] = kernel.im[(padded - i) % padded] = Math.sin(angle);
    chirp.im[i] = -kernel.im[i];
  }
  const data = complexArray(padded);
  data.re.set(re);
  if (im) data.im.set(im);
  multiplyInPlace(data, chirp);
  const product = multiplyInPlace(fft(data.re, data.im), fft(kernel.re, kernel.im));
  const result = multiplyInPlace(inverseFft(product.re, product.im), chirp);
  return { re: result.re.slice(0, n), im: result.im.slice(0, n) };
}

/** X[k] = sum of x[n] e^(-2 pi j k n / N). */
export function fft(re: ArrayLike<number>, im?: ArrayLike<number>): ComplexArray {
  return (re.length & (re.length - 1)) === 0 ? powerOfTwoFft(re, im) : chirpFft(re, im);
}

/** Undoes `fft`, the factor 1/N included. */
export function inverseFft(re: ArrayLike<number>, im: ArrayLike<number>): ComplexArray {
  const swapped = fft(im, re);
  for (let i = 0; i < re.length; i++) {
    swapped.re[i] /= re.length;
    swapped.im[i] /= re.length;
  }
  return { re: swapped.im, im: swapped.re };
}
