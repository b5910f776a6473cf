/** Real polynomials as coefficient lists, highest power first. The same list is a filter's taps in powers of z^-1. */
import * as C from "./complex.js";

export type Polynomial = readonly number[];

/** The product, which is also the convolution of two tap lists. */
export function polyMultiply(a: ArrayLike<number>, b: ArrayLike<number>): number[] {
  const product = new Array<number>(a.length + b.length - 1).fill(0);
  for (let i = 0; i < a.length; i++) for (let j = 0; j < b.length; j++) product[i + j] += a[i] * b[j];
  return product;
}

/** `p` with zeros put in front, up to `length` coefficients. */
export function polyPad(p: Polynomial, length: number): number[] {
  return [...new Array<number>(Math.max(0, length - p.length)).fill(0), ...p];
}

/** a + factor * b, lined up at the constant term. */
export function polyAdd(a: Polynomial, b: Polynomial, factor: number = 1): number[] {
  const padded = polyPad(b, a.length);
  return polyPad(a, b.length).map((value, i) => value + factor * padded[i]);
}

export function polyValue(p: Polynomial, z: C.Complex): C.Complex {
  let re = 0;
  let im = 0;
  for (const coefficient of p) {
    const real = re * z.re - im * z.im + coefficient;
    im = re * z.im + im * z.re;
    re = real;
  }
  return { re, im };
}

function polyDerivative(p: Polynomial): number[] {
  return p.slice(0, -1).map((value, i) => value * (p.length - 1 - i));
}

/** The monic polynomial with these roots, which must come in conjugate pairs. */
export function polyFromRoots(roots: readonly C.Complex[]): number[] {
  let product = [C.complex(1)];
  for (const root of roots) {
    const before = product;
    product = [...before, C.complex(0)].map((value, i) =>
      i === 0 ? value : C.subtract(value, C.multiply(root, before[i - 1])),
    );
  }
  return product.map((value) => value.re);
}

/** p'(z)/p(z), or null where p(z) is lost in rounding. Outside the unit circle it works in 1/z, so nothing overflows. */
function logDerivative(p: Polynomial, z: C.Complex): C.Complex | null {
  const outside = C.abs(z) > 1;
  const [q, w] = outside ? [p.toReversed(), C.divide(C.complex(1), z)] : [p, z];
  const value = polyValue(q, w);
  if (C.abs(value) <= Number.EPSILON * polyValue(q.map(Math.abs), C.complex(C.abs(w))).re) return null;
  const ratio = C.divide(polyValue(polyDerivative(q), w), value);
  return outside ? C.multiply(w, C.subtract(C.complex(p.length - 1), C.multiply(w, ratio))) : ratio;
}

/** Makes near-conjugate roots exact pairs, and those without a partner real. */
function pairConjugates(roots: C.Complex[]): C.Complex[] {
  const left = roots.toSorted((a, b) => Math.abs(a.im) - Math.abs(b.im));
  const paired: C.Complex[] = [];
  for (let root = left.pop(); root; root = left.pop()) {
    const mirror = C.conjugate(root);
    const distances = left.map((other) => C.abs(C.subtract(other, mirror)));
    const nearest = distances.indexOf(Math.min(...distances));
    if (nearest >= 0 && distances[nearest] < Math.abs(root.im)) {
      const mean = C.scale(C.add(mirror, left.splice(nearest, 1)[0]), 0.5);
      paired.push(mean, C.conjugate(mean));
    } else paired.push(C.complex(root.re));
  }
  return paired.sort((a, b) => a.re - b.re || b.im - a.im);
}

/** All roots, by Aberth's simultaneous iteration. A root of multiplicity m is good to about 16/m digits. */
export function polyRoots(coefficients: Polynomial): C.Complex[] {
  const last = coefficients.findLastIndex((value) => value !== 0);
  if (last < 0) return [];
  const p = coefficients.slice(
    coefficients.findIndex((value) => value !== 0),
    last + 1,
  );
  const degree = p.length - 1;
  const radius = Math.abs(p[degree] / p[0]) ** (1 / degree);
  const roots = Array.from({ length: degree }, (_, i) =>
    C.polar(radius * (1 + 0.1 * (i % 2)), (2 * Math.PI * i) / degree + 0.4),
  );
  for (let sweep = 0, moving = true; moving && sweep < 500; sweep++) {
    moving = false;
    roots.forEach((root, i) => {
      let pull = logDerivative(p, root);
      if (!pull) return;
      for (let j = 0; j < degree; j++)
        if (j !== i) pull = C.subtract(pull, C.divide(C.complex(1), C.subtract(root, roots[j])));
      const step = C.divide(C.complex(1), pull);
      if (!Number.isFinite(C.abs(step))) return;
      roots[i] = C.subtract(root, step);
      moving ||= C.abs(step) > 4 * Number.EPSILON * C.abs(root);
    });
  }
  return pairConjugates([...roots, ...coefficients.slice(last + 1).map(() => C.complex(0))]);
}
