/** Storn and Price's differential evolution: a global search inside a box. */
import type { Minimum } from "./nelder-mead.js";
import { Random } from "./random.js";

export interface EvolutionOptions {
  readonly bounds: readonly (readonly [number, number])[];
  readonly population: number;
  readonly generations: number;
  readonly seed: number;
  /** Points to put in the first generation. */
  readonly starts?: readonly (readonly number[])[];
  /** The search ends when all members' values agree this closely. */
  readonly tolerance?: number;
  readonly onGeneration?: (fraction: number) => void;
}

const CROSSOVER = 0.9;
const LEADING_SHARE = 0.2;

/**
 * Each member is drawn towards one of the leaders, and moved by the difference of two others.
 * `cost` may stop early and return any value above `ceiling` once it knows that it will pass it.
 */
export function differentialEvolution(
  cost: (x: number[], ceiling: number) => number,
  { bounds, population, generations, seed, starts = [], tolerance = 0, onGeneration }: EvolutionOptions,
): Minimum {
  const random = new Random(seed);
  const members = Array.from({ length: population }, (_, i): Minimum => {
    const x = starts[i] ? [...starts[i]] : bounds.map(([least, most]) => random.uniform(least, most));
    return { x, value: cost(x, Infinity) };
  });
  for (let generation = 0; ; generation++) {
    members.sort((a, b) => a.value - b.value);
    if (generation >= generations || members[population - 1].value - members[0].value <= tolerance) return members[0];
    onGeneration?.(generation / generations);
    for (const [index, { x, value }] of members.entries()) {
      const [leader, first, second] = [Math.ceil(LEADING_SHARE * population), population, population].map(
        (count) => members[random.integer(count)].x,
      );
      const weight = random.uniform(0.5, 1);
      const forced = random.integer(x.length);
      const trial = bounds.map(([least, most], i) => {
        if (i !== forced && random.uniform() > CROSSOVER) return x[i];
        const moved = x[i] + weight * (leader[i] - x[i] + first[i] - second[i]);
        return moved < least ? (least + x[i]) / 2 : moved > most ? (most + x[i]) / 2 : moved;
      });
      const trialValue = cost(trial, value);
      if (trialValue <= value) members[index] = { x: trial, value: trialValue };
    }
  }
}
