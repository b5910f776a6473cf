/** Tries a design in simulation: is it stable, up to what level, and how clean? */
import { amplitudeDb, clamp } from "../../math/special.js";
import { centred, levelRange, type Modulator } from "../../modulator/modulator.js";
import { simulateModulator } from "../../modulator/simulate.js";
import {
  fadedTone,
  LEAD_IN,
  largestStableInput,
  type SnrSweep,
  scaledToLevels,
  stressRun,
  sweepSnr,
  trialTone,
} from "../../modulator/sweep.js";
import { type Spectrum, windowedSpectrum } from "../../signal/measure/spectrum.js";
import type { Progress } from "../../support/progress.js";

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

/** Without a `level`, the test is at half of full scale, or less if the loop needs that. */
export function tryModulator(design: Modulator, asked?: number, progress?: Progress): NtfTrial {
  const modulator = centred(design);
  const test = trialTone(modulator);
  const shapes = [test.frequency, modulator.centre].map((frequency) =>
    fadedTone(frequency, Math.max(test.samples, 1 << 16)),
  );
  const largestStableLevel = largestStableInput(modulator, { progress }).level;
  const level = asked ?? clamp(Math.floor(80 * largestStableLevel) / 100, 0.05, USUAL_LEVEL);
  const runs = shapes.map((shape) => stressRun(modulator, shape, level));
  const unstableAt = runs[0].unstableAt ?? runs[1].unstableAt;
  const [{ snrDb }] = sweepSnr(modulator, { ...test, amplitudesDb: [amplitudeDb(level)] }).points;
  return {
    level,
    unstableAt,
    limiterHits: runs[0].limiterHits + runs[1].limiterHits,
    snrDb: unstableAt === null ? snrDb : null,
    largestStableLevel,
    ...sweepSnr(modulator, { ...test, progress }),
  };
}

/** The output's spectrum, against a full scale of 1, for the trial's tone. Null if the loop runs away. */
export function trialSpectrum(design: Modulator, level: number, rateHz: number): Spectrum | null {
  const modulator = centred(design);
  const { frequency, samples } = trialTone(modulator);
  const { fullScale } = levelRange(modulator.levels);
  const run = simulateModulator(modulator, scaledToLevels(fadedTone(frequency, samples), level, modulator.levels));
  if (run.unstableAt !== null) return null;
  const output = run.output.subarray(LEAD_IN).map((value) => value / fullScale);
  return windowedSpectrum(output, rateHz, "hann-squared");
}
