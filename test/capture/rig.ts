/** Builds captures bit by bit, sharing no code with `simulate` or the analysis. */
import type { Capture } from "../../host-sim/capture/capture.js";
import { Random } from "../../host-sim/math/random.js";

export interface Play {
  bitRateHz: number;
  passes?: number;
  skipBits?: number;
  ppm?: number;
  /** A pause of a random length in this range follows every `writeBits` bits and the table's end. */
  pauseS?: [number, number];
  writeBits?: number;
  /** The level during a pause; the last bit's if absent. */
  idle?: number;
  byteGap?: number;
  mismatchS?: number;
  jitterS?: number;
  invert?: boolean;
  seed?: number;
}

export function play(bits: ArrayLike<number>, options: Play) {
  const { bitRateHz, passes = 2.3, skipBits = 0, ppm = 0, pauseS, writeBits = bits.length, idle, seed = 5 } = options;
  const { byteGap = 0, mismatchS = 0, jitterS = 0, invert = false } = options;
  const random = new Random(seed);
  const bitS = 1 / (bitRateHz * (1 + ppm * 1e-6));
  const edges: number[] = [];
  const pauses: number[] = [];
  let level = bits[skipBits % bits.length];
  const startsHigh = level > 0 !== invert;
  let waitedS = 0;
  const set = (next: number, n: number) => {
    if (next !== level) edges.push(n * bitS + waitedS + (next ? mismatchS : 0) + jitterS * random.normal());
    level = next;
  };
  const count = Math.floor(passes * bits.length);
  for (let n = 0; n < count; n++) {
    const at = (skipBits + n) % bits.length;
    if (n > 0 && at % 8 === 0) waitedS += byteGap * bitS;
    if (n > 0 && pauseS && at % writeBits === 0) {
      set(idle ?? level, n);
      pauses.push(random.uniform(...pauseS));
      waitedS += pauses[pauses.length - 1];
    }
    set(bits[at], n);
  }
  return { startsHigh, edges, durationS: count * bitS + waitedS, pauses };
}

type Played = ReturnType<typeof play>;

export function logicCapture({ startsHigh, edges, durationS }: Played, rateHz: number): Capture {
  const samples: number[] = [];
  for (const edge of edges) {
    const sample = Math.ceil(edge * rateHz + 0.37);
    if (samples.at(-1) === sample) samples.pop();
    else samples.push(sample);
  }
  const edgesS = Float64Array.from(samples, (sample) => sample / rateHz);
  const channels = [{ kind: "logic" as const, name: "D0", startsHigh, edgesS }];
  return { format: "test", sampleRateHz: rateHz, startS: 0, durationS: durationS + 2 / rateHz, channels, warnings: [] };
}

export function analogCapture(samples: Float64Array, rateHz: number): Capture {
  const channels = [{ kind: "analog" as const, name: "CH1", unit: "V", rateHz, samples }];
  return {
    format: "test",
    sampleRateHz: rateHz,
    startS: 0,
    durationS: samples.length / rateHz,
    channels,
    warnings: [],
  };
}

/** Each sample is the pin's mean over its interval, put through one-pole low-passes, with noise, in codes of `stepV`. */
export function scopeCapture(
  { startsHigh, edges, durationS }: Played,
  rateHz: number,
  { cornersHz = [] as number[], noiseV = 0, stepV = 0 } = {},
) {
  const random = new Random(9);
  const samples = new Float64Array(Math.floor(durationS * rateHz));
  let [level, next] = [Number(startsHigh), 0];
  const states = cornersHz.map((hz) => (hz * 20 < rateHz ? 0.5 : level));
  for (let n = 0; n < samples.length; n++) {
    let value = level;
    for (; edges[next] * rateHz < n + 1; next++) {
      value += (1 - 2 * level) * (n + 1 - edges[next] * rateHz);
      level = 1 - level;
    }
    for (const [i, hz] of cornersHz.entries()) {
      states[i] += (value - states[i]) * -Math.expm1((-2 * Math.PI * hz) / rateHz);
      value = states[i];
    }
    const volts = 3.3 * value + (noiseV && noiseV * random.normal());
    samples[n] = stepV ? stepV * Math.round(volts / stepV) : volts;
  }
  return analogCapture(samples, rateHz);
}
