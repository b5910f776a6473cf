/** The continuous-time Lyapunov and Riccati equations, by the matrix sign function (Roberts 1980). */
import { InputError } from "../support/errors.js";
import {
  blocks,
  eigenvalues,
  identity,
  infinityNorm,
  inverse,
  leastSquares,
  type Matrix,
  matAdd,
  matMul,
  matScale,
  SingularMatrixError,
  transpose,
  zeros,
} from "./matrix.js";

/** No stabilising solution was found. Catch it to say what that means for the user's request. */
class RiccatiError extends InputError {
  constructor(readonly reason: string) {
    super(`The Riccati solve did not converge: ${reason}. Check that every undamped mode is driven and observed.`);
  }
}

const MOST_STEPS = 100;
const LARGEST_RESIDUAL = 1e-9;
const ON_THE_AXIS = "the system keeps a mode on the imaginary axis";

export const symmetricPart = (a: Matrix): Matrix => matScale(matAdd(a, transpose(a)), 0.5);

/** The matrix with the eigenvectors of `a`, and eigenvalues of ±1 by the sign of their real parts. */
function matrixSign(a: Matrix): Matrix {
  let z = a;
  let change = Infinity;
  for (let step = 0; step < MOST_STEPS; step++) {
    const inverted = inverse(z);
    const balance = change > 1e-2 ? Math.sqrt(infinityNorm(inverted) / infinityNorm(z)) : 1;
    const next = matAdd(matScale(z, balance / 2), inverted, 0.5 / balance);
    const before = change;
    change = infinityNorm(matAdd(next, z, -1)) / infinityNorm(next);
    z = next;
    // Convergence is quadratic, so a small change that no longer halves is rounding.
    if (change < 1e-14 || (change < 1e-5 && change > before / 2)) return z;
  }
  throw new RiccatiError(ON_THE_AXIS);
}

/** X with a X + X a' + q = 0, for an `a` whose eigenvalues all lie in the left half-plane. */
export function solveContinuousLyapunov(a: Matrix, q: Matrix): Matrix {
  const n = a.length;
  const size = infinityNorm(q) / infinityNorm(a) || 1;
  const sign = matrixSign(
    blocks([
      [a, matScale(q, 1 / size)],
      [zeros(n, n), matScale(transpose(a), -1)],
    ]),
  );
  return sign.slice(0, n).map((row) => row.slice(n).map((value) => (size * value) / 2));
}

function firstSolution(a: Matrix, q: Matrix, r: Matrix): Matrix {
  const n = a.length;
  const hamiltonian = blocks([
    [transpose(a), matScale(r, -1)],
    [matScale(q, -1), matScale(a, -1)],
  ]);
  // The columns of [I; V] span the stable subspace, on which sign + I vanishes.
  const shifted = matAdd(matrixSign(hamiltonian), identity(2 * n));
  const right = shifted.map((row) => row.slice(n));
  const columnOfV = (j: number): number[] =>
    leastSquares(
      right,
      shifted.map((row) => -row[j]),
      1e-16,
    );
  return symmetricPart(a.map((_, j) => columnOfV(j)));
}

/**
 * The symmetric V with a V + V a' + q - V r V = 0 that makes a - V r stable, polished by Newton's method.
 * Scale the states to like sizes first.
 */
export function solveContinuousRiccati(a: Matrix, q: Matrix, r: Matrix): Matrix {
  const closedLoop = (v: Matrix): Matrix => matAdd(a, matMul(v, r), -1);
  const residual = (v: Matrix): Matrix => matAdd(matAdd(matMul(closedLoop(v), v), matMul(v, transpose(a))), q);
  const relativeResidual = (v: Matrix): number =>
    infinityNorm(residual(v)) / (infinityNorm(q) + infinityNorm(matMul(a, v)) + infinityNorm(matMul(v, r, v)) || 1);
  try {
    let v = firstSolution(a, q, r);
    if (!eigenvalues(closedLoop(v)).every(({ re }) => re < 0)) throw new RiccatiError("no solution makes it stable");
    for (let step = 0; step < 8; step++) {
      const next = symmetricPart(matAdd(v, solveContinuousLyapunov(closedLoop(v), residual(v))));
      if (!(relativeResidual(next) < relativeResidual(v))) break;
      v = next;
    }
    const left = relativeResidual(v);
    if (!(left < LARGEST_RESIDUAL)) throw new RiccatiError(`its residual stays at ${left.toExponential(1)}`);
    return v;
  } catch (error) {
    throw error instanceof SingularMatrixError ? new RiccatiError(ON_THE_AXIS) : error;
  }
}
