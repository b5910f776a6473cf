/** `pinwave/src`: what a user's own DeviceScript project may import. It runs in Node too. */
export { BetaLoop, FlakySigmaDelta, NegativeBetaLoop } from "./beta-steps.js";
export { DividerController, type DividerSettings } from "./divider-controller.js";
export { ErrorFeedbackModulator, type IntegerTaps } from "./error-feedback.js";
export {
  type IntegerDesign,
  type IntegerLoop,
  startIntegerModulator,
  startStereoMultiplexer,
} from "./integer-design.js";
export type { IntegerModulator, IntegerScale } from "./integer-modulator.js";
export { type IntegerChain, IntegratorChainModulator } from "./integrator-chain.js";
export { LinearQuantizer, type LinearQuantizerTables } from "./linear-quantizer.js";
export { FirstOrderModulator, SecondOrderModulator } from "./low-order.js";
export { Mash } from "./mash.js";
export { Oscillator, type OscillatorSettings } from "./oscillator.js";
export { RandomBits } from "./random-bits.js";
export { StereoMultiplexer, swapStereoChannels } from "./stereo-multiplexer.js";
export { VectorInterpolator, type VectorTable } from "./vector-interpolator.js";
export { sumSignedTaps, sumWeights } from "./weighted-bits.js";
