/** What a user wants from the pin. Values run from -1 (always low) to 1 (always high). */
import { maxAbs, tabulate } from "../math/vector.js";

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

export function sampleTones(signal: ToneSignal, rateHz: number, count: number): Float64Array {
  return tabulate(count, (n) => toneValue(signal, n / rateHz));
}

/** The largest magnitude: of the samples, or of the tones over a few periods of the slowest. */
export function signalPeak(signal: Signal): number {
  if (signal.kind === "samples") return maxAbs(signal.samples);
  if (signal.tones.length <= 1) return Math.abs(signal.offset) + Math.abs(signal.tones[0]?.amplitude ?? 0);
  const rates = signal.tones.map((tone) => tone.hz);
  const rateHz = 32 * Math.max(...rates);
  return maxAbs(sampleTones(signal, rateHz, Math.min(1 << 16, Math.ceil((16 * rateHz) / Math.min(...rates)))));
}
