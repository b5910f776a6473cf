/** A barrier method for small, dense linear matrix inequalities, from a start that meets them strictly. */
import { CholeskyDecomposition } from "ml-matrix";
import { inverse, leastSquares, type Matrix, matAdd, matMul, SingularMatrixError, transpose } from "./matrix.js";
import { dot, sum } from "./vector.js";

/** A symmetric matrix that is an affine function of x, and must stay positive definite. */
export type MatrixInequality = (x: readonly number[]) => Matrix;

/** L with L L' = a, or null unless the symmetric matrix `a` is positive definite. */
export function choleskyFactor(a: Matrix): Matrix | null {
  const decomposition = new CholeskyDecomposition(a.map((row, i) => row.map((value, j) => (value + a[j][i]) / 2)));
  return decomposition.isPositiveDefinite() ? decomposition.lowerTriangularMatrix.to2DArray() : null;
}

/** Newton's step for weight * cost' x - sum of log det, and its decrement; null if x is not strictly inside. */
function newtonStep(
  weightedCost: number[],
  x: readonly number[],
  inequalities: readonly MatrixInequality[],
  slopes: Matrix[][],
): { step: number[]; decrement: number } | null {
  const gradient = [...weightedCost];
  const whitened: number[][] = x.map(() => []);
  for (const [index, inequality] of inequalities.entries()) {
    const factor = choleskyFactor(inequality(x));
    if (!factor) return null;
    const left = inverse(factor);
    const right = transpose(left);
    for (const [i, slope] of slopes[index].entries()) {
      if (slope.every((row) => row.every((value) => value === 0))) {
        whitened[i].push(...slope.flat());
        continue;
      }
      const product = matMul(left, slope, right);
      gradient[i] -= sum(product.map((row, j) => row[j]));
      whitened[i].push(...product.flat());
    }
  }
  // The Hessian is scaled to a unit diagonal, because its entries part by many decades near the boundary.
  const sizes = whitened.map((row) => Math.sqrt(dot(row, row)) || 1);
  const hessian = whitened.map((a, i) => whitened.map((b, j) => dot(a, b) / (sizes[i] * sizes[j])));
  const step = leastSquares(
    hessian,
    gradient.map((value, i) => -value / sizes[i]),
  ).map((value, i) => value / sizes[i]);
  return { step, decrement: Math.sqrt(Math.abs(dot(step, gradient))) };
}

/**
 * Lowers cost' x to within about `gap` of its least value. Every point on the way meets the inequalities, so if
 * rounding stops the search early, the result is still allowed. A start that is not allowed comes back unchanged.
 */
export function minimiseUnderInequalities(
  cost: readonly number[],
  inequalities: readonly MatrixInequality[],
  start: readonly number[],
  gap: number,
): number[] {
  const origin = start.map(() => 0);
  const slopes = inequalities.map((at) => origin.map((_, i) => matAdd(at(origin.with(i, 1)), at(origin), -1)));
  const rows = sum(slopes.map(([slope]) => slope.length));
  let [allowed, x] = [[...start], [...start]];
  try {
    for (let weight = rows / Math.max(gap, Math.abs(dot(cost, start))); ; weight *= 10) {
      const weightedCost = cost.map((value) => value * weight);
      for (let iteration = 0; iteration < 60; iteration++) {
        const newton = newtonStep(weightedCost, x, inequalities, slopes);
        if (!newton) return allowed;
        allowed = x;
        if (newton.decrement < 0.1) break;
        // This damping keeps a self-concordant barrier's step inside its domain.
        x = x.map((value, i) => value + newton.step[i] / (1 + newton.decrement));
      }
      if (rows / weight <= gap) return allowed;
    }
  } catch (error) {
    if (error instanceof SingularMatrixError) return allowed;
    throw error;
  }
}
