/** What an NTF promises under the white-noise model, before any simulation. */
import * as C from "../math/complex.js";
import { amplitudeDb, powerDb } from "../math/special.js";
import { gainAt, impulseResponse } from "../math/transfer-function.js";
import { dot, sumAbs } from "../math/vector.js";
import { fullScaleDb } from "../signal/measure/spectrum.js";
import { requireRange } from "../support/errors.js";
import { bandEdges, levelRange, type Modulator, type Ntf, ntfOrder, ntfSystem, widestStep } from "./modulator.js";
import { gainSummits, panelEdges, rmsGain } from "./response-norms.js";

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

/** The NTF's gain by radians a sample, and panels for a band in cycles a sample. */
function overBand(ntf: Ntf, from: number, to: number): [(radians: number) => number, number[]] {
  requireRange("In cycles a sample, the band's upper edge", to, 0, 0.5);
  requireRange("The band's lower edge", from, 0, to);
  const system = ntfSystem(ntf);
  const edges = panelEdges("poles" in ntf ? ntf.poles : [], ntfOrder(ntf), 2 * Math.PI * from, 2 * Math.PI * to);
  return [(radians) => gainAt(system, radians), edges];
}

/** The largest gain between two frequencies, in cycles a sample. */
export function ntfPeakGain(ntf: Ntf, from: number = 0, to: number = 0.5): number {
  return gainSummits(...overBand(ntf, from, to))[0].gain;
}

/** The share of white noise's power that the NTF leaves between two frequencies, in cycles a sample. */
export function ntfNoiseGain(ntf: Ntf, from: number, to: number): number {
  return rmsGain(...overBand(ntf, from, to)) ** 2;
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
  const halfStep = widestStep(levels) / 2;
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
