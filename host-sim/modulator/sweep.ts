/** SNR against amplitude, and the largest input that a modulator survives, both by simulation. */
import { abs } from "../math/complex.js";
import { nextPowerOfTwo } from "../math/fft.js";
import { findBoundary } from "../math/scalar-search.js";
import { amplitudeDb, clamp } from "../math/special.js";
import { tabulate } from "../math/vector.js";
import { measureSpectrum } from "../signal/measure/figures.js";
import { windowedSpectrum } from "../signal/measure/spectrum.js";
import { InputError, requireFinite, requireInteger, requireRange } from "../support/errors.js";
import type { Progress } from "../support/progress.js";
import { bandEdges, centred, levelRange, type Modulator, requireModulator, widestStep } from "./modulator.js";
import { type Simulation, simulateModulator } from "./simulate.js";

export interface TestToneOptions {
  /** In cycles a sample, and moved to a nearby odd bin in a sweep. The middle of the band if absent. */
  readonly frequency?: number;
  /** The record's length. If absent, enough for 256 bins in the band, up to 2^21. */
  readonly samples?: number;
  readonly progress?: Progress;
}

export interface SweepOptions extends TestToneOptions {
  /** Against full scale. If absent, from -120 dB to 0 dB, in steps that shrink towards the top. */
  readonly amplitudesDb?: readonly number[];
}

export interface SweepPoint {
  readonly amplitudeDb: number;
  /** The tone against all else in the band, harmonics included. Null where the loop went unstable. */
  readonly snrDb: number | null;
  readonly unstableAt: number | null;
}

export interface SnrSweep {
  readonly points: readonly SweepPoint[];
  /** Null if no amplitude was stable. */
  readonly peakSnrDb: number | null;
  readonly peakAmplitudeDb: number | null;
}

const DEFAULT_AMPLITUDES_DB = [-120, -100, -80, -60, -40, -30, -20, -15, -10, -8, -7, -6, -5, -4, -3, -2, -1, 0];
/** Samples before the record, in which the input fades in and the loop settles. */
export const LEAD_IN = 1024;

/** A cosine of amplitude 1 after a fade-in: a sudden start would upset a loop that the tone itself does not. */
export function fadedTone(frequency: number, samples: number): Float64Array {
  const fade = (n: number): number => (2 * n < LEAD_IN ? Math.sin((Math.PI * n) / LEAD_IN) ** 2 : 1);
  return tabulate(LEAD_IN + samples, (n) => fade(n) * Math.cos(2 * Math.PI * ((frequency * n) % 1)));
}

/** `shape` at a share of full scale, about the middle of the levels. */
export function scaledToLevels(shape: Float64Array, level: number, levels: readonly number[]): Float64Array {
  const { middle, fullScale } = levelRange(levels);
  const scaled = new Float64Array(shape.length);
  for (let n = 0; n < shape.length; n++) scaled[n] = middle + level * fullScale * shape[n];
  return scaled;
}

export function sweepSnr(modulator: Modulator, options: SweepOptions = {}): SnrSweep {
  requireModulator(modulator);
  const [from, to] = bandEdges(modulator);
  const {
    amplitudesDb = DEFAULT_AMPLITUDES_DB,
    frequency = (from + to) / 2,
    samples = clamp(nextPowerOfTwo(512 * modulator.osr), 1 << 13, 1 << 21),
  } = options;
  requireFinite("The list of amplitudes", amplitudesDb);
  requireInteger("The number of samples", samples, Math.ceil(32 * modulator.osr), 1 << 26);
  requireRange("The test frequency", frequency, from, to);
  // An even count could give a short period, which a first-order loop locks to and codes without any noise.
  const bin = Math.floor(frequency * samples - 0.5) | 1;
  if (bin < 5) throw new InputError(`The test tone makes only ${bin} cycles, and needs 5. Use more samples.`);
  const tone = fadedTone(bin / samples, samples);
  const points = amplitudesDb.map((db, i): SweepPoint => {
    options.progress?.("SNR sweep", i / amplitudesDb.length);
    const run = simulateModulator(modulator, scaledToLevels(tone, 10 ** (db / 20), modulator.levels));
    if (run.unstableAt !== null) return { amplitudeDb: db, snrDb: null, unstableAt: run.unstableAt };
    const spectrum = windowedSpectrum(run.output.subarray(LEAD_IN), 1, "hann-squared");
    const { sinadDb } = measureSpectrum(spectrum, { fromHz: from, bandHz: to, tonesHz: [bin / samples] });
    return { amplitudeDb: db, snrDb: sinadDb, unstableAt: null };
  });
  const [best] = points.filter((point) => point.snrDb !== null).sort((a, b) => (b.snrDb ?? 0) - (a.snrDb ?? 0));
  return { points, peakSnrDb: best?.snrDb ?? null, peakAmplitudeDb: best?.amplitudeDb ?? null };
}

/** A loop with a zero inside the unit circle may never run away. Overloaded, it swings by more steps than this. */
const WILD_STEPS = 8;

/** Runs `shape` at a share of full scale. In a loop that need not run away, a wild swing counts as instability too. */
export function stressRun(
  modulator: Modulator,
  shape: Float64Array,
  level: number,
): Pick<Simulation, "unstableAt" | "limiterHits"> {
  const { ntf, levels, limiter } = modulator;
  if (limiter !== null || ("zeros" in ntf && ntf.zeros.every((zero) => abs(zero) > 1 - 1e-12)))
    return simulateModulator(modulator, scaledToLevels(shape, level, levels));
  let wildAt: number | null = null;
  const watch = {
    threshold: levelRange(levels).fullScale + WILD_STEPS * widestStep(levels),
    reset(_state: Float64Array, _input: number, sample: number): boolean {
      wildAt ??= sample;
      return false;
    },
  };
  const about = centred(modulator);
  const { unstableAt } = simulateModulator(about, scaledToLevels(shape, level, about.levels), { recovery: watch });
  return { unstableAt: wildAt ?? unstableAt, limiterHits: 0 };
}

/** The last level, from 0 to 1, before `holds` first fails. Isolated survivors beyond a failure do not count. */
export function largestLevel(holds: (level: number) => boolean): number {
  const steps = 20;
  for (let step = 1; step <= steps; step++) {
    if (!holds(step / steps)) return findBoundary(holds, (step - 1) / steps, step / steps, 0.002);
  }
  return 1;
}

/** The frequency and the record for a quick trial of a design. */
export function trialTone(band: Pick<Modulator, "osr" | "centre">): { frequency: number; samples: number } {
  const { osr, centre } = band;
  const samples = Math.max(clamp(nextPowerOfTwo(512 * osr), 1 << 14, 1 << 17), nextPowerOfTwo(32 * osr));
  const [from, to] = bandEdges(band);
  // Off the band's middle, where a tone at a simple share of the rate would lock the loop into a short cycle.
  const bin = Math.max(5, Math.floor((from + (centre === 0 ? 0.3 : 0.6) * (to - from)) * samples)) | 1;
  return { frequency: bin / samples, samples };
}

/**
 * The largest amplitude, as a share of full scale, at which a tone neither upsets the loop nor reaches the limiter.
 * Unless given, the tone is at the modulator's centre: for low-pass a constant, nearly always the hardest input in the
 * band. Where another tone in the band fails far sooner, its limit is taken.
 * Near the limit failure is a rare event, so a longer run gives a little less.
 */
export function largestStableInput(
  modulator: Modulator,
  options: TestToneOptions = {},
): { level: number; levelDb: number | null } {
  requireModulator(modulator);
  const { frequency = modulator.centre, samples = clamp(nextPowerOfTwo(64 * modulator.osr), 1 << 17, 1 << 21) } =
    options;
  requireRange("The test frequency", frequency, 0, 0.5);
  requireInteger("The number of samples", samples, 1, 1 << 26);
  const testAt = (cycles: number): ((level: number) => boolean) => {
    const tone = fadedTone(cycles, samples);
    return (tried) => {
      options.progress?.("largest stable input", tried);
      const run = stressRun(modulator, tone, tried);
      return run.unstableAt === null && run.limiterHits === 0;
    };
  };
  let level = largestLevel(testAt(frequency));
  if (options.frequency === undefined) {
    const holds = testAt(trialTone(modulator).frequency);
    if (!holds(0.85 * level)) level = Math.min(level, largestLevel(holds));
  }
  return { level, levelDb: level > 0 ? amplitudeDb(level) : null };
}
