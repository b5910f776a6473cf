/** Decoding by additions from an integer table. Sums wrap at 32 bits, so only the final one has to fit. */
import type { NumberList } from "./number-list.js";

/** `constant` plus one weight for each 1 among the bits from `start` on: a beta or negative-beta word's value. */
export function sumWeights(bits: NumberList, start: number, weights: NumberList, constant: number): number {
  let total = constant;
  for (let i = 0; i < weights.length; i++) if (bits[start + i] > 0) total = (total + weights[i]) | 0;
  return total;
}

/** One control's share of a control-bounded estimate: tap i is added or subtracted by the bit i places before `newest`. */
export function sumSignedTaps(bits: NumberList, newest: number, taps: NumberList): number {
  let total = 0;
  for (let i = 0; i < taps.length; i++) total = (bits[newest - i] > 0 ? total + taps[i] : total - taps[i]) | 0;
  return total;
}
