/** Tries a design in simulation: is it stable, up to what level, and how clean? */
import { nextPowerOfTwo } from "../../math/fft.js";
import { amplitudeDb, clamp } from "../../math/special.js";
import { bandEdges, levelRange, type Modulator } from "../../modulator/modulator.js";
import { simulateModulator } from "../../modulator/simulate.js";
import {
  fadedTone,
  LEAD_IN,
  largestLevel,
  largestStableInput,
  type SnrSweep,
  scaledToLevels,
  sweepSnr,
} from "../../modulator/sweep.js";
import { type Spectrum, windowedSpectrum } from "../../signal/measure/spectrum.js";

export interface NtfTrial extends SnrSweep {
  /** The test's peak, as a share of full scale. */
  readonly level: number;
  /** The sample at which a tone or a constant at `level` made the loop unstable; null if neither did. */
  readonly unstableAt: number | null;
  readonly limiterHits: number;
  /** Of a tone at `level`; null if unstable. */
  readonly snrDb: number | null;
  readonly largestStableLevel: number;
}

const USUAL_LEVEL = 0.5;
/** A loop with no zero on the unit circle cannot run away. Overloaded, it swings for ever by more steps than this. */
const WILD_STEPS = 8;

/** The same modulator with the middle of its levels at 0, which changes none of its errors. */
function centred(modulator: Modulator): Modulator {
  const { middle } = levelRange(modulator.levels);
  return { ...modulator, levels: modulator.levels.map((level) => level - middle) };
}

function testTone({ osr, centre }: Modulator): { frequency: number; samples: number } {
  const samples = Math.max(clamp(nextPowerOfTwo(512 * osr), 1 << 14, 1 << 17), nextPowerOfTwo(32 * osr));
  const [from, to] = bandEdges({ osr, centre });
  // Off the band's middle, where a tone at a simple share of the rate would lock the loop into a short cycle.
  const bin = Math.max(5, Math.floor((from + (centre === 0 ? 0.3 : 0.6) * (to - from)) * samples)) | 1;
  return { frequency: bin / samples, samples };
}

/** Runs `shape` at `level`, and counts a swing far outside the levels as instability too. */
function watchedRun(
  modulator: Modulator,
  shape: Float64Array,
  level: number,
): { unstableAt: number | null; limiterHits: number } {
  const { levels, limiter } = modulator;
  const widest = levels.reduce((step, value, i) => Math.max(step, value - (levels[i - 1] ?? value)), 0);
  let wildAt: number | null = null;
  const watch = {
    threshold: levelRange(levels).fullScale + WILD_STEPS * widest,
    reset(_state: Float64Array, _input: number, sample: number): boolean {
      wildAt ??= sample;
      return false;
    },
  };
  const run = simulateModulator(
    modulator,
    scaledToLevels(shape, level, levels),
    limiter === null ? { recovery: watch } : {},
  );
  return { unstableAt: wildAt ?? run.unstableAt, limiterHits: run.limiterHits };
}

/** Without a `level`, the test is at half of full scale, or less if the loop needs that. */
export function tryModulator(design: Modulator, asked?: number): NtfTrial {
  const modulator = centred(design);
  const test = testTone(modulator);
  const shapes = [test.frequency, modulator.centre].map((frequency) =>
    fadedTone(frequency, Math.max(test.samples, 1 << 16)),
  );
  const holds = (level: number): boolean =>
    shapes.every((shape) => {
      const { unstableAt, limiterHits } = watchedRun(modulator, shape, level);
      return unstableAt === null && limiterHits === 0;
    });
  const bounded = largestStableInput(modulator).level;
  const largestStableLevel = holds(0.85 * bounded) ? bounded : Math.min(bounded, largestLevel(holds));
  const level = asked ?? clamp(Math.floor(80 * largestStableLevel) / 100, 0.05, USUAL_LEVEL);
  const runs = shapes.map((shape) => watchedRun(modulator, shape, level));
  const unstableAt = runs[0].unstableAt ?? runs[1].unstableAt;
  const [{ snrDb }] = sweepSnr(modulator, { ...test, amplitudesDb: [amplitudeDb(level)] }).points;
  return {
    level,
    unstableAt,
    limiterHits: runs[0].limiterHits + runs[1].limiterHits,
    snrDb: unstableAt === null ? snrDb : null,
    largestStableLevel,
    ...sweepSnr(modulator, test),
  };
}

/** The output's spectrum, against a full scale of 1, for the trial's tone. Null if the loop runs away. */
export function trialSpectrum(design: Modulator, level: number, rateHz: number): Spectrum | null {
  const modulator = centred(design);
  const { frequency, samples } = testTone(modulator);
  const { fullScale } = levelRange(modulator.levels);
  const run = simulateModulator(modulator, scaledToLevels(fadedTone(frequency, samples), level, modulator.levels));
  if (run.unstableAt !== null) return null;
  const output = run.output.subarray(LEAD_IN).map((value) => value / fullScale);
  return windowedSpectrum(output, rateHz, "hann-squared");
}
