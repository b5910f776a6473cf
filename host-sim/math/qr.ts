/** Least squares by Householder reflections, for the many small problems where a full SVD costs too much. */

/**
 * The x that minimises |A x - b|² + damping² |x|². As the damping shrinks this tends to the shortest least-squares
 * solution, whatever the shape and rank of A; its part in the null space is good to about 1e-16 |A| / damping.
 * `columns` holds the columns of A and then b, each of `rows` entries, and
 * is overwritten.
 */
export function dampedLeastSquares(columns: Float64Array, rows: number, damping: number): Float64Array {
  const unknowns = columns.length / rows - 1;
  const width = unknowns + 1;
  const triangle = new Float64Array(unknowns * width);
  // Column j of [damping I; A] is reflected onto row j, which no earlier reflection has touched.
  for (let j = 0; j < unknowns; j++) {
    const pivot = j * rows;
    let squares = damping * damping;
    for (let i = 0; i < rows; i++) squares += columns[pivot + i] * columns[pivot + i];
    const norm = Math.sqrt(squares);
    triangle[j * width + j] = norm;
    for (let k = j + 1; k < width; k++) {
      const other = k * rows;
      let product = 0;
      for (let i = 0; i < rows; i++) product += columns[pivot + i] * columns[other + i];
      triangle[j * width + k] = product / norm;
      const factor = product / (norm * (norm + damping));
      for (let i = 0; i < rows; i++) columns[other + i] -= factor * columns[pivot + i];
    }
  }
  const x = new Float64Array(unknowns);
  for (let j = unknowns - 1; j >= 0; j--) {
    let rest = triangle[j * width + unknowns];
    for (let k = j + 1; k < unknowns; k++) rest -= triangle[j * width + k] * x[k];
    x[j] = rest / triangle[j * width + j];
  }
  return x;
}
