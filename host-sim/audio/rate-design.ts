/** A rate converter's two filters, from an error target. */
import { gcd } from "../math/special.js";
import { kaiserLowpass } from "../signal/fir.js";
import { InputError, requirePositive, requireRange } from "../support/errors.js";
import type { RateConverterDesign, RateForm, RatePair } from "./rate-converter.js";
import { type RateKernel, sizeRateConverter } from "./rate-sizing.js";

export interface RateTarget extends RatePair {
  /** The output is flat up to here, and holds nothing from a tenth higher. By default 20/44.1 of the lower rate. */
  readonly bandHz?: number;
  /** The power of all errors against a tone at the band's edge; -160 by default. */
  readonly errorDb?: number;
  /** By default direct for a rise in rate, and transposed for a fall. */
  readonly form?: RateForm;
  /** Linear by default. */
  readonly kernel?: RateKernel;
}

/** The share of a sample rate that is kept flat, as 20 kHz is of a compact disc's. */
export const FLAT_SHARE = 20 / 44.1;
const DEFAULT_ERROR_DB = -160;
const WIDEST_SHARE = 0.49;
/** Against the locked rate. It bounds the sharp filter's length. */
const NARROWEST_TRANSITION = 2e-4;
const MOST_OVERSAMPLING = 1 << 18;
/** Kaiser's length formula falls this far short at the depths used here. */
const KAISER_MARGIN_DB = 15;

/** Nothing may pass beyond half the lower rate, whichever side is locked. */
export function bandEdges({ fromHz, toHz, bandHz }: RateTarget): { passHz: number; stopHz: number } {
  requirePositive("The input rate", fromHz);
  requirePositive("The output rate", toHz);
  if (bandHz !== undefined) requirePositive("The band", bandHz);
  const lowerHz = Math.min(fromHz, toHz);
  const passHz = Math.min(bandHz ?? FLAT_SHARE * lowerHz, WIDEST_SHARE * lowerHz);
  const stopHz = Math.max(passHz / (2 * FLAT_SHARE), passHz + NARROWEST_TRANSITION * lowerHz);
  return { passHz, stopHz: Math.min(lowerHz / 2, stopHz) };
}

/** The filter that sets the band, at `rateHz`. */
export function sharpFilter(target: RateTarget, rateHz: number): Float64Array {
  const { passHz, stopHz } = bandEdges(target);
  const { errorDb = DEFAULT_ERROR_DB } = target;
  requireRange("The error target in dB", errorDb, -220, -20);
  return kaiserLowpass({ pass: passHz / rateHz, stop: stopHz / rateHz, attenuationDb: KAISER_MARGIN_DB - errorDb });
}

/** The least even N at which every free sample falls on a tick, or Infinity for rates with no such ratio. */
function exactOversampling(lockedHz: number, freeHz: number): number {
  if (!Number.isSafeInteger(lockedHz) || !Number.isSafeInteger(freeHz)) return Infinity;
  const least = freeHz / gcd(lockedHz, freeHz);
  return least % 2 === 0 ? least : 2 * least;
}

/** Sizes a converter by the error model, and designs its filters with Kaiser windows, which reach any depth. */
export function designRateConverter(target: RateTarget): RateConverterDesign {
  const { fromHz, toHz, errorDb = DEFAULT_ERROR_DB, kernel = "linear" } = target;
  const { form = toHz >= fromHz ? "direct" : "transposed" } = target;
  const [lockedHz, freeHz] = form === "direct" ? [fromHz, toHz] : [toHz, fromHz];
  const { passHz, stopHz } = bandEdges(target);
  const sized = sizeRateConverter({ kernel, toneRatio: passHz / lockedHz, errorDb });
  const oversampling = Math.min(2 * Math.ceil(sized.oversampling / 2), exactOversampling(lockedHz, freeHz));
  if (oversampling > MOST_OVERSAMPLING) {
    throw new InputError(
      `An error of ${errorDb} dB needs ${oversampling} times oversampling with the ${kernel} kernel, and the limit is ${MOST_OVERSAMPLING}. Allow more error, or use the linear kernel.`,
    );
  }
  const fastHz = oversampling * lockedHz;
  const attenuationDb = Math.max(-sized.stopGainDb, KAISER_MARGIN_DB - errorDb);
  const longTaps =
    oversampling === 2
      ? [1]
      : kaiserLowpass({ pass: stopHz / fastHz, stop: (2 * lockedHz - stopHz) / fastHz, attenuationDb });
  return { form, kernel, oversampling, sharpTaps: sharpFilter(target, 2 * lockedHz), longTaps };
}
