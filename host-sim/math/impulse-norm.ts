/** Bounds on the l1 norm of a stable discrete system's impulse response, which is its peak output for inputs within 1. */
import {
  column,
  identity,
  infinityNorm,
  type Matrix,
  matAdd,
  matMul,
  matScale,
  matVec,
  spectralRadius,
  transpose,
} from "./matrix.js";
import { findMinimum } from "./scalar-search.js";
import type { StateSpace } from "./state-space.js";
import { dot } from "./vector.js";

/** X = a X a' + q for a stable `a`, by doubling the number of terms in its series. Null if that does not converge. */
function discreteLyapunov(a: Matrix, q: Matrix): Matrix | null {
  let [power, x] = [a, q];
  for (let doubling = 0; doubling < 60; doubling++) {
    x = matAdd(x, matMul(power, x, transpose(power)));
    power = matMul(power, power);
    const size = infinityNorm(power);
    if (!Number.isFinite(size)) return null;
    if (size < 1e-12) return x;
  }
  return null;
}

/** The set x' shape^-1 x <= 1, which no input within 1 can drive the state out of. */
export interface InvariantEllipsoid {
  /** The largest |c x| in the set; Infinity if there is no such set. */
  readonly bound: number;
  readonly shape: Matrix;
  /** The b of X = A X A' / (1 - b) + B B' / b. */
  readonly share: number;
}

/**
 * The ellipsoid that gives the least output bound (Shingin and Ohta 2004); `d` plays no part.
 * A `slack` above zero widens it by that share of B B' in every direction, so that it is never flat.
 */
export function invariantEllipsoid({ a, b, c }: StateSpace, slack: number = 0): InvariantEllipsoid {
  const drive = matMul(b, transpose(b));
  const widened = matAdd(drive, identity(a.length), slack * infinityNorm(drive));
  const at = (share: number): InvariantEllipsoid => {
    const shape = discreteLyapunov(matScale(a, 1 / Math.sqrt(1 - share)), matScale(widened, 1 / share));
    const bound = shape ? Math.sqrt(Math.abs(dot(c[0], matVec(shape, c[0])))) : Infinity;
    return { bound: Number.isNaN(bound) ? Infinity : bound, shape: shape ?? widened, share };
  };
  const room = 1 - spectralRadius(a) ** 2;
  if (!(room > 0)) return { bound: Infinity, shape: widened, share: 0 };
  // Of two equal values the search keeps the later, so it runs downwards, towards the shares that converge.
  return at(findMinimum((share) => at(share).bound, room, 0, 1e-5 * room).x);
}

export interface NormBracket {
  readonly least: number;
  readonly most: number;
}

const MOST_TERMS = 2 ** 24;

/**
 * The sum of |d|, |c b|, ... |c a^last b|, and that sum plus the ellipsoid bound on all later terms.
 * Without `last`, the sum runs until its terms no longer matter.
 */
export function impulseNorm({ a, b, c, d }: StateSpace, last?: number): NormBracket {
  const order = a.length;
  const flat = Float64Array.from(a.flat());
  const output = Float64Array.from(c[0]);
  let state = Float64Array.from(b, ([value]) => value);
  let next = new Float64Array(order);
  let least = Math.abs(d[0][0]);
  const terms = last === undefined ? Math.min(MOST_TERMS, settlingSamples(a, 1e-16)) : last + 1;
  for (let k = 0; k < terms; k++) {
    least += Math.abs(dot(output, state));
    for (let i = 0; i < order; i++) {
      let total = 0;
      for (let j = 0; j < order; j++) total += flat[i * order + j] * state[j];
      next[i] = total;
    }
    [state, next] = [next, state];
  }
  const isSpent = state.every((value) => value === 0);
  return { least, most: least + (isSpent ? 0 : invariantEllipsoid({ a, b: column(state), c, d }).bound) };
}

/** About how many samples the slowest mode of `a` takes to fall to `fraction`; Infinity if it never does. */
export function settlingSamples(a: Matrix, fraction: number): number {
  const radius = spectralRadius(a);
  return radius < 1 ? a.length + Math.ceil(Math.log(fraction) / Math.log(radius)) : Infinity;
}
