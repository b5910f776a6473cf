import {
  blocks,
  identity,
  type Matrix,
  matAdd,
  matMul,
  matrixExponential,
  matrixOf,
  matScale,
  zeros,
} from "./matrix.js";
import { polyPad } from "./polynomial.js";
import type { TransferFunction } from "./transfer-function.js";

/** x' = a x + b u, y = c x + d u, in discrete or continuous time. */
export interface StateSpace {
  readonly a: Matrix;
  readonly b: Matrix;
  readonly c: Matrix;
  readonly d: Matrix;
}

/** The controllable canonical form of a proper system. */
export function toStateSpace({ numerator, denominator }: TransferFunction): StateSpace {
  const order = denominator.length - 1;
  const a = denominator.map((value) => value / denominator[0]);
  const b = polyPad(numerator, order + 1).map((value) => value / denominator[0]);
  return {
    a: matrixOf(order, order, (i, j) => (i === order - 1 ? -a[order - j] : Number(j === i + 1))),
    b: matrixOf(order, 1, (i) => Number(i === order - 1)),
    c: matrixOf(1, order, (_, j) => b[order - j] - b[0] * a[order - j]),
    d: [[b[0]]],
  };
}

/** The transfer function from the first input to the first output (Faddeev and LeVerrier); good for low orders. */
export function toTransferFunction({ a, b, c, d }: StateSpace): TransferFunction {
  const numerator = [d[0][0]];
  const denominator = [1];
  let adjugate = identity(a.length);
  for (let k = 1; k <= a.length; k++) {
    const product = matMul(a, adjugate);
    denominator.push(-product.reduce((trace, row, i) => trace + row[i], 0) / k);
    numerator.push(matMul(c, adjugate, b)[0][0] + d[0][0] * denominator[k]);
    adjugate = matAdd(product, identity(a.length), denominator[k]);
  }
  return { numerator, denominator };
}

/** The exact discrete form of a continuous system whose input is held for `period`. */
export function zeroOrderHold({ a, b, c, d }: StateSpace, period: number): StateSpace {
  const [states, inputs] = [a.length, b[0].length];
  const rows = matrixExponential(matScale(blocks([[a, b], [zeros(inputs, states + inputs)]]), period)).slice(0, states);
  return { a: rows.map((row) => row.slice(0, states)), b: rows.map((row) => row.slice(states)), c, d };
}
