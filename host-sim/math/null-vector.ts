import { SingularValueDecomposition } from "ml-matrix";
import type { Matrix } from "./matrix.js";

/** The unit vector that a square matrix shrinks most: for a matrix one short of full rank, its null vector. */
export function nullVector(a: Matrix): number[] {
  return new SingularValueDecomposition(a).rightSingularVectors.getColumn(a.length - 1);
}
