import { type Measurement, type MeasureOptions, measureSpectrum } from "./figures.js";
import { windowedSpectrum } from "./spectrum.js";

/** The figures of a sampled record whose tones may lie anywhere between bins. */
export function measureSamples(samples: ArrayLike<number>, rateHz: number, options: MeasureOptions = {}): Measurement {
  return measureSpectrum(windowedSpectrum(samples, rateHz), options);
}
