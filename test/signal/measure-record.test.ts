import fc from "fast-check";
import { expect, test } from "vitest";
import { Random } from "../../host-sim/math/random.js";
import { rms, tabulate } from "../../host-sim/math/vector.js";
import { decimateToBand, demodulateEdges } from "../../host-sim/signal/measure/baseband.js";
import { measureRecord, measureSamples } from "../../host-sim/signal/measure/samples.js";

const wave = (cycles: number, n: number, count: number, phase = 0) =>
  Math.sin((2 * Math.PI * cycles * n) / count + phase);
const between = (min: number, max: number) => fc.double({ min, max, noNaN: true });
const db = (ratio: number) => 10 * Math.log10(ratio);

test("SINAD is within 0.5 dB from 30 to 140 dB, off the bins and from three cycles up", () => {
  const count = 1500;
  fc.assert(
    fc.property(
      between(30, 140),
      fc.oneof(between(3, 9), between(9, 240)),
      between(0, 6),
      between(0, 2),
      fc.nat(999),
      (sinadDb, cycles, phase, share, seed) => {
        const random = new Random(seed);
        const size = 10 ** (-sinadDb / 20);
        const error = tabulate(count, (n) => size * (0.7 * random.normal() + share * wave(3 * cycles, n, count)));
        const figures = measureSamples(
          error.map((value, n) => 2 + wave(cycles, n, count, phase) + value),
          count,
        );
        expect(Math.abs((figures.sinadDb ?? 0) - db(0.5 / rms(error) ** 2))).toBeLessThan(0.5);
        expect(figures.toneHz).toBeCloseTo(cycles, 1);
      },
    ),
    { numRuns: 30 },
  );
});

test("harmonics, a spur and noise are told apart, with two wanted tones on a clock that is off", () => {
  const [count, random] = [20_000, new Random(2)];
  const samples = tabulate(count, (n) => {
    const at = (cycles: number) => wave(1.0002 * cycles, n, count);
    return 0.4 * at(60) + 0.1 * at(7000) + 4e-5 * at(180) + 8e-5 * at(1234.5) + 1e-5 * random.normal();
  });
  const { figures, tones } = measureRecord(samples, count, { tonesHz: [60, 7000] });
  expect(tones[1].hz).toBeCloseTo(7001.4, 3);
  expect(figures.thdDb).toBeCloseTo(db(16e-10 / 0.17), 1);
  expect(figures.sfdrDb).toBeCloseTo(db(0.16 / 64e-10), 0);
  expect(figures.snrDb).toBeCloseTo(db(0.085 / (32e-10 + 1e-10)), 1);
});

test("a full-scale tone outside the band does not leak into a reading of 140 dB", () => {
  const count = 8192;
  const samples = tabulate(count, (n) => wave(17.3, n, count) + 1e-7 * wave(101.7, n, count) + wave(330.4, n, count));
  expect(measureSamples(samples, count, { bandHz: 300 }).sinadDb).toBeCloseTo(140, 0);
});

test.each([7.3, 20_007.3])("a long record with %s cycles is measured in segments", (cycles) => {
  const [count, random] = [300_000, new Random(4)];
  const samples = tabulate(count, (n) => wave(cycles, n, count) + 1e-6 * random.normal());
  expect(Math.abs((measureSamples(samples, count).sinadDb ?? 0) - db(0.5e12))).toBeLessThan(0.15);
});

test("a record that cannot be judged gives null and the reason", () => {
  const random = new Random(1);
  const judge = (value: (n: number) => number, bandHz?: number) =>
    measureRecord(tabulate(2000, value), 2000, { bandHz });
  expect(judge((n) => wave(1.4, n, 2000))).toMatchObject({
    figures: { sinadDb: null, toneHz: expect.closeTo(1.4, 4) },
    reason: expect.stringMatching(/too short/),
  });
  expect(judge((n) => wave(5, n, 2000), 12).reason).toMatch(/too short/);
  expect(() => judge((n) => (n === 5 ? NaN : n))).toThrow(/NaN at index 5/);
  expect(judge(() => 1).reason).toMatch(/flat/);
  expect(judge(() => random.normal()).reason).toMatch(/No tone/);
});

test("decimation is flat to the band's edge, and demodulation gives a square wave's series", () => {
  const slow = decimateToBand(
    tabulate(20_000, (n) => wave(99, n, 20_000)),
    20_000,
    100,
  );
  for (const n of [0, 77, 500])
    expect(slow.samples[n]).toBeCloseTo(Math.sin(2 * Math.PI * 99 * (slow.startS + n / slow.rateHz)), 3);
  const { samples, rateHz } = demodulateEdges(
    { startsHigh: true, edgesS: tabulate(60, (i) => (i + 0.3) / 2) },
    0,
    30,
    3.5,
  );
  const { toneAmplitude, thdDb } = measureSamples(samples, rateHz, { bandHz: 3.5 });
  expect(toneAmplitude).toBeCloseTo(4 / Math.PI, 5);
  expect(thdDb).toBeCloseTo(db(1 / 9), 2);
});
