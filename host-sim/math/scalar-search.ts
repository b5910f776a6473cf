/** Roots and minima of a function of one variable. */

/** A zero of `f` between two points where its signs differ: false position (Illinois), with bisection as a guard. */
export function findRoot(f: (x: number) => number, from: number, to: number, tolerance: number = 0): number {
  let [a, fa, b, fb] = [from, f(from), to, f(to)];
  if (fa === 0) return a;
  if (!(fa * Math.sign(fb) <= 0)) throw new RangeError(`The function does not change sign between ${from} and ${to}.`);
  for (let step = 1; fb !== 0 && Math.abs(b - a) > tolerance; step++) {
    let x = b - (fb * (b - a)) / (fb - fa);
    if (step % 4 === 0 || !((x - a) * (x - b) < 0)) x = (a + b) / 2;
    if (x === a || x === b) break;
    const fx = f(x);
    if (Math.sign(fx) === Math.sign(fb)) fa /= 2;
    else [a, fa] = [b, fb];
    [b, fb] = [x, fx];
  }
  return b;
}

/** The last point on the way from `good` to `bad` at which `holds` is true, by bisection. */
export function findBoundary(holds: (x: number) => boolean, good: number, bad: number, tolerance: number): number {
  let [inside, outside] = [good, bad];
  for (let step = 0; step < 200 && Math.abs(outside - inside) > tolerance; step++) {
    const middle = (inside + outside) / 2;
    if (holds(middle)) inside = middle;
    else outside = middle;
  }
  return inside;
}

/** The lowest point of a function with one dip between `from` and `to`, by golden section. */
export function findMinimum(
  f: (x: number) => number,
  from: number,
  to: number,
  tolerance: number = 1e-9 * Math.abs(to - from),
): { x: number; value: number } {
  const ratio = (Math.sqrt(5) - 1) / 2;
  let [a, b] = [from, to];
  let [left, right] = [b - ratio * (b - a), a + ratio * (b - a)];
  let [fLeft, fRight] = [f(left), f(right)];
  for (let step = 0; step < 200 && Math.abs(b - a) > tolerance; step++) {
    if (fLeft < fRight) {
      [b, right, fRight] = [right, left, fLeft];
      left = b - ratio * (b - a);
      fLeft = f(left);
    } else {
      [a, left, fLeft] = [left, right, fRight];
      right = a + ratio * (b - a);
      fRight = f(right);
    }
  }
  return fLeft < fRight ? { x: left, value: fLeft } : { x: right, value: fRight };
}
