/**
 * Closes a one-bit stream into a loop without a click.
 *
 * Any `period` bits in a row of a stream that codes a repeating input make a loop. Its seam adds the in-band content
 * of the difference between the stream and itself one period on, cut off at that place. A few damped resonators across
 * the band follow that content from one cut to the next, so tens of millions of cuts can be tried.
 */
import { nextPowerOfTwo } from "../math/fft.js";
import { Random } from "../math/random.js";
import { clamp, modulo } from "../math/special.js";
import { sum, tabulate } from "../math/vector.js";
import { halfRateModulator } from "../modulator/half-rate.js";
import { bandEdges, type Modulator, requireModulator } from "../modulator/modulator.js";
import { ModulatorStream } from "../modulator/simulate.js";
import { impulseSums } from "../signal/measure/edge-spectrum.js";
import {
  bandPower,
  binAtOrBelow,
  fullScaleDb,
  lineSpectrum,
  type Spectrum,
  windowedSpectrum,
} from "../signal/measure/spectrum.js";
import { InputError, requireFinite, requireInteger } from "../support/errors.js";
import type { Progress } from "../support/progress.js";
import { SeamProbe } from "./seam-probe.js";

export interface SeamOptions {
  readonly seed?: number;
  /** The most cuts to try; 2^25 if absent. The search ends sooner once the seam is lost in the noise. */
  readonly cuts?: number;
  readonly progress?: Progress;
}

export interface ClosedLoop {
  /** 0 or 1 for each input sample. */
  readonly bits: Uint8Array;
  /** The in-band error of the loop, beside DC and the input's tones, and that of the stream running free: against a full-scale sine. */
  readonly loopNoiseDb: number;
  readonly freeNoiseDb: number;
  /** What was added to the input so that a whole number of high bits gives its mean: about 1 / length at most. */
  readonly offset: number;
  readonly cutsTried: number;
}

const LONGEST_PERIOD = 1 << 24;
const FADE = 4096;
const LEAST_BLOCK = 1 << 16;
/** A seam with this share of the noise's energy costs under half a decibel. */
const LOST_IN_NOISE = 0.1;
const MOST_FAILURES = 8;
const SILENCE = 1e-32;
/** A line with this share of the input's power is one of its tones. */
const TONE_SHARE = 1e-4;

type Band = [number, number];

/** The error's power in the band. DC and the input's tones are left out: there, error is a slight change of gain. */
function noiseBesideTones(error: Spectrum, input: Spectrum, [from, to]: Band): number {
  const tone = Math.max(SILENCE, TONE_SHARE * sum(input.power.subarray(input.lobeBins + 1)));
  const power = error.power.map((value, k) => (k <= error.lobeBins || input.power[k] > tone ? 0 : value));
  return bandPower({ ...error, power }, from, to);
}

/**
 * Input that rises from silence to the start of the period. Over a clean loop the running sum of input minus output
 * adds up to nothing. Bits change that total only by multiples of 2, so the first sample supplies the fraction.
 */
function fadeIn(period: Float64Array): Float64Array {
  const { length } = period;
  const fade = tabulate(FADE, (n) => period[modulo(n - FADE, length)] * Math.sin((Math.PI * n) / (2 * FADE)) ** 2);
  let total = 0;
  for (let n = 0, running = sum(fade); n < length; running = (running + period[n++] - 1) % 2)
    total = (total + running) % 2;
  fade[0] -= total / length;
  return fade;
}

/** The stream of a repeating input, a block at a time, with the last period before each block kept in front of it. */
class RepeatingStream {
  readonly bits: Uint8Array;
  private readonly block: Float64Array;
  private readonly stream: ModulatorStream;

  constructor(
    modulator: Modulator,
    private readonly period: Float64Array,
    leastBlock: number,
    private readonly random: Random,
  ) {
    const { length } = period;
    this.block = tabulate(length * Math.ceil(leastBlock / length), (n) => period[n % length]);
    this.bits = new Uint8Array(length + this.block.length);
    this.stream = new ModulatorStream(modulator);
    for (const value of fadeIn(period)) this.stream.step(value, random.uniform(-0.1, 0.1));
    this.advance();
  }

  /** Where in the input the modulator went unstable; null if it has not. */
  unstableAt(): number | null {
    const { unstableAt } = this.stream;
    return unstableAt === null ? null : Math.max(0, unstableAt - FADE) % this.period.length;
  }

  advance(): void {
    const { bits, block, period, stream } = this;
    const nudged = 64;
    bits.copyWithin(0, block.length);
    // A little dither keeps a stream that has locked into a cycle from offering the same cuts for ever.
    for (let n = 0; n < nudged; n++) bits[period.length + n] = stream.step(block[n], this.random.uniform(-0.1, 0.1));
    stream.run(block.subarray(nudged), bits.subarray(period.length + nudged));
  }

  /** The in-band error's power over the first `count` samples of the block. */
  noise(count: number, band: Band): number {
    const input = this.block.subarray(0, count);
    const error = tabulate(count, (n) => 2 * this.bits[this.period.length + n] - 1 - input[n]);
    return noiseBesideTones(
      windowedSpectrum(error, 1, "hann-squared"),
      windowedSpectrum(input, 1, "hann-squared"),
      band,
    );
  }

  /** The period's worth of bits from `start`, each at the place of its input sample. */
  loopFrom(start: number): Uint8Array {
    const { length } = this.period;
    const phase = start % length;
    const loop = new Uint8Array(length);
    loop.set(this.bits.subarray(start, start + length - phase), phase);
    loop.set(this.bits.subarray(start + length - phase, start + length));
    return loop;
  }
}

/** Gives the in-band error's power for any loop of bits that codes `period`. */
function loopNoiseMeter(period: Float64Array, band: Band): (bits: Uint8Array) => number {
  const { length } = period;
  const turns = tabulate(length, (n) => n / length);
  const lines = (value: (n: number) => number): Spectrum =>
    lineSpectrum(
      impulseSums(
        turns,
        tabulate(length, (n) => value(n) / length),
        binAtOrBelow(band[1], 1 / length),
      ),
      length,
    );
  const input = lines((n) => period[n]);
  return (bits: Uint8Array): number =>
    noiseBesideTones(
      lines((n) => 2 * bits[n] - 1 - period[n]),
      input,
      band,
    );
}

function searchCuts(modulator: Modulator, input: Float64Array, options: SeamOptions): ClosedLoop {
  const { seed = 1, cuts = 1 << 25, progress } = options;
  const { length } = input;
  const band = bandEdges(modulator);
  // The bits of a loop add up to a whole number, and what the input's sum lacks of one would be left in the seam.
  const highs = (sum(input) + length) / 2;
  const offset = modulator.centre === 0 ? (2 * (Math.round(highs - 1e-6) - highs)) / length : 0;
  const period = input.map((value) => value + offset);
  const random = new Random(seed);
  const measured = clamp(nextPowerOfTwo(128 * modulator.osr), LEAST_BLOCK, 1 << 21);
  const finalists = clamp(Math.floor(2 ** 19 / length), 1, 32);

  const best: { seam: number; bits: Uint8Array }[] = [];
  let freeNoise = NaN;
  let cutsTried = 0;
  const done = (): boolean =>
    best.length > 0 && (cutsTried >= cuts || (best.at(-1)?.seam ?? 0) <= LOST_IN_NOISE * freeNoise * length);
  for (let failures = 0; !done(); failures++) {
    const stream = new RepeatingStream(modulator, period, measured, random);
    const probe = new SeamProbe(band);
    for (stream.advance(); stream.unstableAt() === null && !done(); stream.advance()) {
      if (Number.isNaN(freeNoise)) freeNoise = stream.noise(measured, band);
      const { start, seam } = probe.scan(stream.bits, length);
      cutsTried += stream.bits.length - length;
      if (seam < (best[finalists - 1]?.seam ?? Infinity)) {
        best.push({ seam, bits: stream.loopFrom(start) });
        best.sort((a, b) => a.seam - b.seam).splice(finalists);
      }
      progress?.("Closing the loop", Math.min(1, cutsTried / cuts));
    }
    if (failures < MOST_FAILURES || done()) continue;
    if (best.length > 0) break;
    throw new InputError(
      `The modulator went unstable at sample ${stream.unstableAt()}. Lower the level, the order or the peak gain.`,
    );
  }
  const loopNoise = loopNoiseMeter(period, band);
  const [{ bits, noise }] = best
    .map(({ bits }) => ({ bits, noise: loopNoise(bits) }))
    .sort((a, b) => a.noise - b.noise);
  const [loopNoiseDb, freeNoiseDb] = [noise, freeNoise].map((power) => fullScaleDb(power + SILENCE));
  return { bits, loopNoiseDb, freeNoiseDb, offset, cutsTried };
}

/** A stereo stream is two loops that take turns. Closing each closes both channels. */
function closeInterleaved(half: Modulator, input: Float64Array, options: SeamOptions): ClosedLoop {
  const halves = [0, 1].map((phase) =>
    searchCuts(
      half,
      input.filter((_, n) => n % 2 === phase),
      { ...options, seed: (options.seed ?? 1) + phase },
    ),
  );
  const bits = Uint8Array.from(input, (_, n) => halves[n % 2].bits[n >> 1]);
  const freeNoise = sum(halves.map(({ freeNoiseDb }) => 10 ** (freeNoiseDb / 10) / 2)) / 4;
  const [from, to] = bandEdges(half);
  return {
    bits,
    loopNoiseDb: fullScaleDb(loopNoiseMeter(input, [from / 2, to / 2])(bits) + SILENCE),
    freeNoiseDb: fullScaleDb(freeNoise),
    offset: (halves[0].offset + halves[1].offset) / 2,
    cutsTried: halves[0].cutsTried + halves[1].cutsTried,
  };
}

/** Bits for one period of a looped input, from -1 to 1, whose closed loop is about as clean as the free stream. */
export function closeLoop(modulator: Modulator, period: ArrayLike<number>, options: SeamOptions = {}): ClosedLoop {
  requireModulator(modulator);
  if (modulator.levels.join() !== "-1,1") {
    throw new InputError(
      "A loop of bits needs a one-bit modulator, with the levels -1 and 1. Design it with 2 levels.",
    );
  }
  requireInteger("The loop's length", period.length, 1, LONGEST_PERIOD);
  requireFinite("The input", period);
  if (options.cuts !== undefined) requireInteger("The number of cuts", options.cuts, 1);
  const input = Float64Array.from(period);
  const half = input.length % 2 === 0 ? halfRateModulator(modulator) : null;
  return half ? closeInterleaved(half, input, options) : searchCuts(modulator, input, options);
}
