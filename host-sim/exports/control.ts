export { LinearQuantizer, type LinearQuantizerTables } from "../../src/linear-quantizer.js";
export { analyseCtLoop, type CtConverter, type CtLoopFigures, ctLoopModulator } from "../control/ct-loop/analysis.js";
export { type CtImperfections, type CtLoop, ctLoopNtf, ctLoopSignalGains } from "../control/ct-loop/model.js";
export { type CtStructure, referenceCtLoop } from "../control/ct-loop/reference.js";
export { designRobustCtLoop, type RobustCtOptions } from "../control/ct-loop/robust.js";
export {
  designQuantizer,
  type QuantizerDesign,
  type QuantizerMethod,
  type QuantizerOptions,
} from "../control/linear/design.js";
export type { QuantizerFilter } from "../control/linear/filter.js";
export {
  analyseQuantizer,
  type EllipsoidBounds,
  ellipsoidBoundsOf,
  type PlantQuantizer,
} from "../control/linear/guarantee.js";
export { type Plant, sampledPlant } from "../control/linear/plant.js";
export type { QuantizerRequest } from "../control/linear/problem.js";
export { type RoundedQuantizer, roundQuantizer } from "../control/linear/rounded.js";
export {
  hardestQuantizerInput,
  type QuantizerTrial,
  quantizerModulator,
  runQuantizer,
} from "../control/linear/trial.js";
export {
  assessQuantizedLoop,
  type FormVerdict,
  type LoopAssessment,
  type LoopModel,
} from "../control/nonlinear/assess.js";
export { type LoopGrowth, type QuantizerLimit, quantizerLimit } from "../control/nonlinear/limits.js";
export { type ControlLoop, withParallelCompensator } from "../control/nonlinear/model.js";
export {
  type Actuator,
  linearQuantizerTables,
  measuredStateQuantizer,
  modelCopyQuantizer,
  observerQuantizer,
  type StateObserver,
} from "../control/nonlinear/quantizers.js";
export {
  type LoopRun,
  type LoopScenario,
  type QuantizerForm,
  simulateQuantizedLoop,
} from "../control/nonlinear/simulate.js";
export { loadLoopModel } from "../formats/loop-model.js";
export { readQuantizerFile } from "../formats/quantizer-file.js";
export { ctLoopReport } from "../report/ct-loop-report.js";
export { quantizedLoopReport, quantizerReport } from "../report/quantizer-report.js";
