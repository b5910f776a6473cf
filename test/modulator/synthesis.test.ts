import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { abs, arg, type Complex } from "../../host-sim/math/complex.js";
import { gainAt } from "../../host-sim/math/transfer-function.js";
import { linspace } from "../../host-sim/math/vector.js";
import { ntfFigures, ntfNoiseGain } from "../../host-sim/modulator/figures.js";
import { evenLevels } from "../../host-sim/modulator/modulator.js";
import { largestStableInput, sweepSnr } from "../../host-sim/modulator/sweep.js";
import { designClassic, synthesiseNtf, zeroPositions } from "../../host-sim/modulator/synthesis.js";

const near = (values: number[], digits: number) => values.map((value) => expect.closeTo(value, digits));
const upper = (roots: readonly Complex[]) => roots.filter(({ im }) => im >= 0).flatMap(({ re, im }) => [re, im]);

describe("classic synthesis", () => {
  it("gives the Delta Sigma Toolbox's fifth-order NTF", () => {
    const { zeros, poles } = synthesiseNtf({ order: 5, osr: 32 });
    expect(upper(zeros)).toEqual(near([1, 0, 0.99860302, 0.05283948, 0.99604531, 0.08884669], 8));
    expect(upper(poles)).toEqual(near([0.77776708, 0, 0.80655696, 0.11982271, 0.89807098, 0.21981939], 8));
  });

  it("places zeros as the closed forms do", () => {
    expect(zeroPositions(2)).toEqual(
      near(
        [1, -1].map((sign) => sign / Math.sqrt(3)),
        12,
      ),
    );
    expect(zeroPositions(4, "optimised-with-centre")).toEqual(near([0, 0, Math.sqrt(5 / 7), -Math.sqrt(5 / 7)], 12));
    expect(zeroPositions(2, "optimised-with-centre")).toEqual([0, 0]);
  });

  it("reaches the peak gain and never passes it, low-pass or band-pass", () => {
    const centres = fc.oneof(fc.constant(0), fc.double({ min: 0.05, max: 0.45, noNaN: true }));
    const gains = fc.double({ min: 1.3, max: 1.9, noNaN: true });
    fc.assert(
      fc.property(
        fc.integer({ min: 1, max: 5 }),
        fc.integer({ min: 32, max: 2048 }),
        gains,
        centres,
        (pairs, osr, peakGain, centre) => {
          const ntf = synthesiseNtf({ order: 2 * pairs, osr, peakGain, centre });
          const peak = Math.max(...linspace(0, Math.PI, 2001).map((radians) => gainAt({ ...ntf, gain: 1 }, radians)));
          expect(peak).toBeCloseTo(peakGain, 3);
          expect(Math.max(...ntf.poles.map(abs))).toBeLessThan(1);
          for (const zero of ntf.zeros)
            expect(Math.abs(Math.abs(arg(zero)) / (2 * Math.PI) - centre)).toBeLessThan(0.5 / osr);
        },
      ),
      { numRuns: 25 },
    );
  });

  it("leaves the poles at 0 when the limit is out of reach", () => {
    expect(synthesiseNtf({ order: 2, osr: 16, peakGain: 5 }).poles.map(abs)).toEqual([0, 0]);
  });

  it("names a peak gain that works when the asked one cannot", () => {
    let advised = NaN;
    try {
      synthesiseNtf({ order: 8, osr: 4 });
    } catch (error) {
      advised = Number(/Raise the peak gain to ([\d.]+),/.exec((error as Error).message)?.[1]);
    }
    expect(ntfFigures(designClassic({ order: 8, osr: 4, peakGain: advised })).peakGain).toBeCloseTo(advised, 5);
  });

  it.each([
    [{ order: 3, osr: 32, centre: 0.25 }, /even order/],
    [{ order: 4, osr: 8, centre: 0.49 }, /does not fit/],
    [{ order: 4, osr: 32, peakGain: 1 }, /above 1/],
    [{ order: 0, osr: 32 }, /order/],
    [{ order: 2, osr: 32, zeros: [0.5, 0.2] }, /conjugate/],
    [{ order: 2, osr: 32, levels: [1, 0] }, /must rise/],
  ])("refuses %j", (options, message) => expect(() => designClassic(options)).toThrow(message));
});

describe("figures", () => {
  it("match the closed forms of (1 - z^-1)^2", () => {
    const figures = ntfFigures({
      ntf: { taps: [1, -2, 1] },
      levels: evenLevels(5),
      osr: 256,
      centre: 0,
      limiter: null,
    });
    expect([figures.peakGain, figures.rmsGain, figures.oneNorm]).toEqual(near([4, Math.sqrt(6), 4], 9));
    expect(figures.inBandNoiseDb).toBeCloseTo(10 * Math.log10((2 * (0.5 ** 2 / 12) * Math.PI ** 4) / 5 / 256 ** 5), 3);
    expect(figures.overloadFreeInput).toBeCloseTo(0.5, 12);
  });

  it("find the same energy in frequency as in time, with poles close to the circle", () => {
    const modulator = designClassic({ order: 8, osr: 512, peakGain: 1.05 });
    expect(ntfNoiseGain(modulator.ntf, 0, 0.5)).toBeCloseTo(ntfFigures(modulator).rmsGain ** 2, 5);
  });
});

describe("sweeps", () => {
  const modulator = designClassic({ order: 5, osr: 32 });

  it("peak at about 85 dB, and say where a run went unstable", () => {
    const { points, peakSnrDb } = sweepSnr(modulator);
    expect(Math.abs((peakSnrDb ?? 0) - 85)).toBeLessThan(1.5);
    expect(points.at(-1)).toEqual({ amplitudeDb: 0, snrDb: null, unstableAt: expect.any(Number) });
  });

  it("find the largest stable input, which more levels raise", () => {
    expect(Math.abs(largestStableInput(modulator).level - 0.58)).toBeLessThan(0.04);
    expect(largestStableInput({ ...modulator, levels: evenLevels(9) }, { samples: 4096 }).level).toBeGreaterThan(0.85);
  });

  // A tone beside a simple fraction of the rate, such as 1/8, leaves an error that is not white.
  it.each([
    { order: 10, osr: 256, levels: 17 },
    { order: 8, osr: 64, levels: 17, centre: 0.13 },
    { order: 12, osr: 128, levels: 17, centre: 0.47 },
  ])("agree with the white-noise model for %j", (options) => {
    const manyLevels = designClassic(options);
    const { peakSnrDb } = sweepSnr(manyLevels, { amplitudesDb: [-6] });
    expect(Math.abs((peakSnrDb ?? 0) + 6 + ntfFigures(manyLevels).inBandNoiseDb)).toBeLessThan(2);
  });
});
