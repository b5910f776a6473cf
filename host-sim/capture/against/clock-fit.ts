/** The straight line through paired edges: one clock for the whole capture, and a new start after each pause. */
import { type EdgeTrace, isHighAfter } from "../capture.js";
import type { Pairing } from "./follow.js";
import { type Pattern, tickOf } from "./pattern.js";

export interface ClockFit {
  readonly tickS: number;
  /** One standard deviation of `tickS`, against it. */
  readonly relativeError: number;
  /** How much later the trace's rising edges are than its falling ones. */
  readonly mismatchS: number;
  /** How late each edge is, the mismatch aside; NaN for one without a partner. */
  readonly errorsS: Float64Array;
  readonly rmsS: number;
  readonly paired: number;
}

export function fitClock(
  trace: EdgeTrace,
  pattern: Pattern,
  { partners, upsets }: Pairing,
  roughTickS: number,
): ClockFit {
  const bounds = [0, ...upsets.filter(({ delayS }) => delayS !== 0).map(({ edge }) => edge), partners.length];
  // Ticks, the edges' lateness on the rough clock, and their direction, each less its mean over the stretch.
  const [ticks, errorsS, sides] = [0, 1, 2].map(() => new Float64Array(partners.length).fill(NaN));
  let [tickTick, tickSide, sideSide, tickError, sideError, paired] = [0, 0, 0, 0, 0, 0];
  for (let stretch = 0; stretch + 1 < bounds.length; stretch++) {
    let [count, tickSum, errorSum, sideSum] = [0, 0, 0, 0];
    for (let i = bounds[stretch]; i < bounds[stretch + 1]; i++) {
      if (partners[i] < 0) continue;
      ticks[i] = tickOf(pattern, partners[i]);
      errorsS[i] = trace.edgesS[i] - roughTickS * ticks[i];
      sides[i] = isHighAfter(trace, i) ? 0.5 : -0.5;
      count++;
      tickSum += ticks[i];
      errorSum += errorsS[i];
      sideSum += sides[i];
    }
    for (let i = bounds[stretch]; i < bounds[stretch + 1]; i++) {
      if (partners[i] < 0) continue;
      ticks[i] -= tickSum / count;
      errorsS[i] -= errorSum / count;
      sides[i] -= sideSum / count;
      tickTick += ticks[i] * ticks[i];
      tickSide += ticks[i] * sides[i];
      sideSide += sides[i] * sides[i];
      tickError += ticks[i] * errorsS[i];
      sideError += sides[i] * errorsS[i];
    }
    paired += count;
  }
  const determinant = tickTick * sideSide - tickSide ** 2;
  const slope = (tickError * sideSide - sideError * tickSide) / determinant || 0;
  const mismatchS = (sideError * tickTick - tickError * tickSide) / determinant || 0;
  let squares = 0;
  for (let i = 0; i < partners.length; i++) {
    errorsS[i] -= slope * ticks[i] + mismatchS * sides[i];
    squares += errorsS[i] ** 2 || 0;
  }
  const rmsS = Math.sqrt(squares / Math.max(1, paired - bounds.length - 1));
  return {
    tickS: roughTickS + slope,
    relativeError: rmsS / Math.sqrt(tickTick) / roughTickS,
    mismatchS,
    errorsS,
    rmsS,
    paired,
  };
}
