export type { InspectBoundOptions, InspectedBound } from "../jobs/inspect/bound.js";
export type { InspectCyclesOptions, InspectedCycles, InspectedKick } from "../jobs/inspect/cycles.js";
export {
  type Inspection,
  type InspectionTraces,
  type InspectOptions,
  inspectModulator,
} from "../jobs/inspect/inspect.js";
export { type InspectFileOptions, inspectFile } from "../jobs/inspect/inspect-file.js";
export type { GridCells } from "../stability/bound/grid.js";
export { certificateValue, type HardInputRun, playHardInput } from "../stability/bound/hard-input.js";
export {
  certifyErrorBound,
  type ErrorBoundOptions,
  type ErrorCertificate,
  errorLowerBound,
} from "../stability/bound/lower-bound.js";
export { type ErrorCost, type ErrorProblem, errorWeighting } from "../stability/bound/problem.js";
export { modulatorWorstCase, type WorstCase } from "../stability/bound/worst-case.js";
export { type CensusOptions, type CycleCensus, limitCycleCensus } from "../stability/cycles/census.js";
export type { OneBitLoop } from "../stability/cycles/cycle-model.js";
export { findIdleCycle, type IdleCycle, type IdleCycleOptions } from "../stability/cycles/idle-cycle.js";
export { type KickResponse, kickLimitCycle } from "../stability/cycles/kick.js";
export {
  ditherThresholdFrom,
  type ImpossibleCycle,
  type LimitCycle,
  type PersistentCycle,
  testLimitCycle,
} from "../stability/cycles/limit-cycle.js";
export {
  butterworthChainWeights,
  chainKickResponse,
  chainLifetimeEstimate,
  feedforwardChain,
  resonatorPeakEstimate,
  resonatorStepEstimate,
} from "../stability/integrator-chain.js";
export { loopFilterOf, traceLoopFilter } from "../stability/loop.js";
export {
  compareRecovery,
  type RecoveryComparison,
  type RecoveryComparisonOptions,
  type RecoveryOutcome,
} from "../stability/recovery/comparison.js";
export {
  backwardOrbit,
  type DirectFormRun,
  delayedFeedback,
  periodicStates,
  predecessorStates,
  runDirectForm,
  trainResetStates,
} from "../stability/recovery/direct-form.js";
export { type FuzzyAnchors, fuzzyMembership, fuzzyResetState } from "../stability/recovery/fuzzy-law.js";
export type { RowTable } from "../stability/recovery/row-table.js";
export type { WindowRecovery } from "../stability/recovery/window-law.js";
export {
  planRecovery,
  type RecoveryLaw,
  type RecoveryOptions,
  type RecoveryPlan,
  recoveryHook,
} from "../stability/recovery.js";
