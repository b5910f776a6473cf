/** Kennedy and Eberhart's particle swarm, with inertia. */
import type { Minimum } from "./nelder-mead.js";
import { Random } from "./random.js";
import { tabulate } from "./vector.js";

export interface SwarmOptions {
  readonly dimensions: number;
  readonly particles: number;
  readonly steps: number;
  readonly seed: number;
  /** Particles with a chosen start. The others start uniformly in [-1, 1], in position and velocity. */
  readonly starts?: readonly { readonly position: readonly number[]; readonly velocity: readonly number[] }[];
  readonly onStep?: (fraction: number) => void;
}

const INERTIA = 0.9;

/** `cost` may stop early and return any value above `ceiling` once it knows that it will pass it. */
export function particleSwarm(
  cost: (x: Float64Array, ceiling: number) => number,
  { dimensions, particles, steps, seed, starts = [], onStep }: SwarmOptions,
): Minimum {
  const random = new Random(seed);
  const swarm = Array.from({ length: particles }, (_, index) => {
    const position = tabulate(dimensions, (i) => starts[index]?.position[i] ?? random.uniform(-1, 1));
    const velocity = tabulate(dimensions, (i) => starts[index]?.velocity[i] ?? random.uniform(-1, 1));
    return { position, velocity, best: position.slice(), value: cost(position, Infinity) };
  });
  const leader = (): Minimum => {
    const { best, value } = swarm.reduce((a, b) => (b.value < a.value ? b : a));
    return { x: Array.from(best), value };
  };
  for (let step = 0; step < steps; step++) {
    onStep?.(step / steps);
    const swarmBest = leader().x;
    for (const particle of swarm) {
      const { position, velocity, best } = particle;
      const own = random.uniform();
      const shared = random.uniform();
      for (let i = 0; i < dimensions; i++) {
        velocity[i] = INERTIA * velocity[i] + own * (best[i] - position[i]) + shared * (swarmBest[i] - position[i]);
        position[i] += velocity[i];
      }
      const value = cost(position, particle.value);
      if (value < particle.value) {
        particle.value = value;
        best.set(position);
      }
    }
  }
  return leader();
}
