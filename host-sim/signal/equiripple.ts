/** Equiripple low-pass filters by the Remez exchange (Parks and McClellan), of odd or even length. */
import { inverseFft } from "../math/fft.js";
import { amplitudeDb } from "../math/special.js";
import { maxAbs, sum, tabulate } from "../math/vector.js";
import { InputError, requireInteger, requirePositive } from "../support/errors.js";

export interface EquirippleSpec {
  readonly length: number;
  /** Band edges, in cycles a sample. */
  readonly pass: number;
  readonly stop: number;
  /** The pass band's ripple over the stop band's; 1 if absent. */
  readonly stopWeight?: number;
}

export interface EquirippleFilter {
  readonly taps: Float64Array;
  /** Peak to peak. Both figures are of the taps themselves. */
  readonly rippleDb: number;
  readonly stopGainDb: number;
}

const LONGEST = 8192;
const POINTS_A_RIPPLE = 16;
const MOST_EXCHANGES = 60;
const QUADRATURE = 2048;

/**
 * Frequencies for the two bands, spread as a long filter's ripples are: with x = cos 2πf, by the density
 * |x - c| / √|(1 - x²)(x - pass)(x - stop)|, where c makes it cancel over the gap. Starting the exchange from an even
 * spread loses every digit on a long or deep filter.
 */
function rippleGrid(pass: number, stop: number, ripples: number): [Float64Array, Float64Array] {
  const [top, bottom] = [Math.cos(2 * Math.PI * pass), Math.cos(2 * Math.PI * stop)];
  const between = (from: number, to: number, share: number): number =>
    from + (to - from) * Math.sin((Math.PI / 2) * share) ** 2;
  const nodes = (from: number, to: number): Float64Array =>
    tabulate(QUADRATURE, (i) => between(from, to, (i + 0.5) / QUADRATURE));
  const gap = nodes(top, bottom);
  const centre = sum(gap.map((x) => x / Math.sqrt(1 - x * x))) / sum(gap.map((x) => 1 / Math.sqrt(1 - x * x)));
  const band = (from: number, to: number, others: [number, number]): Float64Array => {
    const density = nodes(from, to).map(
      (x) => Math.abs(x - centre) / Math.sqrt(Math.abs((x - others[0]) * (x - others[1]))),
    );
    const total = sum(density);
    const steps = Math.ceil(POINTS_A_RIPPLE * Math.max(2, (ripples * total) / QUADRATURE));
    let [cell, passed] = [0, 0];
    return tabulate(steps + 1, (i) => {
      const wanted = (total * i) / steps;
      while (cell < QUADRATURE - 1 && passed + density[cell] < wanted) passed += density[cell++];
      const x = between(from, to, (cell + (wanted - passed) / density[cell]) / QUADRATURE);
      return Math.acos(Math.max(-1, Math.min(1, x))) / (2 * Math.PI);
    });
  };
  return [band(1, top, [bottom, -1]), band(bottom, -1, [1, top])];
}

/** The polynomial whose weighted error at the nodes is the same, with alternating signs; and that error. */
function levelled(
  nodes: Float64Array,
  wanted: Float64Array,
  weights: Float64Array,
): { at(x: number): number; error: number } {
  const logs = nodes.map((x, i) =>
    nodes.reduce((total, other, j) => (i === j ? total : total - Math.log(Math.abs(x - other))), 0),
  );
  const largest = Math.max(...logs);
  const factors = logs.map((log, i) => (-1) ** i * Math.exp(log - largest));
  const error =
    sum(factors.map((factor, i) => factor * wanted[i])) /
    sum(factors.map((factor, i) => Math.abs(factor) / weights[i]));
  const values = wanted.map((value, i) => value - ((-1) ** i * error) / weights[i]);
  const at = (x: number): number => {
    let above = 0;
    let below = 0;
    for (let i = 0; i < nodes.length; i++) {
      if (x === nodes[i]) return values[i];
      const term = factors[i] / (x - nodes[i]);
      above += term * values[i];
      below += term;
    }
    return above / below;
  };
  return { at, error: Math.abs(error) };
}

/** The largest error of each run of one sign, thinned to `count` that still alternate. */
function alternatingPeaks(errors: Float64Array, count: number): number[] {
  const peaks = [0];
  for (let i = 1; i < errors.length; i++) {
    const last = peaks[peaks.length - 1];
    if (errors[i] * errors[last] < 0) peaks.push(i);
    else if (Math.abs(errors[i]) > Math.abs(errors[last])) peaks[peaks.length - 1] = i;
  }
  while (peaks.length > count) {
    const sizes = peaks.map((i) => Math.abs(errors[i]));
    const [least, end] = [sizes.indexOf(Math.min(...sizes)), peaks.length - 1];
    if (peaks.length === count + 1 || least === 0 || least === end) peaks.splice(sizes[0] < sizes[end] ? 0 : end, 1);
    else peaks.splice(sizes[least - 1] < sizes[least + 1] ? least - 1 : least, 2);
  }
  return peaks;
}

function symmetricTaps(length: number, amplitude: (frequency: number) => number): Float64Array {
  const gains = tabulate(length, (k) => amplitude(k / length));
  const lag = (k: number): number => (-Math.PI * ((k * (length - 1)) % (2 * length))) / length;
  const { re } = inverseFft(
    gains.map((gain, k) => gain * Math.cos(lag(k))),
    gains.map((gain, k) => gain * Math.sin(lag(k))),
  );
  return re.map((tap, i) => (tap + re[length - 1 - i]) / 2);
}

/** The gain of symmetric taps, with its sign, by Clenshaw's recurrence. */
function amplitudeOf(taps: Float64Array, frequency: number): number {
  const twice = 2 * Math.cos(2 * Math.PI * frequency);
  let [newer, older] = [0, 0];
  for (let i = 0; i < taps.length >> 1; i++) [newer, older] = [2 * taps[i] + twice * newer - older, newer];
  if (taps.length % 2 === 0) return Math.cos(Math.PI * frequency) * (newer - older);
  return taps[taps.length >> 1] + (twice / 2) * newer - older;
}

/** The linear-phase low-pass of this length with the least weighted peak error. */
export function equirippleLowpass({ length, pass, stop, stopWeight = 1 }: EquirippleSpec): EquirippleFilter {
  requireInteger("The filter's length", length, 3, LONGEST);
  requirePositive("The stop band's weight", stopWeight);
  if (!(pass > 0 && stop > pass && stop < 0.5)) {
    throw new InputError(`The band edges must rise from 0 to 0.5 cycles a sample, not be ${pass} and ${stop}.`);
  }
  const count = Math.ceil(length / 2) + 1;
  const [passBand, wholeStop] = rippleGrid(pass, stop, count);
  // An even length has a factor cos πf, and so a zero at half the rate that is no choice of the design's.
  const factor = (frequency: number): number => (length % 2 === 0 ? Math.cos(Math.PI * frequency) : 1);
  const stopBand = length % 2 === 0 ? wholeStop.subarray(0, -POINTS_A_RIPPLE / 4) : wholeStop;
  const grid = Float64Array.from([...passBand, ...stopBand]);
  const xs = grid.map((frequency) => Math.cos(2 * Math.PI * frequency));
  const wanted = grid.map((frequency, i) => (i < passBand.length ? 1 / factor(frequency) : 0));
  const weights = grid.map((frequency, i) => factor(frequency) * (i < passBand.length ? 1 : stopWeight));

  const spread = (first: number, size: number, points: number): number[] =>
    Array.from({ length: points }, (_, i) => first + Math.round((i * (size - 1)) / Math.max(1, points - 1)));
  const inPass = Math.max(1, Math.min(count - 1, Math.round(((count - 1) * passBand.length) / grid.length + 0.5)));
  let peaks = [...spread(0, passBand.length, inPass), ...spread(passBand.length, stopBand.length, count - inPass)];
  for (let round = 0; round < MOST_EXCHANGES && peaks.length === count; round++) {
    const atPeaks = (values: Float64Array): Float64Array => Float64Array.from(peaks, (i) => values[i]);
    const { at, error } = levelled(atPeaks(xs), atPeaks(wanted), atPeaks(weights));
    const errors = xs.map((x, i) => weights[i] * (wanted[i] - at(x)));
    peaks = alternatingPeaks(errors, count);
    if (!(maxAbs(errors) <= 1.001 * error)) continue;
    const taps = symmetricTaps(length, (frequency) => factor(frequency) * at(Math.cos(2 * Math.PI * frequency)));
    const ripple = maxAbs(passBand.map((frequency) => amplitudeOf(taps, frequency) - 1));
    const leak = maxAbs(stopBand.map((frequency) => amplitudeOf(taps, frequency)));
    if (!(Math.max(ripple, stopWeight * leak) <= 1.1 * error)) break;
    return { taps, rippleDb: amplitudeDb((1 + ripple) / (1 - ripple)), stopGainDb: amplitudeDb(leak) };
  }
  throw new InputError(
    `No equiripple filter of ${length} taps was found: its ripple would be lost in rounding. Use fewer taps or a narrower transition, or a Kaiser window.`,
  );
}
