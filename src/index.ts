/** `pinwave/src`: what a user's own DeviceScript project may import. It runs in Node too. */
export * from "./beta-steps.js";
export * from "./divider-controller.js";
export * from "./error-feedback.js";
export * from "./integer-design.js";
export * from "./integer-modulator.js";
export * from "./integrator-chain.js";
export * from "./linear-quantizer.js";
export * from "./low-order.js";
export * from "./mash.js";
export * from "./oscillator.js";
export * from "./random-bits.js";
export * from "./stereo-multiplexer.js";
export * from "./vector-interpolator.js";
