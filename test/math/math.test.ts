import fc from "fast-check";
import { expect, test } from "vitest";
import { complex } from "../../host-sim/math/complex.js";
import { fft, inverseFft } from "../../host-sim/math/fft.js";
import { solveLinearProgram } from "../../host-sim/math/linear-program.js";
import { leastSquares, matrixExponential, matrixOf, matVec, solve } from "../../host-sim/math/matrix.js";
import { polyFromRoots, polyRoots } from "../../host-sim/math/polynomial.js";
import { Random } from "../../host-sim/math/random.js";
import { findMinimum, findRoot } from "../../host-sim/math/scalar-search.js";
import { besselI0, sineIntegral } from "../../host-sim/math/special.js";
import { toStateSpace, toTransferFunction, zeroOrderHold } from "../../host-sim/math/state-space.js";
import { expand, impulseResponse } from "../../host-sim/math/transfer-function.js";
import { mean, rms, sum, tabulate } from "../../host-sim/math/vector.js";

const close = (values, digits) => Array.from(values, (value) => expect.closeTo(value, digits));

test("the FFT equals the defining sum at any length, and inverts", () => {
  fc.assert(
    fc.property(fc.integer({ min: 1, max: 70 }), fc.nat(), (length, seed) => {
      const random = new Random(seed);
      const x = tabulate(length, () => random.normal());
      const { re, im } = fft(x);
      const direct = (wave) => x.map((_, k) => sum(x.map((value, n) => value * wave((-2 * Math.PI * k * n) / length))));
      expect([...re]).toEqual(close(direct(Math.cos), 10));
      expect([...im]).toEqual(close(direct(Math.sin), 10));
      expect([...inverseFft(re, im).re]).toEqual(close(x, 12));
    }),
  );
});

test("roots rebuild their polynomial", () => {
  fc.assert(
    fc.property(fc.integer({ min: 1, max: 14 }), fc.nat(), (degree, seed) => {
      const random = new Random(seed);
      const p = [1, ...tabulate(degree, () => random.normal()), 0];
      expect(polyFromRoots(polyRoots(p))).toEqual(close(p, 8));
    }),
  );
});

test("special functions match Abramowitz and Stegun's tables", () => {
  expect([1, Math.PI, 5, 10].map(sineIntegral)).toEqual(
    close([0.946083070367183, 1.851937051982466, 1.549931244944674, 1.658347594218874], 13),
  );
  expect(besselI0(2)).toBeCloseTo(2.279585302336067, 13);
});

test("linear systems are solved, and singular ones refused", () => {
  const random = new Random(1);
  const a = matrixOf(6, 6, () => random.normal());
  const x = [1, 2, 3, 4, 5, 6];
  expect(solve(a, matVec(a, x))).toEqual(close(x, 10));
  expect(() =>
    solve(
      [
        [1, 2],
        [2, 4],
      ],
      [1, 1],
    ),
  ).toThrow(/singular/);
  expect(leastSquares([[1, 1]], [2])).toEqual(close([1, 1], 12));
});

test("the exponential of a rotation generator is a rotation", () => {
  expect(
    matrixExponential([
      [0, 7],
      [-7, 0],
    ]).flat(),
  ).toEqual(close([Math.cos(7), Math.sin(7), -Math.sin(7), Math.cos(7)], 13));
});

test("a held plant has the transfer function of Okajima et al. 2016", () => {
  const held = toTransferFunction(zeroOrderHold(toStateSpace({ numerator: [1, 20], denominator: [1, 3, 2] }), 0.1));
  expect(held.numerator).toEqual(close([0, 0.17666584, -0.00416534], 7));
  expect(held.denominator).toEqual(close([1, -1.72356817, 0.74081822], 7));
});

test("sections and the expanded form give one impulse response", () => {
  const system = { zeros: [complex(-1)], poles: [complex(0.5, 0.4), complex(0.5, -0.4), complex(0.2)], gain: 3 };
  expect([...impulseResponse(system, 20)]).toEqual(close(impulseResponse(expand(system), 20), 12));
  expect([...impulseResponse(system, 3)]).toEqual([0, 0, 3]);
});

test("scalar searches find known points", () => {
  expect(findRoot(Math.cos, 0, 3)).toBeCloseTo(Math.PI / 2, 14);
  expect(findMinimum(Math.cos, 2, 5).x).toBeCloseTo(Math.PI, 6);
});

test("normal numbers have mean 0 and variance 1", () => {
  const random = new Random(7);
  const values = tabulate(100_000, () => random.normal());
  expect([mean(values), rms(values)]).toEqual(close([0, 1], 1.7));
});

test("a linear program gives its corner to full precision, or says that it is infeasible", async () => {
  const constraints = [
    { coefficients: [3, 1], most: 1 },
    { coefficients: [1, 7], most: 1e-3 },
  ];
  const { x } = await solveLinearProgram({
    minimise: [-1, -1],
    constraints,
    bounds: [undefined, [-Infinity, Infinity]],
  });
  expect(x).toEqual(close([6.999 / 20, -0.997 / 20], 12));
  expect((await solveLinearProgram({ minimise: [1], constraints: [{ coefficients: [1], most: -1 }] })).status).toBe(
    "Infeasible",
  );
});
