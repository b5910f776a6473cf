export type { Complex, ComplexArray } from "../math/complex.js";
export type { Matrix } from "../math/matrix.js";
export { type StateSpace, toStateSpace, toTransferFunction, zeroOrderHold } from "../math/state-space.js";
export {
  filterSamples,
  gainAt,
  impulseResponse,
  type TransferFunction,
  type ZerosPoles,
} from "../math/transfer-function.js";
export { type Reproduced, type ReproduceOptions, reproduce } from "../reproduce/run.js";
export { butterworthBandpass, butterworthHighpass, butterworthLowpass } from "../signal/butterworth.js";
export { edgeSpectrum } from "../signal/measure/edge-spectrum.js";
export { type Measurement, type MeasureOptions, measureSpectrum, signalToErrorDb } from "../signal/measure/figures.js";
export { measureSamples } from "../signal/measure/samples.js";
export { type Spectrum, windowedSpectrum } from "../signal/measure/spectrum.js";
export { type OutputFilter, parseOutputFilter } from "../signal/output-filter.js";
export {
  asDuty,
  type PeriodicSignal,
  periodicFromSamples,
  periodicFromTones,
  periodicSamples,
} from "../signal/periodic.js";
export { type SampledSignal, type Signal, sampleTones, sine, type Tone, type ToneSignal } from "../signal/signal.js";
export { parseSignal, type SourceOptions } from "../signal/sources.js";
export {
  type EdgeLoop,
  edgeLoop,
  type Waveform,
  waveformBits,
  waveformFromBits,
  waveformFromPulses,
} from "../signal/waveform.js";
export type { Window } from "../signal/windows.js";
export { InputError } from "../support/errors.js";
export type { Progress } from "../support/progress.js";
