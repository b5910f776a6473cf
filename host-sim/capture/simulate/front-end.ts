/** The output filter and the scope's amplifier as a sum of decaying modes, which gives exact samples for any edge times. */
import * as C from "../../math/complex.js";
import { polyRoots } from "../../math/polynomial.js";
import { filterTransfer, type OutputFilter } from "../../signal/output-filter.js";
import type { PinEdge } from "./playback.js";

/** A fourth-order Bessel low-pass that is 3 dB down at 1 rad/s: like a scope, it hardly overshoots. */
const BESSEL_POLES = [-1, 1].flatMap((sign) => [
  C.complex(-1.3700678, sign * 0.4102497),
  C.complex(-0.9952088, sign * 1.2571057),
]);

/** In radians a second. */
export function frontEndPoles(bandwidthHz: number, filter: OutputFilter | null): C.Complex[] {
  const own = BESSEL_POLES.map((pole) => C.scale(pole, 2 * Math.PI * bandwidthHz));
  // Modes need poles that differ, and a critically damped filter has a double one.
  const others = filter
    ? polyRoots(filterTransfer(filter).denominator).map((pole, i) => C.add(pole, C.complex(1e-6 * i * pole.re)))
    : [];
  return [...own, ...others];
}

/** How long the slowest mode takes to fall by 170 dB. */
export const settlingS = (poles: readonly C.Complex[]): number => 20 / Math.min(...poles.map(({ re }) => -re));

/** Samples, from 0 (low) to 1 (high), at `startS` and on. `edges` must start with the level at some earlier time. */
export function* sampleEdges(
  edges: Iterator<PinEdge>,
  poles: readonly C.Complex[],
  startS: number,
  rateHz: number,
  count: number,
): Generator<number> {
  // The step response is 1 - the sum of weight e^(pole t).
  const weights = poles.map((pole) =>
    poles.reduce(
      (product, other) => (other === pole ? product : C.multiply(product, C.divide(other, C.subtract(other, pole)))),
      C.complex(1),
    ),
  );
  const decays = poles.map((pole) => C.exp(C.scale(pole, 1 / rateHz)));
  const { re, im } = C.complexArray(poles.length);
  let level = Number(edges.next().value.high);
  let next = edges.next();
  for (let n = 0; n < count; n++) {
    const timeS = startS + n / rateHz;
    for (; !next.done && next.value.timeS <= timeS; next = edges.next()) {
      const step = Number(next.value.high) - level;
      level += step;
      for (const [k, pole] of poles.entries()) {
        const mode = C.multiply(weights[k], C.exp(C.scale(pole, timeS - next.value.timeS)));
        re[k] += step * mode.re;
        im[k] += step * mode.im;
      }
    }
    let value = level;
    for (let k = 0; k < poles.length; k++) {
      value -= re[k];
      const real = re[k] * decays[k].re - im[k] * decays[k].im;
      im[k] = re[k] * decays[k].im + im[k] * decays[k].re;
      re[k] = real;
    }
    yield value;
  }
}
