/** The one-bit CRFB loop, unrolled for its order so that every integrator lives in a register. */

/** Codes samples from `start` on, and returns the index of the first whose quantizer input reaches `bound`. */
type ChainKernel = (
  chain: Readonly<Record<"state" | "a" | "g", Float64Array>>,
  input: Float64Array,
  codes: Uint8Array,
  start: number,
  bound: number,
) => number;

const kernels = new Map<number, ChainKernel>();

/**
 * The sums are those of `ResonatorChain.advance`, in the same order, so both give the same bits. The speed is set by
 * the path from one decision to the next. So the last two integrators' products are worked out for both outcomes
 * beforehand, and the decision only picks from them; and it compares x with -u, which has the sign of x + u.
 * The table is a plain array of doubles: a typed one slows down once the process has transferred any buffer.
 */
function kernelSource(order: number): string {
  const each = (count: number, line: (i: number) => string): string =>
    Array.from({ length: count }, (_, i) => line(i)).join("\n");
  const last = order - 1;
  const slot = (i: number): number => 2 + 2 * (last - i);
  const fed = (i: number): string => (i >= last - 1 ? `table[${slot(i)} + code]` : `a${i} * residue`);
  const resonator = (i: number): string => `
    x${i} = x${i} ${i > 0 ? `+ x${i - 1}` : ""} - g${i >> 1} * x${i + 1} + ${fed(i)};
    x${i + 1} = x${i + 1} + ${fed(i + 1)} + x${i};`;
  const products = (i: number): string => `table[${slot(i)}] = a${i} * low; table[${slot(i) + 1}] = a${i} * high;`;
  return `
    const table = [0.5, 0.5, 0.5, 0.5, 0.5, 0.5];
    return function ({ state, a, g }, input, codes, start, bound) {
      ${each(order, (i) => `let x${i} = +state[${i}]; const a${i} = +a[${i}];`)}
      ${each(order >> 1, (i) => `const g${i} = +g[${i}];`)}
      const end = input.length;
      const limit = +bound;
      let n = start | 0;
      for (; n < end; n++) {
        const u = input[n];
        if (!(Math.abs(u + x${last}) < limit)) break;
        const low = u + 1;
        const high = u - 1;
        ${each(Math.min(2, order), (k) => products(last - k))}
        table[0] = low;
        table[1] = high;
        const code = +(x${last} >= -u);
        const residue = table[code];
        ${each(order >> 1, (k) => resonator(last - 1 - 2 * k))}
        ${order % 2 === 1 ? `x0 += ${fed(0)};` : ""}
        codes[n] = code;
      }
      ${each(order, (i) => `state[${i}] = x${i};`)}
      return n;
    };`;
}

/** The kernel for an order. Its source depends on nothing but that whole number. */
export function chainKernel(order: number): ChainKernel {
  const kernel = kernels.get(order) ?? (new Function(kernelSource(order))() as ChainKernel);
  kernels.set(order, kernel);
  return kernel;
}
