/// <reference types="node" preserve="true" />
export * from "./exports/adc.js";
export * from "./exports/audio.js";
export * from "./exports/boards.js";
export * from "./exports/capture.js";
export * from "./exports/control.js";
export * from "./exports/core.js";
export * from "./exports/make.js";
export * from "./exports/modulator.js";
export * from "./exports/pwm.js";
export * from "./exports/shaping.js";
export * from "./exports/stability.js";
