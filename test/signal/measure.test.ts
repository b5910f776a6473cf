import fc from "fast-check";
import { expect, test } from "vitest";
import { Random } from "../../host-sim/math/random.js";
import { tabulate } from "../../host-sim/math/vector.js";
import { edgeCoefficients, edgeSpectrum } from "../../host-sim/signal/measure/edge-spectrum.js";
import { measureSpectrum } from "../../host-sim/signal/measure/figures.js";
import { windowedSpectrum } from "../../host-sim/signal/measure/spectrum.js";
import {
  edgeLoop,
  packBits,
  unpackBits,
  waveformBits,
  waveformFromBits,
  waveformFromPulses,
} from "../../host-sim/signal/waveform.js";

const someBits = fc.array(fc.integer({ min: 0, max: 1 }), { minLength: 1, maxLength: 90, size: "max" });

test("the edge spectrum equals the integral over the bits", () => {
  fc.assert(
    fc.property(someBits, fc.nat(200), (bits, lastLine) => {
      const { re, im } = edgeCoefficients(edgeLoop(waveformFromBits(bits, 1e6)), lastLine);
      for (let k = 0; k <= lastLine; k++) {
        const angle = (Math.PI * k) / bits.length;
        const hold = (k === 0 ? 1 : Math.sin(angle) / angle) / bits.length;
        const part = (wave) =>
          hold * bits.reduce((total, bit, n) => total + (2 * bit - 1) * wave(-angle * (2 * n + 1)), 0);
        expect(Math.hypot(re[k] - part(Math.cos), im[k] - part(Math.sin))).toBeLessThan(1e-13);
      }
    }),
  );
});

test("a square wave has the figures of its Fourier series", () => {
  const figures = measureSpectrum(edgeSpectrum(edgeLoop(waveformFromBits([1, 0], 2000)), 5000));
  expect(figures.toneHz).toBeCloseTo(1000, 9);
  expect(figures.toneAmplitude).toBeCloseTo(4 / Math.PI, 12);
  expect(figures.thdDb).toBeCloseTo(10 * Math.log10(1 / 9 + 1 / 25), 9);
  expect(figures.sinadDb).toBeCloseTo(-10 * Math.log10(1 / 9 + 1 / 25), 9);
  expect(figures.sfdrDb).toBeCloseTo(20 * Math.log10(3), 9);
});

test("a windowed spectrum tells a harmonic from noise, between bins", () => {
  const random = new Random(3);
  const samples = tabulate(
    50_000,
    (n) => 0.2 + Math.sin(0.1234 * n) + 1e-6 * Math.sin(3 * 0.1234 * n) + 1e-8 * random.normal(),
  );
  const figures = measureSpectrum(windowedSpectrum(samples, 2 * Math.PI));
  expect(figures.toneHz).toBeCloseTo(0.1234, 9);
  expect(figures.thdDb).toBeCloseTo(-120, 1);
  expect(figures.snrDb).toBeCloseTo(10 * Math.log10(0.5 / 1e-16), 0);
});

test("bits survive a waveform and packing", () => {
  fc.assert(
    fc.property(someBits, (bits) => {
      expect([...waveformBits(waveformFromBits(bits, 1))]).toEqual(bits);
      expect([...unpackBits(packBits(bits), bits.length)]).toEqual(bits);
    }),
  );
});

test("pulses wrap round the seam, merge and vanish", () => {
  fc.assert(
    fc.property(
      fc.array(fc.tuple(fc.nat(12), fc.nat(12)), { maxLength: 4 }),
      fc.integer({ min: -20, max: 20 }),
      (pairs, shift) => {
        const edges = pairs
          .flat()
          .sort((a, b) => a - b)
          .map((tick) => tick + shift);
        const bits = new Array(12).fill(0);
        for (let i = 0; i < edges.length; i += 2)
          for (let tick = edges[i]; tick < edges[i + 1]; tick++) bits[(tick + 24) % 12] = 1;
        expect(waveformFromPulses(edges, 12, 1)).toEqual(waveformFromBits(bits, 1));
      },
    ),
    { numRuns: 400 },
  );
});
