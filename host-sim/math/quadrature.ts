/** Gauss-Legendre quadrature. */

export interface QuadratureRule {
  readonly nodes: Float64Array;
  readonly weights: Float64Array;
}

/** The rule of `count` points from `from` to `to`, exact for polynomials of degree 2 count - 1. The nodes rise. */
export function gaussLegendre(count: number, from: number = -1, to: number = 1): QuadratureRule {
  const nodes = new Float64Array(count);
  const weights = new Float64Array(count);
  const [centre, half] = [(from + to) / 2, (to - from) / 2];
  for (let i = 0; 2 * i < count; i++) {
    let x = Math.cos((Math.PI * (i + 0.75)) / (count + 0.5));
    let slope = 1;
    // Newton's method on the Legendre polynomial; the first guess is good to two digits.
    for (let step = 0; step < 6; step++) {
      let value = 1;
      let previous = 0;
      for (let k = 1; k <= count; k++) {
        const next = ((2 * k - 1) * x * value - (k - 1) * previous) / k;
        previous = value;
        value = next;
      }
      slope = (count * (x * value - previous)) / (x * x - 1);
      x -= value / slope;
    }
    nodes[i] = centre - half * x;
    nodes[count - 1 - i] = centre + half * x;
    weights[i] = weights[count - 1 - i] = (2 * half) / ((1 - x * x) * slope * slope);
  }
  return { nodes, weights };
}

/** The integral of `f` by the given rule. */
export function integrate(f: (x: number) => number, { nodes, weights }: QuadratureRule): number {
  return nodes.reduce((total, x, i) => total + weights[i] * f(x), 0);
}
