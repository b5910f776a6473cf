/** Nelder and Mead's simplex search: a local minimum without derivatives. */
export interface Minimum {
  readonly x: number[];
  readonly value: number;
}

export interface SimplexOptions {
  /** The first simplex's reach along each axis. */
  readonly steps: readonly number[];
  readonly iterations?: number;
  /** The search ends when the corners' values agree this closely. */
  readonly tolerance?: number;
}

/** `cost` may return Infinity where a point is not allowed. The result is never worse than `start`. */
export function nelderMead(
  cost: (x: number[]) => number,
  start: readonly number[],
  { steps, iterations = 200 * start.length, tolerance = 1e-12 }: SimplexOptions,
): Minimum {
  const at = (x: number[]): Minimum => ({ x, value: cost(x) });
  const between = (from: number[], to: number[], share: number): Minimum =>
    at(from.map((value, i) => value + share * (to[i] - value)));
  const size = start.length;
  let corners = [at([...start]), ...steps.map((step, i) => at(start.with(i, start[i] + step)))];
  for (let iteration = 0; ; iteration++) {
    corners.sort((a, b) => Number(a.value > b.value) - Number(a.value < b.value));
    const [best, worst] = [corners[0], corners[size]];
    if (iteration >= iterations || worst.value - best.value <= tolerance) return best;
    const centre = best.x.map((_, i) => corners.slice(0, size).reduce((total, { x }) => total + x[i], 0) / size);
    const mirrored = between(centre, worst.x, -1);
    if (mirrored.value < best.value) {
      const further = between(centre, worst.x, -2);
      corners[size] = further.value < mirrored.value ? further : mirrored;
    } else if (mirrored.value < corners[size - 1].value) corners[size] = mirrored;
    else {
      const nearer = between(centre, worst.x, mirrored.value < worst.value ? -0.5 : 0.5);
      if (nearer.value < Math.min(mirrored.value, worst.value)) corners[size] = nearer;
      else corners = corners.map((corner, i) => (i === 0 ? corner : between(best.x, corner.x, 0.5)));
    }
  }
}
