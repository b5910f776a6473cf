import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { runCrfbBaseline } from "../../bench/crfb-baseline.js";
import { complex, polar } from "../../host-sim/math/complex.js";
import { expand } from "../../host-sim/math/transfer-function.js";
import { type Modulator, ntfSystem } from "../../host-sim/modulator/modulator.js";
import { ModulatorStream, requireStable, simulateModulator } from "../../host-sim/modulator/simulate.js";
import { largestStableInput } from "../../host-sim/modulator/sweep.js";
import { designClassic } from "../../host-sim/modulator/synthesis.js";
import { sampleTones, sine } from "../../host-sim/signal/signal.js";
import { lacks } from "../support/browser.js";

const tone = (level: number, count: number) => sampleTones(sine(1, level, 0.1), 777.7, count);
const fifth = designClassic({ order: 5, osr: 64 });

/** The defining equations, with the NTF multiplied out. */
function byDefinition({ ntf, levels, limiter }: Modulator, input: Float64Array) {
  const system = ntfSystem(ntf);
  const { numerator, denominator } = "zeros" in system ? expand(system) : system;
  const [errors, shaped]: number[][] = [[], []];
  return input.map((value, n) => {
    let fedBack = 0;
    for (let k = 1; k < numerator.length && k <= n; k++)
      fedBack += numerator[k] * errors[n - k] - denominator[k] * shaped[n - k];
    const wanted = value + fedBack;
    const level = levels.reduce((best, other) => (Math.abs(other - wanted) <= Math.abs(best - wanted) ? other : best));
    errors[n] = level - Math.max(-(limiter ?? Infinity), Math.min(limiter ?? Infinity, wanted));
    shaped[n] = fedBack + errors[n];
    return level;
  });
}

describe("simulation", () => {
  const leaky = {
    zeros: [complex(0.95), polar(0.9, 0.2), polar(0.9, -0.2)],
    poles: [0.5, 0.4, 0.3].map((re) => complex(re)),
  };

  it.each([
    ["a chain", fifth],
    ["a chain with a limiter that acts", { ...fifth, limiter: 1.2 }],
    ["a band-pass chain", designClassic({ order: 4, osr: 32, centre: 0.4, levels: 3 })],
    [
      "zeros off the circle, uneven levels",
      { ...fifth, ntf: leaky, levels: [-1, -0.45, 0.02, 0.3, 1.1], limiter: 0.7 },
    ],
    [
      "sparse taps, 1000 levels",
      { ...designClassic({ order: 1, osr: 8, levels: 1000 }), ntf: { taps: [1, -1.25, 0, 0, 0, 0.25] } },
    ],
  ])("follows the defining equations for %s", (_name, modulator) => {
    expect(simulateModulator(modulator, tone(0.5, 300)).output).toEqual(byDefinition(modulator, tone(0.5, 300)));
  });

  it("gives the same bits and state from the unrolled kernel, in any blocks, as sample by sample", () => {
    const input = tone(0.45, 6000);
    for (let order = 1; order <= 12; order++) {
      const modulator = { ...designClassic({ order, osr: 64, peakGain: 1.4 }), limiter: order % 3 === 0 ? 1.6 : null };
      const plain = new ModulatorStream(modulator);
      const expected = Uint8Array.from(input, (value) => plain.step(value));
      fc.assert(
        fc.property(fc.integer({ min: 1, max: 3000 }), (block) => {
          const [stream, codes] = [new ModulatorStream(modulator), new Uint8Array(input.length)];
          for (let n = 0; n < input.length; n += block) stream.run(input.subarray(n, n + block), codes.subarray(n));
          expect(Buffer.compare(codes, expected)).toBe(0);
          expect(stream).toEqual(plain);
        }),
        { numRuns: 3 },
      );
    }
  });

  it.each([
    ["sparse taps", { taps: [1, -1.25, 0, 0, 0, 0.25] }],
    ["sections", { zeros: [complex(0.99), complex(0.9)], poles: [complex(0.2), complex(0.3)] }],
  ])("gives the same bits and state by blocks as sample by sample, for %s", (_name, ntf) => {
    const modulator = { ntf, levels: [-1, 1], osr: 32, centre: 0, limiter: 1.8 };
    const samples = sampleTones(sine(1, 0.6), 700, 5000);
    const stream = new ModulatorStream(modulator);
    const run = simulateModulator(modulator, samples);
    expect([...run.codes]).toEqual(Array.from(samples, (value) => stream.step(value)));
    expect([run.state, run.limiterHits]).toEqual([stream.state, stream.limiterHits]);
  });

  it("counts a wild swing as overload where the loop cannot run away", () => {
    // Three zeros at 0.9 bound the quantizer's input, but one bit cannot hold them.
    const ntf = { taps: [1, -2.7, 2.43, -0.729] };
    const modulator = { ntf, levels: [-1, 1], osr: 8, centre: 0, limiter: null };
    const run = simulateModulator(modulator, sampleTones(sine(1, 0.9), 50, 5000));
    expect(run.unstableAt).toBeNull();
    expect(run.peakQuantizerInput).toBeGreaterThan(17);
    expect(largestStableInput(modulator).level).toBeLessThan(0.9);
  });

  it.skipIf(lacks("gcc"))("gives the same bits as the loop in C", () => {
    const { modulator, input, bits } = runCrfbBaseline(200_000, 1);
    expect(Buffer.compare(simulateModulator(modulator, input).codes as Uint8Array, bits)).toBe(0);
  });

  it("goes on from a saved state", () => {
    const input = tone(0.5, 2000);
    const { state } = simulateModulator(fifth, input.subarray(0, 700));
    const rest = simulateModulator(fifth, input.subarray(700), { initialState: state });
    expect(rest.codes).toEqual(simulateModulator(fifth, input).codes.subarray(700));
  });

  describe("in overload", () => {
    const burst = tone(0.1, 4000).fill(0.95, 1000, 1300);

    it("stops, and names the sample", () => {
      const run = simulateModulator(fifth, burst);
      expect(run.unstableAt).toBeGreaterThan(1000);
      expect(run.unstableAt).toBeLessThan(1300);
      expect(run.output.length).toBe(run.unstableAt);
      expect(() => requireStable(run)).toThrow(`unstable at sample ${run.unstableAt}.`);
    });

    it("lets a recovery reset the state", () => {
      const samples: number[] = [];
      const reset = (state: Float64Array, _wanted: number, sample: number) =>
        samples.push(sample) > 0 && state.fill(0).length > 0;
      const run = simulateModulator(fifth, burst, { recovery: { threshold: 8, reset } });
      expect([run.unstableAt, run.codes.length, run.recoveries]).toEqual([null, 4000, samples.length]);
      expect(samples[0]).toBeGreaterThan(1000);
      expect(samples.at(-1)).toBeLessThan(1400);
    });
  });

  it("refuses bad input by its place", () => {
    expect(() => simulateModulator(fifth, tone(0.5, 900).fill(NaN, 800))).toThrow(/sample 800 is NaN/);
    expect(() => simulateModulator({ ...fifth, ntf: { taps: [2, -1] } }, [0])).toThrow(/first tap/);
    expect(() => simulateModulator(fifth, [0], { initialState: [0] })).toThrow(/5 values/);
  });
});
