import fc from "fast-check";
import { expect, test } from "vitest";
import { linspace } from "../../host-sim/math/vector.js";
import { equirippleLowpass } from "../../host-sim/signal/equiripple.js";

test("three taps give the closed form", () => {
  // With edges at 1/8 and 3/8 the best line in cos 2πf is 1/2 + cos 2πf / (1 + √½).
  const { taps } = equirippleLowpass({ length: 3, pass: 0.125, stop: 0.375 });
  expect(taps[1]).toBeCloseTo(0.5, 9);
  expect(taps[0]).toBeCloseTo(0.5 / (1 + Math.SQRT1_2), 9);
});

test("the error alternates at its peak often enough to prove the filter the best", () => {
  const share = fc.double({ min: 0.05, max: 0.95, noNaN: true });
  const check = fc.property(
    fc.integer({ min: 16, max: 70 }),
    share,
    fc.constantFrom(0.2, 1, 300),
    (length, at, stopWeight) => {
      const pass = at * (0.5 - 4 / length);
      const stop = pass + 4 / length;
      const { taps, stopGainDb } = equirippleLowpass({ length, pass, stop, stopWeight });
      const gain = (f: number) =>
        taps.reduce((total, tap, i) => total + tap * Math.cos(Math.PI * f * (2 * i - length + 1)), 0);
      const errors = [
        ...linspace(0, pass, 900).map((f) => gain(f) - 1),
        ...linspace(stop, 0.5, 900).map((f) => stopWeight * gain(f)),
      ];
      const peak = Math.max(...errors.map(Math.abs));
      const signs = errors.filter((error) => Math.abs(error) > 0.93 * peak).map(Math.sign);
      expect(signs.filter((sign, i) => sign !== signs[i - 1]).length).toBeGreaterThan(Math.ceil(length / 2));
      expect(Math.abs(20 * Math.log10(peak / stopWeight) - stopGainDb)).toBeLessThan(0.3);
    },
  );
  fc.assert(check, { numRuns: 30 });
});

test("a ripple below the rounding of doubles is refused", () => {
  expect(() => equirippleLowpass({ length: 201, pass: 0.05, stop: 0.4 })).toThrow("lost in rounding");
});
