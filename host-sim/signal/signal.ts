/** What a user wants from the pin. Values run from -1 (always low) to 1 (always high). */
import { polar } from "../math/complex.js";
import { maxAbs } from "../math/vector.js";

/** amplitude * sin(2 pi hz t + phaseRad). */
export interface Tone {
  readonly hz: number;
  readonly amplitude: number;
  readonly phaseRad: number;
}

/** A constant plus tones. */
export interface ToneSignal {
  readonly kind: "tones";
  readonly offset: number;
  readonly tones: readonly Tone[];
}

/** A recording. */
export interface SampledSignal {
  readonly kind: "samples";
  readonly rateHz: number;
  readonly samples: Float64Array;
}

export type Signal = ToneSignal | SampledSignal;

export function sine(hz: number, amplitude: number, phaseRad: number = 0): ToneSignal {
  return { kind: "tones", offset: 0, tones: [{ hz, amplitude, phaseRad }] };
}

export function toneValue({ offset, tones }: ToneSignal, timeS: number): number {
  let value = offset;
  for (const { hz, amplitude, phaseRad } of tones)
    value += amplitude * Math.sin(2 * Math.PI * ((hz * timeS) % 1) + phaseRad);
  return value;
}

/** A phasor is turned from sample to sample, and set afresh this often so that rounding cannot build up. */
const FRESH_EVERY = 64;

export function sampleTones({ offset, tones }: ToneSignal, rateHz: number, count: number): Float64Array {
  const samples = new Float64Array(count).fill(offset);
  for (const { hz, amplitude, phaseRad } of tones) {
    const turn = polar(1, (2 * Math.PI * hz) / rateHz);
    for (let start = 0; start < count; start += FRESH_EVERY) {
      let { re, im } = polar(amplitude, 2 * Math.PI * (((hz * start) / rateHz) % 1) + phaseRad);
      for (let n = start; n < Math.min(count, start + FRESH_EVERY); n++) {
        samples[n] += im;
        const next = re * turn.re - im * turn.im;
        im = re * turn.im + im * turn.re;
        re = next;
      }
    }
  }
  return samples;
}

/** The largest magnitude: of the samples, or of the tones over a few periods of the slowest. */
export function signalPeak(signal: Signal): number {
  if (signal.kind === "samples") return maxAbs(signal.samples);
  if (signal.tones.length <= 1) return Math.abs(signal.offset) + Math.abs(signal.tones[0]?.amplitude ?? 0);
  const rates = signal.tones.map((tone) => tone.hz);
  const rateHz = 16 * Math.max(...rates);
  return maxAbs(sampleTones(signal, rateHz, Math.min(1 << 16, Math.ceil((16 * rateHz) / Math.min(...rates)))));
}
