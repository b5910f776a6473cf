/** What simulation says of a design: its SNR, the taps that keep it, and what mismatch costs. */
import { complexArray } from "../../math/complex.js";
import { fft, inverseFft, nextPowerOfTwo } from "../../math/fft.js";
import { type Matrix, transpose } from "../../math/matrix.js";
import { Random } from "../../math/random.js";
import { median, tabulate } from "../../math/vector.js";
import { measureSamples } from "../../signal/measure/samples.js";
import { sine } from "../../signal/signal.js";
import { InputError, requireInteger, requireRange } from "../../support/errors.js";
import type { Progress } from "../../support/progress.js";
import { postFilterTaps } from "../post-filter.js";
import type { ControlBoundedDesign } from "./design.js";
import {
  type ControlBits,
  type ControlBoundedEstimator,
  designControlBoundedEstimator,
  estimateControlBounded,
  estimatorMemory,
} from "./estimator.js";
import { type ControlBoundedFir, controlBoundedFir, type IntegerFir, roundControlBoundedFir } from "./fir.js";
import { simulateControlBounded } from "./simulate.js";
import { type ControlBoundedSystem, hadamardConverter, hadamardRotation } from "./system.js";

/** What a trial needs of a design. */
export type TriedDesign = Pick<ControlBoundedDesign, "system" | "bandHz" | "osr" | "eta">;

export interface ToneTrialOptions {
  /** About 0.3 of the band if absent. */
  readonly toneHz?: number;
  /** 1 if absent. */
  readonly amplitude?: number;
  /** The ticks that are measured, and those dropped before and after them. */
  readonly ticks?: number;
  readonly settleTicks?: number;
  /** The circuit as built, if it differs from the design that the estimator assumes. */
  readonly built?: ControlBoundedSystem;
  readonly estimator?: ControlBoundedEstimator;
}

export interface ToneTrial {
  readonly toneHz: number;
  /** The tone against all else in the band; null if the tone is lost. The droop of the gain does not count as noise. */
  readonly snrDb: number | null;
  readonly toneGain: number | null;
  readonly largestState: number;
  readonly bits: ControlBits;
  /** The settled part of the estimate. */
  readonly estimate: Float64Array;
}

/** States this far past the bound of 1 mean that the controls have lost hold. */
export const RUNAWAY_STATE = 10;

/** Simulates a tone and measures its two-pass estimate. */
export function controlBoundedToneTrial(design: TriedDesign, options: ToneTrialOptions = {}): ToneTrial {
  const { system, bandHz, osr } = design;
  const { toneHz = 0.2977 * bandHz, amplitude = 1, ticks = Math.ceil(1024 * osr), built = system } = options;
  const { estimator = designControlBoundedEstimator(system, design) } = options;
  const { substeps, rateHz } = estimator;
  const { settleTicks = Math.ceil(estimatorMemory(estimator, 1e-15) / substeps) } = options;
  const { bits, largestState } = simulateControlBounded(built, sine(toneHz, amplitude), ticks + 2 * settleTicks);
  const [whole] = estimateControlBounded(bits, estimator);
  const estimate = whole.subarray(settleTicks * substeps, (settleTicks + ticks) * substeps);
  const { sinadDb, toneAmplitude } = measureSamples(estimate, rateHz, { bandHz, tonesHz: [toneHz] });
  const toneGain = toneAmplitude === null ? null : toneAmplitude / amplitude;
  return { toneHz, snrDb: sinadDb, toneGain, largestState, bits, estimate };
}

/** A function that gives the output of any FIR on these bits, by FFT, where all of its `length` taps have a bit. */
function fastConvolver(bits: ControlBits, length: number): (fir: ControlBoundedFir) => Float64Array {
  const size = nextPowerOfTwo(bits[0].length);
  const spectra = bits.map((list) => fft(tabulate(size, (k) => (k < list.length ? 2 * list[k] - 1 : 0))));
  return ({ taps }) => {
    const total = complexArray(size);
    for (const [control, { re, im }] of spectra.entries()) {
      const gain = fft(tabulate(size, (i) => (i < length ? taps[control][i] : 0)));
      for (let k = 0; k < size; k++) {
        total.re[k] += re[k] * gain.re[k] - im[k] * gain.im[k];
        total.im[k] += re[k] * gain.im[k] + im[k] * gain.re[k];
      }
    }
    return inverseFft(total.re, total.im).re.subarray(length - 1, bits[0].length);
  };
}

export interface SizedFir extends IntegerFir {
  readonly decimation: number;
  /** The simulated SNR with these whole numbers, and with the same taps unrounded. */
  readonly snrDb: number;
  readonly unroundedSnrDb: number;
}

const ALLOWED_LOSS_DB = 0.5;
/** How far below the conversion noise the taps' tails and the low-pass's leaks are put. */
const MARGIN_DB = 20;
const MOST_FRACTION_BITS = 50;

/**
 * Whole-number taps with the fewest fraction bits that cost under half a decibel on the bits of `trial`.
 * With `decimation` above 1 they include the low-pass that must come before it.
 */
export function sizeControlBoundedFir(design: TriedDesign, trial: ToneTrial, decimation: number = 1): SizedFir {
  const { system, bandHz, osr } = design;
  requireInteger("The decimation", decimation, 1, Math.max(1, Math.floor(osr / 1.05)));
  if (trial.snrDb === null) throw new InputError("The converter loses its input, so no taps can be sized for it.");
  const estimator = designControlBoundedEstimator(system, design);
  const depthDb = Math.max(0, trial.snrDb) + MARGIN_DB;
  const reach = estimatorMemory(estimator, 10 ** (-depthDb / 20));
  const stopHz = system.clockHz / decimation - bandHz;
  const lowpass = decimation > 1 ? postFilterTaps({ bandHz, rateHz: system.clockHz, stopHz }, depthDb) : [1];
  const fir = controlBoundedFir(estimator, { lookAhead: reach, lookBack: reach, lowpass });
  const { length } = fir.taps[0];
  const ticks = nextPowerOfTwo(length + 256 * osr);
  const convolve = fastConvolver(
    trial.bits.map((list) => list.subarray(0, ticks)),
    length,
  );
  const snrOf = (taps: ControlBoundedFir): number => {
    const kept = convolve(taps).filter((_, k) => k % decimation === 0);
    return measureSamples(kept, system.clockHz / decimation, { bandHz, tonesHz: [trial.toneHz] }).sinadDb ?? 0;
  };
  const unroundedSnrDb = snrOf(fir);
  const withBits = (fractionBits: number): SizedFir => {
    const rounded = roundControlBoundedFir(fir, fractionBits);
    return { ...rounded, decimation, snrDb: snrOf(rounded), unroundedSnrDb };
  };
  const isEnough = ({ snrDb }: SizedFir): boolean => snrDb >= unroundedSnrDb - ALLOWED_LOSS_DB;
  // Rounding noise falls by 6 dB a bit, though not steadily, so the search comes down from a count that is enough.
  const guess = Math.ceil(depthDb / 6.02 + Math.log2(length * fir.taps.length) / 2) - 1;
  let best = withBits(Math.min(MOST_FRACTION_BITS, guess));
  while (!isEnough(best) && best.fractionBits < MOST_FRACTION_BITS) best = withBits(best.fractionBits + 1);
  while (best.fractionBits > 1) {
    const fewer = withBits(best.fractionBits - 1);
    if (!isEnough(fewer)) break;
    best = fewer;
  }
  return best;
}

/** "entries" perturbs every coefficient of a, b and gamma; "networks" those of a Hadamard converter's two networks. */
export type MismatchModel = "entries" | "networks";

/** The circuit with each component off by a uniform share of up to `mismatch`. */
export function mismatchedSystem(
  { system, hadamard }: Pick<ControlBoundedDesign, "system" | "hadamard">,
  { mismatch, model = "entries", seed = 1 }: { mismatch: number; model?: MismatchModel; seed?: number },
): ControlBoundedSystem {
  requireRange("The mismatch", mismatch, 0, 0.5);
  const random = new Random(seed);
  const vary = (matrix: Matrix): Matrix =>
    matrix.map((row) => row.map((value) => value * (1 + random.uniform(-mismatch, mismatch))));
  if (model === "entries") return { ...system, a: vary(system.a), b: vary(system.b), gamma: vary(system.gamma) };
  if (!hadamard) throw new InputError("Only a Hadamard converter has networks. Put the mismatch on the entries.");
  const rotation = hadamardRotation(hadamard.order);
  return hadamardConverter(hadamard, [vary(rotation), vary(transpose(rotation))]);
}

export interface MismatchOptions extends Omit<ToneTrialOptions, "built"> {
  readonly mismatch: number;
  readonly model?: MismatchModel;
  /** 20 if absent. */
  readonly trials?: number;
  readonly seed?: number;
  readonly progress?: Progress;
}

export interface MismatchStudy {
  readonly mismatch: number;
  readonly model: MismatchModel;
  /** 0.9 unless given, which leaves the controls room. */
  readonly amplitude: number;
  readonly nominalSnrDb: number;
  readonly medianSnrDb: number;
  readonly worstSnrDb: number;
  /** One for each circuit; 0 where the tone was lost. */
  readonly snrsDb: readonly number[];
  /** The circuits whose states ran away. */
  readonly runaways: number;
}

/** Simulates perturbed circuits, and decodes each with the nominal filter (section 6.4). */
export function controlBoundedMismatchStudy(design: ControlBoundedDesign, options: MismatchOptions): MismatchStudy {
  const { mismatch, model = "entries", trials = 20, seed = 1, amplitude = 0.9, progress } = options;
  requireInteger("The number of trials", trials, 1, 10_000);
  const { estimator = designControlBoundedEstimator(design.system, design) } = options;
  const seeds = new Random(seed);
  const tryOut = (built?: ControlBoundedSystem): { snrDb: number; largestState: number } => {
    const { snrDb, largestState } = controlBoundedToneTrial(design, { ...options, amplitude, estimator, built });
    return { snrDb: snrDb ?? 0, largestState };
  };
  const runs = Array.from({ length: trials }, (_, i) => {
    progress?.("Mismatch", i / trials);
    return tryOut(mismatchedSystem(design, { mismatch, model, seed: seeds.integer(2 ** 31) }));
  });
  const snrsDb = runs.map(({ snrDb }) => snrDb);
  return {
    mismatch,
    model,
    amplitude,
    nominalSnrDb: tryOut().snrDb,
    medianSnrDb: median(snrsDb),
    worstSnrDb: Math.min(...snrsDb),
    snrsDb,
    runaways: runs.filter(({ largestState }) => largestState > RUNAWAY_STATE).length,
  };
}
