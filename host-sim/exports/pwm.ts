export { naturalEdges, type PwmOptions, uniformDuties } from "../pwm/baselines.js";
export { analyticExponential, clickDuties, SAFE_DUTY_SWING } from "../pwm/click.js";
export { BlockCorrector, type BlockOptions } from "../pwm/corrector/block.js";
export {
  type BoundOptions,
  blockErrorBound,
  type CorrectorBounds,
  correctorBounds,
  neighbourSpill,
  SAFE_THREE_LEVEL_PEAK,
  worstCaseWidth,
} from "../pwm/corrector/bounds.js";
export { CascadeCorrector, type CascadeOptions, cascadeMultiplications } from "../pwm/corrector/cascade.js";
export { demodulateWidths, polynomialResponse, pulseResponse } from "../pwm/corrector/model.js";
export { type CorrectedLoop, type CorrectorOptions, correctWidths, type Jacobian } from "../pwm/corrector/newton.js";
export { correctLooped, type WidthCorrector } from "../pwm/corrector/stream.js";
export { type EdgeSearchOptions, type SearchedEdges, searchEdges } from "../pwm/edge-search/loop.js";
export type { EdgeFreedom } from "../pwm/edge-search/unknowns.js";
export { searchEdgesInWindow, type WindowLoopOptions } from "../pwm/edge-search/window.js";
export { distortionFreeDuties, inBandDuties } from "../pwm/periodic-solver.js";
export { OverloadError, type PulseAlignment, pulseCoefficients, pulseEdges } from "../pwm/pulses.js";
export { PwmStream, type PwmStreamOptions } from "../pwm/pwm-stream.js";
