export {
  type ComparisonOptions as ConversionComparisonOptions,
  type ConversionComparison,
  compareConversions,
} from "../adc/beta/comparison.js";
export {
  canCompleteBetaWord,
  decodeFlakyBinary,
  decodeOffsetBeta,
  decodeSignedBeta,
  designOffsetBeta,
  encodeFlakyBinary,
  encodeFlakySigmaDelta,
  encodeOffsetBeta,
  encodeSignedBeta,
  type FlakyComparatorOptions,
  flakyComparator,
  type OffsetBetaCode,
  type OffsetBetaDesign,
  type OffsetBetaRequest,
  type PerDecision,
} from "../adc/beta/offset-encoder.js";
export {
  type ReconstructionOptions,
  raisedCosineKernel,
  reconstructBandLimited,
  reconstructionConstants,
} from "../adc/beta/reconstruction.js";
export {
  assessControlBounded,
  type ControlBoundedAssessment,
  type ControlBoundedAssessOptions,
} from "../adc/control-bounded/assessment.js";
export {
  type ControlBoundedDesign,
  type ControlBoundedRequest,
  designControlBounded,
} from "../adc/control-bounded/design.js";
export {
  type ControlBits,
  type ControlBoundedEstimator,
  designControlBoundedEstimator,
  estimateControlBounded,
  estimateControlBoundedStream,
} from "../adc/control-bounded/estimator.js";
export {
  applyControlBoundedFir,
  applyControlBoundedFirStream,
  type ControlBoundedFir,
  controlBoundedFir,
  type FirOptions as ControlBoundedFirOptions,
  type IntegerFir,
  roundControlBoundedFir,
} from "../adc/control-bounded/fir.js";
export {
  type ControlBoundedRun,
  simulateControlBounded,
  simulateControlBoundedStream,
} from "../adc/control-bounded/simulate.js";
export {
  type ChainOptions as IntegratorChainOptions,
  type ControlBoundedSystem,
  chainStability,
  diagonalStability,
  type HadamardOptions,
  hadamardConverter,
  hadamardStability,
  integratorChain,
  type StabilityVerdict as ControlBoundedStability,
} from "../adc/control-bounded/system.js";
export {
  type ControlBoundedTransfer,
  controlBoundedBandEdgeHz,
  controlBoundedTransfer,
  predictControlBoundedNoise,
} from "../adc/control-bounded/transfer.js";
export {
  controlBoundedMismatchStudy,
  controlBoundedToneTrial,
  type MismatchOptions as MismatchStudyOptions,
  type MismatchStudy,
  mismatchedSystem,
  type SizedFir,
  sizeControlBoundedFir,
  type ToneTrial as ControlBoundedTrial,
  type ToneTrialOptions as ControlBoundedTrialOptions,
} from "../adc/control-bounded/trials.js";
export { assessBetaConverter, type BetaAssessment } from "../adc/negative-beta/assessment.js";
export {
  type BetaConverter,
  type BetaConverterRequest,
  decodeBetaSample,
  designBetaConverter,
  encodeBetaSample,
} from "../adc/negative-beta/converter.js";
export { type BetaWordPair, betaGainRoots, recoverBetaGain, withBetaGain } from "../adc/negative-beta/gain-recovery.js";
export {
  type BetaCode,
  type BetaWeightTable,
  betaThresholdBounds,
  betaThresholds,
  betaWeightTable,
  betaWordInterval,
  decodeBetaWord,
  designScaledBeta,
  encodeBetaWord,
} from "../adc/negative-beta/scaled-code.js";
export {
  type BitChain,
  betaBitChain,
  betaErrorStatistics,
  betaStateDensity,
  betaStateRange,
  type KalmanMap,
  kalmanMap,
  measureBitChain,
  ordinaryBetaCode,
} from "../adc/negative-beta/statistics.js";
export {
  decodeByProjection,
  decodeStreamByProjection,
  type ProjectionEstimate,
  type ProjectionOptions,
  type ProjectionStreamOptions,
} from "../adc/projection-decoder/decode.js";
export { gramEntry, gramFunction } from "../adc/projection-decoder/gram.js";
export { type AnalogInput, type DecodedBlock, joinDecodedBlocks } from "../adc/streams.js";
export {
  type IntegralSample,
  longestIntervalS,
  type TimeEncoderCircuit,
  type TriggerEdge,
} from "../adc/time-encoding/circuit.js";
export {
  encodeAsyncSigmaDelta,
  encodeIntegrateAndFire,
  type TimeEncodeOptions,
} from "../adc/time-encoding/encoders.js";
export {
  estimateIdleInterval,
  type IdleIntervalEstimate,
  integrateAndFireSamples,
  mergeEncoderSamples,
  sigmaDeltaSamples,
} from "../adc/time-encoding/integral-samples.js";
export { stitchWindowTransform } from "../adc/time-encoding/stitcher.js";
export {
  type DecoderWindow,
  decoderWindows,
  decodeWindowed,
  type WindowedDecodeOptions,
} from "../adc/windowed-decoder/decode.js";
export {
  fitWindowDirect,
  type LocalFit,
  type LocalFitOptions,
  localFitSamples,
  localFitValue,
} from "../adc/windowed-decoder/local-fit.js";
export { decodeWholeRecord } from "../adc/windowed-decoder/reference.js";
export {
  fitWindowToeplitz,
  slideToeplitzInverse,
  type ToeplitzSystem,
  toeplitzSystem,
} from "../adc/windowed-decoder/toeplitz.js";
export { readBetaFile, readControlBoundedFile, tapCsvLines, tapHeaderLines } from "../formats/converter-files.js";
export { type DecodeFileOptions, decodeToFile } from "../jobs/converters/decode-file.js";
export { type EncodeFileOptions, type EncodeSummary, encodeToFile } from "../jobs/converters/encode-file.js";
export { betaReport } from "../report/beta-report.js";
export { controlBoundedReport } from "../report/control-bounded-report.js";
export { type DecodedExcerpt, type DecodeSummary, decodeReport } from "../report/decode-report.js";
