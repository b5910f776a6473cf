/** The low-pass and decimation that follow a decoder. */
import { dot, tabulate } from "../math/vector.js";
import { kaiserLowpass } from "../signal/fir.js";
import { InputError } from "../support/errors.js";
import { formatQuantity } from "../support/quantity.js";
import { type DecodedBlock, joinDecodedBlocks } from "./streams.js";

const STOP_EDGE = 1.2;
const LEAST_RATE = 2.1;

export interface PostFilterOptions {
  readonly bandHz: number;
  /** The rate of the samples that go in. */
  readonly rateHz: number;
  /** One sample in this many is kept. */
  readonly decimation: number;
}

/** Throws unless samples at `rateHz` hold the band and leave room for a filter's edge. */
export function requireRateForBand(rateHz: number, bandHz: number): void {
  if (rateHz >= LEAST_RATE * bandHz * (1 - 1e-12)) return;
  const least = formatQuantity(LEAST_RATE * bandHz, "Hz");
  throw new InputError(
    `An output rate of ${formatQuantity(rateHz, "Hz")} is too low for a band of ${formatQuantity(bandHz, "Hz")}. Use ${least} or more.`,
  );
}

/** Flat over the band, and closed from 1.2 times the band, or sooner if decimation would fold that into the band. */
export function postFilterTaps({ bandHz, rateHz, decimation }: PostFilterOptions, attenuationDb: number): Float64Array {
  requireRateForBand(rateHz / decimation, bandHz);
  const stopHz = Math.min(STOP_EDGE * bandHz, rateHz / decimation - bandHz);
  return kaiserLowpass({ pass: bandHz / rateHz, stop: stopHz / rateHz, attenuationDb });
}

/**
 * Filters a stream without delay by symmetric `taps`, and keeps the samples whose number is a multiple of `decimation`.
 * Near the ends, where the taps reach past the stream, the samples are passed as they are or dropped.
 */
export function* filterStream(
  blocks: Iterable<DecodedBlock>,
  taps: Float64Array,
  { decimation, ends }: { readonly decimation: number; readonly ends: "pass" | "drop" },
): Generator<DecodedBlock> {
  const half = taps.length >> 1;
  let held: DecodedBlock[] = [];
  let heldCount = 0;
  let next: number | undefined;
  function* release(atEnd: boolean): Generator<DecodedBlock> {
    const { first, channels } = joinDecodedBlocks(held);
    const { length } = channels[0];
    next ??= Math.ceil((first + (ends === "drop" ? half : 0)) / decimation);
    const start = next * decimation - first;
    const count = Math.max(0, Math.ceil((length - (atEnd && ends === "pass" ? 0 : half) - start) / decimation));
    const filtered = (samples: Float64Array): Float64Array =>
      tabulate(count, (i) => {
        const at = start + i * decimation;
        return at < half || at + half >= length ? samples[at] : dot(taps, samples.subarray(at - half));
      });
    if (count > 0) yield { first: next, channels: channels.map(filtered) };
    next += count;
    const spent = Math.min(length, Math.max(0, next * decimation - first - half));
    held = [{ first: first + spent, channels: channels.map((samples) => samples.slice(spent)) }];
    heldCount = length - spent;
  }
  for (const block of blocks) {
    held.push(block);
    heldCount += block.channels[0].length;
    if (heldCount > 4 * taps.length) yield* release(false);
  }
  if (heldCount > 0) yield* release(true);
}
