/** Windows sin^p. Their side lobes fall by 6 (p + 1) dB an octave, and the transform of their square has a closed form. */
import { fft, nextPowerOfTwo } from "../../math/fft.js";
import { dot, tabulate } from "../../math/vector.js";

export interface Taper {
  readonly exponent: number;
  readonly weights: Float64Array;
  /** The sum of the squared weights. */
  readonly energy: number;
  /** How many bins of noise the fit of one tone takes with it. */
  readonly binsPerFit: number;
  /** The width of the band whose noise a spectral peak holds, in bins. */
  readonly noiseBins: number;
}

export function taper(exponent: number, count: number): Taper {
  const weights = new Float64Array(count).fill(1);
  let [total, fourth] = [0, 0];
  for (let n = 0; n < count; n++) {
    const sine = exponent > 0 ? Math.sin((Math.PI * (n + 0.5)) / count) : 1;
    for (let k = 0; k < exponent; k++) weights[n] *= sine;
    const square = weights[n] * weights[n];
    total += weights[n];
    fourth += square * square;
  }
  const energy = dot(weights, weights);
  return {
    exponent,
    weights,
    energy,
    binsPerFit: (count * fourth) / energy ** 2,
    noiseBins: (count * energy) / total ** 2,
  };
}

/** The sum of weight² cos(2 pi cycles t), for t from -1/2 to 1/2 across the record: Dirichlet kernels with binomial weights. */
export function squaredTransform({ exponent, weights: { length } }: Taper, cycles: number): number {
  let [total, binomial] = [0, 4 ** -exponent];
  for (let k = 0; k <= 2 * exponent; k++) {
    const shifted = cycles + k - exponent;
    const wraps = Math.round(shifted / length);
    const angle = Math.PI * (shifted - wraps * length);
    const sign = (wraps * (length - 1)) % 2 === 0 ? 1 : -1;
    total += sign * binomial * (angle === 0 ? length : Math.sin(angle) / Math.sin(angle / length));
    binomial *= (2 * exponent - k) / (k + 1);
  }
  return total;
}

/** One-sided power, padded to a power of two: entry k lies at k / perBin cycles a record, and the entries sum to the mean square. */
export interface PaddedPower {
  readonly power: Float64Array;
  readonly perBin: number;
}

export function taperedPower(samples: Float64Array, { weights, energy }: Taper): PaddedPower {
  const count = samples.length;
  const size = nextPowerOfTwo(count < 1 << 13 ? 4 * count : count);
  const padded = new Float64Array(size);
  for (let n = 0; n < count; n++) padded[n] = samples[n] * weights[n];
  const { re, im } = fft(padded);
  const power = tabulate(
    size / 2 + 1,
    (k) => ((k === 0 || 2 * k === size ? 1 : 2) * (re[k] * re[k] + im[k] * im[k])) / (size * energy),
  );
  return { power, perBin: size / count };
}

/** The power from `from` to `to` cycles a record; an entry that straddles an end counts in part. */
export function powerBetween({ power, perBin }: PaddedPower, from: number, to: number): number {
  const last = power.length - 1;
  const [low, high] = [Math.max(0, from * perBin), Math.min(last, to * perBin)];
  let total = 0;
  for (let k = Math.round(low); k <= Math.round(high); k++) {
    total += power[k] * Math.max(0, Math.min(high, k + 0.5) - Math.max(low, k - 0.5)) * (k === 0 || k === last ? 2 : 1);
  }
  return total;
}

/** The highest peak in a range, placed between entries by a parabola, with the power of a tone that would make it. */
export function highestPeak(
  { power, perBin }: PaddedPower,
  { noiseBins }: Taper,
  from: number,
  to: number,
): { cycles: number; power: number } {
  const last = Math.min(power.length - 2, Math.ceil(to * perBin));
  let best = -1;
  for (let k = Math.max(1, Math.floor(from * perBin)); k <= last; k++) {
    if (power[k] >= power[k - 1] && power[k] >= power[k + 1] && power[k] > (power[best] ?? 0)) best = k;
  }
  if (best < 0) return { cycles: (from + to) / 2, power: 0 };
  const [left, top, right] = [power[best - 1], power[best], power[best + 1]].map(Math.log);
  const shift = (left - right) / (2 * (left - 2 * top + right)) || 0;
  const height = Math.exp(top - (shift === 0 ? 0 : ((left - right) * shift) / 4));
  return { cycles: (best + shift) / perBin, power: height * perBin * noiseBins };
}
