import fc from "fast-check";
import { expect, test } from "vitest";
import { solveConeProgram } from "../../host-sim/math/cone-program.js";
import { median, sumAbs } from "../../host-sim/math/vector.js";

const coordinate = fc.integer({ min: -500, max: 500 }).map((value) => value / 100);

test("the nearest point of the unit disc lies on the ray to the target", () => {
  fc.assert(
    fc.property(coordinate, coordinate, (a, b) => {
      const distance = Math.hypot(a, b);
      fc.pre(distance > 1.01);
      const offset = [
        [-a, 1, 0],
        [-b, 0, 1],
      ];
      const disc = {
        of: [
          [0, 1, 0],
          [0, 0, 1],
        ],
        atMost: [1, 0, 0],
      };
      const { x, value, gap } = solveConeProgram(
        { minimise: [0, 0, 0], plusNorms: [offset], subjectTo: [disc], start: [0, 0] },
        1e-9,
      );
      expect(gap).toBeLessThan(1e-9);
      expect(value).toBeCloseTo(distance - 1, 7);
      expect(x[0]).toBeCloseTo(a / distance, 4);
    }),
  );
});

test("a sum of magnitudes is least at the median", () => {
  fc.assert(
    fc.property(fc.array(coordinate, { minLength: 2, maxLength: 20 }), (points) => {
      const plusNorms = points.map((point) => [[-point, 1]]);
      const { value } = solveConeProgram({ minimise: [0, 0], plusNorms, subjectTo: [], start: [7] }, 1e-9);
      expect(value).toBeCloseTo(sumAbs(points.map((point) => point - median(points))), 6);
    }),
  );
});
