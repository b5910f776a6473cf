/** Orthonormal bases by modified Gram-Schmidt, for callers that need the basis itself. */
import { dot } from "./vector.js";

/** Takes from `vector` its part along `unit`, and gives that part's size. */
function removeAlong(vector: Float64Array, unit: Float64Array): number {
  const along = dot(unit, vector);
  for (let i = 0; i < vector.length; i++) vector[i] -= along * unit[i];
  return along;
}

function normalise(vector: Float64Array): number {
  const length = Math.sqrt(dot(vector, vector));
  if (length > 0) for (let i = 0; i < vector.length; i++) vector[i] /= length;
  return length;
}

/** Turns `columns` into Q in place, and gives the rows of the upper triangle R, so that the columns were Q R. */
export function orthonormalise(columns: readonly Float64Array[]): Float64Array[] {
  return columns.map((column, i) => {
    const row = new Float64Array(columns.length);
    row[i] = normalise(column);
    for (let j = i + 1; j < columns.length; j++) row[j] = removeAlong(columns[j], column);
    return row;
  });
}

/** Unit vectors that span `vectors` to within `floor`, largest first. No vector has more than `size` along one. */
export function dominantBasis(vectors: readonly Float64Array[], floor: number): { unit: Float64Array; size: number }[] {
  const rests = vectors.map((vector) => vector.slice());
  const basis: { unit: Float64Array; size: number }[] = [];
  for (;;) {
    const squares = rests.map((rest) => dot(rest, rest));
    const unit = rests[squares.indexOf(Math.max(...squares))].slice();
    // A second pass, since a small remainder has lost its right angles to rounding.
    for (const earlier of basis) removeAlong(unit, earlier.unit);
    const size = normalise(unit);
    if (!(size > floor)) return basis;
    basis.push({ unit, size });
    for (const rest of rests) removeAlong(rest, unit);
  }
}
