export { type LoadedSignal, loadSignal, type RecordingOptions } from "../jobs/load-signal.js";
export type { Design, MakeOptions } from "../jobs/make/design.js";
export { readDesign } from "../jobs/make/design-file.js";
export { designWaveform, type Made, make } from "../jobs/make/make.js";
export { type Board, listBoards } from "../pin/board.js";
export type { PinFaults } from "../pin/faults.js";
export { type Prediction, predictSpectrum } from "../pin/predict.js";
export { rp2040SpiRate } from "../pin/spi.js";
