/** Small dense matrices as lists of rows. */
import { EigenvalueDecomposition, SingularValueDecomposition } from "ml-matrix";
import { InputError } from "../support/errors.js";
import { abs, type Complex, complex } from "./complex.js";
import { dot, sumAbs } from "./vector.js";

export type Matrix = number[][];

/** A linear system has no unique solution. Catch it to say what that means for the user's request. */
export class SingularMatrixError extends InputError {
  constructor() {
    super("A matrix in this problem is singular, so there is no unique solution. Check for repeated or missing terms.");
  }
}

export function matrixOf(rows: number, columns: number, entry: (row: number, column: number) => number): Matrix {
  const matrix: Matrix = [];
  for (let i = 0; i < rows; i++) {
    const row: number[] = [];
    for (let j = 0; j < columns; j++) row.push(entry(i, j));
    matrix.push(row);
  }
  return matrix;
}

export const zeros = (rows: number, columns: number): Matrix => matrixOf(rows, columns, () => 0);
export const identity = (size: number): Matrix => matrixOf(size, size, (i, j) => (i === j ? 1 : 0));
export const transpose = (a: Matrix): Matrix => matrixOf(a[0]?.length ?? 0, a.length, (i, j) => a[j][i]);
export const matScale = (a: Matrix, factor: number): Matrix => a.map((row) => row.map((value) => value * factor));
export const matVec = (a: Matrix, x: ArrayLike<number>): number[] => a.map((row) => dot(row, x));
export const column = (x: ArrayLike<number>): Matrix => Array.from(x, (value) => [value]);

/** a + factor * b. */
export function matAdd(a: Matrix, b: Matrix, factor: number = 1): Matrix {
  return a.map((row, i) => row.map((value, j) => value + factor * b[i][j]));
}

function product(a: Matrix, b: Matrix): Matrix {
  const columns = b[0]?.length ?? 0;
  return a.map((row) => {
    const result: number[] = [];
    for (let j = 0; j < columns; j++) {
      let total = 0;
      for (let k = 0; k < row.length; k++) total += row[k] * b[k][j];
      result.push(total);
    }
    return result;
  });
}

/** The product of all the arguments, left to right. */
export function matMul(first: Matrix, ...rest: Matrix[]): Matrix {
  return rest.reduce(product, first);
}

/** Joins a grid of blocks into one matrix. */
export function blocks(grid: Matrix[][]): Matrix {
  return grid.flatMap((band) => band[0].map((_, i) => band.flatMap((block) => block[i])));
}

/** The largest absolute row sum. */
export const infinityNorm = (a: Matrix): number => Math.max(0, ...a.map(sumAbs));

/** X with a X = b, by elimination with scaled partial pivoting. */
export function solveMany(a: Matrix, b: Matrix): Matrix {
  const n = a.length;
  const rows = a.map((row, i) => {
    const size = sumAbs(row);
    return Float64Array.from([...row, ...b[i]], (value) => value / size);
  });
  const columnSizes = a.map((_, j) => Math.max(...rows.map((row) => Math.abs(row[j]))));
  for (let k = 0; k < n; k++) {
    let best = k;
    for (let i = k + 1; i < n; i++) if (Math.abs(rows[i][k]) > Math.abs(rows[best][k])) best = i;
    [rows[k], rows[best]] = [rows[best], rows[k]];
    const pivot = rows[k];
    if (!(Math.abs(pivot[k]) > Number.EPSILON * columnSizes[k])) throw new SingularMatrixError();
    for (let i = k + 1; i < n; i++) {
      const row = rows[i];
      const factor = row[k] / pivot[k];
      if (factor !== 0) for (let j = k; j < row.length; j++) row[j] -= factor * pivot[j];
    }
  }
  for (let k = n - 1; k >= 0; k--) {
    const row = rows[k];
    for (let j = n; j < row.length; j++) {
      for (let i = k + 1; i < n; i++) row[j] -= row[i] * rows[i][j];
      row[j] /= row[k];
    }
  }
  return rows.map((row) => Array.from(row.subarray(n)));
}

export const solve = (a: Matrix, b: ArrayLike<number>): number[] => solveMany(a, column(b)).map(([value]) => value);
export const inverse = (a: Matrix): Matrix => solveMany(a, identity(a.length));

/** The shortest x that brings a x nearest to b. Singular values under `cutoff` times the largest count as zero. */
export function leastSquares(a: Matrix, b: ArrayLike<number>, cutoff: number = 1e-13): number[] {
  const svd = new SingularValueDecomposition(a, { autoTranspose: true });
  const values = svd.diagonal;
  const weights = matVec(svd.leftSingularVectors.transpose().to2DArray(), b).map((value, i) =>
    values[i] > cutoff * values[0] ? value / values[i] : 0,
  );
  return matVec(svd.rightSingularVectors.to2DArray(), weights);
}

export function eigenvalues(a: Matrix): Complex[] {
  if (a.length === 0) return [];
  const { realEigenvalues, imaginaryEigenvalues } = new EigenvalueDecomposition(a);
  return realEigenvalues.map((re, i) => complex(re, imaginaryEigenvalues[i]));
}

export const spectralRadius = (a: Matrix): number => Math.max(0, ...eigenvalues(a).map(abs));

/** e^a, by scaling, a Taylor series and squaring. */
export function matrixExponential(a: Matrix): Matrix {
  const squarings = Math.max(0, Math.ceil(Math.log2(infinityNorm(a))) + 1);
  if (!Number.isFinite(squarings))
    throw new InputError("A matrix holds a value that is not finite. Check the model's numbers.");
  const small = matScale(a, 2 ** -squarings);
  const one = identity(a.length);
  let result = one;
  for (let k = Math.max(16, a.length); k >= 1; k--) result = matAdd(one, matMul(small, result), 1 / k);
  for (let i = 0; i < squarings; i++) result = matMul(result, result);
  return result;
}
