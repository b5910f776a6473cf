/** An NTF in powers of z^-2 is two half-rate modulators, one on the even samples and one on the odd. */
import * as C from "../math/complex.js";
import type { Modulator, Ntf } from "./modulator.js";

/** r² for each pair of roots r and -r; null if a root has no such partner. */
function squaredPairs(roots: readonly C.Complex[]): C.Complex[] | null {
  const left = [...roots];
  const squares: C.Complex[] = [];
  for (let root = left.shift(); root; root = left.shift()) {
    const own = root;
    const partner = left.findIndex((other) => C.abs(C.add(own, other)) <= 1e-15);
    if (partner < 0) return null;
    left.splice(partner, 1);
    const square = C.multiply(own, own);
    squares.push(Math.abs(square.im) <= 1e-15 * Math.abs(square.re) ? C.complex(square.re) : square);
  }
  return squares;
}

/** H for an NTF that is H(z²); null for any other. */
function halfRateNtf(ntf: Ntf): Ntf | null {
  if ("taps" in ntf) {
    const evenOnly = ntf.taps.length > 2 && ntf.taps.every((tap, i) => i % 2 === 0 || tap === 0);
    return evenOnly ? { taps: ntf.taps.filter((_, i) => i % 2 === 0) } : null;
  }
  const [zeros, poles] = [squaredPairs(ntf.zeros), squaredPairs(ntf.poles)];
  return zeros && poles && zeros.length > 0 ? { zeros, poles } : null;
}

/** The modulator that runs on each half of the samples of a low-pass one; null if it does not split. */
export function halfRateModulator(modulator: Modulator): Modulator | null {
  const ntf = modulator.centre === 0 && modulator.osr >= 2 ? halfRateNtf(modulator.ntf) : null;
  return ntf && { ...modulator, ntf, osr: modulator.osr / 2 };
}

/** H(z²), for the NTF H(z). */
export function interleavedNtf(ntf: Ntf): Ntf {
  if ("taps" in ntf) return { taps: ntf.taps.flatMap((tap, i) => (i === 0 ? [tap] : [0, tap])) };
  const bothRoots = (roots: readonly C.Complex[]): C.Complex[] =>
    roots.map(C.sqrt).flatMap((root) => [root, C.scale(root, -1)]);
  return { zeros: bothRoots(ntf.zeros), poles: bothRoots(ntf.poles) };
}
