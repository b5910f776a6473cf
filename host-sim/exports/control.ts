export { LinearQuantizer } from "../../src/linear-quantizer.js";
export { analyseCtLoop, type CtLoopAnalysis, ctLoopModulator } from "../control/ct-loop/analysis.js";
export { type CtLoop, ctLoopNtf, ctLoopSignalGains } from "../control/ct-loop/model.js";
export { referenceCtLoop } from "../control/ct-loop/reference.js";
export { designRobustCtLoop } from "../control/ct-loop/robust.js";
export { designQuantizer, type QuantizerOptions } from "../control/linear/design.js";
export { analyseQuantizer, ellipsoidBoundsOf, type PlantQuantizer } from "../control/linear/guarantee.js";
export { type Plant, sampledPlant } from "../control/linear/plant.js";
export { roundQuantizer } from "../control/linear/rounded.js";
export { hardestQuantizerInput, quantizerModulator, runQuantizer } from "../control/linear/trial.js";
export { assessQuantizedLoop, type LoopModel } from "../control/nonlinear/assess.js";
export { quantizerLimit } from "../control/nonlinear/limits.js";
export { type ControlLoop, withParallelCompensator } from "../control/nonlinear/model.js";
export {
  linearQuantizerTables,
  measuredStateQuantizer,
  modelCopyQuantizer,
  observerQuantizer,
} from "../control/nonlinear/quantizers.js";
export { simulateQuantizedLoop } from "../control/nonlinear/simulate.js";
export { readQuantizerFile } from "../formats/quantizer-file.js";
export { ctLoopReport } from "../report/ct-loop-report.js";
export { quantizedLoopReport, quantizerReport } from "../report/quantizer-report.js";
