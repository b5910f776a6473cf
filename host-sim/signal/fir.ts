import { sinc } from "../math/special.js";
import { sum, tabulate } from "../math/vector.js";
import { InputError } from "../support/errors.js";
import { kaiser } from "./windows.js";

export interface LowpassSpec {
  /** Band edges, in cycles per sample. */
  readonly pass: number;
  readonly stop: number;
  readonly attenuationDb: number;
}

/** Kaiser's estimates of the half length, in samples, and of the window parameter that meet the specification. */
function kaiserSize({ pass, stop, attenuationDb }: LowpassSpec): { halfLength: number; beta: number } {
  if (!(stop > pass && pass >= 0))
    throw new InputError(`A filter's stop edge (${stop}) must lie above its pass edge (${pass}).`);
  const db = Math.max(attenuationDb, 50);
  return { halfLength: Math.ceil((db - 7.95) / (2 * 14.36 * (stop - pass))) + 1, beta: 0.1102 * (db - 8.7) };
}

/** A linear-phase low-pass of odd length with a gain of 1 at DC. */
export function kaiserLowpass(spec: LowpassSpec): Float64Array {
  const { halfLength, beta } = kaiserSize(spec);
  const taps = tabulate(
    2 * halfLength + 1,
    (i) => sinc((spec.pass + spec.stop) * (i - halfLength)) * kaiser(i / halfLength - 1, beta),
  );
  const gain = sum(taps);
  return taps.map((tap) => tap / gain);
}

/** Applies a filter of odd length without its delay, and keeps every `step`th sample. Samples beyond the ends count as 0. */
export function filterCentred(taps: ArrayLike<number>, samples: ArrayLike<number>, step: number = 1): Float64Array {
  const half = taps.length >> 1;
  return tabulate(Math.ceil(samples.length / step), (n) => {
    const newest = n * step + half;
    const end = Math.min(taps.length, newest + 1);
    let total = 0;
    for (let k = Math.max(0, newest - samples.length + 1); k < end; k++) total += taps[k] * samples[newest - k];
    return total;
  });
}
