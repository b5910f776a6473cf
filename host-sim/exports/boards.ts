export { LOOP_LIMITS, type LoopFirmware, type LoopOptions, loopFirmware } from "../firmware/rp2040/loop-firmware.js";
export {
  EXPORT_FORMATS,
  type ExportFormat,
  type ExportOptions,
  type ExportResult,
  exportDesign,
} from "../jobs/export.js";
export { type FlashOptions, type FlashResult, flashDesign } from "../jobs/flash.js";
export {
  type ClockMethod,
  type ClockRequest,
  type FractionalClock,
  fractionalClock,
} from "../shaping/fractional-divider/clock.js";
export {
  immuneTransitions,
  searchTransitions,
  type TransitionCandidate,
  type TransitionSearch,
} from "../shaping/fractional-divider/search.js";
export {
  type DividerRun,
  type DividerSequence,
  type DividerStructure,
  simulateDivider,
} from "../shaping/fractional-divider/simulate.js";
export {
  type DetectorNonlinearity,
  distortedTimingSpectrum,
  fractionalSpurAmplitude,
  type SynthesizerLoop,
  synthesizerSpurDbc,
} from "../shaping/fractional-divider/spur-test.js";
export {
  type RequantizerFigures,
  requantizerDistribution,
  requantizerFigures,
  requantizerStateSpectrum,
  requantizerTimingSpectrum,
  type TimingDistribution,
} from "../shaping/fractional-divider/statistics.js";
export {
  mirroredTransitions,
  roundTransitions,
  type SpurImmunity,
  spurImmunity,
  type TransitionMatrices,
  transitionTable,
} from "../shaping/fractional-divider/transitions.js";
export { type ClockPurity, measureClock } from "../signal/measure/clock-purity.js";
