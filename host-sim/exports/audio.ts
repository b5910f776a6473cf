export {
  DigitalPll,
  DiscreteOscillator,
  type PllOptions,
  pllDelta,
  pllResponse,
  stampPhaseVariance,
  strobeClock,
  type TickInstant,
} from "../audio/clock-recovery.js";
export {
  type CompressedAudio,
  type CompressOptions,
  Compressor,
  type CompressorSettings,
  compress,
} from "../audio/compressor.js";
export { designAudioModulator } from "../audio/one-bit/audio-modulator.js";
export type { OverloadEvent } from "../audio/overload-log.js";
export {
  type FreeClock,
  type RateConverterDesign,
  type RateForm,
  type RatePair,
  type RateStream,
  rateConverter,
} from "../audio/rate-converter.js";
export {
  designEquirippleConverter,
  designRateConverter,
  type EquirippleConverterOptions,
  type RateTarget,
} from "../audio/rate-design.js";
export {
  jitterBudgetS,
  type RateConverterSize,
  type RateErrorModel,
  type RateKernel,
  rateConversionError,
  sizeRateConverter,
} from "../audio/rate-sizing.js";
export { type ResampleOptions, resample, resamplers } from "../audio/resample.js";
export { splitMultiply, splitWords } from "../audio/split-word.js";
export {
  compressorLoopFilter,
  type LoopFilterSection,
  type TransitionalOptions,
} from "../audio/transitional-filter.js";
export { type DsfAudio, encodeDsf, readDsf } from "../formats/dsf.js";
export type { SampleEncoding } from "../formats/pcm-samples.js";
export { encodeWav, readWav, type WavAudio, type WavContent } from "../formats/wav.js";
export { convertAudio } from "../jobs/convert/convert.js";
export type {
  ConvertFormat,
  ConvertMethod,
  ConvertOptions,
  ConvertResult,
  RawBitsLayout,
} from "../jobs/convert/options.js";
export { type EquirippleFilter, type EquirippleSpec, equirippleLowpass } from "../signal/equiripple.js";
