import { expect, test } from "vitest";
import { sampleTones, toneValue } from "../../host-sim/signal/signal.js";
import { isSignalName, parseSignal } from "../../host-sim/signal/sources.js";
import { formatQuantity, parseLevel, parseQuantity } from "../../host-sim/support/quantity.js";

test("quantities take prefixes and their own unit only", () => {
  expect(["1k", "1kHz", "1 khz", "1e3", "0.001M"].map((text) => parseQuantity(text, "Hz"))).toEqual([
    1000, 1000, 1000, 1000, 1000,
  ]);
  expect(["1ns", "20ms", "20m", "2s", "3µs"].map((text) => parseQuantity(text, "s"))).toEqual([
    1e-9, 0.02, 0.02, 2, 3e-6,
  ]);
  for (const text of ["1ms", "1,5k", "k", "", "1e999"])
    expect(() => parseQuantity(text, "Hz")).toThrow(/Write it like/);
  expect(["0.5", "50%", "-20dB"].map(parseLevel)).toEqual([0.5, 0.5, 0.1]);
  expect([formatQuantity(999_999, "Hz"), formatQuantity(4.7e-9, "F")]).toEqual(["1 MHz", "4.7 nF"]);
});

test("shapes converge on their outlines", () => {
  const at = (name, turns) => toneValue(parseSignal(`${name}:1@0.8`, { bandHz: 1999 }), turns);
  expect([at("square", 0.3), at("triangle", 0.125), at("triangle", 0.75), at("saw", 0.25)]).toEqual(
    [0.8, 0.4, -0.8, 0.4].map((value) => expect.closeTo(value, 3)),
  );
});

test("sampled tones equal their formula", () => {
  const signal = parseSignal("dc:0.1+saw:97", { bandHz: 1000 });
  for (const [n, value] of sampleTones(signal, 8000, 300).entries())
    expect(value).toBeCloseTo(toneValue(signal, n / 8000), 13);
});

test("terms share the level, or are scaled to it", () => {
  const amplitudes = (text, level) => parseSignal(text, { bandHz: 2e4, level }).tones.map((tone) => tone.amplitude);
  expect(amplitudes("sine:60+sine:7k")).toEqual([0.25, 0.25]);
  expect(amplitudes("sine:60@0.4+sine:7e+3@0.1", 0.25)).toEqual([0.2, 0.05]);
  expect(parseSignal("dc:-0.2+sine:1k", { bandHz: 2e4 }).offset).toBe(-0.2);
  expect(() => amplitudes("sine:1k@0.7+sine:1.1k@0.7")).toThrow(/peaks at 1\.\d+/);
  expect(() => amplitudes("sine:30k")).toThrow(/Raise --band/);
});

test("Windows paths are files", () => {
  expect(["C:\\a b\\x.wav", "C:x", "take:1.wav", "sine:1k"].map(isSignalName)).toEqual([false, false, false, true]);
});
