/** Runs a loop filter as it would be built, and scales its states to a range. */
import { matrixOf } from "../math/matrix.js";
import { Random } from "../math/random.js";
import type { StateSpace } from "../math/state-space.js";
import { dot, maxAbs } from "../math/vector.js";
import { InputError, requireFinite, requireInteger, requirePositive, requireRange } from "../support/errors.js";
import { nearestLevel, requireLevels } from "./modulator.js";
import { loopStateSpace, type Realisation, realisationFromStateSpace } from "./realisation.js";
import { emptyCodes, type LevelCodes, levelValues, RUNAWAY, requireStable } from "./simulate.js";
import { fadedTone, largestLevel, scaledToLevels } from "./sweep.js";

export interface LoopSimulation {
  readonly codes: LevelCodes;
  readonly output: Float64Array;
  readonly unstableAt: number | null;
  /** The largest magnitude that each state reached. */
  readonly statePeaks: Float64Array;
  readonly state: Float64Array;
}

export interface ScalingOptions {
  /** The largest magnitude allowed, for all states or for each. 1 if absent. */
  readonly stateLimit?: number | readonly number[];
  /** One bit if absent. */
  readonly levels?: readonly number[];
  /** The largest input, as a share of full scale. If absent, 0.9 of the largest that is stable. */
  readonly level?: number;
  /** The test tone, in cycles a sample: 0 (a constant, the default) for low-pass, the centre for band-pass. */
  readonly frequency?: number;
  readonly samples?: number;
  readonly seed?: number;
}

/** Simulates a realisation, or any loop filter from (input, output) to the quantizer, with its own states. */
export function simulateLoop(
  loop: Realisation | StateSpace,
  input: ArrayLike<number>,
  { levels = [-1, 1], initialState }: { levels?: readonly number[]; initialState?: ArrayLike<number> } = {},
): LoopSimulation {
  const { a, b, c, d } = loopStateSpace(loop);
  requireLevels(levels);
  requireFinite("The input", input);
  if (initialState && initialState.length !== a.length) {
    throw new InputError(`This loop's state has ${a.length} values, not ${initialState.length}.`);
  }
  const rows = a.map((row) => Float64Array.from(row));
  const readout = Float64Array.from(c[0]);
  const runaway = RUNAWAY * maxAbs(levels);
  const room = emptyCodes(levels.length, input.length);
  const statePeaks = new Float64Array(a.length);
  const state = Float64Array.from(initialState ?? statePeaks);
  const next = new Float64Array(a.length);
  let n = 0;
  for (; n < input.length; n++) {
    const wanted = dot(readout, state) + d[0][0] * input[n];
    if (!(Math.abs(wanted) <= runaway)) break;
    room[n] = nearestLevel(levels, wanted);
    for (let i = 0; i < rows.length; i++) {
      next[i] = dot(rows[i], state) + b[i][0] * input[n] + b[i][1] * levels[room[n]];
      statePeaks[i] = Math.max(statePeaks[i], Math.abs(next[i]));
    }
    state.set(next);
  }
  const codes = room.subarray(0, n);
  return { codes, output: levelValues(codes, levels), unstableAt: n < input.length ? n : null, statePeaks, state };
}

/**
 * The same NTF and signal transfer function, with each state's simulated peak at `stateLimit` for inputs up to `level`.
 * State i of the result is `scales[i]` times that of the original.
 */
export function scaleStates(
  realisation: Realisation,
  options: ScalingOptions = {},
): { realisation: Realisation; level: number; scales: number[] } {
  const { stateLimit = 1, levels = [-1, 1], frequency = 0, samples = 20_000, seed = 1 } = options;
  const loop = loopStateSpace(realisation);
  const order = loop.a.length;
  const limits = typeof stateLimit === "number" ? loop.a.map(() => stateLimit) : stateLimit;
  requireInteger("The number of state limits", limits.length, order, order);
  for (const limit of limits) requirePositive("A state limit", limit);
  requireInteger("The number of samples", samples, 1, 1 << 24);
  // A little noise keeps the loop out of short cycles, whose peaks are too low.
  const random = new Random(seed);
  const tone = fadedTone(frequency, samples).map((value) => value * random.uniform(0.99, 1));
  const run = (level: number): LoopSimulation => simulateLoop(loop, scaledToLevels(tone, level, levels), { levels });
  const level = options.level ?? 0.9 * largestLevel((tried) => run(tried).unstableAt === null);
  requireRange("The input level", level, 0, 1);

  const runs = [1, 0.9, 0.7, 0.4, 0.1].map((share) => requireStable(run(share * level)));
  const scales = limits.map((limit, i) => limit / (Math.max(...runs.map((one) => one.statePeaks[i])) || limit));
  const scaled = {
    a: matrixOf(order, order, (i, j) => loop.a[i][j] * (scales[i] / scales[j])),
    b: loop.b.map((row, i) => row.map((value) => value * scales[i])),
    c: [loop.c[0].map((value, j) => value / scales[j])],
    d: loop.d,
  };
  return { realisation: realisationFromStateSpace(scaled, realisation.form), level, scales };
}
