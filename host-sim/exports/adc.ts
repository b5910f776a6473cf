export { type ConversionComparison, compareConversions } from "../adc/beta/comparison.js";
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
  flakyComparator,
  type OffsetBetaDesign,
} from "../adc/beta/offset-encoder.js";
export { reconstructBandLimited, reconstructionConstants } from "../adc/beta/reconstruction.js";
export { assessControlBounded, type ControlBoundedAssessment } from "../adc/control-bounded/assessment.js";
export { type ControlBoundedDesign, designControlBounded } from "../adc/control-bounded/design.js";
export {
  type ControlBoundedEstimator,
  designControlBoundedEstimator,
  estimateControlBounded,
} from "../adc/control-bounded/estimator.js";
export {
  applyControlBoundedFir,
  type ControlBoundedFir,
  controlBoundedFir,
  roundControlBoundedFir,
} from "../adc/control-bounded/fir.js";
export { controlBoundedMismatchStudy } from "../adc/control-bounded/mismatch.js";
export { simulateControlBounded } from "../adc/control-bounded/simulate.js";
export {
  type ControlBoundedSystem,
  chainStability,
  hadamardConverter,
  hadamardStability,
  integratorChain,
} from "../adc/control-bounded/system.js";
export { controlBoundedToneTrial } from "../adc/control-bounded/tone-trial.js";
export { controlBoundedTransfer, predictControlBoundedNoise } from "../adc/control-bounded/transfer.js";
export { assessBetaConverter } from "../adc/negative-beta/assessment.js";
export {
  type BetaConverter,
  decodeBetaSample,
  designBetaConverter,
  encodeBetaSample,
} from "../adc/negative-beta/converter.js";
export { betaGainRoots, recoverBetaGain, withBetaGain } from "../adc/negative-beta/gain-recovery.js";
export {
  type BetaCode,
  betaThresholdBounds,
  betaThresholds,
  betaWeightTable,
  decodeBetaWord,
  designScaledBeta,
  encodeBetaWord,
} from "../adc/negative-beta/scaled-code.js";
export {
  betaBitChain,
  betaStateDensity,
  betaStateRange,
  kalmanMap,
  measureBitChain,
} from "../adc/negative-beta/statistics.js";
export { decodeByProjection, decodeStreamByProjection } from "../adc/projection-decoder/decode.js";
export { gramEntry, gramFunction } from "../adc/projection-decoder/gram.js";
export { type AnalogInput, type DecodedBlock, joinDecodedBlocks } from "../adc/streams.js";
export type { IntegralSample, TimeEncoderCircuit, TriggerEdge } from "../adc/time-encoding/circuit.js";
export { encodeAsyncSigmaDelta, encodeIntegrateAndFire } from "../adc/time-encoding/encoders.js";
export {
  integrateAndFireSamples,
  mergeEncoderSamples,
  sigmaDeltaSamples,
} from "../adc/time-encoding/integral-samples.js";
export { stitchWindowTransform } from "../adc/time-encoding/stitcher.js";
export { decoderWindows, decodeWindowed } from "../adc/windowed-decoder/decode.js";
export { fitWindowDirect, localFitSamples, localFitValue } from "../adc/windowed-decoder/local-fit.js";
export { decodeWholeRecord } from "../adc/windowed-decoder/reference.js";
export { fitWindowToeplitz, slideToeplitzInverse, toeplitzSystem } from "../adc/windowed-decoder/toeplitz.js";
export { writeControlBoundedTaps } from "../formats/tap-files.js";
export { type DecodeFileOptions, decodeToFile } from "../jobs/converters/decode-file.js";
export { type EncodeFileOptions, encodeToFile } from "../jobs/converters/encode-file.js";
export { betaReport } from "../report/beta-report.js";
export { controlBoundedReport } from "../report/control-bounded-report.js";
export { decodeReport } from "../report/decode-report.js";
