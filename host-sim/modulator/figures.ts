/** What an NTF promises under the white-noise model, before any simulation. */
import * as C from "../math/complex.js";
import { findMinimum } from "../math/scalar-search.js";
import { amplitudeDb, powerDb } from "../math/special.js";
import { gainAt, impulseResponse } from "../math/transfer-function.js";
import { dot, linspace, sumAbs } from "../math/vector.js";
import { fullScaleDb } from "../signal/measure/spectrum.js";
import { bandEdges, levelRange, type Modulator, type Ntf, ntfOrder, ntfSystem } from "./modulator.js";

export interface NtfFigures {
  /** The largest gain at any frequency: the infinity norm. */
  readonly peakGain: number;
  /** The root of the impulse response's energy: the 2-norm. */
  readonly rmsGain: number;
  /** The sum of the impulse response's magnitudes. */
  readonly oneNorm: number;
  readonly inBandPeakDb: number;
  readonly inBandRmsDb: number;
  /** White quantizer noise of step²/12 left in the band, against a full-scale sine. */
  readonly inBandNoiseDb: number;
  /** Inputs within this distance of the range's middle can never overload the quantizer; null if there are none. */
  readonly overloadFreeInput: number | null;
}

const LONGEST_RESPONSE = 1 << 21;

/** Frequencies close enough together to show every ripple and every pole's bump. */
function searchGrid(ntf: Ntf, from: number, to: number): number[] {
  const even = linspace(from, to, 129 + Math.ceil(16 * ntfOrder(ntf) * (to - from)));
  const nearPoles = ("poles" in ntf ? ntf.poles : []).flatMap((pole) =>
    linspace(-6, 6, 25).map((step) => (C.arg(pole) + Math.sinh(step) * (1 - C.abs(pole))) / (2 * Math.PI)),
  );
  return [...new Set([...even, ...nearPoles.filter((f) => f > from && f < to)])].sort((a, b) => a - b);
}

/** The largest gain between two frequencies, in cycles a sample. */
export function ntfPeakGain(ntf: Ntf, from: number = 0, to: number = 0.5): number {
  const system = ntfSystem(ntf);
  const gain = (f: number): number => gainAt(system, 2 * Math.PI * f);
  const grid = searchGrid(ntf, from, to);
  const gains = grid.map(gain);
  let peak = gains.reduce((a, b) => Math.max(a, b));
  gains.forEach((value, i) => {
    const [left, right] = [Math.max(0, i - 1), Math.min(grid.length - 1, i + 1)];
    if (value < 0.95 * peak || value <= Math.min(gains[left], gains[right])) return;
    if (value < Math.max(gains[left], gains[right])) return;
    const tolerance = 1e-5 * (grid[right] - grid[left]);
    peak = Math.max(peak, -findMinimum((f) => -gain(f), grid[left], grid[right], tolerance).value);
  });
  return peak;
}

/** The share of white noise's power that the NTF leaves between two frequencies, in cycles a sample. */
export function ntfNoiseGain(ntf: Ntf, from: number, to: number): number {
  const system = ntfSystem(ntf);
  const power = (f: number): number => gainAt(system, 2 * Math.PI * f) ** 2;
  const grid = searchGrid(ntf, from, to);
  let total = 0;
  for (let i = 1; i < grid.length; i++) {
    // Three-point Gauss rule on each cell.
    const [middle, width] = [(grid[i] + grid[i - 1]) / 2, grid[i] - grid[i - 1]];
    const reach = (width / 2) * Math.sqrt(0.6);
    total += (width * (5 * power(middle - reach) + 8 * power(middle) + 5 * power(middle + reach))) / 18;
  }
  return 2 * total;
}

/** The impulse response, until it has died away. */
export function ntfImpulseResponse(ntf: Ntf): Float64Array {
  if ("taps" in ntf) return Float64Array.from(ntf.taps);
  const slowest = Math.max(0, ...ntf.poles.map(C.abs));
  const length = 1 + ntf.poles.length + Math.ceil((40 + 4 * ntf.poles.length) / -Math.log(slowest));
  return impulseResponse(ntfSystem(ntf), Math.min(LONGEST_RESPONSE, length));
}

/**
 * The no-overload certificate of Yagyu and Nishihara 2004, eq. 2, for any levels: the error stays within half the
 * widest step while the quantizer's input stays within that much of the outer levels. Negative if nothing is certified.
 */
export function certifiedInput(oneNorm: number, levels: readonly number[]): number {
  const halfStep = levels.reduce((widest, level, i) => Math.max(widest, level - levels[Math.max(0, i - 1)]), 0) / 2;
  return levelRange(levels).fullScale + halfStep * (2 - oneNorm);
}

export function ntfFigures(modulator: Modulator): NtfFigures {
  const { ntf, levels } = modulator;
  const [from, to] = bandEdges(modulator);
  const response = ntfImpulseResponse(ntf);
  const noiseGain = ntfNoiseGain(ntf, from, to);
  const step = 2 / (levels.length - 1);
  const certified = certifiedInput(sumAbs(response), levels);
  return {
    peakGain: ntfPeakGain(ntf),
    rmsGain: Math.sqrt(dot(response, response)),
    oneNorm: sumAbs(response),
    inBandPeakDb: amplitudeDb(ntfPeakGain(ntf, from, to)),
    inBandRmsDb: powerDb(noiseGain / (2 * (to - from))),
    inBandNoiseDb: fullScaleDb((noiseGain * step * step) / 12),
    overloadFreeInput: certified >= 0 ? certified : null,
  };
}
